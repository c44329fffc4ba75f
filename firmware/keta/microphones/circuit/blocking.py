"""Microphones whose driver waits while it fills a buffer. All but the ESP32's PDM are deaf between two calls."""

import sys

from ulab import numpy as np

from keta.clock import ms_since
from keta.errors import KetaError
from keta.microphones.base import HOP, PER_MS, RATE
from keta.microphones.clocked import ClockedMicrophone
from keta.wiring import find_pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CHUNK = 4 * HOP  # a whole number of the ESP32 ADC's own blocks of 256
_ESPRESSIF = sys.platform == "Espressif"
_ESPRESSIF_DEPTH = 5 * 240  # its PDM driver has six buffers, and fills one
# Before 10.1, PDMIn on RP2 chips samples at half the rate that it is given and reports.
_PDM_RATE = 2 * RATE if sys.platform.startswith("RP2") and sys.implementation.version[:2] < (10, 1) else RATE
_SLACK_MS = 2  # a call that lasts longer found nothing waiting; a shorter gap is not worth reporting
_TRIES = 20
_SIGN = np.array([0x8000], dtype=np.uint16)  # as a plain number, ulab would take it for a float


class BlockingMicrophone(ClockedMicrophone):
    """`spliced` says that there was a gap before the samples that were read last."""

    def __init__(self, name: str, depth: int, size: int) -> None:
        super().__init__(name, depth)
        self.patience = max(depth, _SLACK_MS * PER_MS)
        self.spliced = False
        self._chunk = np.zeros(size, dtype=np.uint16)
        self._view = memoryview(self._chunk)
        self._at = self._end = 0
        self._driver: Any = None

    def rest(self) -> None:
        """Nothing runs between reads."""

    def _read(self, buffer: "Any") -> int:
        self.spliced = self._at == self._end and not self.depth
        if self._at == self._end:
            self._refill()
        count = min(len(buffer), self._end - self._at)
        memoryview(buffer)[:count] = self._view[self._at : self._at + count]
        self._at += count
        return count

    def _refill(self) -> None:
        for _ in range(_TRIES):
            if count := self._capture():
                break
        else:
            raise KetaError("%s gives no samples: check its pins" % self)
        waiting = max(self._waiting - count, 0) if ms_since(self._seen) <= _SLACK_MS else 0
        super()._skip()
        self._at, self._end, self._waiting = 0, count, waiting

    def _capture(self) -> int:
        """Fill the chunk with signed samples, and say how many. A driver stops short when it falls behind."""
        raise NotImplementedError

    def _skip(self) -> None:
        for _ in range(-(-self.depth // len(self._view))):
            self._capture()
        self._at = self._end
        super()._skip()

    def _overrun(self) -> None:
        """What was captured before the gap is still good."""
        self.overruns += 1
        super()._skip()

    def _release(self) -> None:
        self._driver.deinit()


class PdmMicrophone(BlockingMicrophone):
    kind = "pdm"

    def __init__(self, clock: "Any", data: "Any", **_: "Any") -> None:
        from audiobusio import PDMIn

        name = "the PDM microphone on CLK %s and DAT %s" % (clock, data)
        super().__init__(name, _ESPRESSIF_DEPTH if _ESPRESSIF else 0, HOP if _ESPRESSIF else _CHUNK)
        self._driver = PDMIn(find_pin(clock), find_pin(data), sample_rate=_PDM_RATE, bit_depth=16)

    def _capture(self) -> int:
        count = self._driver.record(self._view, len(self._view))
        if _ESPRESSIF:  # unlike the other ports, it gives signed samples, and counts bytes
            return len(self._view) if count >= len(self._view) else count // 2
        self._chunk += _SIGN
        return count


class AnalogMicrophone(BlockingMicrophone):
    """The first ESP32 cannot sample under 20 kHz, so this takes twice the rate and averages pairs."""

    kind = "analog"

    def __init__(self, pin: "Any", **_: "Any") -> None:
        from analogbufio import BufferedIn

        super().__init__("the analogue microphone on pin %s" % pin, 0, _CHUNK)
        self._readings = np.zeros(2 * _CHUNK, dtype=np.uint16)
        self._driver = BufferedIn(find_pin(pin), sample_rate=2 * RATE)

    def _capture(self) -> int:
        count = self._driver.readinto(memoryview(self._readings)) // 2
        halves = self._readings // 2
        self._chunk *= 0
        self._chunk += halves[::2]
        self._chunk += halves[1::2]
        self._chunk += _SIGN
        return count
