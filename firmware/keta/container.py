"""The envelope of a model file: magic, version, length, named sections and a checksum."""

import struct
from binascii import crc32

from keta.errors import KetaError
from keta.storage import locate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

MAGIC = b"KETA"
VERSION = 2
_HEADER = 12
_CORRUPT = "the model is corrupt: "
# Buffers to use again, by their size. The overlay that offers them cannot reach into the program's own loader.
recycled: "dict[int, bytearray]" = {}


def new_buffer(size: int) -> bytearray:
    return recycled.pop(size) if size in recycled else bytearray(size)


def half(data: bytearray, index: int) -> int:
    """The 16-bit value at this index, without allocating."""
    return data[2 * index] | data[2 * index + 1] << 8


def unpack(layout: str, data: bytearray, offset: int = 0) -> tuple:
    require(data, offset + struct.calcsize(layout))
    return struct.unpack_from(layout, data, offset)


def require(data: bytearray, size: int) -> None:
    if len(data) < size:
        raise KetaError(_CORRUPT + "a section is shorter than its contents")


def strings(data: bytearray) -> "list[str]":
    count = unpack("<H", data)[0]
    texts, start = [], 2 + 2 * count
    for size in unpack("<%dH" % count, data, 2):
        require(data, start + size)
        try:
            texts.append(str(data[start : start + size], "utf-8"))
        except UnicodeError:
            raise KetaError(_CORRUPT + "a name is not UTF-8")
        start += size
    return texts


def check_names(names: "list[str]") -> None:
    for name in names:
        if "\0" in name or not 0 < len(name.encode()) <= 1000:
            raise KetaError(_CORRUPT + "a name is empty, too long or holds a NUL character")


def _checked_length(file: "BinaryIO") -> int:
    """The whole file is checked before any size in it is believed."""
    header = file.read(_HEADER)
    if not header or not MAGIC.startswith(header[:4]):
        raise KetaError("not a keta model")
    if len(header) < _HEADER:
        raise KetaError("the model is cut short, inside its header")
    _, version, length = struct.unpack("<4sII", header)
    if version > VERSION:
        raise KetaError("the model has format %d, newer than this keta's %d: update keta" % (version, VERSION))
    size = file.seek(0, 2)
    if size < length:
        raise KetaError("the model is cut short: %d of %d bytes" % (size, length))
    file.seek(0)
    checksum = 0
    for start in range(0, size - 4, 512):
        checksum = crc32(file.read(min(512, size - 4 - start)), checksum)
    if not version or size != length or size < _HEADER + 4 or file.read(4) != struct.pack("<I", checksum):
        raise KetaError(_CORRUPT + "its checksum or length is wrong")
    return length


def read_sections(path: str, wanted: "tuple[bytes, ...] | None" = None) -> "dict[bytes, bytearray]":
    """Each section in a buffer of its own, which suits a fragmented heap. Those not wanted are left empty."""
    sections = {}
    try:
        with open(locate(path), "rb") as file:
            end, position = _checked_length(file) - 4, _HEADER
            while position < end:
                file.seek(position)
                name, size = struct.unpack("<4sI", file.read(8)) if position + 8 <= end else (b"", 0)
                position += 8 + size
                if size % 4 or position > end:
                    raise KetaError(_CORRUPT + "a section does not fit the file")
                size = size if wanted is None or name in wanted else 0
                sections[name] = new_buffer(size)
                file.readinto(sections[name])
    except OSError as error:
        raise KetaError("cannot read %s: %s" % (path, "no such file" if error.args[0] == 2 else error))
    return sections


def section(sections: "dict[bytes, bytearray]", name: bytes) -> bytearray:
    if name not in sections:
        raise KetaError("the model has no %s section" % name.decode())
    return sections[name]
