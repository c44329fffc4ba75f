"""Filterbank sums to features and activity."""

from array import array

from ulab import numpy as np

from keta.kernels.ulab import FLOAT_BYTES, assign, number, view

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HALVES = FLOAT_BYTES // 2
_FRACTION, _BIAS = (3, 127 << 4) if _HALVES == 2 else (0, 1023 << 4)  # of the top half of a single or a double
_1, _3, _6, _7, _24, _64, _127 = (number(value, np.uint8) for value in (1, 3, 6, 7, 24, 64, 127))


def _activity(control: array, levels: "Any", floor: int) -> int:
    """A level is at most 800, so the room's, in 64ths of that, fits 16 bits without a sign."""
    kept, fine = view(control, np.uint16, len(levels), 28), levels * _64
    room = np.maximum(fine if control[6] < 0 else kept, number(floor << 6, np.uint16))
    margin = np.right_shift(room, _6)
    margin += _24
    excess = np.maximum(levels, margin)
    excess -= margin
    rise = np.maximum(fine, room)
    fall = rise - fine
    fall += _7
    rise -= room
    room += np.right_shift(rise, _6)
    room -= np.right_shift(fall, _3)
    assign(kept, room)
    return min(np.sum(excess, axis=0) >> 1, 255)


def store(values: "Any", vectors: bytearray, offset: int) -> None:
    """Whole numbers from 0 up."""
    vectors[offset : offset + len(values)] = np.array(np.minimum(values, _127), dtype=np.uint8).tobytes()


def features(control: array, sums: "Any", vectors: bytearray, offset: int) -> None:
    """A level, in 16ths of an octave and linear within each, is a float's exponent and four bits of its fraction."""
    channels, sums = control[0], np.maximum(sums, _1)
    levels = np.right_shift(view(sums, np.uint16, _HALVES * channels)[_HALVES - 1 :: _HALVES], _FRACTION)
    levels -= _BIAS
    control[5] = max(control[5] - control[3], np.max(levels) << 4)
    peak = control[5] >> 4
    floor = max(peak - control[2], 0)
    levels = np.maximum(levels, floor)
    mean = np.sum(levels, axis=0) // channels
    end = offset + channels
    if control[1]:
        shape = np.maximum(levels, max(mean - 128, 0))
        shape -= mean - 128
        store(np.right_shift(shape, _1), vectors, offset)
        vectors[end] = max(127 - ((peak - mean) >> 1), 0)
        vectors[end + 1] = 64 if control[6] < 0 else min(max(64 + ((mean - control[6]) >> 1), 0), 127)
        end += 2
    else:
        store(np.floor(sums * (256 / (np.sum(sums) + 256 * channels))), vectors, offset)  # 0 in digital silence
    vectors[end] = _activity(control, levels, floor)
    control[6] = mean
