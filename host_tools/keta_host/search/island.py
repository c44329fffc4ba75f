"""Nakagawa and Ohguro's island-driven, bottom-up parser.

Islands start from the best-scored words and grow outward, shortest first, competing with those of the same length.
An island takes a word or a whole phrase on a side where it needs one. When it needs nothing on either side, any
rule that has its symbol on the right may take it further. The best island of each length can be such a phrase.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from keta_host.reference.level1 import Hypothesis
from keta_host.search.normal_form import NormalForm
from keta_host.search.prediction import Predictor, Stack
from keta_host.search.productions import SENTENCE
from keta_host.search.spotting import Beam, Spotted, SpottingParser, Theory, Tolerance

SHORTEST_SEED = 6  # frames. Shorter words fit almost anywhere
_KEEPING = 20  # the steps that an island costs where no beam drops it: it is stored, sorted and grown
_LEFT, _RIGHT = 0, 1


class _Island(NamedTuple):
    edges: tuple[int, int]  # start and end
    symbol: int
    needs: tuple[Stack, Stack]  # on the left and on the right


class _Neighbour(NamedTuple):
    cost: float  # with that of the join
    words: tuple[Hypothesis, ...]
    edges: tuple[int, int]  # of the island that it would make
    beam: Beam[_Island]  # in which that would compete


class IslandParser(SpottingParser):
    def __init__(self, grammar: NormalForm, names: Sequence[str], width: int | None, tolerance: Tolerance) -> None:
        super().__init__(grammar, names, width, tolerance)
        self.predictors = Predictor(grammar, leftward=True), self.rightward

    def search(self, spotted: Spotted) -> Theory | None:
        return _Growth(self, spotted).run()


class _Growth:
    """The islands of one utterance. Every index is by side, then by the frame at which a neighbour would touch."""

    def __init__(self, parser: IslandParser, spotted: Spotted) -> None:
        self._parser, self._spotted = parser, spotted
        self._by_length: list[Beam[_Island]] = [Beam(parser.width) for _ in spotted.bridges]
        # What an island can take, each with its symbol: single words, and islands that need nothing.
        self._phrases: list[dict[int, list[tuple[int, Theory]]]] = [defaultdict(list), defaultdict(list)]
        for word in spotted.words:
            for rule in parser.grammar.by_word[word.word]:
                self._file(rule.parent, Theory(word.cost + rule.weight, (word,)))

    def run(self) -> Theory | None:
        for word in self._seeds():
            for rule in self._parser.grammar.by_word[word.word]:
                seed = _Island((word.start, word.end), rule.parent, ((), ()))
                self._by_length[word.end - word.start].offer(seed, Theory(word.cost + rule.weight, (word,)))
        best, bridges = None, self._spotted.bridges
        for beam in self._by_length:
            ranked = beam.best()
            by_edges = defaultdict(list)
            for island, theory in ranked:
                by_edges[island.edges].append((island, theory))
            for islands, side in product(by_edges.values(), (_LEFT, _RIGHT)):
                self._grow(islands, side)
            for island, theory in ranked:
                if any(island.needs):
                    continue
                if island.symbol == SENTENCE:
                    start, end = island.edges
                    whole = theory._replace(cost=theory.cost + float(bridges[0, start] + bridges[end, -1]))
                    best = min(whole, best or whole)
                elif len(theory.words) > 1 and theory.words == ranked[0][1].words:
                    self._file(island.symbol, theory)
        return best

    def _seeds(self) -> list[Hypothesis]:
        usable = [word for word in self._spotted.words if self._parser.grammar.by_word[word.word]]
        ranked = sorted(usable, key=lambda w: (w.end - w.start < SHORTEST_SEED, w.cost / (w.end - w.start)))
        return ranked[: self._parser.width]

    def _file(self, symbol: int, phrase: Theory) -> None:
        self._phrases[_LEFT][phrase.words[-1].end].append((symbol, phrase))
        self._phrases[_RIGHT][phrase.words[0].start].append((symbol, phrase))

    def _neighbours(self, edges: tuple[int, int], side: int) -> Iterator[tuple[int, _Neighbour]]:
        """The phrases beside an island, each with its symbol."""
        start, end = edges
        for frame, join in self._spotted.after(end) if side == _RIGHT else self._spotted.before(start):
            self._parser.work.spend(1 + len(self._phrases[side][frame]))
            for symbol, (cost, words) in self._phrases[side][frame]:
                first, last = words[0].start, words[-1].end
                if side == _RIGHT and first > start and last > end:
                    yield symbol, _Neighbour(join + cost, words, (start, last), self._by_length[last - start])
                elif side == _LEFT and first < start and last < end:
                    yield symbol, _Neighbour(join + cost, words, (first, end), self._by_length[end - first])

    def _grow(self, islands: list[tuple[_Island, Theory]], side: int) -> None:
        """They have the same edges, and the best comes first."""
        predictor, least = self._parser.predictors[side], islands[0][1].cost
        near = defaultdict(list)
        for found, neighbour in self._neighbours(islands[0][0].edges, side):
            if least + neighbour.cost < neighbour.beam.bar:
                near[found].append(neighbour)
        for island, theory in islands:
            other = island.needs[1 - side]
            openings = [(island.symbol, island.needs[side], 0)] if island.needs[side] else []
            if not any(island.needs):
                openings = [(parent, (goal,), weight) for parent, goal, weight in predictor.begun[island.symbol]]
            self._parser.work.spend(1 + len(openings))
            for symbol, stack, climb in openings:
                for found in near.keys() & predictor.corners(stack[-1]).keys():
                    for after, weight in predictor.attach(stack, found):
                        needs = (other, after) if side == _RIGHT else (after, other)
                        self._parser.work.spend(1 + len(near[found]) // 4)
                        for cost, words, edges, beam in near[found]:
                            if (total := theory.cost + climb + weight + cost) < beam.bar:
                                self._parser.theories += 1
                                self._parser.work.spend(2 if self._parser.width else _KEEPING)
                                joined = theory.words + words if side == _RIGHT else words + theory.words
                                beam.offer(_Island(edges, symbol, needs), Theory(total, joined))
