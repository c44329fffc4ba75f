"""An amplified analogue microphone on the ADC of an RP2040 or RP2350.

Such microphones have no filter, so the ADC runs at 24 kHz and a kernel removes what would fold into the band. Only
sound above 17 kHz still does; a higher rate would buy little with the larger ring that it needs.
"""

from array import array

from machine import ADC, mem32

from keta.compat import const
from keta.microphones.base import kernel
from keta.microphones.dma import RP2350, open_ring
from keta.microphones.ring import RingMicrophone
from keta.wiring import find_pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CS = 0x400A0000 if RP2350 else 0x4004C000
_FCS = const(0x08)  # the other registers, from CS
_FIFO = const(0x0C)
_DIV = const(0x10)
_ENABLED = const(1)  # in CS
_THERMOMETER = const(2)
_FREE_RUNNING = const(8)
_INPUT_MASK = const(0xF000)
_TO_DMA = const(1 << 24 | 8 | 1)  # in FCS: the FIFO on, asking for DMA at one reading
_EMPTY = const(1 << 8)
_DIVIDER = const(48_000_000 // 24_000 - 1 << 8)


def AnalogMicrophone(pin: "Any", buffer_ms: int = 200) -> RingMicrophone:
    """There is one ADC. If the program reads another pin it stays there, which counts as an overrun and is undone."""
    reading = ADC(find_pin(pin)).read_u16() >> 4  # selects the pin's input, whose number differs between packages
    status = mem32[_CS]
    while not mem32[_CS + _FCS] & _EMPTY:
        mem32[_CS + _FIFO]
    microphone = open_ring(
        "the analogue microphone on pin %s" % pin,
        buffer_ms,
        (_CS + _FIFO, 48 if RP2350 else 36, 2, 3),
        (_CS, _INPUT_MASK | _FREE_RUNNING, status & _INPUT_MASK | _FREE_RUNNING),
        (_CS, status & (_ENABLED | _THERMOMETER), _CS + _FCS, 0, _CS + _DIV, 0),
    )
    mem32[_CS + _DIV] = _DIVIDER
    mem32[_CS + _FCS] = _TO_DMA
    microphone.kind, microphone._convert = "analog", kernel("decimate")
    microphone._block = array("i", [0, 16, 0 if RP2350 else 4] + [0] * 25)
    microphone._convert(bytearray(32), array("H", [reading] * 24), microphone._block)  # or it would start with a click
    return microphone
