"""Level 2: T(m, state), the least cost of reaching each grammar state with the first m frames.

Where two sentences meet in a state, the loser leaves a trace in the winner: the margin to the best different text.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from keta_host.model import Arc, Grammar, Model, Word
from keta_host.reference.level1 import Hypothesis
from keta_host.reference.recurrence import DEAD

IDLE_WORDS = ("a", "an", "and", "the")  # often misheard, and never what a program acts on
_SCRAMBLE = 31421


def text_keys(words: tuple[Word, ...]) -> list[int]:
    """For each word, what it adds to a text's hash: the same for the same symbol, and 0 for nothing."""
    firsts = {word.symbol: index + 1 for index, word in reversed(list(enumerate(words)))}
    return [0 if word.symbol in IDLE_WORDS else firsts[word.symbol] for word in words]


@dataclass(slots=True, eq=False)
class Token:
    """The best sentence so far that ends in one state: its last word, and the token from which that began."""

    cost: int
    state: int
    arc: Arc | None = None
    word: Hypothesis | None = None
    parent: "Token | None" = None
    text: int = 0  # a 16-bit hash
    margin: int = 0

    def margin_over(self, cost: int, text: int, margin: int) -> int:
        """Its margin, given a sentence that costs no less."""
        return min(self.margin, cost - self.cost + (margin if text == self.text else 0))

    def lineage(self) -> Iterator["Token"]:
        token: Token | None = self
        while token:
            yield token
            token = token.parent


def _rank(token: Token) -> tuple[int, int]:
    return token.cost, token.state


class SentenceMatcher:
    def __init__(self, model: Model) -> None:
        self.grammar = model.grammar or Grammar.loop(len(model.words))
        self._words = len(model.words)
        self._keys = text_keys(model.words)
        self._beam, self._most_margin = model.settings.sentence_beam, model.settings.most_margin
        self._width = min(model.settings.width, len(self.grammar.arcs))
        self._capacity = model.settings.history * self._width + 256  # tokens that the board has room for
        self._arcs: dict[tuple[int, int], list[Arc]] = {}
        for state, arcs in enumerate(self.grammar.arcs):
            for arc in arcs:
                self._arcs.setdefault((state, arc.word), []).append(arc)
        self.start()

    def start(self) -> None:
        self.tokens = [Token(0, 0, margin=self._most_margin)]  # of the latest frame, best first
        self._past = {0: self.tokens}
        self._stored = 1

    def predict(self) -> np.ndarray:
        """The least cost at which each word can follow a live state."""
        predicted = [DEAD] * self._words
        for token in self.tokens:
            for word, _, weight, _ in self.grammar.arcs[token.state]:
                predicted[word] = min(predicted[word], token.cost + weight)
        return np.array(predicted)

    def step(self, frame: int, gap: int, hypotheses: list[Hypothesis]) -> None:
        """Of equal costs for one state, the first found stays: a gap, then the hypotheses in order."""
        best = {t.state: Token(t.cost + gap, t.state, t.arc, t.word, t.parent, t.text, t.margin) for t in self.tokens}
        least = self.tokens[0].cost + gap
        for hypothesis in hypotheses:
            key = self._keys[hypothesis.word]
            for token in self._past[hypothesis.start]:
                text = (token.text * _SCRAMBLE + key) & 0xFFFF if key else token.text
                for arc in self._arcs.get((token.state, hypothesis.word), ()):
                    cost, held = token.cost + hypothesis.cost + arc.weight, best.get(arc.target)
                    if held and held.cost <= cost:
                        held.margin = held.margin_over(cost, text, token.margin)
                    elif cost <= least + self._beam:
                        best[arc.target] = new = Token(cost, arc.target, arc, hypothesis, token, text, token.margin)
                        least = min(least, cost)
                        if held:
                            new.margin = new.margin_over(held.cost, held.text, held.margin)
                        elif len(best) > self._width:
                            del best[max(best.values(), key=_rank).state]
        ranked = sorted(best.values(), key=_rank)
        self.tokens = self._past[frame + 1] = [t for t in ranked if t.cost <= ranked[0].cost + self._beam]
        self._stored += len(self.tokens)

    @property
    def crowded(self) -> bool:
        """Whether another frame's tokens might not fit."""
        return self._stored + self._width > self._capacity

    def collect(self, starts: set[int]) -> bool:
        """Keep only the tokens of these frames and their ancestors. False if that leaves too little room to go on."""
        self._past = {frame: self._past[frame] for frame in starts}
        self._stored = len({kept for tokens in self._past.values() for token in tokens for kept in token.lineage()})
        return self._stored + 4 * self._width <= self._capacity
