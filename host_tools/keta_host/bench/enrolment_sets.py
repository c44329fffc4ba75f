"""The recordings behind `keta bench enrolment`, and the rooms that they are put in."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from keta_host.bench.accuracy_sets import Recording
from keta_host.corpora import corpus_file, derived_sets
from keta_host.corpora.folder import speech_level
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import Entry, read_manifest
from keta_host.model import HOP, SAMPLE_RATE
from keta_host.training.takes import Take, read_takes

# Each set's folder among the derived sets, and the corpus that it was spliced from.
SETS = {"FSDD digits, 8 kHz": ("fsdd", "fsdd"), "Arabic digits": ("arabic", "arabic"), "40 words": ("words", "arabic")}


@dataclass(frozen=True)
class Speaker:
    takes: list[Take]  # three of each word
    strings: list[Recording]  # spliced from the speaker's other takes
    singles: list[Recording]  # those other takes, as they were recorded
    others: list[Recording]  # the speaker's words that are not enrolled


def recordings(entries: list[Entry]) -> list[Recording]:
    return [Recording(entry.words, read_audio(entry.path)) for entry in entries]


def takes(manifest: Path) -> list[Take]:
    entries = read_manifest(manifest)
    return read_takes(entries, [entry.words for entry in entries])


def _speaker(folder: Path, corpus: list[Entry]) -> Speaker:
    enrolled = takes(folder / "enroll.tsv")
    own = [entry for entry in corpus if entry.speaker == folder.name]
    labels = [take.words for take in enrolled]
    singles = [
        e for label in dict.fromkeys(labels) for e in [e for e in own if e.words == label][labels.count(label) :]
    ]
    others = [entry for entry in own if entry.words not in labels]
    return Speaker(enrolled, *map(recordings, (read_manifest(folder / "strings.tsv"), singles, others)))


def load_speakers(data: Path, name: str) -> list[Speaker]:
    derived, corpus = SETS[name]
    entries = read_manifest(corpus_file(data, f"{corpus}/dev.tsv"))
    return [_speaker(folder, entries) for folder in sorted((derived_sets(data) / derived).iterdir())]


class Rooms:
    """Mixes in the dev noises, each in turn."""

    def __init__(self, data: Path) -> None:
        self._noises = [read_audio(path) for path in sorted(corpus_file(data, "noise/dev").glob("*.flac"))]

    def _mixed(self, speech: np.ndarray, decibels: int, turn: int, margin: int = 0) -> np.ndarray:
        level = speech_level(speech, HOP, 30)
        noise, length = self._noises[turn % len(self._noises)], len(speech) + 2 * margin
        piece = noise[np.random.default_rng(turn).integers(len(noise) - length) :][:length]
        mixed = np.pad(speech, margin) + piece * (level / piece.std() / 10 ** (decibels / 20))
        return np.rint(mixed * (16000 / abs(mixed).max())).astype(np.int16)

    def noisy(self, strings: list[Recording], decibels: int) -> list[Recording]:
        return [Recording(words, self._mixed(samples, decibels, i)) for i, (words, samples) in enumerate(strings)]

    def careless(self, clean: list[Take]) -> list[Take]:
        """With a second more on each side, noise 25 dB down, and a key's click near each end."""
        click = (30000 * np.cos(np.arange(200)) * np.exp(np.arange(200) / -40)).astype(np.int16)
        spoiled = []
        for turn, take in enumerate(clean):
            samples = self._mixed(take.samples, 25, turn, SAMPLE_RATE)
            for start in (SAMPLE_RATE // 2, len(samples) - SAMPLE_RATE):
                samples[start : start + len(click)] = click
            spoiled.append(replace(take, samples=samples))
        return spoiled
