"""What a frame costs as each template row, as silence and as garbage."""

from typing import NamedTuple

import numpy as np

from keta_host.model import WORST_FRAME, Metric, Model, Rows, Settings
from keta_host.reference.analyzer import Frames


class FrameCosts(NamedTuple):
    rows: np.ndarray  # d(m, j) for every template's rows, in order
    gap: int  # as a frame between the words of a result
    open_gap: int  # the same, with no penalty on garbage
    least: int  # the least of `rows` and `gap`
    silent: bool
    # The rest leave the shared rows out, since a board measures only some of them.
    sound: int = 0  # by how much the frame misses being silent
    best: int = 0  # the least cost of any row, with no penalty
    wordlike: bool = False  # it is a word's more than it is garbage, or it is speech and some words are typed
    level: int = 0  # its loudness
    ahead: int = 0  # that of the frame that lies the transform's look-ahead later


def row_costs(vectors: np.ndarray, rows: Rows, settings: Settings) -> np.ndarray:
    """Frames by rows."""
    frames, targets = vectors[:, : rows.vectors.shape[1]].astype(float), rows.vectors.astype(float)
    if settings.metric == Metric.SQUARED:
        distances = (frames**2).sum(axis=1)[:, None] - 2 * frames @ targets.T + (targets**2).sum(axis=1)
    else:
        distances = np.zeros((len(frames), len(targets)))
        for values, target_values in zip(frames.T, targets.T, strict=True):
            distances += abs(values[:, None] - target_values)
    return np.minimum((distances.astype(np.int64) >> settings.distance_shift) + rows.bias, WORST_FRAME)


class Scorer:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._own = sum(len(template.rows) for template in model.own_templates)
        self._rows = Rows(
            np.concatenate([template.rows.vectors for template in model.templates]),
            np.concatenate([template.rows.bias for template in model.templates]),
        )

    def score(self, frames: Frames) -> list[FrameCosts]:
        model, settings = self._model, self._model.settings
        rows = row_costs(frames.vectors, self._rows, settings)
        word = rows[:, : self._own].min(axis=1)
        silence, garbage = (
            row_costs(frames.vectors, filler, settings).min(axis=1, initial=WORST_FRAME)
            for filler in (model.silence, model.garbage)
        )
        silence = np.minimum(silence, settings.quiet_cost + (frames.activity * settings.quiet_slope >> 4))
        garbage = np.minimum(np.minimum(garbage, word + settings.garbage_offset), settings.garbage_ceiling)
        gap = np.minimum(silence, garbage + settings.garbage_penalty)
        sound = silence - np.minimum(word, garbage) - settings.silence_margin
        open_gap, wordlike = (
            np.minimum(silence, garbage),
            (sound > 0) & ((word <= garbage) | (self._own < len(self._rows))),
        )
        summaries: tuple[np.ndarray, ...] = (
            gap,
            open_gap,
            np.minimum(rows.min(axis=1), gap),
            sound <= 0,
            sound,
            np.minimum(word, open_gap),
        )
        summaries += (wordlike, *frames.levels.T)
        return list(map(FrameCosts, rows, *(values.tolist() for values in summaries)))
