"""Uncompressed WAV, read from front to back.

libsndfile takes a length of 0 at its word, passes over a cut without a word, and cannot be handed a pipe whose first
bytes were already looked at. So the chunks are walked here, and libsndfile only converts the samples.
"""

import io
import re
import struct
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import IO, NamedTuple

import numpy as np
import soundfile

from keta_host.errors import KetaError
from keta_host.inputs.samples import Containers, check_layout, whole_frames

_EXTENSIBLE = 0xFFFE
_SUBTYPES = {  # by format tag and bytes a sample
    **{(1, 1): "PCM_U8", (1, 2): "PCM_16", (1, 3): "PCM_24", (1, 4): "PCM_32"},
    **{(3, 4): "FLOAT", (3, 8): "DOUBLE", (6, 1): "ALAW", (7, 1): "ULAW"},
}
_SLACK = 64  # bytes: some writers count their header in the length of the data
_STRAY = 1024  # bytes after the stated end that are too many to be padding
_APPENDED = (b"ID3", b"id3 ", b"TAG", b"APETAGEX", b"LIST")  # what taggers add without correcting the file's length
# Where samples of no stated length end. Sound has one of these by chance less than once in a century.
_TRAILER = re.compile(
    rb"LIST....(?:INFO|adtl)|(?:id3|ID3) ....ID3|ID3[\2-\4]\0[\0\x80]\0[\0-\x7f]{3}[A-Z]{3}|APETAGEX", re.S
)
_ID3V1_BYTES = 128
_PATIENCE = 4  # seconds for which samples may wait until their place in a container is known
_MAX_HEADER = 16 << 20  # room for cover art
_MAX_CHANNELS = 1024  # libsndfile's


class WavHeader(NamedTuple):
    rate: int
    channels: int
    subtype: str
    frame_bytes: int
    data_bytes: int | None  # None where the recorder left no length
    is_last: bool  # whether the file's own length leaves no room for chunks after the samples
    containers: Containers | None = None  # for samples that do not fill their share of a frame


def read_header(file: IO[bytes], seen: bytearray) -> WavHeader | None:
    """Read up to the first sample, and add the bytes read to `seen`. None if the file is of any other kind."""

    def take(size: int) -> bytes:
        data = file.read(size)
        seen.extend(data)
        if len(data) < size:
            raise KetaError("cut short, inside its header")
        return data

    start = _pass_tags(file, seen)
    if seen[start : start + 4] != b"RIFF" or seen[start + 8 : start + 12] != b"WAVE":
        return None
    layout = early = b""
    while True:
        name, size = struct.unpack("<4sI", early + take(8 - len(early)))
        if name == b"data":
            is_last = start + 8 + int.from_bytes(seen[start + 4 : start + 8], "little") <= len(seen) + size + 1
            return _header(layout, None if not size or _is_placeholder(size) else size, is_last)
        if len(seen) + size > _MAX_HEADER or not name.strip(b"\0"):
            return None
        body, padding = take(size), take(size % 2)
        early = padding if padding.isalpha() else b""  # some writers pad no chunk, so this began the next
        if name == b"fmt ":
            layout = body


def _pass_tags(file: IO[bytes], seen: bytearray) -> int:
    """Read to 12 bytes past any ID3 tags and the zeros after them. Returns where those bytes begin."""
    start = 0
    while start < _MAX_HEADER:
        seen.extend(file.read(start + 12 - len(seen)))
        head = seen[start : start + 12]
        if len(seen) < start:
            raise KetaError("cut short, inside the tag at its start")
        if len(head) == 12 and head.startswith(b"ID3"):
            size = sum(byte << 7 * place for place, byte in enumerate(reversed(head[6:10])))
            start += 10 + size + (10 if head[5] & 0x10 else 0)  # that flag announces a footer
        elif start and head.startswith(b"\0"):
            start += len(head) - len(head.lstrip(b"\0"))
        else:
            break
    return start


def _header(layout: bytes, data_bytes: int | None, is_last: bool) -> WavHeader | None:
    if len(layout) < 16:
        return None
    tag, channels, rate, _, alignment, bits = struct.unpack_from("<HHIIHH", layout)
    if not 0 < channels <= _MAX_CHANNELS:
        return None
    width = container = -(-bits // 8)
    if standard := tag == _EXTENSIBLE:
        tag, valid = int.from_bytes(layout[24:26], "little"), int.from_bytes(layout[18:20], "little")
        width = -(-valid // 8) if tag == 1 and 8 < valid < bits else width
    if tag == 1 and not alignment % channels and container < alignment // channels <= 8:
        container, standard = alignment // channels, standard and width < container
    if (tag, width) not in _SUBTYPES or container > 8:
        return None
    containers = Containers(width, container, channels, standard) if width < container else None
    return WavHeader(rate, channels, _SUBTYPES[tag, width], channels * container, data_bytes, is_last, containers)


def read_blocks(file: IO[bytes], header: WavHeader, frames: int) -> Iterator[np.ndarray]:
    """The samples after the header, as blocks of this many frames by channels, with full scale at 1."""
    chunks = _sample_bytes(file, header, frames * header.frame_bytes)
    if header.containers:
        yield from header.containers.blocks(chunks, _PATIENCE * header.rate * header.frame_bytes)
        return
    layout = {"samplerate": header.rate, "channels": header.channels, "subtype": header.subtype}
    for data in whole_frames(chunks, header.frame_bytes):
        samples = soundfile.read(io.BytesIO(data), always_2d=True, format="RAW", endian="LITTLE", **layout)[0]
        check_layout(data, samples, header.subtype)
        yield samples


def _is_placeholder(length: int) -> bool:
    """Whether a recorder that could not know the length might write this: a gigabyte or more, or large and round."""
    is_round = any(min(length % unit, -length % unit) <= _SLACK for unit in (10**8, 1 << 24))
    return length >= 10**9 or (length >= 10**8 - _SLACK and is_round)


def _until_tags(chunks: Iterator[bytes]) -> Iterator[bytes]:
    held = b""
    for data in chunks:
        held += data
        if trailer := _TRAILER.search(held):
            yield held[: trailer.start()]
            return
        if len(held) > _ID3V1_BYTES:
            yield held[:-_ID3V1_BYTES]
            held = held[-_ID3V1_BYTES:]
    if not held.startswith(b"TAG"):
        yield held


def _sample_bytes(file: IO[bytes], header: WavHeader, size: int) -> Iterator[bytes]:
    rest = b""
    if (stated := header.data_bytes) is not None:
        done, per_second = 0, header.rate * header.frame_bytes
        while data := file.read(min(size, stated - done)):
            done += len(data)
            yield data
        if stated - done > _SLACK:
            raise KetaError(f"cut short: it holds {done / per_second:.2f} s of {stated / per_second:.2f} s")
        rest = file.read(_STRAY)
        following = rest[stated % 2 :]
        if header.is_last and following.startswith(b"RIFF"):
            raise KetaError(f"another recording is joined on after {done / per_second:.2f} s: give each on its own")
        if not header.is_last or len(rest) < _STRAY or not any(rest) or following.startswith(_APPENDED):
            return
        # A recorder that was stopped, or could not seek, left the length of its first buffers.
    yield from filter(None, _until_tags(chain([rest], iter(partial(file.read, size), b""))))
