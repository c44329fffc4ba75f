"""Audio files and pipes as 16-bit mono samples at 16 kHz. A file that is already so comes through unchanged."""

import logging
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np

from keta_host.errors import KetaError
from keta_host.inputs import wav
from keta_host.inputs.conversion import Survey, convert
from keta_host.inputs.decoders import decode_file, decode_wav
from keta_host.inputs.samples import roughness

STANDARD_INPUT = "-"
AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".aifc", ".sph", ".nist", ".au"}
    | {".caf", ".w64", ".rf64", ".m4a", ".mp4", ".aac", ".3gp", ".amr", ".webm", ".wma"}
)
_FILE_BLOCK, _PIPE_BLOCK = 2.0, 0.25  # seconds; a pipe may be a live recorder, whose results should not wait
_NOISE = 0.3  # a roughness that no recorded sound keeps up

_log = logging.getLogger(__name__)


def read_audio(path: Path | str) -> np.ndarray:
    """A whole recording."""
    return np.concatenate(list(stream_audio(path)))


def stream_audio(path: Path | str) -> Iterator[np.ndarray]:
    """A recording of any length, block by block; "-" is standard input.

    A fault is a KetaError that names the file. A cut file raises it after the audio that is there.
    """
    name = "standard input" if str(path) == STANDARD_INPUT else path
    try:
        count, steps = 0, 0.0
        for block in _blocks(path):
            count, steps = count + len(block), steps + len(block) * roughness(block / 32768)
            yield block
        if not count:
            raise KetaError("it is empty: a header with no samples")
        if steps > _NOISE * count:
            _log.warning("%s is all noise at full scale: its samples may not be what its header says.", name)
    except OSError as error:
        raise KetaError(f"{name}: {error.strerror or error}") from error
    except UnicodeEncodeError as error:
        raise KetaError(f"{name}: this locale cannot spell the file's name: set LC_ALL=C.UTF-8") from error
    except KetaError as error:
        raise KetaError(f"{name}: {error}") from error


def _blocks(path: Path | str) -> Iterator[np.ndarray]:
    if str(path) == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise KetaError("nothing is piped in; for the microphone, run keta listen")
        yield from _pipe_blocks(sys.stdin.buffer)
    elif Path(path).is_dir():
        raise KetaError("it is a folder: name the audio files in it")
    elif Path(path).is_file():
        yield from _file_blocks(Path(path))
    else:
        with Path(path).open("rb") as pipe:
            yield from _pipe_blocks(pipe)


def _file_blocks(path: Path) -> Iterator[np.ndarray]:
    with decode_file(path, _FILE_BLOCK) as decoded:
        if decoded.channels == 1 and not decoded.fine:
            yield from convert(decoded)
            return
        survey = Survey(decoded.channels)
        with suppress(KetaError):  # the second reading reports it, after the audio that comes before it
            for block in decoded.blocks:
                survey.add(block)
    with decode_file(path, _FILE_BLOCK) as decoded:
        yield from convert(decoded, survey)


def _pipe_blocks(pipe: IO[bytes]) -> Iterator[np.ndarray]:
    """WAV is decoded as it arrives. Other formats need seeking, so they wait on disk until the pipe ends."""
    start = bytearray()
    if header := wav.read_header(pipe, start):
        yield from convert(decode_wav(pipe, header, _PIPE_BLOCK))
        return
    with tempfile.TemporaryDirectory(prefix="keta-") as folder:
        copy = Path(folder, "audio")
        with copy.open("wb") as file:
            file.write(start)
            shutil.copyfileobj(pipe, file)
        yield from _file_blocks(copy)
