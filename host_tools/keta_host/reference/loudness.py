"""How loud each frame is, which the features leave out on purpose. It tells a near voice from a far one."""

import numpy as np

from keta_host.reference.spectrum import top_bit

CLIPPED = 128  # added to a level
_BEHIND = 10  # frames
_FULL_SCALE = 32000
# Every fourth new sample is compared with the one 0.75 ms before. That favours 350 to 1,000 Hz, where all vowels are
# about equally strong, over hum and hiss.
_SAMPLES, _EARLIER = slice(196, None, 4), slice(184, -12, 4)


def loudness(spans: np.ndarray) -> np.ndarray:
    """For each row of 513 samples, in sixths of an octave (1 dB), and linear within each octave."""
    samples = spans[:, _SAMPLES].astype(np.int64)
    totals = abs(samples - spans[:, _EARLIER]).sum(axis=1) | 1
    top = top_bit(totals).astype(np.int64)
    levels = np.minimum(6 * top + (6 * (totals - (1 << top)) >> top), CLIPPED - 1)
    return levels + CLIPPED * (abs(samples) >= _FULL_SCALE).any(axis=1)


class Neighbourhood:
    """Pairs each frame's level with the greatest from ten frames before it to the transform's look-ahead after it."""

    def __init__(self, look_ahead: int) -> None:
        self._window = _BEHIND + 1 + look_ahead
        self._levels = np.zeros(_BEHIND, np.int64)

    def push(self, levels: np.ndarray) -> np.ndarray:
        self._levels = every = np.concatenate([self._levels, levels])
        if len(every) < self._window:
            return np.zeros((0, 2), np.int64)
        windows = np.lib.stride_tricks.sliding_window_view(every, self._window)
        self._levels = every[len(windows) :]
        return np.column_stack([windows[:, _BEHIND], (windows % CLIPPED).max(axis=1)])
