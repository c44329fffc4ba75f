"""Samples to the vectors that templates are matched against: the front end, then the transform."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from keta_host.model import HOP, FrontEnd, Transform
from keta_host.reference.frontend import FrontEndStream
from keta_host.reference.transform import TransformStream


class _Pair(NamedTuple):
    vectors: np.ndarray  # one row a frame: the transform's output, then the front end's features
    activity: np.ndarray


class Frames(_Pair):
    """It unpacks as those two. `levels` has each frame's loudness and that of the look-ahead later, or zeros."""

    levels: np.ndarray

    def __new__(cls, vectors: np.ndarray, activity: np.ndarray, levels: np.ndarray | None = None) -> "Frames":
        frames = super().__new__(cls, vectors, activity)
        frames.levels = np.zeros((len(activity), 2), np.int64) if levels is None else levels
        return frames

    @classmethod
    def _make(cls, pair: Iterable[np.ndarray]) -> "Frames":  # type: ignore[override]
        return cls(*pair)

    @classmethod
    def joined(cls, *parts: "Frames") -> "Frames":
        return cls(*map(np.concatenate, zip(*((*part, part.levels) for part in parts), strict=True)))


class Analyzer:
    """Gives the same frames however the samples are cut into blocks."""

    def __init__(self, front_end: FrontEnd, transform: Transform | None = None) -> None:
        self._front_end = FrontEndStream(front_end)
        self._transform = TransformStream(transform) if transform else None
        self._look_ahead = self._to_drop = transform.look_ahead if transform else 0
        self._features = np.zeros((0, front_end.size), np.uint8)  # of frames whose transform is still to come
        self._activity = np.zeros(0, np.int64)
        self._loudness = np.zeros(0, np.int64)
        self._count = 0
        self._last = np.zeros(0, np.int16)

    def push(self, samples: np.ndarray) -> Frames:
        """The frames that these 16-bit samples complete."""
        if len(samples):
            self._count += len(samples)
            self._last = samples[-1:].copy()
        return self.push_features(*self._front_end.push(samples), self._front_end.loudness)

    def push_features(self, features: np.ndarray, activity: np.ndarray, loudness: np.ndarray | None = None) -> Frames:
        """The same from the front end's output, such as that of a log."""
        every = np.concatenate([self._loudness, np.zeros_like(activity) if loudness is None else loudness])
        ahead = every[self._look_ahead :]
        levels, self._loudness = np.column_stack([every[: len(ahead)], ahead]), every[len(ahead) :]
        if self._transform is None:
            return Frames(features, activity, levels)
        outputs = self._transform.push(features)[self._to_drop :]
        self._to_drop = max(self._to_drop - len(features), 0)
        features, self._features = np.split(np.concatenate([self._features, features]), [len(outputs)])
        activity, self._activity = np.split(np.concatenate([self._activity, activity]), [len(outputs)])
        return Frames(np.hstack([outputs, features]), activity, levels)

    def finish(self) -> Frames:
        """Hold the last sample until every frame with any audio in it is out."""
        return self.push(np.repeat(self._last, -self._count % HOP + HOP * self._look_ahead))


def analyze(samples: np.ndarray, front_end: FrontEnd, transform: Transform | None = None) -> Frames:
    """All the frames of a recording."""
    analyzer = Analyzer(front_end, transform)
    return Frames.joined(analyzer.push(samples), analyzer.finish())
