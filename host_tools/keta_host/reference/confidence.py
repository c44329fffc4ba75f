"""How far to trust a result, and why not.

A model with doubts weighs the result's clues. One with none compares it with two rival readings that ignore the
grammar. The free reading is the best sequence of any of the words whose rows are always measured, and the open reading
may also use garbage with no penalty. Only their costs matter, so each is one pass with one cell a row.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from keta_host.model import FRAMES_PER_SECOND, Model
from keta_host.reference.clues import Clues, Witness
from keta_host.reference.costs import FrameCosts
from keta_host.reference.doubts import percent_right
from keta_host.reference.level1 import Hypothesis
from keta_host.reference.recurrence import DEAD, Recurrence

# With a check digit, a change to any one digit can give a valid number, so the lead of the near miss (the best invalid
# number of the right length) counts this many times more. The free reading's counts as many times less: a word lost in
# noise is safe to mend, since the check confirms it.
CHECKED_FACTOR = 3
_CLIPPED_FRAMES = 3  # that are worth a warning
_CLEAR_LEAD = 24
_NOISY = 18  # dB of clearness


class Case(NamedTuple):
    """What a search knows of its best reading."""

    words: Sequence[Hypothesis]
    acoustic_cost: int  # without the grammar's weights
    complete: bool = True  # whether the words are a sentence of the grammar
    margin: int = 0  # to the best different text
    unfinished_lead: int = 0  # of the best reading, if that is no whole sentence
    near_miss_lead: int | None = None

    @property
    def fails_check(self) -> bool:
        return self.near_miss_lead is not None and self.near_miss_lead >= 0


class Verdict(NamedTuple):
    percent: int  # 0 only for words that are no sentence of the grammar, which are refused at any strictness
    reason: str  # should it be refused
    clipped: bool = False


def _percent(lead: int, allowance: int) -> int:
    """100 where the rival has no lead, 50 where it leads by the allowance."""
    return 100 * allowance // (allowance + max(lead, 0))


def _checked(lead: int, near_miss_lead: int | None) -> int:
    return lead if near_miss_lead is None else max(lead // CHECKED_FACTOR, near_miss_lead * CHECKED_FACTOR)


def _reason(case: Case, clues: Clues) -> str:
    known = clues.utterance
    stray = known.stray_between + known.stray_before + known.stray_after
    if known.clipping >= 4:
        return "too loud"
    if case.fails_check:
        return "failed check"
    is_mostly_other = 2 * stray > sum(word.end - word.start for word in case.words)
    if is_mostly_other and known.grammar_lead < _CLEAR_LEAD and known.clearness >= _NOISY:
        return "not a number"
    if not case.complete or case.unfinished_lead or known.grammar_lead >= _CLEAR_LEAD:
        return "wrong length" if stray > 3 or case.unfinished_lead or not case.complete else "failed check"
    if known.clearness < _NOISY:
        return "too noisy"
    return "not a number" if known.stray_between > 3 else "unsure"


class Judge:
    def __init__(self, model: Model, constrained: bool = True) -> None:
        """With no grammar a result is itself the free reading, which saves that pass."""
        self._settings, self._doubts, self._constrained = model.settings, model.doubts, constrained
        self._recurrence = Recurrence(model.own_templates)
        self._witness = Witness(model)
        self.start()

    def start(self) -> None:
        self._cells = np.full((2, self._recurrence.rows), DEAD)
        self._advanced = self._cells.copy()
        self._costs = np.zeros(2, np.int64)  # open, free
        self._witness.start()

    def step(self, costs: FrameCosts) -> None:
        self._witness.step(costs)
        if self._doubts and not self._constrained:
            return
        recurrence, first = self._recurrence, self._recurrence.first
        rows = costs.rows[: recurrence.rows]
        self._cells, self._advanced = recurrence.step(self._cells, self._advanced, rows)
        entry = self._costs[:, None] + recurrence.entry_cost + rows[first]
        self._advanced[:, first] = entry
        self._cells[:, first] = np.minimum(self._cells[:, first], entry)
        gaps = self._costs + np.array([costs.open_gap, costs.gap])
        self._costs = np.minimum(gaps, self._cells[:, recurrence.last].min(axis=1))

    def clues(self, case: Case) -> Clues:
        lead = max(case.acoustic_cost - int(self._costs[1]), case.unfinished_lead) if self._constrained else 0
        return self._witness.clues(case.words, case.margin, _checked(lead, case.near_miss_lead))

    def verdict(self, case: Case) -> Verdict:
        if self._doubts:
            clues = self.clues(case)
            percent, reason = percent_right(self._doubts, clues), _reason(case, clues)
            # The doubts take most speech to be in the grammar, but a word that is plainly heard is not to be mended.
            percent = min(percent, _percent(clues.utterance.grammar_lead, self._settings.grammar_allowance))
        else:
            percent, reason = self._against_rivals(case)
        clipped = bool(self._doubts) and self._witness.clipped >= _CLIPPED_FRAMES
        return Verdict(max(percent, 1) if case.complete else 0, reason, clipped)

    def confidence(
        self, acoustic_cost: int, word_frames: int, constrained: bool, near_miss_lead: int | None = None
    ) -> int:
        """In percent, against the rival readings alone."""
        return min(self._percents(acoustic_cost, word_frames, constrained, near_miss_lead))

    def _percents(self, cost: int, word_frames: int, constrained: bool, near_miss_lead: int | None) -> tuple[int, int]:
        open_cost, free_cost = self._costs.tolist()
        if not constrained:
            free_cost = cost
        settings = self._settings
        allowance = settings.allowance + settings.allowance_rate * word_frames // FRAMES_PER_SECOND
        lead = _checked(cost - free_cost, near_miss_lead)
        return _percent(free_cost - open_cost, allowance), _percent(lead, settings.grammar_allowance)

    def _against_rivals(self, case: Case) -> tuple[int, str]:
        frames = sum(word.end - word.start for word in case.words)
        as_words, as_sentence = self._percents(case.acoustic_cost, frames, self._constrained, case.near_miss_lead)
        if as_words < 50 or (case.complete and as_words <= as_sentence):
            reason = "not a number"
        elif case.fails_check:
            reason = "failed check"
        else:
            reason = "wrong length" if case.unfinished_lead or not case.complete else "unsure"
        return min(as_words, as_sentence), reason
