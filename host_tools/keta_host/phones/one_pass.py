"""The one-pass search: each word is a chain of HMMs, copied for every state of the language that is live.

The n-gram is applied in full as a word begins. Its first phone takes the word before as its left context, and its last
phone is copied for each right context that makes a difference. With the beam off, the result is the best there is.
"""

from typing import NamedTuple

import numpy as np

from keta_host.phones.automaton import LanguageTable, arcs_for
from keta_host.phones.beam import Paths
from keta_host.phones.compiled import as_table, compiled
from keta_host.phones.hmm import PAUSE
from keta_host.phones.lexicon import WordHmms
from keta_host.phones.trellis import Trellis

_INSIDE = -1


class _Chains(NamedTuple):
    """A slot is one phone of one pronunciation, and slot 0 is the pause. A place is (state, slot, left context)."""

    phones: np.ndarray  # of each slot
    endings: np.ndarray  # the word that a slot ends, or _INSIDE
    heads: np.ndarray  # each pronunciation's first slot and word, in order of first phone
    head_firsts: np.ndarray  # where each phone's heads begin
    hmm: np.ndarray
    distinct: np.ndarray  # like `hmm`: whether no earlier right context gives the same HMM


class ChainNetwork:
    def __init__(self, lexicon: WordHmms, automaton: LanguageTable) -> None:
        self.automaton, self.states, self.moves = automaton, lexicon.states, lexicon.moves
        phones, endings, heads = [PAUSE], [_INSIDE], []
        for word, ways in enumerate(lexicon.ways):
            for way in ways:
                heads.append((way[0], len(phones), word))
                phones += way
                endings += [_INSIDE] * (len(way) - 1) + [word]
        table = np.array(sorted(heads))
        hmm = lexicon.hmm
        distinct = np.stack([(hmm[:, :, :r] != hmm[:, :, r : r + 1]).all(axis=2) for r in range(lexicon.phones)], 2)
        head_firsts = np.searchsorted(table[:, 0], np.arange(lexicon.phones + 1))
        self._chains = _Chains(np.array(phones), np.array(endings), table[:, 1:].copy(), head_firsts, hmm, distinct)

    def columns(self, costs: np.ndarray) -> np.ndarray:
        return costs

    def opening(self) -> Paths:
        chains = self._chains
        place = self.automaton.start * len(chains.phones) * len(chains.hmm)
        return Paths.of(np.array([[place, chains.hmm[PAUSE, PAUSE, PAUSE], 0.0, 0]]))

    def follow(self, leaving: Paths, trellis: Trellis, limit: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return _follow(self._chains, self.automaton, *leaving, len(trellis), limit)


@compiled
def _enter(
    entering: list[tuple[float, ...]], chains: _Chains, state: int, slot: int, left: int, cost: float, trail: int
) -> None:
    phone, place = chains.phones[slot], (state * len(chains.phones) + slot) * len(chains.hmm)
    if chains.endings[slot] == _INSIDE:
        entering.append((float(place), float(chains.hmm[left, phone, chains.phones[slot + 1]]), cost, float(trail)))
        return
    for right in range(len(chains.hmm)):
        if chains.distinct[left, phone, right]:
            entering.append((float(place + left), float(chains.hmm[left, phone, right]), cost, float(trail)))


@compiled
def _follow(
    chains: _Chains,
    automaton: LanguageTable,
    places: np.ndarray,
    hmms: np.ndarray,
    costs: np.ndarray,
    trails: np.ndarray,
    next_trail: int,
    limit: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    entering, ends, stops = [(0.0, 0.0, 0.0, 0.0)], [(0.0, 0.0, 0.0, 0.0, 0.0)], [(0.0, 0.0, 0.0)]
    slots, contexts = len(chains.phones), len(chains.hmm)
    for path in range(len(places)):
        state, slot, left = places[path] // contexts // slots, places[path] // contexts % slots, places[path] % contexts
        phone, cost, trail = chains.phones[slot], costs[path], trails[path]
        if slot and chains.endings[slot] == _INSIDE:
            _enter(entering, chains, state, slot + 1, phone, cost, trail)
            continue
        if slot:
            ends.append((float(chains.endings[slot]), float(phone), float(state), cost, float(trail)))
            trail = next_trail
            next_trail += 1
        for right in range(contexts):
            if slot and chains.hmm[left, phone, right] != hmms[path]:
                continue
            if right == PAUSE:
                stops.append((float(state), cost, float(trail)))
                if slot:
                    entering.append((float(state * slots * contexts), float(chains.hmm[0, 0, 0]), cost, float(trail)))
            for head in range(chains.head_firsts[right], chains.head_firsts[right + 1]):
                low, high, backoff = arcs_for(automaton, state, chains.heads[head, 1])
                for arc in range(low, high):
                    total = cost + backoff + automaton.costs[arc]
                    if total <= limit:
                        _enter(entering, chains, automaton.targets[arc], chains.heads[head, 0], phone, total, trail)
    return as_table(entering), as_table(ends), as_table(stops)
