"""Level 1: for each template and each live start frame l, the cost S(l, m) of the word that ends now.

The beams are those of Sakoe, Katayama and Uchida. They compare paths of different lengths by dividing by the length;
here a path carries the cost of the best sentence before it instead, which needs no division.
"""

from typing import NamedTuple

import numpy as np

from keta_host.model import Model
from keta_host.reference.costs import FrameCosts
from keta_host.reference.recurrence import DEAD, Recurrence

_FREE = -1


class Hypothesis(NamedTuple):
    word: int
    start: int
    end: int
    cost: int  # with the template's entry cost


class WordMatcher:
    """Each template has `starts` slots. A slot follows one start frame, through one cell for each row."""

    def __init__(self, model: Model, part: slice = slice(None)) -> None:
        """It follows all the templates, or a part of them."""
        self._settings, templates = model.settings, model.templates[part]
        self._knows_least = not model.templates[-1].shared  # a board measures shared rows only inside the beam
        self._recurrence = recurrence = Recurrence(templates)
        self._word, self._shortest, self._longest, window = np.array(
            [(t.word, t.shortest, t.longest, t.window or DEAD) for t in templates]
        ).T
        self._window = window[recurrence.template]
        self.start()

    def start(self) -> None:
        slots = self._settings.starts
        self._cells = np.full((slots, self._recurrence.rows), DEAD)
        self._advanced = self._cells.copy()
        self._start = np.full((slots, len(self._word)), _FREE)
        self._before = np.zeros_like(self._start)  # the share of a slot's cells that is the sentence before
        self.best = DEAD

    @property
    def live_starts(self) -> set[int]:
        return set(self._start[self._start != _FREE].tolist())

    @property
    def live_cells(self) -> int:
        return int((self._cells < DEAD).sum())

    def step(self, frame: int, costs: FrameCosts, predicted: np.ndarray, best_sentence: int) -> list[Hypothesis]:
        """`predicted` is the least cost at which the grammar can begin each word with this frame, or DEAD."""
        limit = min(self.best, best_sentence) + costs.least * self._knows_least + self._settings.word_beam
        self._advance(frame, costs.rows, limit)
        if frame % self._settings.start_step == 0:
            self._begin(frame, costs.rows, predicted[self._word], limit)
        self.best = int(self._cells.min())

        ends = self._cells[:, self._recurrence.last]
        templates, slots = np.nonzero(((ends < DEAD) & (frame + 1 - self._start >= self._shortest)).T)
        found = self._word[templates], self._start[slots, templates], (ends - self._before)[slots, templates]
        return [Hypothesis(word, start, frame + 1, cost) for word, start, cost in np.transpose(found).tolist()]

    def _advance(self, frame: int, costs: np.ndarray, limit: int) -> None:
        recurrence = self._recurrence
        self._cells, self._advanced = recurrence.step(self._cells, self._advanced, costs)
        length = frame + 1 - self._start
        outside = abs(length[:, recurrence.template] - 1 - recurrence.position) > self._window
        cut = outside | (length > self._longest)[:, recurrence.template] | (self._cells > limit)
        self._cells[cut] = self._advanced[cut] = DEAD
        self._start[np.minimum.reduceat(self._cells, recurrence.first, axis=1) == DEAD] = _FREE

    def _begin(self, frame: int, costs: np.ndarray, before: np.ndarray, limit: int) -> None:
        """A new start takes the first free slot, or else the first of the least promising, if it is more so.

        Starts a frame or two apart cost much the same and would crowd out all others. So a cell is judged by its
        cost plus eight times its lag behind the best cell in the same row, and a slot by its best cell.
        """
        recurrence = self._recurrence
        cost = before + recurrence.entry_cost + costs[recurrence.first]
        leaders = self._cells.min(axis=0)
        leaders[recurrence.first] = np.minimum(leaders[recurrence.first], cost)
        merit = np.minimum(self._cells + 8 * (self._cells - leaders), DEAD - 1)
        merit = np.where(self._start == _FREE, DEAD, np.minimum.reduceat(merit, recurrence.first, axis=1))
        own_merit = np.minimum(cost + 8 * (cost - leaders[recurrence.first]), DEAD - 1)

        templates = np.flatnonzero((cost <= limit) & (own_merit < merit.max(axis=0)))
        slots = merit.argmax(axis=0)[templates]
        self._start[slots, templates] = frame
        self._before[slots, templates] = before[templates]
        taken = (self._start == frame)[:, recurrence.template]
        for cells in (self._cells, self._advanced):
            cells[taken] = DEAD
            cells[slots, recurrence.first[templates]] = cost[templates]
