"""The files that go beside the package: the board's pins, and a program that prints what it hears."""

import ast
import contextlib
import importlib.util
import re
from pathlib import Path
from typing import Any

from keta_host.board.installed import MODEL_PATH
from keta_host.board.runtime import Runtime
from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.inputs.text import read_text

MAIN_PATH = "main.py"
CODE_PATH = "code.py"  # CircuitPython's name for it
PINS_PATH = "keta_board.py"
_BUS_LIBRARY = "adafruit_bus_device"
_CHIPS = {
    "RP2040": "pico",
    "RP2350": "pico2",
    "ESP32": "esp32",
    "ESP32S2": "esp32_s3",
    "ESP32S3": "esp32_s3",
    "ESP32C3": "esp32_c3",
    "ESP32C6": "esp32_c3",
}
_NAMED = {  # by how the board's name begins: on CircuitPython, and on MicroPython, which cannot read PDM
    "Adafruit Feather Bluefruit Sense": ("feather_sense", None),
    "Arduino Nano RP2040 Connect": ("nano_rp2040_connect", "nano_rp2040_analog"),
    "Seeed Xiao ESP32-S3 Sense": ("xiao_esp32s3_sense", None),
}

_SHOW = """\
    if result.accepted:
        print("(awake)" if result.wake else result.text)
    else:
        print("(refused: %s)" % result.reason)
"""
_MAIN = f"""\
# Once you change this file, keta flash leaves it alone.
import keta

for result in keta.listen("{MODEL_PATH}", keta.microphone(), refused=True):
{_SHOW}"""
_REPORTING_MAIN = f"""\
# Once you change this file, keta flash leaves it alone.
import keta
from keta.report import Reporter

for result in keta.listen(lambda: Reporter("{MODEL_PATH}", features=True), keta.microphone(), refused=True):
{_SHOW}"""


def main_program(reporting: bool = False) -> bytes:
    """With `reporting`, whatever a terminal saves of its output can be replayed."""
    return (_REPORTING_MAIN if reporting else _MAIN).encode()


def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def board_file(name: str) -> bytes:
    """One of boards/ by its name, or the user's own .py file."""
    if name.lower().endswith(".py"):
        return _own_board_file(name)
    boards = {path.stem: path for path in sorted(bundled("boards").glob("*.py"))}
    for stem, path in boards.items():
        if _squeezed(stem) == _squeezed(name):
            return path.read_bytes()
    raise KetaError(
        f"there is no board named {name!r}: choose from {', '.join(boards)}, or give a .py file of your own"
    )


def _own_board_file(path: str) -> bytes:
    """As UTF-8 with no byte-order mark, which is all that MicroPython reads."""
    text = read_text(path)
    try:
        ast.parse(text, path)
    except SyntaxError as error:
        raise KetaError(f"{path}:{error.lineno}: {error.msg}") from error
    return text.encode()


def display_library() -> dict[str, bytes]:
    """What keta.display needs of Adafruit's bus library, if this PC has it. CircuitPython has it built in."""
    spec = importlib.util.find_spec(_BUS_LIBRARY)
    if spec is None or not spec.submodule_search_locations:
        return {}
    folder = Path(spec.submodule_search_locations[0])
    return {f"lib/{_BUS_LIBRARY}/{name}": (folder / name).read_bytes() for name in ("__init__.py", "i2c_device.py")}


def usual_board(machine: str, circuitpython: bool = True, large_package: bool = False) -> str | None:
    """The board file for what a runtime names, as in "Raspberry Pi Pico with RP2040".

    MicroPython does not name an RP2350's package, and the large one has its analogue inputs on other pins.
    """
    for name, boards in _NAMED.items():
        if _squeezed(machine).startswith(_squeezed(name)) and (board := boards[not circuitpython]):
            return board
    chip = Runtime("", (), 0, machine).chip
    return "rp2350b" if chip == "RP2350" and (large_package or "rp2350b" in _squeezed(machine)) else _CHIPS.get(chip)


def microphone_of(pins: bytes) -> dict[str, Any]:
    """A board file's MICROPHONE. The file is not run, so one that is not plain data gives nothing."""
    with contextlib.suppress(SyntaxError, TypeError, ValueError):
        for node in reversed(ast.parse(pins).body):
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "MICROPHONE":
                return dict(ast.literal_eval(node.value))
    return {}
