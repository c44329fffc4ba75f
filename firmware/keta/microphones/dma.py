"""Sets up a ring that DMA fills with no interrupt, so that a write to flash does not stop it.

One channel fills the buffer and then starts a second, which points it back at the start. DMA's own wrapping would need
a buffer aligned to its size, which on MicroPython's heap costs twice the memory.
"""

import sys
from array import array

from rp2 import DMA
from uctypes import addressof

from keta.compat import const
from keta.errors import KetaError
from keta.microphones.base import PER_MS
from keta.microphones.failsafe import Failsafe
from keta.microphones.ring import RingMicrophone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

RP2350 = "RP2350" in getattr(sys.implementation, "_machine", "")
_COUNT = const(0x08)  # a channel's TRANS_COUNT,
_CONTROL = const(0x10)  # AL1_CTRL
_WRITE_AND_START = const(0x2C)  # and AL2_WRITE_ADDR_TRIG
_MARGIN = const(64)


def _control(dma: "Any", chain_to: "Any", **fields: int) -> int:
    """Up to v1.25 an RP2350's default has the channel's number where the ring's fields are, so none is left to it."""
    return dma.pack_ctrl(inc_read=False, ring_size=0, ring_sel=False, chain_to=chain_to.channel, **fields)


def open_ring(name: str, buffer_ms: int, source: tuple, owner: tuple, stop: tuple) -> RingMicrophone:
    """A microphone that lacks only its `_convert` and `_block`. Its DMA waits for the source to start.

    `source` is a FIFO's address, its DMA request, the bytes of an item, and the items for every two samples.
    `owner` is an address, a mask and the bits that make the source run, and `stop` addresses and values that end it.
    """
    fifo, request, item_bytes, pair_items = source
    microphone = RingMicrophone(name, PER_MS * int(buffer_ms))
    size = microphone.depth + _MARGIN
    items = size // 2 * pair_items
    microphone._ring = ring = bytearray(items * item_bytes)
    channels: list[Any] = []
    try:
        while len(channels) < 2:
            channels.append(DMA())
    except OSError:
        for dma in channels:
            dma.close()
        raise KetaError("%s needs two free DMA channels" % name)
    filler, rewinder = channels
    writes: tuple = ()
    for dma in channels:  # an enabled channel of the RP2350 may start its chain when it is aborted
        writes += (addressof(dma.registers) + _CONTROL, _control(dma, dma, enable=False))
    writes += (0x50000464 if RP2350 else 0x50000444, 1 << filler.channel | 1 << rewinder.channel)
    microphone._closers = [Failsafe(writes + stop).fire, filler.close, rewinder.close]

    registers = addressof(filler.registers)
    state = array("I", (0, 0, 0, size, pair_items, registers + _COUNT) + owner + (addressof(ring),))
    microphone._state = state  # whose last word is what the rewinder copies
    control = _control(rewinder, rewinder, inc_write=False)
    rewinder.config(read=memoryview(state)[-1:], write=registers + _WRITE_AND_START, count=1, ctrl=control)
    control = _control(filler, rewinder, size=item_bytes // 2, treq_sel=request)
    filler.config(read=fifo, write=ring, count=items, ctrl=control, trigger=True)
    return microphone
