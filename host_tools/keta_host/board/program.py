"""The files that go beside the package: the board's pins, and a program that prints what it hears."""

import ast
import importlib.util
import re
from pathlib import Path

from keta_host.board.installed import MODEL_PATH
from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.inputs.text import read_text

MAIN_PATH = "main.py"
CODE_PATH = "code.py"  # CircuitPython's name for it
PINS_PATH = "keta_board.py"
_BUS_LIBRARY = "adafruit_bus_device"
_CHIPS = {"RP2040": "pico", "RP2350": "pico2", "RP2350A": "pico2", "ESP32S3": "esp32_s3", "ESP32": "esp32"}
_NAMED = {  # by how CircuitPython's name for the board begins
    "Adafruit Feather Bluefruit Sense": "feather_sense",
    "Arduino Nano RP2040 Connect": "nano_rp2040_connect",
    "Seeed Xiao ESP32-S3 Sense": "xiao_esp32s3_sense",
}

_MAIN = f"""\
# Once you change this file, keta flash leaves it alone.
import keta

for result in keta.listen("{MODEL_PATH}", keta.microphone()):
    print(result.text)
"""
_REPORTING_MAIN = f"""\
# Once you change this file, keta flash leaves it alone.
import keta
from keta.report import Reporter

for result in keta.listen(lambda: Reporter("{MODEL_PATH}", features=True), keta.microphone()):
    print(result.text)
"""


def main_program(reporting: bool = False) -> bytes:
    """With `reporting`, whatever a terminal saves of its output can be replayed."""
    return (_REPORTING_MAIN if reporting else _MAIN).encode()


def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def board_file(name: str) -> bytes:
    """One of boards/ by its name, or the user's own .py file."""
    if name.endswith(".py"):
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


def usual_board(machine: str) -> str | None:
    """The board file for the chip that a runtime names, as in "Raspberry Pi Pico with RP2040"."""
    for name, board in _NAMED.items():
        if _squeezed(machine).startswith(_squeezed(name)):
            return board
    return _CHIPS.get(_squeezed(machine.rpartition(" with ")[2]).upper())
