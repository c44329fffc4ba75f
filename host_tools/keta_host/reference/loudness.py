"""How loud each frame is, which the features leave out on purpose. It tells a near voice from a far one."""

import numpy as np

from keta_host.reference.spectrum import top_bit

CLIPPED = 128  # added to a level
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
