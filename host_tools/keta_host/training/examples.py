"""Takes as vectors. A word said alone is also analysed between other words, as it will be heard in use."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from tqdm import tqdm

from keta_host.model import HOP, FrontEnd, Model, Settings, Transform
from keta_host.reference import Frames, analyze
from keta_host.training.takes import Take
from keta_host.training.trimming import Span

_MARGIN = 12  # frames on each side of a word, which cover what the transform looks at
_HISS = 10 ** (-50 / 20)  # stands in for the margins of a take that was cut tight
_NOISES = (0, 0.15)  # a take is analysed between other words once for each, in noise at this share of its level
_LONGEST_CONTEXT = 50  # frames


@dataclass(frozen=True, eq=False)
class Space:
    """How audio becomes vectors, how many of their leading values a row covers, and what a distance costs."""

    front_end: FrontEnd
    transform: Transform | None
    size: int
    settings: Settings

    @classmethod
    def of(cls, model: Model) -> "Space":
        return cls(model.front_end, model.transform, model.templates[0].rows.vectors.shape[1], model.settings)

    def frames(self, samples: np.ndarray) -> Frames:
        """The samples may be at any scale."""
        scaled = np.rint(samples * (16000 / max(abs(samples.astype(float)).max(), 1))).astype(np.int16)
        vectors, activity = analyze(scaled, self.front_end, self.transform)
        return Frames(vectors[:, : self.size], activity)


@dataclass(frozen=True, eq=False)
class Example:
    """One saying of a word."""

    word: str
    vectors: np.ndarray
    take: Take
    room: np.ndarray  # the vectors of whatever was recorded next to the word


def _alone(take: Take, space: Space, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    start, end = take.span or Span(0, 0)
    before, after = min(start, _MARGIN), min(max(len(take.samples) // HOP - end, 0), _MARGIN)
    recorded = take.samples[(start - before) * HOP : (end + after) * HOP].astype(float)
    speech = take.speech
    staged = random.normal(0, _HISS * speech.std(), len(speech) + 2 * _MARGIN * HOP)
    # A click that is louder than the word would raise the tracked peak.
    staged[(_MARGIN - before) * HOP :][: len(recorded)] = (recorded - recorded.mean()).clip(speech.min(), speech.max())
    vectors = space.frames(staged).vectors
    word, room = np.split(
        np.roll(vectors[_MARGIN - before : len(vectors) - _MARGIN + after], -before, 0), [end - start]
    )
    return word, room


def _noise(length: int, slope: float, random: np.random.Generator) -> np.ndarray:
    """Of unit power: white for a slope of 0, and brown for 1."""
    spectrum = np.fft.rfft(random.normal(size=length))
    noise = np.fft.irfft(spectrum / np.maximum(np.linspace(0, 1, len(spectrum)), 0.02) ** slope, length)
    return noise / noise.std()


def _between(
    take: Take, fellows: Sequence[Take], space: Space, noise: float, random: np.random.Generator
) -> np.ndarray:
    speech, neighbours = take.speech, (fellows[index].speech for index in random.integers(len(fellows), size=2))
    left, right = (other * (speech.std() / other.std()) for other in neighbours)
    samples = np.concatenate([left, speech, right[: _MARGIN * HOP]])
    if space.transform:  # which undoes most of the noise. Plain features would only be blurred by it
        samples += noise * speech.std() * _noise(len(samples), 0.7, random)
    return space.frames(samples).vectors[len(left) // HOP :][: len(speech) // HOP]


def isolated_examples(takes: Sequence[Take], space: Space) -> list[Example]:
    """From usable takes of one word each. The settings of a take share one frame grid, so they simply average."""
    random = np.random.default_rng(0)
    by_speaker: dict[str, list[Take]] = {}
    for take in takes:
        by_speaker.setdefault(take.speaker, []).append(take)
    examples = []
    for take in tqdm(takes, "analysing", disable=None, leave=False):
        word, room = _alone(take, space, random)
        versions = [word, *(_between(take, by_speaker[take.speaker], space, noise, random) for noise in _NOISES)]
        examples.append(Example(take.words[0], np.mean(versions, axis=0), take, room))
    return examples


def other_rooms(takes: Sequence[Take], space: Space) -> np.ndarray:
    """The vectors of noises of several colours and levels, before and after a word: rooms that were not recorded."""
    random, margin, vectors = np.random.default_rng(0), 2 * _MARGIN, []
    for turn, (slope, decibels) in enumerate(product((0, 0.5, 1), (10, 20, 30))):
        speech = takes[turn * len(takes) // 9].speech[: _LONGEST_CONTEXT * HOP]
        noise = _noise(len(speech) + 2 * margin * HOP, slope, random)
        frames = space.frames(np.pad(speech, margin * HOP) + noise * speech.std() / 10 ** (decibels / 20))
        vectors += [frames.vectors[4 : margin - 2], frames.vectors[2 - margin : -2]]
    return np.concatenate(vectors)


def by_word(examples: Sequence[Example]) -> dict[str, list[Example]]:
    groups: dict[str, list[Example]] = {}
    for example in examples:
        groups.setdefault(example.word, []).append(example)
    return groups
