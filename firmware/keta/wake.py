"""Spots the wake phrase anywhere in running speech: level 1 over its templates, against each frame's best row."""

from array import array

from keta.compat import const
from keta.costs import Scorer
from keta.level1 import WordMatcher
from keta.model import Model, Selection
from keta.result import Result

_SETTLED = const(6)  # frames without a better end
# Costs must not grow all day, so after so many frames it starts afresh in the next pause of so many.
_STALE = const(500)
_WAKE_PAUSE = const(8)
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
        self._words = WordMatcher(model, Selection(model, model.wake_templates[0], model.wake_templates[-1] + 1))
        self._fillers = array("i", range(256))  # the cost of anything at all, after each recent number of frames
        self.start(0)

    def start(self, first_frame: int) -> None:
        self.first_frame = first_frame
        self.frames = self._quiet = self._fillers[0] = 0
        self._start = self._end = self._cost = 0  # of the phrase, once it is heard
        self._excess = self._settings.wake_limit + 1
        self._words.start()

    def step(self, costs: Scorer) -> bool:
        frame, words = self.frames, self._words.words
        self.frames = frame + 1
        words[_PREDICTED + self._settings.wake_word - 1] = filler = self._fillers[frame & 255]
        self._words.step(frame, costs, filler)
        self._fillers[frame + 1 & 255] = filler + costs.state[_BEST_ROW] + self._settings.wake_slack
        self._quiet = 0 if costs.state[_EVIDENCE] else self._quiet + 1
        return self._goes_on(words)

    def _goes_on(self, words: array) -> bool:
        at, frames = words[_FOUND_AT], self.frames
        while at < words[_FOUND_AT] + 3 * words[_FOUND]:
            excess = words[at + 2] - self._fillers[frames & 255] + self._fillers[words[at + 1] & 255]
            if excess < self._excess:
                self._excess, self._end = excess, frames
                self._start, self._cost = words[at + 1], words[at + 2]
            at += 3
        if frames >= self._settings.longest_utterance:
            return False
        return frames - self._end < _SETTLED if self._end else frames < _STALE or self._quiet < _WAKE_PAUSE

    def finish(self, strictness: int, costs: Scorer) -> "Result | None":
        if not self._end:
            return None
        model, first, limit = self._model, self.first_frame, self._settings.wake_limit
        word = self._settings.wake_word - 1
        segment = (model.words[word], first + self._start, first + self._end, min(self._cost, 0xFFFF))
        result = Result([segment], [model.symbols[word]], [])
        result.cost, result.percent = self._cost, min(50 + 50 * (limit - self._excess) // max(limit, 1), 100)
        result.accepted = result.wake = True
        return result
