"""The language read backward: what the last words of a sentence cost before the first ones are known.

A context is all that an earlier word needs to know of a suffix. Suffixes with the same context have the same future.
"""

from collections.abc import Hashable
from typing import Any, Protocol

import numpy as np

from keta_host.phones.automaton import END, LanguageTable, arcs_for
from keta_host.phones.compiled import compiled


class Suffixes(Protocol):
    def empty(self) -> tuple[Hashable, float]:
        """The context of no words, and the cost that is settled already."""

    def prepend(self, word: int, context: Any) -> tuple[Hashable, float]:
        """The longer suffix's context, and the cost that this word settles."""

    def joining(self, entries: np.ndarray, context: Any) -> np.ndarray:
        """An estimate of the unsettled cost, after each of these entries of a trellis."""

    def opening(self, context: Any) -> float:
        """The unsettled cost, if the suffix is the whole sentence."""


class NgramSuffixes:
    """A context is the words whose histories are still incomplete."""

    def __init__(self, automaton: LanguageTable, order: int) -> None:
        self._automaton, self._order = automaton, order

    def _costs(self, state: int, firsts: np.ndarray, rest: tuple[int, ...]) -> np.ndarray:
        return _reading_costs(self._automaton, state, firsts.astype(np.int64), np.array(rest, np.int64))

    def empty(self) -> tuple[Hashable, float]:
        return self.prepend(END, ())

    def prepend(self, word: int, context: tuple[int, ...]) -> tuple[Hashable, float]:
        if len(context) + 1 < self._order:
            return (word, *context), 0.0
        return (word, *context)[:-1], self._costs(0, np.array([word]), context)[0, -1]

    def joining(self, entries: np.ndarray, context: tuple[int, ...]) -> np.ndarray:
        words, places = np.unique(entries["word"], return_inverse=True)
        return self._costs(0, words, context)[:, 1:].sum(axis=1)[places]

    def opening(self, context: tuple[int, ...]) -> float:
        return self._costs(self._automaton.start, np.array(context[:1]), context[1:]).sum()


@compiled
def _reading_costs(automaton: LanguageTable, start: int, firsts: np.ndarray, rest: np.ndarray) -> np.ndarray:
    """For each of the first words, the cost of reading it and then each of the rest."""
    costs = np.full((len(firsts), 1 + len(rest)), np.inf)
    for row in range(len(firsts)):
        state = start
        for column in range(1 + len(rest)):
            low, high, backoff = arcs_for(automaton, state, rest[column - 1] if column else firsts[row])
            if high > low:
                costs[row, column], state = backoff + automaton.costs[low], automaton.targets[low]
    return costs


class GrammarSuffixes:
    """A context is the bytes of an array: from each state, the cost of the suffix beyond its least."""

    def __init__(self, automaton: LanguageTable) -> None:
        self._automaton = automaton
        self._sources = np.repeat(np.arange(len(automaton.backoffs)), np.diff(automaton.firsts))

    def empty(self) -> tuple[Hashable, float]:
        return self.prepend(END, np.zeros(len(self._automaton.backoffs)).tobytes())

    def prepend(self, word: int, context: bytes) -> tuple[Hashable, float]:
        automaton, after = self._automaton, np.frombuffer(context)
        arcs, costs = np.flatnonzero(automaton.words == word), np.full_like(after, np.inf)
        np.minimum.at(costs, self._sources[arcs], automaton.costs[arcs] + after[automaton.targets[arcs]])
        least = costs.min()
        return (costs - least if least < np.inf else costs).tobytes(), least

    def joining(self, entries: np.ndarray, context: bytes) -> np.ndarray:
        return np.frombuffer(context)[entries["state"]]

    def opening(self, context: bytes) -> float:
        return np.frombuffer(context)[self._automaton.start]
