"""The loops of a frame. Every back end has the same kernels, with the same arguments; the best is chosen at import.

The viper back end is the readable one. The layout of a kernel's arrays is described where its stage allocates them.
A `prepare_` kernel runs once, and makes what only the back end's other kernels look into.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    def __getattr__(name: str) -> Any: ...


_STAGES = ("frontend", "distances", "words", "sentences")
# The ulab back end has these stages' kernels among its others.
_NATIVE_ONLY = ("upkeep", "buffers")
_loaded: "list[str]" = []
backend = ""


def select(name: str) -> None:
    """Use the "thumb", "viper" or "ulab" kernels from now on. Make recognisers after this, not before."""
    global backend
    stages = _STAGES + (() if name == "ulab" else _NATIVE_ONLY)
    for stage in stages:
        _load(name, stage)
    _loaded[:] = list(stages)
    backend = name


def need(stage: str) -> None:
    """Load the kernels of a stage that not every model uses."""
    if stage not in _loaded:
        _load(backend, stage)
        _loaded.append(stage)


def borrow(name: str, stage: str) -> "Any":
    """A back end's module, of which only what the caller keeps stays in memory."""
    package = "keta.kernels." + name
    module = __import__(package + "." + stage, None, None, ("KERNELS",))
    if sys.implementation.name == "micropython":
        del sys.modules[module.__name__]
        delattr(sys.modules[package], stage)
    return module


def _load(name: str, stage: str) -> None:
    try:
        module = (
            borrow(name, stage)
            if name == "thumb"
            else __import__("keta.kernels.%s.%s" % (name, stage), None, None, ("KERNELS",))
        )
    except ImportError:
        if name != "thumb":
            raise
        return _load("viper", stage)
    for kernel in module.KERNELS:
        globals()[kernel] = getattr(module, kernel)


def _select_best() -> None:
    architecture = getattr(sys.implementation, "_mpy", 0) >> 10 & 15
    if sys.implementation.name == "circuitpython" or (sys.implementation.name == "micropython" and not architecture):
        return select("ulab")
    if 4 <= architecture <= 8:  # ARMv6-M to ARMv7E-M
        try:
            return select("thumb")
        except SyntaxError:  # a build without the inline assembler
            pass
    return select("viper")


_select_best()
