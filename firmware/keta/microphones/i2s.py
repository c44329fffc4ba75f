"""The 32-bit words of an I2S microphone, to 16-bit samples."""

from array import array

from keta.compat import const
from keta.errors import KetaError
from keta.microphones.base import RATE, kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_GAINS = (16, 8, 4, 2, 1)
_UNITY = 6  # the shift that leaves a word's top 16 bits
START_UP = RATE * 3 // 10  # an INMP441 is mute for 2^18 clocks, or 0.26 s, and an SPH0645's offset must be learned
_RECOVERY = 5 * RATE
# Indices into the kernel's control array.
_BLOCK_SIZE = const(1)
_WORD_SHIFT = const(3)
_WORD_OFFSET = const(4)


def slot(channel: str) -> int:
    """The level of word select while the microphone sends."""
    if channel not in ("left", "right"):
        raise KetaError('the channel is "left" (L/R or SEL to ground) or "right" (to 3.3 V), not %r' % (channel,))
    return int(channel == "right")


def check_gain(gain: int) -> int:
    if gain not in _GAINS:
        raise KetaError("the gain is 1, 2, 4, 8 or 16, not %r" % (gain,))
    return gain


def describe(sck: "Any", ws: "Any", sd: "Any", channel: str) -> str:
    return "the I2S microphone on SCK %s, WS %s and SD %s, %s channel" % (sck, ws, sd, channel)


class Narrower:
    """Speech at arm's length reaches only about 1/200 of these microphones' range, so it is amplified.

    A block that would clip is done again at half the gain, which comes back after five seconds with room to spare.
    """

    def __init__(self, gain: int, stride: int) -> None:
        self._least_shift = _UNITY + 1 - len(_GAINS) + _GAINS.index(check_gain(gain))
        self.control = array("i", (0, 0, stride, self._least_shift, 0))
        self._kernel = kernel("narrow_words")
        self._starting = START_UP
        self._roomy = 0  # samples in a row under a quarter of the range

    def convert(self, samples: "Any", words: "Any", control: "array[int]") -> int:
        """Takes its own `control`, with the first word and the count set. Returns the count, or 0 during start-up."""
        count = control[_BLOCK_SIZE]
        offset = control[_WORD_OFFSET]
        sizes = self._kernel(samples, words, control)
        if self._starting > 0:
            self._starting -= count
            return 0
        while sizes >> 15 and control[_WORD_SHIFT] < _UNITY:
            control[_WORD_SHIFT] += 1
            control[_WORD_OFFSET] = offset
            sizes = self._kernel(samples, words, control)
        if control[_WORD_SHIFT] > self._least_shift:
            self._roomy = 0 if sizes >> 13 else self._roomy + count
            if self._roomy >= _RECOVERY:
                self._roomy = 0
                control[_WORD_SHIFT] -= 1
        return count
