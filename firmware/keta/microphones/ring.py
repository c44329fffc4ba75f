"""Reads a ring that DMA fills for ever on an RP2040 or RP2350. dma.py sets it up, and need not stay in memory."""

from time import ticks_ms  # type: ignore[attr-defined]

from machine import mem32

from keta.kernels.viper import const, micropython, ptr32
from keta.microphones.base import Microphone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

_HOP = const(320)
_PER_MS = const(16)
_MARGIN = const(64)  # samples: the clock's step, and time to copy the oldest block before DMA reaches it
# Indices into the state, which counts samples. DMA moves _PAIR_ITEMS items for every two. The last three give bits of
# a register and their value while the source runs for us.
_NEXT = const(0)
_WAITED = const(1)
_WAITED_AT = const(2)
_RING_SIZE = const(3)
_PAIR_ITEMS = const(4)
_COUNT_AT = const(5)
_OWNER_AT = const(6)
_OWNER_MASK = const(7)
_OWNER = const(8)
_BLOCK_AT = const(0)
_BLOCK_SIZE = const(1)


@micropython.viper
def _claim(state: ptr32, block: ptr32, wanted: int, now: int) -> int:
    """Sets the block's first sample and count, and returns the count: 0 if too few have come, and -1 after a loss.

    DMA does not count laps, so the clock does.
    """
    size = state[_RING_SIZE]
    at = state[_NEXT]
    waiting = now - state[_WAITED_AT] & 0x3FFFFFFF
    if waiting >> 16 or state[_WAITED] + waiting * _PER_MS > size - _MARGIN:
        return -1
    if ptr32(state[_OWNER_AT])[0] & state[_OWNER_MASK] != state[_OWNER]:
        return -1
    waiting = size + -2 * ptr32(state[_COUNT_AT])[0] // state[_PAIR_ITEMS] - at
    if waiting < 0:
        waiting += size
    if wanted > size - at:
        wanted = size - at
    if waiting < wanted:
        wanted = waiting if waiting >= _HOP else 0
    block[_BLOCK_AT] = at
    block[_BLOCK_SIZE] = wanted
    state[_NEXT] = (at + wanted) % size
    state[_WAITED] = waiting - wanted
    state[_WAITED_AT] = now
    return wanted


class RingMicrophone(Microphone):
    _state: "array[int]"
    _block: "array[int]"
    _ring: bytearray
    _convert: "Any"  # (samples, ring, block), which returns how many samples it wrote
    _closers: "list[Any]"  # called in turn, to give the hardware back
    channel: str  # of I2S only

    def readinto(self, buffer: "Any") -> "int | None":
        if buffer is not self._buffer and not self._ready(buffer):
            return None
        count = _claim(self._state, self._block, len(buffer), ticks_ms())
        if count > 0:
            return self._convert(buffer, self._ring, self._block)
        if count:
            self._overrun()
        return 0

    def _skip(self) -> None:
        """This also starts the source, or takes it back."""
        state = self._state
        state[_NEXT] = -2 * mem32[state[_COUNT_AT]] // state[_PAIR_ITEMS] % state[_RING_SIZE]
        state[_WAITED], state[_WAITED_AT] = 0, ticks_ms()
        mem32[state[_OWNER_AT]] = mem32[state[_OWNER_AT]] & ~state[_OWNER_MASK] | state[_OWNER]

    _start = _skip

    def _release(self) -> None:
        for close in self._closers:
            close()
        self._ring = bytearray()
