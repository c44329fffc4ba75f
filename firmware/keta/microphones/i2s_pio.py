"""An I2S microphone on an RP2040 or RP2350, by PIO and DMA.

machine.I2S passes each byte of both channels through a queue, in an interrupt: see docs/boards.md for what that costs.
"""

import sys

import rp2
from machine import Pin

from keta.errors import KetaError
from keta.microphones.base import RATE
from keta.microphones.dma import RP2350, open_ring
from keta.microphones.i2s import Narrower, describe, slot
from keta.microphones.i2s_program import CYCLES, assemble
from keta.microphones.ring import RingMicrophone
from keta.wiring import find_pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIRST_PIO = 0x50200000  # which starts with CTRL
_FIFOS = 0x20  # from there: in v1.22 DMA cannot take a StateMachine for its address
_CLEAR = 0x3000  # the alias of a register that clears the bits written


def _free_machine(name: str, program: "Any", pins: "dict[str, Any]") -> int:
    """From the top, since programs count from 0. Up to v1.25 an RP2350's third PIO never gets its program."""
    for number in range(11 if RP2350 and sys.implementation.version >= (1, 26) else 7, -1, -1):
        try:
            machine = rp2.StateMachine(number)
            if not machine.active():
                machine.init(program, RATE * CYCLES, **pins)
                return number
        except (OSError, ValueError):  # no room for the program, or the radio has the machine
            pass
    raise KetaError("%s needs a free PIO state machine, room for 10 instructions, and pins under 32" % name)


def PioMicrophone(
    sck: "Any", ws: "Any", sd: "Any", channel: str = "left", gain: int = 8, buffer_ms: int = 300, **_: "Any"
) -> RingMicrophone:
    """`bus` and `sph0645` are accepted, and not needed."""
    name, narrower, program = describe(sck, ws, sd, channel), Narrower(gain, 1), assemble(slot(channel))
    pins = {"sideset_base": find_pin(sck), "set_base": find_pin(ws), "in_base": find_pin(sd)}
    pins["in_base"].init(Pin.IN, Pin.PULL_DOWN)  # the line floats in the other channel's slot
    pio, index = divmod(_free_machine(name, program, pins), 4)
    registers, enabled, remove = _FIRST_PIO + (pio << 20), 1 << index, rp2.PIO(pio).remove_program
    source = registers + _FIFOS + 4 * index, 8 * pio + 4 + index, 4, 2
    try:
        microphone = open_ring(name, buffer_ms, source, (registers, enabled, enabled), (registers + _CLEAR, enabled))
    except BaseException:
        remove(program)
        raise
    microphone._closers.append(lambda: remove(program))
    microphone.kind, microphone.channel = "i2s", channel
    microphone._convert, microphone._block = narrower.convert, narrower.control
    return microphone
