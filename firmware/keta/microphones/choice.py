"""Picks the driver for a microphone."""

import sys

from keta.errors import KetaError
from keta.wiring import CIRCUITPYTHON, board_settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from keta.microphones.base import Microphone

_RP2 = sys.platform.lower().startswith("rp2")
_CHIP = getattr(sys.implementation, "_machine", "").split(" ")[-1].replace("-", "").upper()
_PINS = {"analog": ("pin",), "i2s": ("sck", "ws", "sd"), "pdm": ("clock", "data")}
_OPTIONS = {"analog": (), "i2s": ("channel", "gain", "sph0645", "bus"), "pdm": ()}
_NO_ROOM = "too little memory for the microphone: open it before the model, or give a smaller buffer_ms"
_RECORDING = ("live", "button", "led", "seconds", "pause", "spare")  # MicroPython ignores these
_RUN_ONCE = ["keta_board", "keta.wiring", "keta.kernels.thumb.microphone"] + [
    "keta.microphones." + name for name in ("choice", "analog", "dma", "i2s_pio", "i2s_program")
]


def choose(kind: "str | None", options: "dict[str, Any]", wanted: "Any" = ()) -> "Microphone":
    """Code that runs only to open a microphone, this module's too, takes 6 kB. Unless `wanted`, it is forgotten."""
    try:
        return _open(kind, options)
    finally:
        for name in _RUN_ONCE:
            package, _, module = name.rpartition(".")
            if name in sys.modules and name not in wanted:
                del sys.modules[name]
                if package:
                    delattr(sys.modules[package], module)


def _open(kind: "str | None", options: "dict[str, Any]") -> "Microphone":
    settings = board_settings("MICROPHONE") or _usual()
    usual_kind = settings.pop("kind", None)
    if kind not in (None, usual_kind):
        settings = {}
    settings.update(options)
    kind = _checked(kind or usual_kind, settings)
    recording = {name: settings.pop(name) for name in _RECORDING if name in settings}
    try:
        return _circuitpython(kind, settings, recording) if CIRCUITPYTHON else _micropython(kind, settings)
    except MemoryError:
        raise KetaError(_NO_ROOM)
    except (ImportError, NotImplementedError, OSError, RuntimeError, TypeError, ValueError) as error:
        if "NO_MEM" in repr(error):  # an ESP32's I2S driver allocates outside the heap
            raise KetaError(_NO_ROOM)
        raise KetaError("cannot open the %s microphone %r: %r" % (kind, settings, error))


def _usual() -> "dict[str, Any]":
    if CIRCUITPYTHON:
        import board

        for clock, data in (("MICROPHONE_CLOCK", "MICROPHONE_DATA"), ("MIC_CLK", "MIC_DATA")):
            if hasattr(board, clock):
                return {"kind": "pdm", "clock": clock, "data": data}
    return {"kind": "analog", "pin": 26} if _RP2 else {}


def _checked(kind: "str | None", settings: "dict[str, Any]") -> str:
    if kind is None:
        raise KetaError('no microphone is set up: run keta flash --board NAME, or call keta.microphone("i2s", ...)')
    if kind not in _PINS:
        raise KetaError('the kind of microphone is "analog", "i2s" or "pdm", not %r' % (kind,))
    known = _PINS[kind] + _OPTIONS[kind] + ("buffer_ms",) + _RECORDING
    for name in settings:
        if name not in known:
            raise KetaError("the %s microphone has no option %s, only %s" % (kind, name, ", ".join(known)))
    if not all(name in settings for name in _PINS[kind]):
        raise KetaError("the %s microphone needs %s" % (kind, ", ".join(name + "=" for name in _PINS[kind])))
    if not 100 <= settings.get("buffer_ms", 100) <= 5000:
        raise KetaError("buffer_ms is from 100 to 5000")
    return kind


def _micropython(kind: str, settings: "dict[str, Any]") -> "Microphone":
    if kind == "i2s" and _RP2:
        from keta.microphones.i2s_pio import PioMicrophone

        return PioMicrophone(**settings)
    if kind == "i2s":
        from keta.microphones.i2s_machine import MachineMicrophone

        return MachineMicrophone(**settings)
    if kind == "analog" and _RP2:
        from keta.microphones.analog import AnalogMicrophone

        return AnalogMicrophone(**settings)
    raise KetaError("MicroPython cannot read %s microphones on this chip: use an I2S one, or CircuitPython" % kind)


def _circuitpython(kind: str, settings: "dict[str, Any]", recording: "dict[str, Any]") -> "Microphone":
    capture: Microphone
    if kind == "i2s":
        from keta.microphones.circuit.i2s import I2sMicrophone

        capture = I2sMicrophone(**settings)
    elif kind == "pdm":
        from keta.microphones.circuit.blocking import PdmMicrophone

        capture = PdmMicrophone(**settings)
    elif _RP2:
        if sys.implementation.version < (9, 2):
            raise KetaError("the analogue microphone needs CircuitPython 9.2 or later")
        from keta.microphones.circuit.looping import LoopingMicrophone

        capture = LoopingMicrophone(**settings)
    elif any(chip in _CHIP for chip in ("ESP32C6", "ESP32P4")):
        raise KetaError("CircuitPython's analogbufio reads a constant on this chip: use an I2S or a PDM microphone")
    else:
        from keta.microphones.circuit.blocking import AnalogMicrophone

        capture = AnalogMicrophone(**settings)
    if recording.get("live"):
        return capture
    try:
        from keta.microphones.circuit.recorder import Recorder

        return Recorder(capture, **recording)
    except BaseException:
        capture.close()
        raise
