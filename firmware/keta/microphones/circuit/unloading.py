"""Takes keta's own modules out of the heap. Importing one again compiles it again."""

import gc
import sys

from keta import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STAGES = "keta.kernels.ulab."
_NEVER_WANTED = (
    _STAGES,
    "keta.microphones.circuit.playback",
    "keta.container",
    "keta.grammar",
    "keta.model",
    "keta.settings",
)
_homes: "dict[str, str]" = {}  # the stage of each kernel that has been forgotten


def _recall(name: str) -> "Any":
    if name not in _homes:
        raise AttributeError(name)
    kernels.need(_homes.pop(name))
    return getattr(kernels, name)


def present() -> "list[str]":
    """keta's modules, but for the kernels, those that they bring with them, and an overlay's own."""
    return [name for name in sys.modules if name.startswith("keta.") and not any(map(name.startswith, _NEVER_WANTED))]


def forget(wanted: "list[str]") -> "list[str]":
    """All but the wanted modules, and returns their names. One that a program still uses stays, out of sight.

    A kernel that is forgotten comes back when it is next asked for.
    """
    for stage in kernels._loaded:
        for name in sys.modules[_STAGES + stage].KERNELS:
            delattr(kernels, name)
            _homes[name] = stage
    kernels._loaded.clear()
    kernels.__getattr__ = _recall
    names = [name for name in sys.modules if name.startswith("keta.") and name not in wanted]
    for name in sorted(names, reverse=True):
        hide(name)
    gc.collect()
    return names


def hide(name: str) -> None:
    package, _, module = name.rpartition(".")
    del sys.modules[name]
    delattr(sys.modules[package], module)
