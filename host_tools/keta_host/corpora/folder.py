"""Reading the corpora, and writing test sets in the same form."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from keta_host.errors import KetaError


class Sample(NamedTuple):
    """A recording at its own rate, with a full scale of 1."""

    sound: np.ndarray
    rate: int
    text: str = ""
    speaker: str = ""


def corpus_file(data: Path, name: str) -> Path:
    """A path in the corpora folder, which must be there."""
    if not (data / name).exists():
        raise KetaError(f"{data} has no {name}: give the corpora folder as --data or KETA_DATA")
    return data / name


def read_sample(path: Path, text: str = "", speaker: str = "") -> Sample:
    try:
        sound, rate = soundfile.read(path, always_2d=True)
    except soundfile.LibsndfileError as error:
        raise KetaError(f"cannot read {path}: {error.error_string}") from error
    return Sample(sound.mean(axis=1), rate, text, speaker)


def write_set(manifest: Path, samples: Iterable[Sample]) -> None:
    """The audio goes in a folder of the manifest's name."""
    folder, lines = manifest.with_suffix(""), ["path\ttext\tspeaker"]
    folder.mkdir(parents=True)
    for number, (sound, rate, text, speaker) in enumerate(samples):
        name = f"{number:03}.wav"
        soundfile.write(folder / name, np.rint(32768 * sound).clip(-32768, 32767).astype(np.int16), rate)
        lines.append(f"{folder.name}/{name}\t{text}\t{speaker}")
    manifest.write_text("\n".join(lines) + "\n", encoding="utf-8")


def powers(sound: np.ndarray, size: int) -> np.ndarray:
    """Of each whole block of this many samples."""
    return sound[: len(sound) - len(sound) % size].reshape(-1, size).var(axis=1)


def speech_level(sound: np.ndarray, size: int, depth: float) -> float:
    """The RMS of the blocks that lie within so many dB of the loudest."""
    each = powers(sound, size)
    return float(np.sqrt(each[each > each.max() * 10 ** (-depth / 10)].mean()))
