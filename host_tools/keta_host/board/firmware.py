"""The files of the `keta` package as a board takes them: compiled where its runtime can load the result."""

import functools
import re
import subprocess
import tempfile
from pathlib import Path

import mpy_cross

from keta_host.errors import KetaError
from keta_host.files import firmware_folder

LIBRARY = "lib/keta"
_NOT_FOR_MICROPYTHON = ("kernels/ulab", "kernels/viper/cpython.py", "microphones/circuit/")
_GOOD_COMPILER = (1, 26)
_ARM_ONLY = ("kernels/thumb/",)


def sources(architecture: str | None = None) -> dict[str, Path]:
    """The modules that MicroPython can use, by their paths inside the package: on this architecture, or on any."""
    folder = firmware_folder()
    unused = _NOT_FOR_MICROPYTHON + (() if architecture in (None, "armv6m") else _ARM_ONLY)
    modules = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*.py"))}
    return {name: path for name, path in modules.items() if not name.startswith(unused)}


@functools.cache
def _compiler_says() -> str:
    return mpy_cross.run("--version", stdout=subprocess.PIPE).communicate()[0].decode()


def _compiler_number(name: str) -> tuple[int, int]:
    found = re.search(rf"{name} v(\d+)\.(\d+)", _compiler_says())
    return (int(found[1]), int(found[2])) if found else (0, 0)


def compiler_version() -> tuple[int, int]:
    """The format that the installed mpy-cross emits."""
    return _compiler_number("mpy")


def check_emitter(architecture: str | None, compiled: bool, board_version: tuple[int, ...]) -> None:
    """Refuse a compiler, the PC's or else the board's, that is known to make wrong code of the viper kernels."""
    if compiled and architecture != "armv6m" and _compiler_number("MicroPython") < _GOOD_COMPILER:
        raise KetaError(
            f"mpy-cross before 1.26 makes wrong code for {architecture}: run pip install --upgrade mpy-cross"
        )
    if not compiled and architecture in ("xtensa", "xtensawin") and board_version[:2] == (1, 25):
        raise KetaError(
            "MicroPython 1.25 makes wrong code of keta's source on this chip: leave out --source, or install the"
            " latest from micropython.org/download"
        )


@functools.cache
def compile_module(name: str, source: bytes, architecture: str) -> bytes:
    """`name` is what a traceback shows."""
    with tempfile.TemporaryDirectory() as folder:
        given, made = Path(folder, "module.py"), Path(folder, "module.mpy")
        given.write_bytes(source)
        arguments = (f"-march={architecture}", "-s", name, "-o", made, given)
        compiler = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        said = compiler.communicate()[0].decode(errors="replace")
        if compiler.returncode:
            raise KetaError(f"mpy-cross cannot compile {name} for {architecture}:\n{said.strip()}")
        return made.read_bytes()


def firmware_files(architecture: str | None = "armv6m", compiled: bool = True) -> dict[str, bytes]:
    """By their paths on the board. With no architecture, they can only be source."""
    files = {}
    for name, path in sources(architecture).items():
        if compiled and architecture:
            files[f"{LIBRARY}/{name[:-3]}.mpy"] = compile_module(f"keta/{name}", path.read_bytes(), architecture)
        else:
            files[f"{LIBRARY}/{name}"] = path.read_bytes()
    return files
