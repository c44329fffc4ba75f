"""The frame-synchronous Viterbi step and its beam, which both searches run over their own networks."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from keta_host.errors import KetaError
from keta_host.phones.compiled import compiled
from keta_host.phones.hmm import ADVANCE, SKIP, STATES, STAY

TOO_WIDE = "the search passed its limit of {}: give a narrower --beam (0 is the widest), or use fewer words"
MOST_PATHS = 2_000_000  # that enter HMMs in one frame
MOST_STEPS = 100_000_000  # HMMs that take a frame, in one utterance


@dataclass(frozen=True)
class Beam:
    count: int | None = 500  # HMMs that stay live from one frame to the next
    margin: float = 160.0  # nats above the frame's best path
    envelope: int | None = 30  # hypotheses of each length that the second pass expands
    slack: float = 20.0  # nats by which the first pass may misjudge a sentence and the second still find it

    @classmethod
    def of(cls, count: int | None) -> "Beam":
        """None is the default, and 0 turns every beam off."""
        if count is not None and count < 0:
            raise KetaError(f"the beam is {count}, and must be a count of HMMs, or 0 for none")
        return cls() if count is None else cls(count) if count else cls(None, np.inf, None, np.inf)


class Paths(NamedTuple):
    """Paths that enter or leave HMMs. Of those with the same place and HMM, only the best goes on."""

    places: np.ndarray  # in the search's network
    hmms: np.ndarray
    costs: np.ndarray
    trails: np.ndarray  # the last word that a path finished, as an index into the trellis

    @classmethod
    def of(cls, table: np.ndarray) -> "Paths":
        """From rows of doubles, which hold the integers among them exactly."""
        places, hmms, costs, trails = table.T
        return cls(places.astype(np.int64), hmms.astype(np.int64), costs.copy(), trails.astype(np.int64))


class Viterbi:
    """The live HMMs. `states` has each HMM's three columns of the frame costs, and `moves` each column's moves."""

    def __init__(self, states: np.ndarray, moves: np.ndarray, beam: Beam) -> None:
        self._states, self._moves, self._beam = states, moves, beam
        self._steps = 0
        self._places = self._hmms = np.zeros(0, np.int64)
        self._costs, self._trails = np.zeros((0, STATES)), np.zeros((0, STATES), np.int64)
        self.floor, self.limit = 0.0, np.inf  # the last frame's least cost, and the greatest that its beam let through

    def __len__(self) -> int:
        return len(self._places)

    @property
    def best_trail(self) -> int:
        return int(self._trails.flat[self._costs.argmin()]) if len(self) else 0

    def step(self, entering: Paths, frame_costs: np.ndarray) -> Paths:
        """Take one frame, and return the paths that can leave their HMM after it."""
        self._steps += len(self) + len(entering.costs)
        if len(entering.costs) > MOST_PATHS:
            raise KetaError(TOO_WIDE.format(f"{MOST_PATHS:,} paths in one frame"))
        if self._steps > MOST_STEPS:
            raise KetaError(TOO_WIDE.format(f"{MOST_STEPS:,} steps for one utterance"))
        places, hmms, costs, trails, best = _advance(
            self._places, self._hmms, self._costs, self._trails, *entering, self._states, self._moves, frame_costs
        )
        self.floor = best.min(initial=np.inf)
        self.limit = self.floor + self._beam.margin
        kept = np.flatnonzero(best <= self.limit)
        if self._beam.count and len(kept) > self._beam.count:
            # A selection, in linear time: the order among those that stay does not matter.
            kept = kept[np.argpartition(best[kept], self._beam.count - 1)[: self._beam.count]]
            self.limit = best[kept[-1]]
        self._places, self._hmms, self._costs, self._trails = places[kept], hmms[kept], costs[kept], trails[kept]

        states = self._states[self._hmms]
        skipping = self._costs[:, 1] + self._moves[states[:, 1], SKIP]
        leaving = np.minimum(skipping, self._costs[:, 2] + self._moves[states[:, 2], ADVANCE])
        out = np.flatnonzero(np.isfinite(leaving) & (leaving <= self.limit))
        trails = self._trails[out, np.where(leaving[out] == skipping[out], 1, 2)]
        return Paths(self._places[out], self._hmms[out], leaving[out], trails)


@compiled
def _advance(
    places: np.ndarray,
    hmms: np.ndarray,
    costs: np.ndarray,
    trails: np.ndarray,
    new_places: np.ndarray,
    new_hmms: np.ndarray,
    new_costs: np.ndarray,
    new_trails: np.ndarray,
    states: np.ndarray,
    moves: np.ndarray,
    frame_costs: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    live, most = len(places), len(places) + len(new_places)
    next_places, next_hmms = np.empty(most, np.int64), np.empty(most, np.int64)
    next_costs, next_trails = np.full((most, STATES), np.inf), np.zeros((most, STATES), np.int64)
    table = np.full(2 * most + 1, -1)  # open addressing, from place and HMM to row
    rows = 0
    for index in range(most):
        place = places[index] if index < live else new_places[index - live]
        hmm = hmms[index] if index < live else new_hmms[index - live]
        slot = ((place * 40503 + hmm) * 2654435761 >> 8) % len(table)
        while table[slot] >= 0 and (next_places[table[slot]] != place or next_hmms[table[slot]] != hmm):
            slot = (slot + 1) % len(table)
        if table[slot] < 0:
            table[slot], next_places[rows], next_hmms[rows] = rows, place, hmm
            rows += 1
        row = table[slot]
        if index < live:
            for source in range(STATES):
                for move in range(STAY, STATES - source):
                    cost = costs[index, source] + moves[states[hmm, source], move]
                    if cost < next_costs[row, source + move]:
                        next_costs[row, source + move], next_trails[row, source + move] = cost, trails[index, source]
        elif new_costs[index - live] < next_costs[row, 0]:
            next_costs[row, 0], next_trails[row, 0] = new_costs[index - live], new_trails[index - live]
    best = np.full(rows, np.inf)
    for row in range(rows):
        for state in range(STATES):
            next_costs[row, state] += frame_costs[states[next_hmms[row], state]]
            best[row] = min(best[row], next_costs[row, state])
    return next_places, next_hmms, next_costs, next_trails, best
