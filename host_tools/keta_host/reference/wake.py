"""Spots the wake phrase anywhere in running speech: level 1 over its templates, against each frame's best row."""

from dataclasses import replace

import numpy as np

from keta_host.model import Model
from keta_host.reference.costs import FrameCosts
from keta_host.reference.level1 import Hypothesis, WordMatcher
from keta_host.reference.search import make_result
from keta_host.result import Result

# People pause before a wake phrase, so without that it needs up to twice the gain. A frame of silence counts
# 1, up to 14, and one of sound takes 2 off; 8 make a full pause.
_FULL_PAUSE, _LONGEST_PAUSE = 8, 14
_SETTLED = 6  # frames without a better end
# Costs must not grow all day, so after so many frames it starts afresh in the next long pause.
_STALE = 500


class Spotter:
    """A search that asks to be finished once it has heard the phrase."""

    expects_more = False

    def __init__(self, model: Model) -> None:
        self._model, self._settings = model, model.settings
        own = [index for index, t in enumerate(model.templates) if t.word == model.settings.wake_word - 1]
        first = sum(len(template.rows) for template in model.templates[: own[0]])
        templates = model.templates[own[0] : own[-1] + 1]
        self._rows = slice(first, first + sum(len(template.rows) for template in templates))
        self.words = WordMatcher(model, slice(own[0], own[-1] + 1))
        self.start(0)

    def start(self, first_frame: int) -> None:
        self.first_frame = first_frame
        self.frames = self._filler = 0  # the cost of anything at all so far
        self._pause = _LONGEST_PAUSE
        self._starts: list[int] = []  # the cost at which the phrase may begin with each frame
        self._heard: Hypothesis | None = None
        self._gain = self._settings.wake_gain - 1
        self.words.start()

    def step(self, costs: FrameCosts) -> bool:
        settings = self._settings
        self._starts.append(self._filler + settings.wake_gain * max(_FULL_PAUSE - self._pause, 0) // _FULL_PAUSE)
        rows = np.maximum(costs.rows[self._rows], costs.best)  # or one long vowel would outweigh all the rest
        predicted = np.full(len(self._model.words), self._starts[-1])
        found = self.words.step(self.frames, costs._replace(rows=rows), predicted, self._filler)
        self._filler += costs.best + settings.wake_slack
        self.frames += 1
        for hypothesis in found:
            if (gain := self._filler - self._starts[hypothesis.start] - hypothesis.cost) > self._gain:
                self._heard, self._gain = hypothesis, gain
        self._pause = min(self._pause + 1, _LONGEST_PAUSE) if costs.silent else max(self._pause - 2, 0)
        if self._heard:
            return self.frames - self._heard.end < _SETTLED
        return self.frames < _STALE or self._pause < _LONGEST_PAUSE

    def finish(self) -> Result | None:
        """Its confidence is one half at the least gain and 1 at twice that, and is no chance of anything."""
        if not self._heard:
            return None
        percent = min(50 * self._gain // max(self._settings.wake_gain, 1), 100)
        result = make_result(self._model, self.first_frame, [self._heard], self._heard.cost, percent)
        return replace(result, accepted=True, reason=None, wake=True)
