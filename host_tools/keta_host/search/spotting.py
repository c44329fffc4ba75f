"""What the two parsers of Nakagawa and Ohguro share: a thin lattice of spotted words, joined with some tolerance.

Costs here are taken above each frame's floor, so that stretches of speech and of silence can be compared.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from keta_host.model import COST_PER_NAT
from keta_host.reference.level1 import Hypothesis
from keta_host.reference.recurrence import DEAD
from keta_host.search.cyk import CykParser
from keta_host.search.lattice import Lattice, Reading, parse
from keta_host.search.normal_form import NormalForm
from keta_host.search.prediction import Predictor, Stack
from keta_host.search.productions import SENTENCE
from keta_host.search.work import Work

_STATES_A_STRING = 20  # bounds the derivations that an ambiguous grammar keeps in a beam

Key = TypeVar("Key")


@dataclass(frozen=True)
class Tolerance:
    """`Tolerance(0, 0, None)` keeps every word and joins them exactly."""

    gap: int = 3  # frames between two words that may go unexplained. A longer gap pays as silence or garbage
    overlap: int = 3  # frames that two words may share
    reach: int | None = 400  # how far a spotted word's best path may trail the free reading; a join may cost half
    fillers: frozenset[int] = frozenset()  # words that may be passed over anywhere


class Theory(NamedTuple):
    """A partial sentence."""

    cost: float
    words: tuple[Hypothesis, ...]


class Spotted:
    def __init__(self, lattice: Lattice, tolerance: Tolerance) -> None:
        self._tolerance = tolerance
        self._reach = DEAD if tolerance.reach is None else tolerance.reach
        self._floor = floor = np.cumsum([0, *lattice.floors]).tolist()
        self._all = [w._replace(cost=w.cost - floor[w.end] + floor[w.start]) for w in lattice.hypotheses()]
        self._gaps = np.subtract(lattice.gaps, lattice.floors).tolist()
        self.bridges = self._bridge()
        self._forward, self._backward = np.subtract(lattice.free, floor).tolist(), self._free_backward()
        self.words = self._thin()

        speech = sum(word.end - word.start for word in lattice.free_words())
        price = COST_PER_NAT + 2 * (lattice.free[-1] - floor[-1]) // max(speech, 1)  # of a frame that is not explained
        self._joins = self.bridges.copy()
        for apart in range(-tolerance.overlap, tolerance.gap + 1):
            ends = np.arange(max(-apart, 0), len(floor) - max(apart, 0))
            self._joins[ends, ends + apart] = np.minimum(self._joins[ends, ends + apart], price * abs(apart))
        self._starts = np.unique(np.array([word.start for word in self.words], int))
        self._ends = np.unique(np.array([word.end for word in self.words], int))
        self.after, self.before = cache(self._after), cache(self._before)

    def _after(self, end: int) -> list[tuple[int, float]]:
        """The frames at which a word may start after one that ends here, each with the cost of the join."""
        return self._within_reach(self._starts, self._joins[end, self._starts])

    def _before(self, start: int) -> list[tuple[int, float]]:
        return self._within_reach(self._ends, self._joins[self._ends, start])

    def _within_reach(self, frames: np.ndarray, costs: np.ndarray) -> list[tuple[int, float]]:
        near = costs <= self._reach // 2
        return list(zip(frames[near].tolist(), costs[near].tolist(), strict=True))

    def _bridge(self) -> np.ndarray:
        """The least cost from each frame to each later one, through silence, garbage and fillers."""
        fillers = defaultdict(list)
        for word in self._all:
            if word.word in self._tolerance.fillers:
                fillers[word.end].append(word)
        reaching = np.full((len(self._floor),) * 2, np.inf, np.float32)
        np.fill_diagonal(reaching, 0)
        for frame, gap in enumerate(self._gaps, 1):
            ways = [reaching[word.start] + word.cost for word in fillers[frame]]
            reaching[frame] = np.min([reaching[frame], reaching[frame - 1] + gap, *ways], axis=0)
        return reaching.T

    def _free_backward(self) -> list[int]:
        """The least cost from each frame to the end, with no grammar."""
        backward = np.cumsum([0, *self._gaps[::-1]])[::-1].tolist()
        starting = defaultdict(list)
        for word in self._all:
            starting[word.start].append(word)
        for frame in reversed(range(len(self._gaps))):
            ways = (word.cost + backward[word.end] for word in starting[frame])
            backward[frame] = min([self._gaps[frame] + backward[frame + 1], *ways])
        return backward

    def _margin(self, start: int, end: int, cost: float) -> float:
        """How far the best path that pays this cost for these frames trails the free reading."""
        return self._forward[start] + cost + self._backward[end] - self._backward[0]

    def _thin(self) -> list[Hypothesis]:
        """Of a word's hypotheses whose ends lie within the tolerance, the one on the best path stands for all."""
        near = range(-(radius := min(self._tolerance.gap, self._tolerance.overlap)), radius + 1)
        kept = []
        covered: set[tuple[int, int, int]] = set()
        for margin, word in sorted((self._margin(w.start, w.end, w.cost), w) for w in self._all):
            if margin <= self._reach and word[:3] not in covered:
                kept.append(word)
                covered.update((word.word, word.start + early, word.end + late) for early in near for late in near)
        return kept

    def settle(self, theory: Theory) -> tuple[list[Hypothesis], int]:
        """The same words with their true costs, and the cost of all frames: joined exactly, if the lattice allows."""
        columns = [self.bridges[0]]
        chosen = []
        for spotted in theory.words:
            ending: dict[int, tuple[float, Hypothesis]] = {}
            before = columns[-1].tolist()
            for word in self._all:
                if word.word == spotted.word and (way := (before[word.start] + word.cost, word))[0] < np.inf:
                    ending[word.end] = min(way, ending.get(word.end, way))
            if not ending:
                return self._with_floors(theory.words, theory.cost)
            ways = np.array([cost for cost, _ in ending.values()])[:, None] + self.bridges[list(ending)]
            columns.append(ways.min(axis=0))
            chosen.append(([word for _, word in ending.values()], ways.argmin(axis=0)))
        words: list[Hypothesis] = []
        for candidates, best in reversed(chosen):
            words.insert(0, candidates[best[words[0].start if words else -1]])
        return self._with_floors(words, columns[-1][-1])

    def _with_floors(self, words: Iterable[Hypothesis], cost: float) -> tuple[list[Hypothesis], int]:
        floor = self._floor
        return [w._replace(cost=w.cost + floor[w.end] - floor[w.start]) for w in words], int(cost) + floor[-1]


class Beam(Generic[Key]):
    """The best theory for each state of the parse, as far as `width` strings of words go. None keeps all."""

    def __init__(self, width: int | None) -> None:
        self.bar = math.inf  # what a theory must beat to have a chance
        self._width = width
        self._theories: dict[Key, Theory] = {}
        self._room = 2 * width if width else math.inf

    def offer(self, key: Key, theory: Theory) -> None:
        if key not in self._theories or theory.cost < self._theories[key].cost:
            self._theories[key] = theory
            if len(self._theories) > self._room:
                self._theories = dict(self.best())
                self._room = 2 * len(self._theories)

    def best(self) -> list[tuple[Key, Theory]]:
        ranked = sorted(self._theories.items(), key=lambda item: item[1].cost)
        strings = set()
        for rank, (_, theory) in enumerate(ranked):
            strings.add(theory.words)
            if self._width and (len(strings) > self._width or rank == _STATES_A_STRING * self._width):
                self.bar = min(self.bar, theory.cost)
                return ranked[:rank]
        return ranked


class SpottingParser:
    """Waits for the whole lattice. A subclass finds the best string of words, in a beam of `width` (None is off)."""

    def __init__(self, grammar: NormalForm, names: Sequence[str], width: int | None, tolerance: Tolerance) -> None:
        self.grammar, self.width, self._tolerance = grammar, width, tolerance
        self.rightward = Predictor(grammar)
        self._deriver = CykParser(grammar, names, None)
        self.start()

    def search(self, spotted: Spotted) -> Theory | None:
        raise NotImplementedError

    def start(self) -> None:
        self.theories = 0  # partial sentences made
        self.work = Work()

    def predict(self) -> None:
        return None

    def step(self, lattice: Lattice) -> None:
        self.work.frames = lattice.frames

    def expects_more(self, lattice: Lattice) -> bool:
        """Whether the free reading begins a sentence and is not one."""
        words = [word.word for word in lattice.free_words() if word.word not in self._tolerance.fillers]
        stacks: list[Stack] = [(SENTENCE,)]
        for word in words:
            following = {after for stack in stacks if stack for after, _ in self.rightward.read(stack, word)}
            stacks = sorted(following, key=len)[:1000]
        return bool(words and stacks) and () not in stacks

    def finish(self, lattice: Lattice) -> list[Reading]:
        spotted = Spotted(lattice, self._tolerance)
        if (theory := self.search(spotted)) is None:
            return []
        # The searches keep no derivations. Parsing the one string that won gives its tree, tags and assumed words.
        chain = Lattice()
        for position, word in enumerate(theory.words):
            chain.add(DEAD, 0, [Hypothesis(word.word, position, position + 1, 0)])
        derived = parse(self._deriver, chain)[0]
        heard, cost = spotted.settle(theory._replace(cost=theory.cost - derived.weight))
        edges = [heard[0].start, *(word.end for word in heard)]
        words = (
            heard[w.start] if w.end > w.start else w._replace(start=edges[w.start], end=edges[w.start])
            for w in derived.words
        )
        return [derived._replace(words=tuple(words), cost=cost + derived.weight)]
