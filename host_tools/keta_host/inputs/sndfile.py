"""The formats that libsndfile decodes, read so that no audio goes missing without a word."""

import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np
import soundfile

from keta_host.errors import KetaError

_UNKNOWN_FRAMES = 1 << 62  # libsndfile reports more than this for a stream that states no length
_STATED_SIZE = re.compile(r"^ *(?:SSND|data|Data Size|riff|Riff size) *: (\d+) \(should be (\d+)\)", re.MULTILINE)
_PLACEHOLDER = 0x7F000000  # a stated size above this is what a streaming recorder writes for none
_LONGEST_OGG_PAGE = 1 << 16
_ID3V1_BYTES = 128
_UNREAD_BYTES = 2048  # more than a decoder leaves of a single stream


class _Sequential(soundfile.SoundFile):
    """soundfile seeks after every read, which garbles MP3 and fails on a FLAC stream of unknown length."""

    def seekable(self) -> bool:
        return False


class _Source(io.FileIO):
    """A damaged header sends libsndfile to impossible places, and an error in its callback would print a traceback."""

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        try:
            return super().seek(offset, whence)
        except OSError:
            return self.tell()


class _AfterTags(_Source):
    """libsndfile passes over an ID3 tag before a WAV, but then misjudges where the file ends."""

    def __init__(self, path: Path, start: int) -> None:
        super().__init__(path)
        self._start = start
        self.seek(0)

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        super().seek(offset + self._start * (whence == os.SEEK_SET), whence)
        return self.tell()

    def tell(self) -> int:
        return super().tell() - self._start


class _Overstated(_Source):
    """An MP3 with no length tag is taken to keep its first frame's bit rate, and is not read past that guess.

    Bit rates differ by a factor of 40 at most, so a file that claims 40 times its size is read to its true end.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._claimed = 40 * path.stat().st_size

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        return super().seek(self._claimed + offset) if whence == os.SEEK_END else super().seek(offset, whence)

    def readinto(self, buffer: bytearray, /) -> int | None:  # type: ignore[override]
        if self.tell() < self._claimed - _ID3V1_BYTES:
            return super().readinto(buffer)
        buffer[:] = bytes(len(buffer))  # the decoder looks for a tag at the end, and gives up if it cannot read there
        return len(buffer)


class Sound:
    """Raises soundfile.LibsndfileError for a format that libsndfile does not know."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            self._start = _after_id3(file)
            start = file.tell() - len(self._start)
        is_chunked = self._start.startswith((b"RIFF", b"RIFX", b"RF64", b"FORM"))
        self._open(_AfterTags(path, start) if is_chunked else _Source(path))
        self._states_length = self._sound.format != "MP3" or bool(re.search(b"Xing|Info", self._start[:64]))
        if not self._states_length:
            self.close()
            self._open(_Overstated(path))
        self.rate, self.channels, self.subtype = self._sound.samplerate, self._sound.channels, self._sound.subtype

    def _open(self, file: _Source) -> None:
        try:
            self._file, self._sound = file, _Sequential(file)
        except soundfile.LibsndfileError:
            file.close()
            raise

    def close(self) -> None:
        self._sound.close()
        self._file.close()

    def blocks(self, frames: int) -> Iterator[np.ndarray]:
        done, failed = 0, False
        while not failed:
            block = np.full((frames, self.channels), np.nan)
            try:
                block = self._sound.read(out=block)
            except soundfile.LibsndfileError:
                block, failed = block[~np.isnan(block[:, 0])], True
            if not len(block):
                break
            done += len(block)
            yield block
        unread = self._file.read(_UNREAD_BYTES)
        if failed or self._is_cut(done):
            raise KetaError(f"cut short or damaged, after {done / self.rate:.2f} s")
        if self._sound.format in ("MP3", "OGG") and len(unread) == _UNREAD_BYTES and b"TAG" not in unread[:16]:
            raise KetaError(f"another recording is joined on after {done / self.rate:.2f} s: convert the file to WAV")

    def _is_cut(self, done: int) -> bool:
        """libsndfile shortens most cut files to what is there, and at best says so in its log."""
        if self._sound.format == "NIST":
            count = re.search(rb"sample_count -i (\d+)", self._start)
            return count is not None and done < int(count[1])
        if self._sound.format == "OGG":
            return _ends_inside_page(self._file)
        if self._sound.format in ("FLAC", "MP3"):
            return self._states_length and done < self._sound.frames < _UNKNOWN_FRAMES
        sizes = _STATED_SIZE.findall(self._sound.extra_info)
        return any(int(true) < int(stated) < _PLACEHOLDER for stated, true in sizes)


def _after_id3(file: IO[bytes]) -> bytes:
    """The first kilobyte that is not an ID3 tag, which may hold a picture."""
    header = file.read(10)
    size = sum(byte << 7 * place for place, byte in enumerate(reversed(header[6:])))
    file.seek(10 + size if header.startswith(b"ID3") else 0)
    return file.read(1024)


def _ends_inside_page(file: IO[bytes]) -> bool:
    """An Ogg page has 27 bytes of header, the last of which counts the segment lengths that follow."""
    file.seek(max(file.seek(0, os.SEEK_END) - _LONGEST_OGG_PAGE, 0))
    tail = file.read()
    page = tail[tail.rfind(b"OggS\0") :]
    return len(page) < 27 or len(page) < 27 + page[26] + sum(page[27 : 27 + page[26]])
