"""What the microphones' kernels must give, in plain NumPy."""

import numpy as np

_TAPS = (
    168,
    139,
    69,
    0,
    -34,
    -26,
    0,
    18,
    16,
    0,
    -11,
    -9,
    0,
    8,
    7,
    0,
    -5,
    -4,
    0,
    4,
    4,
    0,
    -2,
    -2,
)  # from the middle out


def decimated(readings: np.ndarray, wide_steps: int = 9) -> np.ndarray:
    """ADC readings at 24 kHz as samples at 16: spaced out to 48 kHz, filtered, and every third kept.

    Code 511 and every 1024th after it are `wide_steps` wide. Zeros come before the first reading.
    """
    codes = np.asarray(readings, int)
    excess = np.where(np.arange(4096) % 1024 == 511, wide_steps - 1, 0)
    spaced = np.zeros(2 * len(codes), int)
    spaced[::2] = codes + (np.cumsum(excess) - excess // 2)[codes]
    filtered = np.convolve(spaced, _TAPS[:0:-1] + _TAPS)[1 : len(spaced) - 1 : 3]
    return (filtered >> 4).clip(0, 65535) - 32768


def narrowed(words: np.ndarray, shift: int, offset: int = 0) -> tuple[np.ndarray, int, int]:
    """32-bit I2S words as samples; the OR of their sizes; and the offset that is left."""
    shifted = []
    for word in map(int, words):
        value = (word >> 10) - (offset >> 8)
        offset += value
        shifted.append(value >> shift)
    values = np.array(shifted)
    return values.clip(-32768, 32767), int(np.bitwise_or.reduce(np.where(values < 0, ~values, values))), offset
