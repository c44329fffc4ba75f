"""`--port emulator:IMAGE.uf2[,play=AUDIO]...[,save=FILE.uf2]`: an emulated Pico, ready to use."""

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
import soxr

from keta_host.board.circuitpy_package import SETTINGS, SETTINGS_PATH, circuitpython_files
from keta_host.board.disk import digest
from keta_host.board.firmware import compiler_version, firmware_files
from keta_host.board.flash import RECORD_PATH, record_of
from keta_host.board.installed import MODEL_PATH
from keta_host.board.program import CODE_PATH, MAIN_PATH, PINS_PATH, board_file, display_library, main_program
from keta_host.emulator.image import Image
from keta_host.emulator.pico import Pico
from keta_host.errors import KetaError
from keta_host.files import write_whole
from keta_host.inputs.audio import read_audio
from keta_host.model import SAMPLE_RATE, Model, encode_model, load_model

_MPY_VERSIONS = {(1, 23): (6, 3)}  # the format that each release brought; an older image gets source
_RATE = 48_000  # of what the microphone hears
_BEFORE, _AFTER = np.zeros(_RATE // 2, np.int16), np.zeros(2 * _RATE, np.int16)  # quiet around a file
_RELOAD, _DECODING = 15 * _RATE, 8  # CircuitPython then needs so many samples' time, and so many for each heard


def flashed(image: Image, model: Model) -> Image:
    """The image as `keta flash` would leave it."""
    mpy_version = max((mpy for release, mpy in _MPY_VERSIONS.items() if release <= image.version), default=None)
    program = CODE_PATH if image.is_circuitpython else MAIN_PATH
    own = {
        PINS_PATH: board_file("pico2" if image.chip == "rp2350" else "pico"),
        MODEL_PATH: encode_model(model),
        program: main_program(),
    }
    record = {RECORD_PATH: record_of(set(map(digest, own.values())))}
    if image.is_circuitpython:
        return image.with_files(circuitpython_files() | {SETTINGS_PATH: SETTINGS} | own | record)
    return image.with_files(
        firmware_files("armv6m", mpy_version == compiler_version()) | display_library() | own | record
    )


def _sound(path: Path) -> np.ndarray:
    """A plain recording keeps what it has above 8 kHz, since a real microphone passes that on."""
    samples, rate = read_audio(path), SAMPLE_RATE
    with contextlib.suppress(soundfile.SoundFileError):
        if path.is_file() and (info := soundfile.info(path)).channels == 1 and info.subtype == "PCM_16":
            samples, rate = soundfile.read(path, dtype="int16")
    return np.rint(soxr.resample(samples.astype(np.float32), rate, _RATE)).clip(-32768, 32767).astype(np.int16)


@contextlib.contextmanager
def open_emulator(spec: str, model: Model | None, blank: bool) -> Iterator[Pico]:
    """An image that already has files, such as one that `save` wrote, boots as it is."""
    path, *rest = re.split(r",(play|save)=", spec)
    options = [(name, Path(os.path.expanduser(value))) for name, value in zip(rest[::2], rest[1::2], strict=True)]
    if not path:
        raise KetaError("name a firmware image, as in emulator:IMAGE.uf2. micropython.org/download/RPI_PICO has one")
    image = Image.load(os.path.expanduser(path))
    sounds = [_sound(value) for name, value in options if name == "play"]
    if not blank and not image.has_files:
        image = flashed(image, model or load_model())
    with Pico(image) as pico:
        for sound in sounds:
            deaf = _RELOAD + _DECODING * len(sound) if image.is_circuitpython else 0
            pico.play(np.concatenate([_BEFORE, sound, _AFTER, np.zeros(deaf, np.int16)]), _RATE)
        yield pico
        for name, value in options:
            if name == "save":
                write_whole(value, pico.image().to_uf2())
