"""The envelope of a model file: magic, version, length, named sections and a checksum."""

import struct
import zlib
from collections.abc import Iterable

import numpy as np

from keta_host.errors import KetaError
from keta_host.model.limits import MAX_FILE_BYTES

MAGIC = b"KETA"
VERSION = 2
_HEADER = struct.Struct("<4sII")
_SECTION = struct.Struct("<4sI")


def pack(sections: dict[bytes, bytes], limit: int = MAX_FILE_BYTES, version: int = 1) -> bytes:
    """`version` is the oldest format that can hold these sections."""
    padded = {name: data + bytes(-len(data) % 4) for name, data in sections.items()}
    body = b"".join(_SECTION.pack(name, len(data)) + data for name, data in padded.items())
    length = _HEADER.size + len(body) + 4
    if length > limit:
        raise KetaError(f"the model would take {length} bytes, and the limit is {limit}")
    data = _HEADER.pack(MAGIC, version, length) + body
    return data + struct.pack("<I", zlib.crc32(data))


def unpack(data: bytes, limit: int = MAX_FILE_BYTES) -> dict[bytes, bytes]:
    if not data or not MAGIC.startswith(data[:4]):
        raise KetaError("not a keta model")
    if len(data) < _HEADER.size:
        raise KetaError("the model is cut short, inside its header")
    _, version, length = _HEADER.unpack_from(data)
    if version > VERSION:
        raise KetaError(f"the model has format {version}, newer than this keta's {VERSION}: update keta")
    if len(data) > limit:
        raise KetaError(f"the model is over the limit of {limit} bytes")
    if len(data) < length:
        raise KetaError(f"the model is cut short: {len(data)} of {length} bytes")
    if not version or len(data) != length or data[-4:] != struct.pack("<I", zlib.crc32(data[:-4])):
        raise KetaError("the model is corrupt: its checksum or length is wrong")
    sections, body = {}, Reader(data[_HEADER.size : -4])
    while body.left:
        name, size = _SECTION.unpack(body.take(_SECTION.size))
        if size % 4:
            raise KetaError("the model is corrupt: a section is not padded")
        sections[name] = body.take(size)
    return sections


def first_section(data: bytes) -> bytes:
    """Its name, which the start of a file is enough to tell."""
    return data[_HEADER.size : _HEADER.size + 4] if data.startswith(MAGIC) else b""


def halves(values: Iterable[int]) -> bytes:
    return np.array(list(values), "<u2").tobytes()


def strings(texts: list[str]) -> bytes:
    encoded = [text.encode() for text in texts]
    if len(encoded) > 0xFFFF or any(len(text) > 0xFFFF for text in encoded):
        raise KetaError("a model holds at most 65,535 lists of tags, of at most 65,535 bytes each")
    return halves([len(encoded), *map(len, encoded)]) + b"".join(encoded)


class Reader:
    """Reads a section from its start, and refuses to pass its end."""

    def __init__(self, data: bytes) -> None:
        self._data, self.left = data, len(data)

    def take(self, size: int) -> bytes:
        if size > self.left:
            raise KetaError("the model is corrupt: a section is shorter than its contents")
        start = len(self._data) - self.left
        self.left -= size
        return self._data[start : start + size]

    def array(self, kind: str, *shape: int) -> np.ndarray:
        return np.frombuffer(self.take(np.dtype(kind).itemsize * int(np.prod(shape))), kind).reshape(shape)

    def halves(self, count: int) -> list[int]:
        return self.array("<u2", count).tolist()

    def strings(self) -> list[str]:
        try:
            return [self.take(size).decode() for size in self.halves(*self.halves(1))]
        except UnicodeDecodeError as error:
            raise KetaError("the model is corrupt: a name is not UTF-8") from error
