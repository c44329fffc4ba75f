"""The second pass, after Lee and Kawahara: A* from the end of the speech to its start, guided by the trellis.

A hypothesis is the last words of a sentence. They are matched again, with true contexts across their boundaries and
the whole n-gram, for every frame at which they might begin: that is g. The trellis says which words can come before,
and its costs are h. As h may be too high, the search goes on a little past its first sentences.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from keta_host.errors import KetaError
from keta_host.phones.beam import TOO_WIDE, Beam
from keta_host.phones.compiled import compiled
from keta_host.phones.hmm import ADVANCE, PAUSE, SKIP, STAY
from keta_host.phones.lexicon import WordHmms
from keta_host.phones.suffixes import Suffixes
from keta_host.phones.trellis import Trellis, WordSequence
from keta_host.search.best_first import best_first

MOST_EXPANSIONS = 50_000  # hypotheses, and as many more for each hundred sentences that are asked for

# Here an array has a cost for each frame and one more: that of all the frames from there on.
Waiting = dict[tuple[int, int], np.ndarray]  # by a first phone and its right context: the costs of what follows it


class _Matcher:
    def __init__(self, lexicon: WordHmms, costs: np.ndarray) -> None:
        self._lexicon, self._costs = lexicon, costs

    def phone(self, left: int, phone: int, right: int, after: np.ndarray) -> np.ndarray:
        lexicon = self._lexicon
        return _match_backward(self._costs, lexicon.states[lexicon.hmm[left, phone, right]], lexicon.moves, after)

    def word(self, word: int, suffix: "_Suffix") -> Waiting:
        """All of a word but its first phone, which has to wait for the word before."""
        waiting: Waiting = {}
        for way in self._lexicon.ways[word]:
            by_right = suffix.after(way[-1])
            for at in range(len(way) - 1, 0, -1):
                matches = (self.phone(way[at - 1], way[at], right, after) for right, after in by_right.items())
                by_right = {way[at]: reduce(np.minimum, matches)}
            for right, after in by_right.items():
                _keep_least(waiting, (way[0], right), after)
        return waiting


def _keep_least(arrays: dict, key: Hashable, costs: np.ndarray) -> None:
    arrays[key] = np.minimum(arrays.get(key, costs), costs)


class _Suffix:
    """Matched words, as the word before them sees them. `end` stands in for them when there are none."""

    def __init__(self, matcher: _Matcher, waiting: Waiting, end: np.ndarray | None = None) -> None:
        self._matcher, self._waiting, self._end = matcher, waiting, end
        self._known: dict[int, dict[int, np.ndarray]] = {}

    def after(self, left: int) -> dict[int, np.ndarray]:
        """Their costs after a word that ends in this phone, by the right context that they give it."""
        if left not in self._known:
            self._known[left] = self._at_once(left)
            _keep_least(self._known[left], PAUSE, self._paused)
        return self._known[left]

    def least_after(self, left: int) -> np.ndarray:
        return reduce(np.minimum, self.after(left).values())

    def _at_once(self, left: int) -> dict[int, np.ndarray]:
        by_right = {} if self._end is None else {PAUSE: self._end}
        for (phone, right), after in self._waiting.items():
            _keep_least(by_right, phone, self._matcher.phone(left, phone, right, after))
        return by_right

    @cached_property
    def _paused(self) -> np.ndarray:
        return self._matcher.phone(PAUSE, PAUSE, PAUSE, reduce(np.minimum, self._at_once(PAUSE).values()))


@dataclass(frozen=True, eq=False)
class _Hypothesis:
    """Its first word is matched only if it is expanded: `rest` and `context` are those of the words after that."""

    estimate: float
    words: tuple[int, ...]
    complete: bool = False
    rest: _Suffix | None = None
    context: Hashable = None

    @property
    def length(self) -> int:
        return len(self.words)


class SecondPass:
    def __init__(self, lexicon: WordHmms, language: Suffixes, trellis: Trellis, costs: np.ndarray, beam: Beam) -> None:
        self._matcher, self._language, self._beam = _Matcher(lexicon, costs), language, beam
        self._entries, self._floors = trellis.entries[1:], np.array(trellis.floors)
        self._frame_firsts = np.searchsorted(self._entries["end"], np.arange(len(costs) + 2))
        self._phones = lexicon.phones

    def best(self, count: int) -> list[WordSequence]:
        """Up to `count` different sentences, the best first."""
        self._count, self._expansions = count, 0
        self._found: list[WordSequence] = []
        self._leaders: dict[Hashable, np.ndarray] = {}
        envelope = self._beam.envelope and self._beam.envelope + count
        for sentence in best_first(_Hypothesis(0.0, ()), self._expand, envelope):
            self._found.append(WordSequence(sentence.words, float(sentence.estimate)))
            self._found = sorted(self._found, key=lambda reading: reading.cost)[:count]
        return self._found

    @property
    def _worst(self) -> float:
        """What a sentence may cost and still join the list. No cost is negative, so this bounds a suffix too."""
        return self._found[-1].cost if len(self._found) == self._count else np.inf

    @property
    def _bound(self) -> float:
        if len(self._found) == self._count:
            return self._worst + self._beam.slack
        return self._found[0].cost + self._beam.margin if self._found else np.inf

    def _expand(self, hypothesis: _Hypothesis) -> Iterator[_Hypothesis]:
        if hypothesis.estimate > self._bound:
            return
        self._expansions += 1
        if self._expansions > (most := MOST_EXPANSIONS * (1 + self._count // 100)):
            raise KetaError(TOO_WIDE.format(f"{most:,} hypotheses for one utterance"))
        context, suffix = self._match(hypothesis)
        if suffix is None:
            return
        if (cost := suffix.least_after(PAUSE)[0] + self._language.opening(context)) < np.inf:
            yield _Hypothesis(cost, hypothesis.words, complete=True)
        for word, estimate in self._words_before(suffix, context):
            yield _Hypothesis(estimate, (word, *hypothesis.words), False, suffix, context)

    def _match(self, hypothesis: _Hypothesis) -> tuple[Hashable, _Suffix | None]:
        """Keeps only frames within the score beam at which the hypothesis is among the best with its future."""
        if hypothesis.rest is None:
            context, settled = self._language.empty()
            return context, _Suffix(self._matcher, {}, np.append(np.full(len(self._floors) - 1, np.inf), settled))
        context, settled = self._language.prepend(hypothesis.words[0], hypothesis.context)
        waiting = self._matcher.word(hypothesis.words[0], hypothesis.rest)
        limit = min((costs + self._floors).min() for costs in waiting.values()) + settled + self._beam.margin
        kept = {}
        for phones, costs in waiting.items():
            leaders = self._leaders.get((context, phones), np.full((self._count, len(costs)), np.inf))
            costs = costs + settled
            costs[(costs >= leaders[-1]) | (costs + self._floors > limit) | (costs > self._worst)] = np.inf
            if costs.min() < np.inf:
                self._leaders[context, phones] = np.sort(np.vstack([leaders, costs]), axis=0)[:-1]
                kept[phones] = costs
        return context, _Suffix(self._matcher, kept) if kept else None

    def _words_before(self, suffix: _Suffix, context: Hashable) -> list[tuple[int, float]]:
        """The words of the trellis that meet the suffix, each with f at its best boundary."""
        totals = suffix.least_after(PAUSE) + self._floors
        if totals.min() == np.inf:
            return []
        frames = np.flatnonzero(totals <= totals.min() + self._beam.margin)
        entries = self._entries[self._frame_firsts[frames[0]] : self._frame_firsts[frames[-1] + 1]]
        behind = np.zeros((self._phones, len(totals)))
        for phone in np.unique(entries["phone"]).tolist():
            behind[phone] = suffix.least_after(phone)
        estimates = (
            entries["cost"] + behind[entries["phone"], entries["end"]] + self._language.joining(entries, context)
        )
        limit = min(estimates.min(initial=np.inf) + self._beam.margin, self._bound)
        order = np.flatnonzero((estimates <= limit) & (estimates < np.inf))
        order = order[np.argsort(estimates[order], kind="stable")]
        words, firsts = np.unique(entries["word"][order], return_index=True)
        return list(zip(words.tolist(), estimates[order[firsts]].tolist(), strict=True))


@compiled
def _match_backward(costs: np.ndarray, states: np.ndarray, moves: np.ndarray, after: np.ndarray) -> np.ndarray:
    """The cost from each frame on of one HMM and then of what follows it."""
    before = np.full(len(after), np.inf)
    one, two, three = states[0], states[1], states[2]
    first = second = third = np.inf
    for frame in range(len(costs) - 1, -1, -1):
        leaving = after[frame + 1]
        first = (
            min(first + moves[one, STAY], second + moves[one, ADVANCE], third + moves[one, SKIP]) + costs[frame, one]
        )
        second = (
            min(second + moves[two, STAY], third + moves[two, ADVANCE], leaving + moves[two, SKIP]) + costs[frame, two]
        )
        third = min(third + moves[three, STAY], leaving + moves[three, ADVANCE]) + costs[frame, three]
        before[frame] = first
    return before
