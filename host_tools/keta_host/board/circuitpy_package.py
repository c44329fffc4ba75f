"""The `keta` package as CircuitPython takes it: as source, since PyPI's mpy-cross cannot compile for it."""

from keta_host.board.firmware import LIBRARY
from keta_host.board.shrink import shrunk as stripped
from keta_host.files import firmware_folder

_NOT_FOR_CIRCUITPYTHON = ("kernels/viper/", "kernels/thumb/")
_MICROPHONES = tuple(
    "microphones/" + name for name in ("__init__.py", "base.py", "choice.py", "clocked.py", "i2s.py", "circuit/")
)

SETTINGS_PATH = "settings.toml"
# CircuitPython's heap starts at 8 kB and doubles, and a collection looks for each pointer in every piece. This makes
# three pieces of six. With only two, an RP2040 has no clean one left once the built-in model is loaded.
SETTINGS = b"# keta runs faster on a heap in few pieces.\nCIRCUITPY_HEAP_START_SIZE = 65536\n"


def circuitpython_files(strip: bool = True) -> dict[str, bytes]:
    """By their paths on the board."""
    folder, files = firmware_folder(), {}
    for path in sorted(folder.rglob("*.py")):
        name = path.relative_to(folder).as_posix()
        if name.startswith(_MICROPHONES) or not name.startswith((*_NOT_FOR_CIRCUITPYTHON, "microphones/")):
            files[f"{LIBRARY}/{name}"] = stripped(path.read_bytes()) if strip else path.read_bytes()
    return files
