"""Lee and Kawahara's second pass: A* from the end of the utterance, with level 2's forward scores as the heuristic.

A hypothesis is the end of a sentence, with its cost from every frame and grammar state. So each string of words is
met once, whatever its boundaries, and sentences come out in order. Costs here are taken relative to hearing only
gaps, which makes silence free.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from keta_host.grammar.automaton import incoming
from keta_host.grammar.ngram import END, START
from keta_host.grammar.statistical import WordCosts
from keta_host.meaning import plain_tags
from keta_host.model import Arc, Model
from keta_host.reference.level1 import Hypothesis
from keta_host.reference.level2 import SentenceMatcher
from keta_host.search.best_first import best_first
from keta_host.search.lattice import Lattice, Reading
from keta_host.search.work import Work

ENVELOPE = 30
MOST_EXPANSIONS = 2000
_SPARE_SENTENCES = 10  # rescoring can put a later sentence ahead


class Rescorer:
    """Puts an n-gram's costs in place of those of the n-gram that the first pass used, if it used one."""

    def __init__(self, new: WordCosts, old: WordCosts | None) -> None:
        self._signed = [(1, new), *([(-1, old)] if old else [])]
        self.context = max(costs.ngram.order for _, costs in self._signed) - 1

    def change(self, words: tuple[int, ...], position: int) -> float:
        """For one word of a sentence, or for its end, which stands after the last."""
        total = 0
        for sign, costs in self._signed:
            tokens = [START, *(costs.tokens.get(word, "") for word in words[: position + 1]), END]
            if (cost := costs.cost(tokens[position + 1], tokens[: position + 1])) is None:
                return math.inf
            total += sign * cost
        return total

    def opening(self, words: tuple[int, ...]) -> float:
        """For the first words, whose history is known only once the sentence is whole."""
        return sum(self.change(words, position) for position in range(min(self.context, len(words) + 1)))


@dataclass(eq=False)
class _Ending:
    estimate: float
    words: tuple[int, ...]
    rest: "_Ending | None"  # the same without its first word
    change: float = 0  # by rescoring, for the words whose history lies within it
    complete: bool = False
    costs: dict[int, np.ndarray] = field(default_factory=dict)  # by state and frame; filled when it is expanded

    @property
    def length(self) -> int:
        return len(self.words)


class AStarParser:
    """The model's grammar and settings drive the first pass. None turns off the envelope or the limit on expansions."""

    def __init__(
        self,
        model: Model,
        nbest: int = 1,
        envelope: int | None = ENVELOPE,
        rescorer: Rescorer | None = None,
        limit: int | None = MOST_EXPANSIONS,
    ) -> None:
        self._nbest, self._envelope, self._rescorer, self._limit = nbest, envelope, rescorer, limit
        self._sentences = SentenceMatcher(model)
        self._table = self._sentences.grammar
        self._entering = incoming(self._table)
        self.start()

    def start(self) -> None:
        self._sentences.start()
        self._trellis = [self._sentences.tokens]
        self.expansions, self.failed = 0, False
        self.work = Work()

    def predict(self) -> tuple[np.ndarray, int]:
        return self._sentences.predict(), self._sentences.tokens[0].cost

    def step(self, lattice: Lattice) -> None:
        self._sentences.step(lattice.frames - 1, lattice.gaps[-1], lattice.endings[-1])
        self._trellis.append(self._sentences.tokens)
        self.work.frames = lattice.frames
        self.work.spend(len(self._sentences.tokens) * (1 + len(lattice.endings[-1]) // 4))

    def expects_more(self, lattice: Lattice) -> bool:
        best = self._sentences.tokens[0]
        return best.word is not None and self._table.finals[best.state] is None

    def finish(self, lattice: Lattice) -> list[Reading]:
        self._index(lattice)
        root = _Ending(0, (), None)
        for state in self._forward:
            if final := self._table.finals[state]:
                root.costs[state] = np.full(lattice.frames + 1, final.weight, np.float32)
        wanted = self._nbest + (_SPARE_SENTENCES if self._rescorer else 0)
        found = list(islice(best_first(root, self._expand, self._envelope, self._limit), wanted))
        self.failed = not found and self.expansions == self._limit
        if self.failed:
            # As in the paper, the first pass's best stands in. Without rescoring, the heuristic leads straight to it.
            rescorer, self._rescorer = self._rescorer, None
            found = list(islice(best_first(root, self._expand, self._envelope), 1))
            self._rescorer = rescorer
        return [self._trace(whole) for whole in sorted(found, key=lambda whole: whole.estimate)[: self._nbest]]

    def _index(self, lattice: Lattice) -> None:
        self._silence = silence = np.cumsum([0, *lattice.gaps])
        self._forward: dict[int, np.ndarray] = {}
        for frame, tokens in enumerate(self._trellis):
            for token in tokens:
                if token.state not in self._forward:
                    self._forward[token.state] = np.full(len(silence), np.inf, np.float32)
                self._forward[token.state][frame] = token.cost - silence[frame]
        by_word = defaultdict(list)
        for word in lattice.hypotheses():
            by_word[word.word].append(word)
        self._spans = {}  # for each word, its hypotheses' starts, ends and costs
        for number, own in by_word.items():
            _, starts, ends, costs = np.array(own).T
            self._spans[number] = starts, ends, (costs - silence[ends] + silence[starts]).astype(np.float32)
        self._arcs: dict[int, dict[int, list[tuple[int, Arc]]]] = {}  # by target and word, within the trellis
        for target in self._forward:
            self._arcs[target] = defaultdict(list)
            for source, arc in self._entering[target]:
                if source in self._forward and arc.word in self._spans:
                    self._arcs[target][arc.word].append((source, arc))

    def _prepend(self, word: int, rest: _Ending) -> dict[int, np.ndarray]:
        starts, ends, own = self._spans[word]
        costs: dict[int, np.ndarray] = {}
        for target, later in rest.costs.items():
            if arcs := self._arcs[target].get(word):
                self.work.spend((3 + len(arcs)) * (3 + len(later) // 200))
                from_start = np.full_like(later, np.inf)
                np.minimum.at(from_start, starts, own + later[ends])
                from_frame = np.minimum.accumulate(from_start[::-1])[::-1]
                for source, arc in arcs:
                    costs[source] = np.minimum(from_frame + arc.weight, costs.get(source, np.inf))
        return costs

    def _expand(self, ending: _Ending) -> Iterator[_Ending]:
        self.expansions += 1
        rescorer = self._rescorer
        if ending.rest:
            ending.costs = self._prepend(ending.words[0], ending.rest)
            if 0 in ending.costs:
                change = ending.change + (rescorer.opening(ending.words) if rescorer else 0)
                if (cost := float(ending.costs[0][0]) + change) < math.inf:
                    yield _Ending(cost, ending.words, ending.rest, change, True, ending.costs)
        elif rescorer and not rescorer.context:
            ending.change = rescorer.change((), 0)
        for word in sorted({word for state in ending.costs for word in self._arcs[state]}):
            words, change = (word, *ending.words), ending.change
            if rescorer and len(words) >= rescorer.context:
                change += rescorer.change(words, rescorer.context)
            costs = self._prepend(word, ending)
            estimate = min(float((self._forward[state] + own).min()) for state, own in costs.items()) + change
            if estimate < math.inf:
                yield _Ending(estimate, words, ending, change)

    def _trace(self, whole: _Ending) -> Reading:
        """The boundaries, arcs and tags by which a sentence has its cost."""
        words, steps = [], []
        ending, state, frame = whole, 0, 0
        while rest := ending.rest:
            word = ending.words[0]
            starts, ends, own = self._spans[word]
            arcs = [arc for arc in self._table.arcs[state] if arc.word == word and arc.target in rest.costs]
            ways = np.array(
                [np.where(starts < frame, np.inf, a.weight + own + rest.costs[a.target][ends]) for a in arcs]
            )
            arc, span = np.unravel_index(ways.argmin(), ways.shape)
            start, frame = int(starts[span]), int(ends[span])
            words.append(Hypothesis(word, start, frame, int(own[span] + self._silence[frame] - self._silence[start])))
            steps.append(arcs[arc][2:])
            ending, state = rest, arcs[arc].target
        steps.append(self._table.finals[state] or (0, ()))
        weight = sum(weight for weight, _ in steps) + int(whole.change)
        tags = tuple(tag for _, tags in steps for tag in tags)
        return Reading(
            tuple(words), int(whole.estimate) + int(self._silence[-1]), weight, plain_tags(tags), marked=tags
        )
