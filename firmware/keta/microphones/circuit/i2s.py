"""An I2S microphone through audioi2sin, which came with CircuitPython 10.3. It captures in the background."""

import sys
from array import array

from ulab import numpy as np

from keta.errors import KetaError
from keta.microphones.base import HOP, RATE
from keta.microphones.circuit.blocking import BlockingMicrophone
from keta.microphones.i2s import START_UP, check_gain, describe, slot
from keta.wiring import find_pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DEPTH = 5 * 240 if sys.platform == "Espressif" else 2 * HOP  # five of the ESP32's six buffers, or half an RP2's ring
_RECOVERY = 5 * RATE // HOP  # blocks


class I2sMicrophone(BlockingMicrophone):
    """The gain is lowered and comes back as `Narrower` does it, but in floats, since ulab has no 32-bit integers."""

    kind = "i2s"

    def __init__(
        self, sck: "Any", ws: "Any", sd: "Any", channel: str = "left", gain: int = 8, sph0645: bool = False, **_: "Any"
    ) -> None:
        try:
            from audioi2sin import I2SIn
        except ImportError:
            raise KetaError("an I2S microphone needs CircuitPython 10.3 or later with audioi2sin, or MicroPython")
        super().__init__(describe(sck, ws, sd, channel), _DEPTH, HOP)
        self.channel, first = channel, 2 * slot(channel)
        self._gain = self._most_gain = check_gain(gain)
        self._offset, self._roomy = 0.0, 0
        self._words = array("i", range(2 * HOP))
        self._lower = np.frombuffer(self._words, dtype=np.uint16)[first::4]
        self._upper = np.frombuffer(self._words, dtype=np.int16)[first + 1 :: 4]
        self._samples = np.frombuffer(self._chunk, dtype=np.int16)
        pins = find_pin(sck), find_pin(ws), find_pin(sd)
        self._driver = I2SIn(*pins, sample_rate=RATE, bit_depth=32, mono=False, left_justified=sph0645)

    def _start(self) -> None:
        for _ in range(START_UP // HOP):
            self._capture(1)
        super()._start()

    def _capture(self, learning: float = 0.125) -> int:
        count = self._driver.record(self._words, 2 * HOP) // 2
        values = self._lower / 65536
        values += self._upper
        self._offset += learning * (np.mean(values) - self._offset)
        values -= self._offset
        peak = max(np.max(values), -np.min(values))
        while peak * self._gain > 32767 and self._gain > 1:
            self._gain //= 2
        self._roomy = self._roomy + 1 if peak * self._gain < 8192 else 0
        if self._roomy >= _RECOVERY or learning == 1:
            self._gain, self._roomy = min(2 * self._gain, self._most_gain), 0
        values *= self._gain
        self._samples[:] = np.array(np.clip(values, -32767.0, 32767.0), dtype=np.int16)
        return count
