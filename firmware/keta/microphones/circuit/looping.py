"""An analogue microphone on an RP2040 or RP2350, where analogbufio fills a ring in the background."""

import gc

from analogbufio import BufferedIn
from ulab import numpy as np

from keta.microphones.base import HOP, PER_MS, RATE
from keta.microphones.clocked import ClockedMicrophone
from keta.wiring import find_pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SIGN = np.array([0x8000], dtype=np.uint16)  # as a plain number, ulab would take it for a float
_UNWRITTEN = 0xFFFF  # a reading has 12 bits, and perhaps an error flag at the top


class LoopingMicrophone(ClockedMicrophone):
    """The driver does not say how far it has come. So each block's last place is marked, and DMA wipes the mark."""

    kind = "analog"

    def __init__(self, pin: "Any", buffer_ms: "int | None" = None) -> None:
        buffer_ms = buffer_ms or (1000 if gc.mem_free() > 250_000 else 140)  # type: ignore[attr-defined]
        self._size = -(-PER_MS * int(buffer_ms) // HOP) * HOP
        super().__init__("the analogue microphone on pin %s" % pin, self._size - 2 * HOP)
        self.resting_bytes = 2 * self._size  # that `rest` gives back, in time for decoding
        self._ring: Any = None
        self._view: Any = None
        self._adc = BufferedIn(find_pin(pin), sample_rate=RATE)
        self._at: int | None = 0  # None until a block ends after a skip

    def rest(self) -> None:
        """Stop until the next read, and free the ring."""
        if self._started:
            self._adc.readinto(self._view)  # ends the loop and stops the ADC, which `deinit` would leave running
        self._started, self._buffer, self._ring, self._view = False, self, None, None

    def _start(self) -> None:
        self._ring = np.zeros(self._size, dtype=np.uint16)
        self._view = memoryview(self._ring)
        self._skip()
        self._at = 0
        self._adc.readinto(self._view, loop=True)

    def _skip(self) -> None:
        for last in range(HOP - 1, self._size, HOP):
            self._view[last] = _UNWRITTEN
        self._at = None
        super()._skip()

    def _find_place(self) -> None:
        """The oldest block that has ended since the skip: it follows one that has not."""
        view = self._view
        for first in range(0, self._size, HOP):
            if view[first + HOP - 1] != _UNWRITTEN and view[first - 1] == _UNWRITTEN:
                self._at = first

    def _read(self, buffer: "Any") -> int:
        if self._at is None:
            self._find_place()
        at, view = self._at, self._view
        if at is None or view[at - at % HOP + HOP - 1] == _UNWRITTEN:
            self._waiting = 0
            return 0
        if not at % HOP:
            block = self._ring[at : at + HOP]
            block *= 16  # wraps, which drops the error flag
            block += _SIGN
        count = min(len(buffer), HOP - at % HOP)
        memoryview(buffer)[:count] = view[at : at + count]
        at += count
        if not at % HOP:
            view[at - 1] = _UNWRITTEN
        self._at = at % self._size
        self._waiting = max(self._waiting - count, 0)
        return count

    def _release(self) -> None:
        self.rest()
        self._adc.deinit()
