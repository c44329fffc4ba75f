"""The first of two passes, after Lee and Kawahara: a tree lexicon with unigram factoring, and a bigram.

Words share the HMMs that they begin with. Inside the tree a path pays for the likeliest word that it may yet become,
by the unigram; the bigram replaces that in the word's last phone. There is one tree, so of two paths that meet in it
only the better goes on, whatever their words before. A word's first phone follows the word before, and its last takes
at each frame the best of all right contexts. The second pass makes up for each of these.

Under a grammar the word before decides what may follow at all, so there each live state has a copy of the tree.
"""

from typing import Any, NamedTuple

import numpy as np

from keta_host.phones.automaton import LanguageTable, arcs_for
from keta_host.phones.beam import Paths
from keta_host.phones.compiled import as_table, compiled
from keta_host.phones.hmm import PAUSE, STATES
from keta_host.phones.lexicon import WordHmms
from keta_host.phones.trellis import Trellis

_INNER = _ROOT = -1


class _Tree(NamedTuple):
    """Node 0 is the pause, whose children are the roots. A place is (state, node), with state 0 in the shared tree."""

    phones: np.ndarray  # of each node
    words: np.ndarray  # a leaf's word, or _INNER
    factors: np.ndarray  # the least unigram cost among the leaves below
    hmms: np.ndarray  # of a node that is no root
    root_hmms: np.ndarray  # by left context and child of node 0
    firsts: np.ndarray  # where each node's children begin
    children: np.ndarray  # leaves first, then by rising factor
    shared: bool


class TreeNetwork:
    """`unigram` is each word's cost, or None for a grammar."""

    def __init__(self, lexicon: WordHmms, automaton: LanguageTable, unigram: np.ndarray | None) -> None:
        self.automaton = automaton
        word_end_hmms = self._add_word_end_hmms(lexicon)
        nodes: dict[tuple[int, ...], int] = {(): 0}
        parents, phones, rights, words, hmms = [_ROOT], [PAUSE], [PAUSE], [_INNER], [lexicon.hmm[PAUSE, PAUSE, PAUSE]]
        factors = [0.0]
        in_context: Any = lexicon.hmm.tolist()
        for word, ways in enumerate(lexicon.ways):
            factor = 0.0 if unigram is None else unigram[word]
            for way in ways:
                node = 0
                for left, phone, right in zip((PAUSE, *way), way, (*way[1:], None), strict=False):
                    hmm = word_end_hmms[left, phone] if right is None else in_context[left][phone][right]
                    key = (node, hmm, word) if right is None else (node, hmm) if node else (0, phone, right, _ROOT)
                    if key not in nodes:
                        nodes[key] = len(parents)
                        parents.append(node)
                        phones.append(phone)
                        rights.append(right or PAUSE)
                        words.append(word if right is None else _INNER)
                        hmms.append(hmm)
                        factors.append(factor)
                    node = nodes[key]
                    factors[node] = min(factors[node], factor)
        parent, phone_of, right_of, word_of = map(np.array, (parents, phones, rights, words))
        children = np.lexsort((np.array(factors), word_of == _INNER, parent))[1:]
        firsts = np.searchsorted(parent[children], np.arange(len(parents) + 1))
        roots = children[: firsts[1]]
        root_hmms = np.where(
            word_of[roots] == _INNER,
            lexicon.hmm[:, phone_of[roots], right_of[roots]],
            word_end_hmms[:, phone_of[roots]],
        )
        self._tree = _Tree(
            phone_of,
            word_of,
            np.array(factors),
            np.array(hmms),
            root_hmms.copy(),
            firsts,
            children,
            unigram is not None,
        )

    def _add_word_end_hmms(self, lexicon: WordHmms) -> np.ndarray:
        """By left context and phone. Each state of such an HMM is a new column, the best of a set of tied states."""
        sets: dict[tuple[int, ...], int] = {}
        triples: dict[tuple[int, ...], int] = {}
        numbers = np.zeros(lexicon.hmm.shape[:2], np.int64)
        for context in np.ndindex(numbers.shape):
            choices = lexicon.states[lexicon.hmm[context]].T.tolist()
            triple = tuple(sets.setdefault(tuple(sorted(set(states))), len(sets)) for states in choices)
            numbers[context] = len(lexicon.states) + triples.setdefault(triple, len(triples))
        self._members = np.concatenate(list(sets))
        self._set_firsts = np.cumsum([0, *map(len, sets)])[:-1]
        self.states = np.vstack([lexicon.states, len(lexicon.moves) + np.reshape(list(triples), (-1, STATES))])
        self.moves = np.vstack([lexicon.moves, np.minimum.reduceat(lexicon.moves[self._members], self._set_firsts)])
        return numbers

    def columns(self, costs: np.ndarray) -> np.ndarray:
        return np.hstack([costs, np.minimum.reduceat(costs[:, self._members], self._set_firsts, axis=1)])

    def opening(self) -> Paths:
        return Paths.of(np.array([[self.automaton.start * len(self._tree.phones), self._tree.hmms[0], 0.0, 0]]))

    def follow(self, leaving: Paths, trellis: Trellis, limit: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        before = trellis.entries["state"][leaving.trails].astype(np.int64)
        return _follow(
            self._tree, self.automaton, leaving.places, leaving.costs, leaving.trails, before, len(trellis), limit
        )


@compiled
def _follow(
    tree: _Tree,
    automaton: LanguageTable,
    places: np.ndarray,
    costs: np.ndarray,
    trails: np.ndarray,
    states: np.ndarray,
    next_trail: int,
    limit: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    entering, ends, stops = [(0.0, 0.0, 0.0, 0.0)], [(0.0, 0.0, 0.0, 0.0, 0.0)], [(0.0, 0.0, 0.0)]
    nodes = len(tree.phones)
    leaders = np.full(len(tree.root_hmms), np.inf)  # of the paths into the roots, for each left context
    for path in range(len(places)):
        node = places[path] % nodes
        if node == 0 or tree.words[node] != _INNER:
            leaders[tree.phones[node]] = min(leaders[tree.phones[node]], costs[path])

    for path in range(len(places)):
        node, cost, trail, state = places[path] % nodes, costs[path], trails[path], states[path]
        left = tree.phones[node]
        if tree.words[node] != _INNER:
            state = places[path] // nodes
            ends.append((float(tree.words[node]), float(left), float(state), cost, float(trail)))
            node, trail = 0, next_trail
            next_trail += 1
            entering.append((float(state * nodes), float(tree.hmms[0]), cost, float(trail)))
        if node == 0:
            stops.append((float(state), cost, float(trail)))
        beaten = tree.shared and node == 0 and cost > leaders[left]
        cost -= tree.factors[node]
        for index in range(tree.firsts[node], tree.firsts[node + 1]):
            child = tree.children[index]
            hmm = float(tree.root_hmms[left, index] if node == 0 else tree.hmms[child])
            if tree.words[child] != _INNER:
                low, high, backoff = arcs_for(automaton, state, tree.words[child])
                for arc in range(low, high):
                    total = cost + backoff + automaton.costs[arc]
                    if total <= limit:
                        entering.append((float(automaton.targets[arc] * nodes + child), hmm, total, float(trail)))
            elif beaten or cost + tree.factors[child] > limit:
                break
            else:
                place = child if tree.shared else state * nodes + child
                entering.append((float(place), hmm, cost + tree.factors[child], float(trail)))
    return as_table(entering), as_table(ends), as_table(stops)
