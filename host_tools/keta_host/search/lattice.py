"""Level 1's word lattice, and the one interface through which every search on the PC reads it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from keta_host.model import Model
from keta_host.reference.confidence import Case, Judge
from keta_host.reference.costs import FrameCosts
from keta_host.reference.level1 import Hypothesis, WordMatcher
from keta_host.reference.level2 import SentenceMatcher, text_keys
from keta_host.reference.search import make_result
from keta_host.result import Result


@dataclass
class Lattice:
    """It also keeps the free reading: the best path through it with no grammar."""

    gaps: list[int] = field(default_factory=list)  # each frame's cost between words
    floors: list[int] = field(default_factory=list)  # no path costs less in that frame
    endings: list[list[Hypothesis]] = field(default_factory=list)  # the words whose last frame that is
    free: list[int] = field(default_factory=lambda: [0])  # the free reading's cost after each number of frames
    _last_words: list[Hypothesis | None] = field(default_factory=lambda: [None])

    def add(self, gap: int, floor: int, hypotheses: list[Hypothesis]) -> None:
        cost, last = self.free[-1] + gap, self._last_words[-1]
        for word in hypotheses:
            if self.free[word.start] + word.cost < cost:
                cost, last = self.free[word.start] + word.cost, word
        self.gaps.append(gap)
        self.floors.append(floor)
        self.endings.append(hypotheses)
        self.free.append(cost)
        self._last_words.append(last)

    @property
    def frames(self) -> int:
        return len(self.gaps)

    def hypotheses(self) -> Iterator[Hypothesis]:
        """In order of their ends."""
        return (word for ending in self.endings for word in ending)

    def best_of_length(self, count: int) -> float:
        """The least cost of any so many words."""
        costs = np.full((self.frames + 1, count + 1), np.inf)
        costs[0, 0] = 0
        for end, (gap, ending) in enumerate(zip(self.gaps, self.endings, strict=True), 1):
            costs[end] = costs[end - 1] + gap
            for word in ending:
                np.minimum(costs[end, 1:], costs[word.start, :-1] + word.cost, out=costs[end, 1:])
        return float(costs[-1, -1])

    def free_words(self) -> list[Hypothesis]:
        words, frame = [], self.frames
        while word := self._last_words[frame]:
            words.append(word)
            frame = word.start
        return words[::-1]


class Reading(NamedTuple):
    """A sentence of the grammar, laid over the lattice."""

    words: tuple[Hypothesis, ...]
    cost: int  # of every frame, plus the weight
    weight: int  # the grammar's share of the cost
    tags: tuple[str, ...] = ()
    tree: Any = None
    marked: tuple[str, ...] = ()  # the tags with the marks among them


class Parser(Protocol):
    """A sentence search. It may follow the lattice as that grows, or wait for the whole."""

    def start(self) -> None: ...

    def predict(self) -> tuple[np.ndarray, int] | None:
        """The least cost at which each word can begin now, and the best cost so far. None lets any word begin."""

    def step(self, lattice: Lattice) -> None:
        """Take the lattice's newest frame."""

    def expects_more(self, lattice: Lattice) -> bool: ...

    def finish(self, lattice: Lattice) -> list[Reading]:
        """The best first. Empty if no sentence fits."""


def parse(parser: Parser, lattice: Lattice) -> list[Reading]:
    """Run a search over a lattice that is already made."""
    parser.start()
    growing = Lattice()
    for frame in zip(lattice.gaps, lattice.floors, lattice.endings, strict=True):
        growing.add(*frame)
        parser.step(growing)
    return parser.finish(growing)


class LatticeSearch:
    """Level 1, then a parser in place of level 2.

    With `listed`, a result has all the readings as its alternatives. `checked` is for a grammar with a check digit.
    The model's grammar, if it has one, is the parser's, and serves only to find the margin to the best different text.
    """

    def __init__(self, model: Model, parser: Parser, listed: bool = False, checked: bool = False) -> None:
        self.model, self._listed, self._checked = model, listed, checked
        self.parser = parser
        self._words = WordMatcher(model)
        self._judge = Judge(model)
        self._rivals = SentenceMatcher(model) if model.settings.most_margin else None
        self._keys = text_keys(model.words)
        self.start(0)

    def start(self, first_frame: int) -> None:
        self._first_frame = first_frame
        self.lattice = Lattice()
        self._words.start()
        self._judge.start()
        self.parser.start()
        if self._rivals:
            self._rivals.start()

    def step(self, costs: FrameCosts) -> bool:
        free = self.lattice.free[-1]
        # A near miss can be found only if a digit that the check rules out may still begin.
        foreseen = None if self._checked else self.parser.predict()
        predicted, best = foreseen or (np.full(len(self.model.words), free), free)
        self.lattice.add(costs.gap, costs.least, self._words.step(self.lattice.frames, costs, predicted, best))
        self.parser.step(self.lattice)
        self._judge.step(costs)
        if self._rivals:
            self._rivals.step(self.lattice.frames - 1, costs.gap, self.lattice.endings[-1])
        return True

    @property
    def expects_more(self) -> bool:
        return self.parser.expects_more(self.lattice)

    @property
    def has_words(self) -> bool:
        return bool(self.lattice.free_words())

    def finish(self) -> Result | None:
        if not (heard := self.lattice.free_words()):
            return None
        results = [self._result(reading, not rank) for rank, reading in enumerate(self.parser.finish(self.lattice))]
        if not results:
            cost = self.lattice.free[-1]
            verdict = self._judge.verdict(Case(heard, cost, complete=False))
            results = [make_result(self.model, self._first_frame, heard, cost, verdict)]
        return replace(results[0], alternatives=tuple(results)) if self._listed else results[0]

    def _result(self, reading: Reading, best: bool) -> Result:
        cost, lead = reading.cost - reading.weight, None
        if self._checked:
            lead = int(max(cost - self.lattice.best_of_length(len(reading.words)), 0))
        heard = [word for word in reading.words if word.end > word.start]
        verdict = self._judge.verdict(Case(heard, cost, True, self._margin(heard) if best else 0, near_miss_lead=lead))
        result = make_result(
            self.model, self._first_frame, reading.words, reading.cost, verdict, reading.marked or reading.tags
        )
        return replace(result, tree=reading.tree)

    def _margin(self, words: list[Hypothesis]) -> int:
        """Where level 2 finds another text, the parser chose by what a table cannot hold, and its lead is unknown."""
        if not self._rivals:
            return 0
        finals = self._rivals.grammar.finals
        endings = [(t.cost + final.weight, t) for t in self._rivals.tokens if (final := finals[t.state])]
        if endings:
            least, best = min(endings, key=lambda ending: ending[0])
            found = [token.word for token in best.lineage() if token.word][::-1]
            if self._text(found) == self._text(words):
                return min(cost - least + token.margin * (token.text == best.text) for cost, token in endings)
        return self.model.settings.most_margin // 2

    def _text(self, words: list[Hypothesis]) -> list[int]:
        return [key for word in words if (key := self._keys[word.word])]
