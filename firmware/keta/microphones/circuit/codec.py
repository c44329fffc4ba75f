"""Packs 20 ms of sound into two layers of 82 bytes, of which the second may be left out.

The samples' differences are coded, since the front end looks at much the same: the noise of coding is then spread
evenly over its channels, and a gap in the recording leaves no click. Each pair of differences gives a sum, for the low
layer, and a difference, for the high one. A layer is a gain and 160 values of 4 bits.

A blocking microphone is deaf during `pack`, so that uses only ulab's operators in place, which are six times as fast as
the rest and make no garbage. They have no shift, so it multiplies and then takes the high byte.
"""

from ulab import numpy as np
from ulab.scipy.signal import sosfilt

from keta.kernels.ulab import scratch
from keta.microphones.base import HOP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HALF, _CODES = HOP // 2, HOP // 4
LAYER_BYTES = _CODES + 2
_INTEGRATOR = ((1, 0, 0, 1, -31 / 32, 0),)  # leaks, so that errors fade; the usual pre-emphasis undoes it exactly


class _Layer:
    def __init__(self) -> None:
        self.values = np.zeros(_HALF, dtype=np.int16)
        self.packed = bytearray(LAYER_BYTES)
        self._codes = np.frombuffer(self.packed, dtype=np.uint8)[:_CODES]
        self._high_bytes = np.frombuffer(self.values, dtype=np.uint8)[1::2]
        self._wide = np.zeros(_HALF, dtype=np.uint16)
        nibbles = np.frombuffer(self._wide, dtype=np.uint8)[1::2]
        self._early, self._late = nibbles[:_CODES], nibbles[_CODES:]

    def pack(self) -> int:
        """Returns the largest size among the values, which it spoils."""
        values, wide, codes = self.values, self._wide, self._codes
        peak = max(np.max(values), -1 - np.min(values)) + 1
        gain = 32767 // peak or 1
        values *= gain
        wide -= wide
        wide += self._high_bytes
        wide *= 16
        codes -= codes
        codes += self._early
        codes *= 16
        codes += self._late
        self.packed[_CODES], self.packed[_CODES + 1] = gain & 255, gain >> 8
        return peak

    def unpack(self, packed: "Any") -> "Any":
        """Half of each value, from the middle of its step."""
        self.packed[:] = packed
        wide = self._wide
        early, late = wide[:_CODES], wide[_CODES:]
        wide -= wide
        early += self._codes // 16
        late += self._codes
        wide *= 4096
        wide += 2048
        return np.frombuffer(wide, dtype=np.int16) * (0.5 / (packed[_CODES] | packed[_CODES + 1] << 8))


class Codec:
    """`block` is the samples to pack, and those that were unpacked."""

    def __init__(self) -> None:
        self.low, self.high = _Layer(), _Layer()
        samples = np.zeros(HOP + 1, dtype=np.int16)  # with the last block's last
        self._samples = memoryview(samples)
        self.block = self._samples[1:]
        self._before, self._between, self._after = samples[:-1:2], samples[1::2], samples[2::2]
        self._state = np.zeros((1, 2))

    def pack(self, spliced: bool) -> "tuple[int, int]":
        """The peaks of the two layers. A hiss near full scale wraps, and is still a hiss."""
        samples, sums, differences = self._samples, self.low.values, self.high.values
        if spliced:
            samples[0] = samples[1]
        sums -= sums
        sums += self._after
        sums -= self._before
        differences -= differences
        differences += self._between
        differences -= self._before
        differences += differences
        differences -= sums
        samples[0] = samples[HOP]
        return self.low.pack(), self.high.pack()

    def unpack(self, low: "Any", high: "Any") -> None:
        """The heap is at its fullest now, so the work is in the kernels' scratch, and each array is soon let go."""
        steps = scratch(np.float, HOP)
        sums, differences = steps[::2], steps[1::2]
        sums[:] = self.low.unpack(low)
        if high is None:  # what a smooth sound would have there
            differences[:] = 0
            differences[1:-1] = (sums[:-2] - sums[2:]) * 0.125
        else:
            differences[:] = self.high.unpack(high)
        sums += differences
        differences *= -2
        differences += sums
        steps[:], self._state = sosfilt(_INTEGRATOR, steps, zi=self._state)
        steps[:] = np.clip(steps, -32767.0, 32767.0)
        self.block[:] = memoryview(np.array(steps, dtype=np.int16))
