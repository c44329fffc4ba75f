"""Which microphones each runtime can read on each chip, from the runtimes' own source."""

from typing import Any

from keta_host.board.runtime import Runtime

_RP2 = ("RP2040", "RP2350")
_NAMES = {"analog": "an analogue", "i2s": "an I2S", "pdm": "a PDM"}
_ANY, _NEVER = (0,), None
# The first release that can. Under the key "" stand the chips that are not named.
_MICROPYTHON: dict[str, dict[str, tuple[int, ...] | None]] = {
    "analog": dict.fromkeys(_RP2, _ANY) | {"": _NEVER},
    "i2s": {"ESP32C2": _NEVER, "ESP32C3": (1, 25), "ESP32C5": _NEVER, "ESP32C6": (1, 27), "": _ANY},
    "pdm": {"": _NEVER},
}
_CIRCUITPYTHON: dict[str, dict[str, tuple[int, ...] | None]] = {
    # RP2 chips need BufferedIn's loop. On the ESP32-C6 and P4 it takes the wrong format, and gives a constant.
    "analog": dict.fromkeys(_RP2, (9, 2))
    | dict.fromkeys(("ESP32", "ESP32S2", "ESP32S3", "ESP32C3", "ESP32H2"), _ANY)
    | {"": _NEVER},
    "i2s": dict.fromkeys((*_RP2, "ESP32", "ESP32S2", "ESP32S3", "ESP32H2", "ESP32P4"), (10, 3)) | {"": _NEVER},
    "pdm": dict.fromkeys(("ESP32S2", "ESP32C2", "ESP32C3", "ESP32C6", "ESP32C61", "ESP32H2"), _NEVER)
    | {"ESP32S3": (9, 2, 2), "ESP32": (10, 3), "ESP32P4": (10, 3), "": _ANY},
}


def _first_release(runtime: Runtime, kind: str) -> tuple[int, ...] | None:
    chips = (_CIRCUITPYTHON if runtime.is_circuitpython else _MICROPYTHON)[kind]
    if kind == "pdm" and runtime.is_circuitpython and "StickC Plus2" in runtime.machine.replace("Stick C", "StickC"):
        return 9, 2, 2  # the one ESP32 board that had PDMIn early
    return chips.get(runtime.chip, chips[""])


def obstacle(runtime: Runtime, microphone: dict[str, Any]) -> str | None:
    """Why the runtime cannot read a board file's microphone, and the cure. None if it can, or may."""
    kind = microphone.get("kind")
    if not isinstance(kind, str) or kind not in _NAMES or " with " not in runtime.machine:
        return None
    firsts = {other: _first_release(runtime, other) for other in _NAMES}
    works = [other for other, first in firsts.items() if first and runtime.version >= first]
    if kind in works:
        return None
    cures = []
    if first := firsts[kind]:
        cures.append(f"install release {'.'.join(map(str, first))} or later")
    if works:
        cures.append(f"wire {' or '.join(_NAMES[other] for other in works)} microphone, and give its file with --board")
    other = Runtime("micropython" if runtime.is_circuitpython else "circuitpython", (), 0, runtime.machine)
    if runtime.chip.startswith(("RP2", "ESP32")) and _first_release(other, kind):
        cures.append(f"install the latest {'MicroPython' if runtime.is_circuitpython else 'CircuitPython'}")
    return f"{runtime} cannot read {_NAMES[kind]} microphone: {'; or '.join(cures) or 'take another board'}"


def caution(runtime: Runtime, microphone: dict[str, Any]) -> str | None:
    """What a user should know of a microphone that works, but poorly."""
    if runtime.is_circuitpython and runtime.chip in _RP2 and microphone.get("kind") == "pdm":
        return (
            "PDMIn's filter on this chip adds noise that drowns speech at a distance:"
            " speak within a hand's breadth, or wire an analogue microphone"
        )
    return None
