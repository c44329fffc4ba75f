"""Numbers that nobody recorded, spliced from one speaker's digits and laid over noise that training never heard."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from keta_host.corpora import corpus_file
from keta_host.corpora.folder import speech_level
from keta_host.corpora.splicing import trimmed
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.model import HOP, SAMPLE_RATE, Arc, Final, Grammar, Model, Word
from keta_host.reference import recognize

PAUSE = SAMPLE_RATE // 2  # samples of room before and after a number
_STEP = SAMPLE_RATE // 100

Voice = dict[str, list[np.ndarray]]  # takes, by numeral


class Spoken(NamedTuple):
    text: str
    samples: np.ndarray


def fsdd_voices(data: Path) -> list[Voice]:
    voices: dict[str, Voice] = defaultdict(lambda: defaultdict(list))
    for entry in read_manifest(corpus_file(data, "fsdd/dev.tsv")):
        samples = read_audio(entry.path)
        voices[entry.speaker][Word.named(entry.text).symbol].append(trimmed(samples, SAMPLE_RATE))
    return [dict(voice) for voice in voices.values()]


def an4_voices(data: Path, model: Model) -> list[Voice]:
    """Words cut from connected speech where the model aligns its transcript, for speakers with six digits or more."""
    numbers = {word.name: number for number, word in enumerate(model.words)}
    voices: dict[str, Voice] = defaultdict(lambda: defaultdict(list))
    for entry in read_manifest(corpus_file(data, "an4/dev-digits.tsv")):
        arcs = tuple((Arc(numbers[word], state + 1),) for state, word in enumerate(entry.words))
        aligner = replace(model, grammar=Grammar((*arcs, ()), (*[None] * len(arcs), Final())))
        samples = read_audio(entry.path)
        for result in islice(recognize(aligner, samples), 1):
            for segment in result.segments if result.confidence else ():
                take = samples[segment.start * HOP : segment.end * HOP]
                voices[entry.speaker][Word.named(segment.word).symbol].append(take - samples.mean())
    return [dict(voice) for voice in voices.values() if len(voice) >= 6]


class Splicer:
    """The same numbers and audio on every run."""

    def __init__(self, data: Path, voices: list[Voice]) -> None:
        self._voices = voices
        self._noises = [read_audio(path) for path in sorted(corpus_file(data, "noise/dev").glob("*.flac"))]

    def numbers(
        self,
        choose: Callable[[np.random.Generator, list[str]], str],
        count: int,
        snr: float,
        start_snr: float | None = None,
    ) -> Iterator[Spoken]:
        """`choose` is given the numerals that a speaker has, and is asked again if its number needs another.

        `start_snr` adds a burst of noise over the first two digits.
        """
        rng = np.random.default_rng(0)
        for voice in islice(cycle(self._voices), count):
            while not set(text := choose(rng, sorted(voice))) <= set(voice):
                continue
            takes = [voice[numeral][rng.integers(len(voice[numeral]))] for numeral in text]
            speech = np.concatenate(takes)
            level = speech_level(speech, _STEP, 30)
            mixed = np.pad(speech, PAUSE) + self._noise(rng, len(speech) + 2 * PAUSE) * level / 10 ** (snr / 20)
            burst = self._noise(rng, sum(map(len, takes[:2])))
            if start_snr is not None:
                mixed[PAUSE : PAUSE + len(burst)] += burst * level / 10 ** (start_snr / 20)
            yield Spoken(text, (mixed * min(32767 / abs(mixed).max(), 1)).astype(np.int16))

    def _noise(self, rng: np.random.Generator, length: int) -> np.ndarray:
        noise = self._noises[rng.integers(len(self._noises))]
        piece = noise.take(rng.integers(max(len(noise) - length, 1)) + np.arange(length), mode="wrap")
        return (piece - piece.mean()) / piece.std()
