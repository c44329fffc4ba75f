"""An I2S microphone through machine.I2S: the ESP32 family, STM32 and i.MX RT."""

import select
import sys

from machine import I2S, mem32

from keta.compat import const
from keta.microphones.base import HOP, PER_MS, RATE
from keta.microphones.clocked import ClockedMicrophone
from keta.microphones.i2s import Narrower, describe, slot
from keta.wiring import find_pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BLOCK_AT = const(0)  # indices into the kernel's control array
_BLOCK_SIZE = const(1)
_FRAME_BYTES = 8  # both channels at 32 bits, which is what the driver buffers whatever the format
_UNUSABLE = 3 * 256  # the ESP32 rounds ibuf down to DMA blocks of 256, fills one, and hides a part-filled one's samples
# An SPH0645 changes its data on the clock edge at which these chips read it, so words come one bit early. That only
# doubles them, but the timing is marginal. By the chip: each bus's timing register, and the bit that delays the data.
_DATA_DELAY = {"ESP32": ((0x3FF4F01C, 0x3FF6D01C), 1 << 9), "ESP32S3": ((0x6000F058, 0x6002D058), 1)}


class MachineMicrophone(ClockedMicrophone):
    kind = "i2s"

    def __init__(
        self,
        sck: "Any",
        ws: "Any",
        sd: "Any",
        channel: str = "left",
        gain: int = 8,
        sph0645: bool = False,
        bus: int = 0,
        buffer_ms: int = 200,
    ) -> None:
        super().__init__(describe(sck, ws, sd, channel), PER_MS * int(buffer_ms))
        self.channel = channel
        self._narrower = Narrower(gain, 2)
        self._narrower.control[_BLOCK_AT] = slot(channel)
        self._words = bytearray(_FRAME_BYTES * HOP)
        pins = {"sck": find_pin(sck), "ws": find_pin(ws), "sd": find_pin(sd)}
        size = _FRAME_BYTES * (self.depth + _UNUSABLE)
        self._i2s = I2S(bus, mode=I2S.RX, bits=32, format=I2S.STEREO, rate=RATE, ibuf=size, **pins)
        poller: Any = select.poll()
        poller.register(self._i2s, select.POLLIN)
        poller.poll(0)  # once polled, the driver returns what it has and does not wait for more
        chip = getattr(sys.implementation, "_machine", "").split(" ")[-1].replace("-", "")
        if sph0645 and chip in _DATA_DELAY:
            registers, bit = _DATA_DELAY[chip]
            mem32[registers[bus]] |= bit

    def _read(self, buffer: "Any") -> int:
        wanted = min(len(buffer), HOP)
        count = (self._i2s.readinto(self._words, _FRAME_BYTES * wanted) or 0) // _FRAME_BYTES
        self._waiting = max(self._waiting - count, 0) if count == wanted else 0
        control = self._narrower.control
        control[_BLOCK_SIZE] = count
        return count and self._narrower.convert(buffer, self._words, control)

    def _skip(self) -> None:
        while self._i2s.readinto(self._words) == len(self._words):
            pass
        super()._skip()

    def _release(self) -> None:
        self._i2s.deinit()
