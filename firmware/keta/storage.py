"""Replaces a file so that a power cut at any point leaves the old one or the new one whole.

The new contents grow under PATH.part, and take the name PATH.new only when complete. littlefs then renames that over
PATH in one step. FAT removes PATH first, so a cut can leave PATH.new alone, and `locate` finds it.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

_held = False  # whether it was hold_reload that turned reloading off


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def locate(path: str) -> str:
    """The name under which to open a file that `replace` writes."""
    return path + ".new" if not exists(path) and exists(path + ".new") else path


def replace(path: str, chunks: "Iterable[bytes | bytearray | memoryview]") -> None:
    """The chunks may be read from the old file as they are needed. On any error that file stays."""
    discard_draft(path)
    try:
        with open(path + ".part", "wb") as draft:
            for chunk in chunks:
                if draft.write(chunk) != len(chunk):
                    raise OSError(28)  # ENOSPC
    except BaseException:
        discard_draft(path)
        raise
    commit(path)


def discard_draft(path: str) -> None:
    """A cut inside a rename on FAT leaves both names on the same clusters, so both go before any cluster is reused."""
    if exists(path + ".part"):
        os.remove(path + ".part")
        if exists(path) and exists(path + ".new"):
            os.remove(path + ".new")


def commit(path: str) -> None:
    """Put a finished PATH.part in the place of PATH."""
    if locate(path) != path:
        os.rename(path + ".new", path)  # the only whole copy, left by a cut
    os.rename(path + ".part", path + ".new")
    os.rename(path + ".new", path)
    if hasattr(os, "sync"):
        os.sync()


def hold_reload(hold: bool) -> None:
    """CircuitPython restarts code.py when the PC writes to the drive, which even ejecting it does."""
    global _held
    if sys.implementation.name == "circuitpython":
        runtime = __import__("supervisor").runtime
        if hold and runtime.autoreload:
            runtime.autoreload, _held = False, True
        elif _held and not hold:
            runtime.autoreload, _held = True, False
