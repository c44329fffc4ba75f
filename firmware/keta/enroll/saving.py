"""Writes an enrolled model. If the file system will not have it, the model goes to the console instead."""

import struct
import sys
import time
from binascii import crc32

from keta import storage
from keta.container import MAGIC
from keta.errors import KetaError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    Sections = list[tuple[bytes, list[Any]]]  # a name, and the buffers that make up its contents

SECONDS_TO_EJECT = 120
_EROFS, _ENOSPC = 30, 28
_CAUSES = {
    _EROFS: 'the drive is read-only to programs. Eject it, or put storage.remount("/", False) in boot.py',
    _ENOSPC: "the file system is full. Delete some files",
}
_LINE_BYTES = 180


def _chunks(sections: "Sections") -> "Iterator[Any]":
    """The file in pieces, since the heap may have no room for it whole."""
    sizes = [sum(map(len, parts)) for _, parts in sections]
    version = 2 if any(name == b"CONF" and len(parts[0]) > 4 * 22 for name, parts in sections) else 1  # by its settings
    pieces = [MAGIC + struct.pack("<2I", version, 16 + sum(8 + size + -size % 4 for size in sizes))]
    for (name, parts), size in zip(sections, sizes):
        pieces += [name + struct.pack("<I", size + -size % 4)] + parts + [bytes(-size % 4)]
    checksum = 0
    for piece in pieces:
        checksum = crc32(piece, checksum)
        yield piece
    yield struct.pack("<I", checksum)


def _hand_over(sections: "Sections") -> None:
    from keta.protocol import send, text_of

    checksum, offset = struct.unpack("<I", list(_chunks(sections))[-1])[0], 0
    for piece in _chunks(sections):
        for start in range(0, len(piece), _LINE_BYTES):
            send("enrolled", [checksum, offset + start, text_of(piece[start : start + _LINE_BYTES])])
        offset += len(piece)


def _take_drive(prompt: "Callable[[str], Any]") -> bool:
    """CircuitPython lets a program write once the computer has let go of the drive, and that needs no reset."""
    remount = __import__("storage").remount
    for second in range(SECONDS_TO_EJECT):
        try:
            remount("/", readonly=False)
            return True
        except RuntimeError:
            if not second:
                prompt("To save the words, eject the CIRCUITPY drive on the computer. Leave the board plugged in.")
            time.sleep(1)
    return False


def _write(path: str, sections: "Sections") -> "OSError | None":
    try:
        storage.replace(path, _chunks(sections))
    except OSError as error:
        return error
    return None


def save(path: str, sections: "Sections", prompt: "Callable[[str], Any]") -> None:
    error = _write(path, sections)
    if error is None:
        return
    _hand_over(sections)  # before any wait, during which a reload would lose the words
    if error.args[0] == _EROFS and sys.implementation.name == "circuitpython" and _take_drive(prompt):
        error = _write(path, sections)
    if error is not None:
        raise KetaError(
            "cannot save %s: %s. The words are in the lines above: copy those to a file LOG on a PC, and run "
            "keta enroll --rescue LOG -o words.keta" % (path, _CAUSES.get(error.args[0], error))
        )
