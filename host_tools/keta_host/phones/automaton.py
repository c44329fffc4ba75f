"""An n-gram or a grammar as sparse arrays: only the arcs that exist are stored, and a state backs off for the rest."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from keta_host.grammar import ngram as ngrams
from keta_host.model import COST_PER_NAT, Grammar
from keta_host.phones.compiled import compiled

END = -1  # the word that closes a sentence
NOWHERE = -1


class LanguageTable(NamedTuple):
    """A state's arcs are sorted by word. Costs are in nats, with the language weight and the cost of a word in them."""

    start: int
    firsts: np.ndarray  # each state's first arc, and one more entry
    words: np.ndarray
    targets: np.ndarray
    costs: np.ndarray
    backoffs: np.ndarray  # a state, or NOWHERE
    backoff_costs: np.ndarray


def from_ngram(ngram: ngrams.NGram, order: int, words: Sequence[str], weight: float, word_cost: float) -> LanguageTable:
    """A state for each history of less than `order` words. State 0 is the empty history."""
    numbers = {word: number for number, word in enumerate(words)} | {ngrams.END: END}
    grams = {
        gram: values
        for gram, values in ngram.grams.items()
        if len(gram) <= order and all(word in numbers for word in gram[gram[0] == ngrams.START :])
    }
    grams.setdefault((ngrams.END,), (0.0, 0.0))
    for gram in list(grams):  # pruning can leave an n-gram without its history
        while (gram := gram[:-1]) and gram not in grams:
            grams[gram] = ngram.log10(gram[-1], gram[:-1]), 0.0
    histories = [(), *(gram for gram in grams if len(gram) < order and gram[-1] != ngrams.END)]
    states = {history: state for state, history in enumerate(histories)}

    def state_after(gram: tuple[str, ...]) -> int:
        while gram not in states:
            gram = gram[1:]
        return states[gram]

    scale = -weight * math.log(10)
    arcs = [
        (states[gram[:-1]], numbers[gram[-1]], state_after(gram), scale * probability)
        for gram, (probability, _) in grams.items()
        if gram[-1] in numbers and gram[:-1] in states
    ]
    backoffs = [(NOWHERE, 0.0), *((state_after(history[1:]), scale * grams[history][1]) for history in histories[1:])]
    return _packed(state_after((ngrams.START,)), arcs, backoffs, word_cost)


def from_grammar(grammar: Grammar, weight: float, word_cost: float) -> LanguageTable:
    scale = weight / COST_PER_NAT
    arcs = [(state, a.word, a.target, scale * a.weight) for state, own in enumerate(grammar.arcs) for a in own]
    arcs += [(state, END, state, scale * final.weight) for state, final in enumerate(grammar.finals) if final]
    return _packed(0, arcs, [(NOWHERE, 0.0)] * len(grammar.arcs), word_cost)


def _packed(
    start: int, arcs: list[tuple[int, int, int, float]], backoffs: list[tuple[int, float]], word_cost: float
) -> LanguageTable:
    sources, words, targets, costs = np.array(sorted(arcs)).reshape(-1, 4).T
    backoff_states, backoff_costs = np.array(backoffs).T
    return LanguageTable(
        start,
        np.searchsorted(sources, np.arange(len(backoffs) + 1)),
        words.astype(np.int64),
        targets.astype(np.int64),
        costs + word_cost * (words != END),
        backoff_states.astype(np.int64),
        backoff_costs.copy(),
    )


@compiled
def arcs_for(automaton: LanguageTable, state: int, word: int) -> tuple[int, int, float]:
    """The range of arcs that read a word from a state, which may be empty, and the cost of backing off to them."""
    cost = 0.0
    while state != NOWHERE:
        low, high = automaton.firsts[state], automaton.firsts[state + 1]
        last = high
        while low < high:
            middle = (low + high) // 2
            if automaton.words[middle] < word:
                low = middle + 1
            else:
                high = middle
        while high < last and automaton.words[high] == word:
            high += 1
        if high > low:
            return low, high, cost
        cost += automaton.backoff_costs[state]
        state = automaton.backoffs[state]
    return 0, 0, cost


def closing_cost(automaton: LanguageTable, state: int) -> float:
    low, high, backoff = arcs_for(automaton, state, END)
    return backoff + automaton.costs[low] if high > low else np.inf
