"""Notices lost audio where the driver is silent about it."""

from keta.clock import ms_since, ticks_ms
from keta.microphones.base import PER_MS, Microphone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class ClockedMicrophone(Microphone):
    """Samples come at a known rate, so the clock raises `_waiting`, and `_read` lowers it as it takes them."""

    def __init__(self, name: str, depth: int) -> None:
        super().__init__(name, depth)
        self.patience = depth  # how many may wait before it counts as an overrun
        self._waiting = self._seen = 0

    def readinto(self, buffer: "Any") -> "int | None":
        if buffer is not self._buffer and not self._ready(buffer):
            return None
        elapsed = ms_since(self._seen)
        self._seen = self._seen + elapsed & (1 << 29) - 1
        self._waiting += PER_MS * elapsed
        if self._waiting > self.patience:
            self._overrun()
        return self._read(buffer)

    def _read(self, buffer: "Any") -> int:
        raise NotImplementedError

    def _start(self) -> None:
        self._skip()

    def _skip(self) -> None:
        self._waiting, self._seen = 0, ticks_ms()
