"""A pass from left to right over a network of HMMs, which leaves a word trellis."""

from typing import Protocol

import numpy as np

from keta_host.phones.automaton import LanguageTable, closing_cost
from keta_host.phones.beam import Beam, Paths, Viterbi
from keta_host.phones.trellis import Trellis, WordSequence


class Network(Protocol):
    automaton: LanguageTable
    states: np.ndarray  # each HMM's columns
    moves: np.ndarray  # of each column

    def columns(self, costs: np.ndarray) -> np.ndarray:
        """Frames by columns, from frames by tied states."""

    def opening(self) -> Paths:
        """The path that enters the pause before a sentence."""

    def follow(self, leaving: Paths, trellis: Trellis, limit: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Tables of the paths that enter HMMs next, of the words that end, and of where a sentence might stop.

        A row of the last is the automaton's state, the cost and the trail.
        """


def forward_pass(network: Network, costs: np.ndarray, beam: Beam) -> Trellis:
    trellis, viterbi = Trellis(network.automaton.start), Viterbi(network.states, network.moves, beam)
    opening = network.opening()
    # The opening pause may be left at once, as speech may begin with the first frame.
    table, _, stops = network.follow(opening, trellis, np.inf)
    table = np.vstack([table, np.column_stack(opening)])
    for frame_costs in network.columns(costs):
        leaving = viterbi.step(Paths.of(table), frame_costs)
        table, ends, stops = network.follow(leaving, trellis, viterbi.limit)
        trellis.add_frame(viterbi.floor, ends)
    endings = [(cost + closing_cost(network.automaton, int(state)), int(trail)) for state, cost, trail in stops]
    cost, trail = min(endings, default=(np.inf, 0))
    trellis.best = WordSequence(trellis.words(trail if cost < np.inf else viterbi.best_trail), cost)
    return trellis
