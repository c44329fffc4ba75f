"""Spots the wake phrase anywhere in running speech: level 1 over its templates, against each frame's best row."""

from dataclasses import replace

import numpy as np

from keta_host.model import Model
from keta_host.reference.costs import FrameCosts
from keta_host.reference.level1 import Hypothesis, WordMatcher
from keta_host.reference.search import make_result
from keta_host.result import Result

_SETTLED = 6  # frames without a better end
# Costs must not grow all day, so after so many frames it starts afresh in the next pause of so many.
_STALE, _PAUSE = 500, 8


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
        self.frames = self._quiet = 0
        self._fillers = [0]  # the cost of anything at all, after each number of frames
        self._heard: Hypothesis | None = None
        self._excess = self._settings.wake_limit + 1
        self.words.start()

    def step(self, costs: FrameCosts) -> bool:
        before, fillers = self._fillers[-1], self._fillers
        predicted = np.full(len(self._model.words), before)
        found = self.words.step(self.frames, costs._replace(rows=costs.rows[self._rows]), predicted, before)
        fillers.append(before + costs.best + self._settings.wake_slack)
        self.frames += 1
        for hypothesis in found:
            if (excess := hypothesis.cost - fillers[-1] + fillers[hypothesis.start]) < self._excess:
                self._heard, self._excess = hypothesis, excess
        self._quiet = self._quiet + 1 if costs.silent else 0
        if self._heard:
            return self.frames - self._heard.end < _SETTLED
        return self.frames < _STALE or self._quiet < _PAUSE

    def finish(self) -> Result | None:
        """Its confidence is one half at the limit, and no chance of anything."""
        if not self._heard:
            return None
        limit = self._settings.wake_limit
        percent = min(50 + 50 * (limit - self._excess) // max(limit, 1), 100)
        result = make_result(self._model, self.first_frame, [self._heard], self._heard.cost, percent)
        return replace(result, accepted=True, reason=None, wake=True)
