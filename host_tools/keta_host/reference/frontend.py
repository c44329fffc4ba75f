"""Samples to features that do not depend on the microphone's gain, and to activity above the room's level."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from keta_host.model import CENTRE, HOP, TOP, FrontEnd
from keta_host.reference.loudness import loudness
from keta_host.reference.spectrum import SPAN, filter_weights, magnitudes, top_bit, windowed

_ROOM_MARGIN = 24  # 9 dB: a channel of steady noise seldom rises further above its tracked level


def log_levels(sums: np.ndarray, gain: np.ndarray) -> np.ndarray:
    """In 16ths of an octave, linear within each octave, and 0 for digital silence."""
    sums = sums | 1
    octave = top_bit(sums)
    return 16 * (octave + 22 - gain[:, None]) + (sums << 4 >> octave) - 16


class FrontEndStream:
    """Frame t ends with sample HOP * (t + 1) - 1. Before the audio began, its first sample is taken to have held."""

    def __init__(self, settings: FrontEnd) -> None:
        self._settings = settings
        self._weights = filter_weights(settings.edges)
        self._samples = np.zeros(0, np.int16)
        self._peak = 0  # 256ths of an octave
        self._mean: np.ndarray | None = None
        self._room: np.ndarray | None = None  # 1024ths of an octave, for each channel
        self.loudness = np.zeros(0, np.int64)  # of the frames that were last returned

    def push(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The features and the activity of each frame that these samples complete."""
        if not len(self._samples):
            self._samples = np.repeat(samples[:1], SPAN - HOP)
        self._samples = np.concatenate([self._samples, samples])
        if len(self._samples) < SPAN:
            self.loudness = np.zeros(0, np.int64)
            return np.zeros((0, self._settings.size), np.uint8), np.zeros(0, np.int64)
        spans = sliding_window_view(self._samples, SPAN)[::HOP]
        self._samples = self._samples[HOP * len(spans) :]

        self.loudness = loudness(spans)
        frames, gain = windowed(spans, self._settings.pre_emphasis)
        sums = magnitudes(frames) @ self._weights
        levels = log_levels(sums, gain)
        peaks = self._track_peak(levels)
        floors = peaks - self._settings.depth
        levels = np.maximum(levels, floors[:, None])
        if self._settings.logarithmic:
            features = self._relative(levels, peaks)
        else:
            features = sums // ((sums.sum(axis=1, keepdims=True) >> 8) + 1)
        return features.clip(0, TOP).astype(np.uint8), self._activity(levels, floors)

    def _track_peak(self, levels: np.ndarray) -> np.ndarray:
        peaks = []
        for loudest in levels.max(axis=1).tolist():
            self._peak = max(self._peak - self._settings.decay, loudest << 4)
            peaks.append(self._peak >> 4)
        return np.array(peaks)

    def _relative(self, levels: np.ndarray, peaks: np.ndarray) -> np.ndarray:
        """The spectrum's shape, its level under the peak, and that level's change, in steps of 0.75 dB."""
        means = levels.sum(axis=1) // levels.shape[1]
        change = np.diff(means, prepend=means[:1] if self._mean is None else self._mean)
        self._mean = means[-1:]
        shape = levels - means[:, None]
        return np.column_stack([CENTRE + (shape >> 1), TOP - ((peaks - means) >> 1), CENTRE + (change >> 1)])

    def _activity(self, levels: np.ndarray, floors: np.ndarray) -> np.ndarray:
        """How far the channels stand above the room, whose level falls within 0.2 s and rises within 1.3 s."""
        room = levels[0] << 6 if self._room is None else self._room
        rooms = np.empty_like(levels)
        for frame, (level, floor) in enumerate(zip(levels << 6, floors << 6, strict=True)):
            rooms[frame] = room = np.maximum(room, floor)
            room = room + ((level - room) >> np.where(level < room, 3, 6))
        self._room = room
        excess = np.maximum(levels - (rooms >> 6) - _ROOM_MARGIN, 0)
        return np.minimum(excess.sum(axis=1) >> 1, 255)
