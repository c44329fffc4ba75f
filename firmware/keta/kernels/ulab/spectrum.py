"""Samples to filterbank sums, in floats.

This is the one inexact stage. The reference rounds each of its butterflies, whose products have 31 bits; ulab can do
the same only in pieces, at well over the cost of its own FFT. Floats need no scaling, so the gain is always 0.
"""

import gc
from array import array

from ulab import numpy as np
from ulab import utils

from keta.kernels.ulab import FLOAT_BYTES, SCRATCH, assign, number, scratch, view

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SCALE = 32767  # the reference's Q15 window and its shifts, less a bit for the halving that `_magnitudes` leaves out
_SIGN, _64 = number(128, np.uint8), number(64, np.float)


class Points:
    """Views of the scratch buffer, in which a frame stays from `_window` to `_filterbank`."""

    def __init__(self, first_bin: int, bins: int) -> None:
        floats = scratch(np.float, 1280)
        self.values, self.spare = values, spare = floats[:512], floats[512:1024]
        self.pair = values[::2], values[1::2]
        self.parts = re, im = values[:256], values[256:]
        self.odd, self.turned = floats[1024:].reshape((2, 128)), spare[:256].reshape((2, 128))
        # For the real part and then the imaginary: bins 1 to 255, and a copy backwards; 1 to 128; 255 down to 129.
        self.mirrors = re[1:], spare[255:0:-1], im[1:], spare[511:256:-1]
        self.lows = re[1:129], im[1:129]
        self.highs = re[255:128:-1], im[255:128:-1]
        self.copied_highs = spare[255:127:-1], spare[511:383:-1]
        self.odd_parts = self.odd[0], self.odd[1], self.odd[0, :127], self.odd[1, :127], self.turned[0], self.turned[1]
        self.signs = view(SCRATCH, np.uint8, 512 * FLOAT_BYTES)[FLOAT_BYTES - 1 :: FLOAT_BYTES]
        self.used = re[first_bin : first_bin + bins], im[first_bin : first_bin + bins]
        # Two lines, each a zero and then a value for each bin: its size, and its size times its rise.
        lines = floats[: 2 * bins + 2].reshape((2, bins + 1))
        self.sizes, self.rising, self.later, self.earlier = lines[0, 1:], lines[1, 1:], lines[:, 1:], lines[:, :-1]


class Bands:
    """Each bin's rise; and where the filters' edges are in both lines of running totals, and room for those totals."""

    def __init__(self, hertz: "tuple[int, ...]") -> None:
        rises: list[int] = []
        edges = [0]
        for band in range(len(hertz) - 1):
            low, high = 4 * hertz[band], 4 * hertz[band + 1]  # quarters of a hertz, of which a bin has 125
            for index in range((low + 124) // 125, (high + 124) // 125):
                rises.append(64 * (125 * index - low) // (high - low))
            edges.append(len(rises))
        self.rises = np.array(rises or [0], dtype=np.uint8)
        self.edges = array("H", edges + [len(self.rises) + 1 + edge for edge in edges])
        lines = view(SCRATCH, np.float, len(self.edges), 1024 * FLOAT_BYTES)
        self.gathered = memoryview(lines)
        self.totals = fallen, risen = lines[: len(edges)], lines[len(edges) :]
        self.corners = risen[:-2], risen[1:-1], fallen[1:-1], fallen[2:]


def prepare_spectrum(edges: "tuple[int, ...]", pre_emphasis: int) -> tuple:
    gc.collect()
    angles = scratch(np.float, 257)
    assign(angles, np.arange(257, dtype=np.float))
    angles *= np.pi / 256
    gc.collect()
    shape, cos = np.cos(angles), np.cos(angles[:129])
    shape -= 1
    shape *= -_SCALE / 2
    bands = Bands(edges)
    gc.collect()
    points = Points(min((4 * edges[0] + 124) // 125, 255), len(bands.rises))
    # The window's second half is its first backwards, and so are the sines the cosines.
    return ((shape[:256], shape[256:0:-1]), (cos[1:], cos[127::-1]), bands, points, pre_emphasis), np.zeros(
        len(edges) - 2
    )


def spectrum(span: bytearray, tables: tuple, sums: "Any") -> int:
    """Fills in the sums, and returns the level."""
    shape, turns, bands, points, pre_emphasis = tables
    _window(span, shape, points, pre_emphasis)
    _fft(points)
    _magnitudes(points, turns)
    _filterbank(bands, points, sums)
    return _loudness(span)


def _window(span: bytearray, shape: tuple, points: Points, pre_emphasis: int) -> None:
    """Under a Hann window a constant reaches no filter. So the middle value will do for the mean, and is cheaper."""
    values = utils.from_int16_buffer(memoryview(span)[2:], count=512, out=points.values)
    values *= -pre_emphasis / 32
    values += utils.from_int16_buffer(memoryview(span)[4:], count=512, out=points.spare)
    values -= memoryview(values)[256]
    early, late = points.parts
    early *= shape[0]
    late *= shape[1]


def _fft(points: Points) -> None:
    """The even samples are the real parts, and the odd ones the imaginary."""
    even, odd = points.pair
    try:
        re, im = np.fft.fft(even, odd)
    except TypeError:  # a build whose FFT is on complex numbers, as NumPy's is
        joined = np.fft.fft(even + odd * complex(0, 1))
        re, im = np.real(joined), np.imag(joined)
    assign(points.parts[0], re)
    assign(points.parts[1], im)


def _untangle(points: Points, cos: "Any", sin: "Any") -> None:
    """Part the even samples' spectrum from the odd ones', and join them. The imaginary parts' signs are not kept."""
    odd, turned = points.odd, points.turned
    odd_re, odd_im, shorter_re, shorter_im, turned_re, turned_im = points.odd_parts
    low_re, low_im = points.lows
    assign(points.spare, points.values)
    assign(odd_re, low_im)
    assign(odd_im, low_re)
    odd_re += points.copied_highs[1]
    odd_im -= points.copied_highs[0]
    re, backward_re, im, backward_im = points.mirrors
    re += backward_re
    im -= backward_im

    assign(turned, odd)
    odd *= cos
    turned *= sin
    odd_re -= turned_im
    odd_im += turned_re
    high_re, high_im = points.highs
    low_re += odd_re
    high_re -= shorter_re
    low_im -= odd_im
    high_im -= shorter_im


def _magnitudes(points: Points, turns: tuple) -> None:
    """A bin's size is the reference's estimate: the larger part, or 3/8 of that and half of both."""
    _untangle(points, *turns)
    signs, (re, im) = points.signs, points.used
    signs -= np.bitwise_and(signs, _SIGN)
    larger = np.maximum(re, im)
    re += im
    re *= 4 / 3
    re += larger
    re *= 3 / 8
    assign(points.sizes, np.maximum(larger, re))


def _filterbank(bands: Bands, bins: Points, sums: "Any") -> None:
    """Each band is the falling side of one filter and the rising side of the next."""
    totals, rising, later = memoryview(bins.values), bins.rising, bins.later
    assign(rising, bins.sizes)
    rising *= bands.rises
    totals[0] = totals[len(rising) + 1] = 0
    later += bins.earlier  # ulab works along a line in order, so this makes running totals
    gathered, index = bands.gathered, 0
    for edge in bands.edges:
        gathered[index] = totals[edge]
        index += 1  # noqa: SIM113 (enumerate would allocate)
    fallen, risen = bands.totals
    fallen *= _64
    fallen -= risen
    low, middle, also_middle, high = bands.corners
    assign(sums, middle)
    sums -= low
    sums += high
    sums -= also_middle


def _loudness(span: bytearray) -> int:
    """The level of the newest samples in steps of about 1 dB, plus 128 if they clip. This one is exact."""
    samples = view(span, np.int16, 513, 2)
    now, before = samples[196::4], samples[184:501:4]
    changes = np.maximum(now, before)
    changes -= np.minimum(now, before)
    sixfold, level = 6 * (sum(memoryview(view(changes, np.uint16, 80))) | 1), -6
    while sixfold >= 12:
        sixfold >>= 1
        level += 6
    return min(level + sixfold, 127) + (128 if np.max(now) >= 32000 or np.min(now) <= -32000 else 0)
