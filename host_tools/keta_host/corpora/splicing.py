"""Sets for enrolment, spliced from one speaker's single words; and digit strings in noise."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator

from keta_host.corpora.folder import Sample, powers, speech_level, write_set

_ENROLLED = 3  # takes of each word
_STRINGS = 30
_LENGTHS = (3, 8)
_HISS = -45  # dB, so that nothing is digital silence
_DEPTH = 30  # dB


def trimmed(sound: np.ndarray, rate: int) -> np.ndarray:
    """What is near the peak or well above the recording's floor, with 30 ms on each side."""
    step = rate // 100
    each = powers(sound, step)
    loud = np.flatnonzero(each > np.clip(8 * np.percentile(each, 10), each.max() / 10_000, each.max() / 300))
    word = sound[max(loud[0] - 3, 0) * step : (loud[-1] + 4) * step]
    return word - word.mean()


def _fitted(sound: np.ndarray) -> np.ndarray:
    return sound / max(1.001 * abs(sound).max(), 1)


def _said_together(takes: Sequence[Sample], rng: Generator) -> Sample:
    """Between half seconds of a quiet room."""
    rate, speaker = takes[0].rate, takes[0].speaker
    speech = np.concatenate([trimmed(take.sound, rate) for take in takes])
    hiss = rng.normal(0, speech_level(speech, rate // 100, _DEPTH) * 10 ** (_HISS / 20), len(speech) + rate // 2 * 2)
    return Sample(_fitted(np.pad(speech, rate // 2) + hiss), rate, " ".join(take.text for take in takes), speaker)


def write_enrolment(folder: Path, words: Sequence[Sample]) -> None:
    """For each speaker, enroll.tsv with the first takes of each word, and strings.tsv from the others."""
    speakers: dict[str, dict[str, list[Sample]]] = defaultdict(lambda: defaultdict(list))
    for word in words:
        speakers[word.speaker][word.text].append(word)
    for speaker, takes in speakers.items():
        rng = np.random.default_rng(0)
        firsts = [_said_together([take], rng) for own in takes.values() for take in own[:_ENROLLED]]
        write_set(folder / speaker / "enroll.tsv", firsts)
        strings = []
        for _ in range(_STRINGS):
            chosen = [takes[text] for text in rng.choice(sorted(takes), rng.integers(*_LENGTHS))]
            strings.append(_said_together([own[rng.integers(_ENROLLED, len(own))] for own in chosen], rng))
        write_set(folder / speaker / "strings.tsv", strings)


def in_noise(strings: Sequence[Sample], noises: Sequence[np.ndarray], decibels: int) -> Iterator[Sample]:
    """Each string in each noise, which also lasts half a second before and after it."""
    rng = np.random.default_rng(0)
    for string in strings:
        speech = np.pad(string.sound - string.sound.mean(), string.rate // 2)
        level = speech_level(string.sound, string.rate // 100, _DEPTH) * 10 ** (-decibels / 20)
        for noise in noises:
            stretch = noise[rng.integers(len(noise) - len(speech)) :][: len(speech)]
            yield string._replace(sound=_fitted(speech + stretch * level / stretch.std()))
