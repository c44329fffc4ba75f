"""Spots the wake phrase anywhere in running speech: level 1 over its templates, against each frame's best row."""

from array import array

from keta.compat import const
from keta.costs import Scorer
from keta.level1 import WordMatcher
from keta.model import Model, Selection
from keta.result import Result

# The reference's wake module gives the reasons for these.
_FULL_PAUSE = const(8)
_LONGEST_PAUSE = const(14)
_SETTLED = const(6)
_STALE = const(500)
# Indices into the scorer's state, and into WordMatcher.words.
_BEST_ROW = const(8)
_EVIDENCE = const(9)
_FOUND = const(4)
_FOUND_AT = const(5)
_PREDICTED = const(8)


class Spotter:
    """A search that asks to be finished once it has heard the phrase."""

    def __init__(self, model: Model) -> None:
        self._model, self._settings = model, model.settings
        self._predicted_at = _PREDICTED + model.settings.wake_word - 1
        self._words = WordMatcher(model, Selection(model, model.wake_templates[0], model.wake_templates[-1] + 1))
        self._starts = array("i", range(256))  # the cost at which the phrase may begin with each recent frame
        self.start(0)

    def start(self, first_frame: int) -> None:
        self.first_frame = first_frame
        self.frames = self._filler = 0  # the cost of anything at all so far
        self._pause = _LONGEST_PAUSE
        self._start = self._end = self._cost = 0  # of the phrase, once it is heard
        self._gain = self._settings.wake_gain - 1
        self._words.start()

    def step(self, costs: Scorer) -> bool:
        words, before = self._words.words, self._filler
        if self._pause < _FULL_PAUSE:
            before += self._settings.wake_gain * (_FULL_PAUSE - self._pause) // _FULL_PAUSE
        words[self._predicted_at] = self._starts[self.frames & 255] = before
        self._words.least = costs.state[_BEST_ROW]
        self._words.step(self.frames, costs, self._filler)
        self._filler += costs.state[_BEST_ROW] + self._settings.wake_slack
        self.frames += 1
        if costs.state[_EVIDENCE]:
            self._pause = self._pause - 2 if self._pause > 2 else 0
        elif self._pause < _LONGEST_PAUSE:
            self._pause += 1
        return self._goes_on(words)

    def _goes_on(self, words: array) -> bool:
        at, frames = words[_FOUND_AT], self.frames
        while at < words[_FOUND_AT] + 3 * words[_FOUND]:
            gain = self._filler - self._starts[words[at + 1] & 255] - words[at + 2]
            if gain > self._gain:
                self._gain, self._end = gain, frames
                self._start, self._cost = words[at + 1], words[at + 2]
            at += 3
        if frames >= self._settings.longest_utterance:
            return False
        return frames - self._end < _SETTLED if self._end else frames < _STALE or self._pause < _LONGEST_PAUSE

    def finish(self, strictness: int, costs: Scorer) -> "Result | None":
        if not self._end:
            return None
        model, first = self._model, self.first_frame
        word = self._settings.wake_word - 1
        segment = (model.words[word], first + self._start, first + self._end, min(self._cost, 0xFFFF))
        result = Result([segment], [model.symbols[word]], [])
        result.cost, result.percent = self._cost, min(50 * self._gain // max(self._settings.wake_gain, 1), 100)
        result.accepted = result.wake = True
        return result
