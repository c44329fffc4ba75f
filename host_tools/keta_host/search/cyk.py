"""The beam-driven, frame-synchronous CYK of Sakoe, Katayama and Uchida.

An entry T(l, m | U) is the least cost of frames l to m as the symbol U, with any silence after it. Only entries that
survive the beam are stored, and only they drive the recurrence T(l, m | U) = min T(l, x | V) + T(x, m | W).
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from keta_host.meaning import plain_tags
from keta_host.reference.level1 import Hypothesis
from keta_host.reference.recurrence import DEAD
from keta_host.search.lattice import Lattice, Reading
from keta_host.search.normal_form import Binary, NormalForm, group_by
from keta_host.search.prediction import Predictor
from keta_host.search.productions import SENTENCE, Mark
from keta_host.search.work import Work

MOST_ENTRIES = 400  # that a beam keeps in one frame, however many lie within its margin

_Derivation = tuple[Any, ...]  # (Binary, left, right) or (Unary, Hypothesis)
_Column = dict[int, dict[int, tuple[int, _Derivation]]]  # the entries that end now: by l, then by U


class CykParser:
    """A beam of None is off.

    The paper judges an entry by its cost a frame, which `per_frame` chooses. Silence is far cheaper than speech here,
    so by default an entry is judged with the cost of the best sentence start that predicts it, as level 1's paths are.
    """

    def __init__(self, grammar: NormalForm, names: Sequence[str], beam: float | None, per_frame: bool = False) -> None:
        self._grammar, self._names, self._per_frame = grammar, names, per_frame
        self._beam = math.inf if beam is None else beam
        self._predictor = Predictor(grammar)
        self._by_left = group_by(grammar.binary, "left")
        self._words_of = group_by(grammar.lexical, "parent")
        self._first_words = lru_cache(1 << 12)(self._find_first_words)
        self.start()

    def start(self) -> None:
        self.work = Work()
        self.entries = 0  # stored so far: the paper's NW(m)
        self._limit = math.inf
        self._column: _Column = {}
        self._silence = [0]  # the cost of hearing nothing up to each frame
        self._waiting: list[dict[int, list[tuple[int, int, Binary, _Derivation]]]] = []  # by x, then by W
        self._predicted: list[dict[int, int]] = []  # by l, then by U: the least cost of what comes before
        self._usable: dict[tuple[int, int], list[Binary]] = {}
        self._store()

    def predict(self) -> tuple[np.ndarray, int] | None:
        if self._per_frame:
            return None
        costs = np.full(len(self._names), DEAD)
        for goal, before in self._goals.items():
            np.minimum(costs, before + self._first_words(goal), out=costs)
        return costs, int(self._best)

    def step(self, lattice: Lattice) -> None:
        gap, self.work.frames = lattice.gaps[-1], lattice.frames
        self._silence.append(self._silence[-1] + gap)
        column: _Column = defaultdict(dict)
        if gap < DEAD:
            for start, entries in self._column.items():
                column[start] = {symbol: (cost + gap, derivation) for symbol, (cost, derivation) in entries.items()}
        fresh: dict[int, set[int]] = {}
        latest_first: list[int] = []

        # The entries just carried over keep the beam's limit from rising by more than the gap.
        ceiling = math.inf if self._per_frame else self._limit + gap

        def enter(start: int, symbol: int, cost: int, derivation: _Derivation) -> None:
            if self._merit(start, symbol, cost) > ceiling:
                return
            column[start][symbol] = cost, derivation
            if start not in fresh:
                fresh[start] = set()
                heapq.heappush(latest_first, -start)
            fresh[start].add(symbol)

        absent = (2 * DEAD,)
        for word in lattice.endings[-1]:
            self.work.spend(len(self._grammar.by_word[word.word]) // 4)
            for unary in self._grammar.by_word[word.word]:
                if self._per_frame or unary.parent in self._predicted[word.start]:
                    cost = word.cost + unary.weight
                    if cost < column[word.start].get(unary.parent, absent)[0]:
                        enter(word.start, unary.parent, cost, (unary, word))
        # An entry is final once every later start has been used.
        while latest_first:
            middle = -heapq.heappop(latest_first)
            for symbol in fresh[middle]:
                self.work.spend(2 + len(self._waiting[middle].get(symbol, ())) // 2)
                right_cost, right = column[middle][symbol]
                for start, left_cost, rule, left in self._waiting[middle].get(symbol, ()):
                    if left_cost + right_cost < column[start].get(rule.parent, absent)[0]:
                        enter(start, rule.parent, left_cost + right_cost, (rule, left, right))
        self._column = column
        self._store()

    def expects_more(self, lattice: Lattice) -> bool:
        best = self._sentence()
        return self._best < min(self._silence[-1], best[0] if best else DEAD)

    def finish(self, lattice: Lattice) -> list[Reading]:
        best = self._sentence()
        return [self._reading(*best)] if best else []

    def _merit(self, start: int, symbol: int, cost: int) -> float:
        if self._per_frame:
            return cost / (len(self._silence) - 1 - start)
        return self._predicted[start][symbol] + cost

    def _store(self) -> None:
        """Apply the beam, and file each survivor under the symbols that it waits for."""
        scored = [
            (self._merit(start, symbol, entry[0]), start, symbol, entry)
            for start, entries in self._column.items()
            for symbol, entry in entries.items()
        ]
        silence = DEAD if self._per_frame else self._silence[-1]
        self._best = min(silence, min((merit for merit, *_ in scored), default=DEAD))
        limit = self._best + self._beam
        if len(scored) > MOST_ENTRIES and limit < math.inf:
            limit = min(limit, heapq.nsmallest(MOST_ENTRIES, (merit for merit, *_ in scored))[-1])
        self._limit = limit
        self._goals = {SENTENCE: silence} if silence <= min(limit, DEAD - 1) else {}
        self._column, waiting = defaultdict(dict), defaultdict(list)
        for merit, start, symbol, (cost, derivation) in scored:
            if merit > limit:
                continue
            self.entries += 1
            self._column[start][symbol] = cost, derivation
            self.work.spend(2 + 2 * len(rules := self._rules(start, symbol)))
            for rule in rules:
                waiting[rule.right].append((start, cost + rule.weight, rule, derivation))
                if not self._per_frame:
                    before = self._predicted[start][rule.parent] + cost + rule.weight
                    self._goals[rule.right] = min(before, self._goals.get(rule.right, before))
        self._waiting.append(waiting)
        predicted: dict[int, int] = {}
        for goal, before in self._goals.items():
            self.work.spend(len(self._predictor.corners(goal)) // 2)
            for symbol, weight in self._predictor.corners(goal).items():
                predicted[symbol] = min(before + weight, predicted.get(symbol, before + weight))
        self._predicted.append(predicted)

    def _rules(self, start: int, left: int) -> list[Binary]:
        """Those that a symbol begins, and whose parent was predicted where it starts."""
        if self._per_frame:
            return self._by_left[left]
        if (start, left) not in self._usable:
            self._usable[start, left] = [rule for rule in self._by_left[left] if rule.parent in self._predicted[start]]
        return self._usable[start, left]

    def _find_first_words(self, goal: int) -> np.ndarray:
        costs = np.full(len(self._names), DEAD)
        for symbol, weight in self._predictor.corners(goal).items():
            for rule in self._words_of[symbol]:
                costs[rule.child] = min(costs[rule.child], weight + rule.weight)
        return costs

    def _sentence(self) -> tuple[int, _Derivation] | None:
        whole = ((start, entries[SENTENCE]) for start, entries in self._column.items() if SENTENCE in entries)
        totals = ((self._silence[start] + cost, derivation) for start, (cost, derivation) in whole)
        return min(totals, key=lambda total: total[0], default=None)

    def _reading(self, cost: int, derivation: _Derivation) -> Reading:
        words: list[Hypothesis] = []
        tags, weight = [], 0
        branches: list[list[Any]] = [[]]
        pending: list[Any] = [derivation]
        while pending:
            match item := pending.pop():
                case Mark("open", name):
                    branches[-1].append(branch := [name])
                    branches.append(branch)
                case Mark("close"):
                    branches.pop()
                case Mark("tag", text):
                    tags.append(str(text))
                case Mark("assumed", word):
                    frame = words[-1].end if words else 0
                    pending.append(Hypothesis(int(word), frame, frame, 0))
                case Hypothesis():
                    words.append(item)
                    branches[-1].append(self._names[item.word])
                case (rule, *children):
                    weight += rule.weight
                    inside = [children[0], *rule.between, children[1]] if isinstance(rule, Binary) else children
                    pending += reversed([*rule.before, *inside, *rule.after])
        return Reading(tuple(words), cost, weight, plain_tags(tags), branches[0][0], tuple(tags))
