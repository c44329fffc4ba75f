"""Draws stretches of labelled speech from the clips: as they were spoken, or spliced into new strings."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from keta_host.recipes.acoustic.align import TICK
from keta_host.recipes.acoustic.targets import DIGITS, NONE, Clip

# A source's share of one digit's takes is this weight times the root of how many it has. Drawing the digits evenly
# and every one from every source keeps the network from telling a digit by its microphone.
_TAKE_WEIGHTS = {
    **{"commands": 1.2, "an4": 1.0, "ocean": 0.55, "voices": 0.3, "librispeech": 0.2},
    **{"piper": 0.2, "flite": 0.12, "espeak": 0.1},
}
_SHARES = {
    "digits": 0.265,  # spliced, or alone
    "an4 numbers": 0.085,  # real digits that run into each other
    "ocean numbers": 0.03,  # the same from children
    "synthetic numbers": 0.03,  # these have every pair of digits
    "an4": 0.065,
    "commands": 0.075,
    "librispeech": 0.185,
    "voices": 0.11,
    "ocean": 0.09,
    "arabic": 0.03,
    "piper": 0.02,
    "flite": 0.01,
    "espeak": 0.005,
}
_NUMBERS = {"an4": "an4 numbers", "ocean": "ocean numbers", "piper": "synthetic numbers", "flite": "synthetic numbers"}
_SHORTEST_TAKE = 16  # ticks: a digit that is swallowed in a sentence is no digit by itself
_FADE = np.linspace(0, 1, 48, dtype=np.float32)


class Piece(NamedTuple):
    samples: np.ndarray  # its speech has about unit power
    rows: np.ndarray
    units: np.ndarray
    digits: list[int]


def _speech_level(clip: Clip) -> float:
    power = np.concatenate([clip.recording.samples[start * TICK : end * TICK] for start, end, _ in clip.words]).var()
    return float(np.sqrt(power)) + 1e-3


class Phrases:
    def __init__(self, clips: list[Clip], rng: Generator) -> None:
        self._rng = rng
        self._scales = {id(clip): (float(clip.recording.samples.mean()), _speech_level(clip)) for clip in clips}
        self._clips: dict[str, list[Clip]] = defaultdict(list)
        takes: list[dict[str, list[tuple[Clip, int]]]] = [defaultdict(list) for _ in DIGITS]
        for clip in clips:
            source = clip.recording.source
            digits = [(index, digit) for index, (_, _, digit) in enumerate(clip.words) if digit != NONE]
            if source != "commands" or not digits:
                self._clips[source].append(clip)
            if source in _NUMBERS and len(digits) >= 3:
                self._clips[_NUMBERS[source]].append(clip)
            for index, digit in digits:
                start, end, _ = clip.words[index]
                if end - start >= _SHORTEST_TAKE:
                    takes[digit][source].append((clip, index))
        self._clip_odds = {kind: np.cumsum([len(c.words) for c in own]) for kind, own in self._clips.items()}
        self._takes = [[take for source in sources.values() for take in source] for sources in takes]
        self._take_odds = [
            np.cumsum([_TAKE_WEIGHTS[name] / len(source) ** 0.5 for name, source in sources.items() for _ in source])
            for sources in takes
        ]
        self._kinds = [kind for kind in _SHARES if kind == "digits" or kind in self._clips]
        self._kind_odds = np.cumsum([_SHARES[kind] for kind in self._kinds])

    def draw(self, room: int) -> list[Piece]:
        """Pieces to lay end to end, for as long as they fit in `room` ticks."""
        rng = self._rng
        kind = self._kinds[self._pick(self._kind_odds)]
        if kind == "digits":
            count = 1 if rng.random() < 0.4 else rng.integers(2, 7)
            return [self.digit(alone=count == 1) for _ in range(count)]
        clips = self._clips[kind]
        if kind == "arabic":
            return [self.cut(clips[index], 0, 0, 4) for index in rng.integers(len(clips), size=rng.integers(1, 3))]
        clip = clips[self._pick(self._clip_odds[kind])]
        words = clip.words
        first = last = max(int(rng.integers(-1, len(words))), 0)
        while last + 1 < len(words) and words[last + 1][1] - words[first][0] < room - 10:
            last += 1
        return [self.cut(clip, first, last, 20)]

    def cropped(self) -> Piece:
        """One word as a silence trimmer leaves it, with its weak first and last sounds lost."""
        rng, others = self._rng, self._clips.get("commands")
        if others and rng.random() < 0.2:
            piece = self.cut(others[rng.integers(len(others))], 0, 0, 0)
        else:
            piece = self.digit(alone=True)
        power = piece.samples.reshape(-1, TICK).var(axis=1)
        loud = np.flatnonzero(power >= power.max() * 10 ** (-rng.uniform(12, 35) / 10))
        start, end = (loud[0], loud[-1] + 1) if loud[-1] - loud[0] >= 14 else (0, len(power))
        return Piece(
            piece.samples[start * TICK : end * TICK], piece.rows[start:end], piece.units[start:end], piece.digits
        )

    def _pick(self, cumulative_odds: np.ndarray) -> int:
        return int(cumulative_odds.searchsorted(self._rng.random() * cumulative_odds[-1]))

    def digit(self, alone: bool) -> Piece:
        digit = self._rng.integers(len(DIGITS))
        clip, index = self._takes[digit][self._pick(self._take_odds[digit])]
        return self.cut(clip, index, index, 20 if alone else 3)

    def cut(self, clip: Clip, first: int, last: int, margin: int, shaved: bool = True) -> Piece:
        """Words `first` to `last`, with up to `margin` ticks of the pauses around them, or with their edges shaved."""
        rng, (recording, rows, units, words) = self._rng, clip
        start, end = words[first][0], words[last][1]
        earliest = words[first - 1][1] if first else 0
        latest = words[last + 1][0] if last + 1 < len(words) else len(rows)
        shave = min(end - start, 60) // 8 * shaved
        before, after = (
            int(rng.integers(margin + 1) if rng.random() < 0.7 else -rng.integers(shave + 1)) for _ in "ab"
        )
        start, end = max(start - before, earliest), min(end + after, latest)
        offset, level = self._scales[id(clip)]
        samples = recording.samples[start * TICK : end * TICK].astype(np.float32) - offset
        samples *= 10 ** (rng.normal(0, 2.5) / 20) / level
        samples[: len(_FADE)] *= _FADE
        samples[-len(_FADE) :] *= _FADE[::-1]
        digits = [digit for _, _, digit in words[first : last + 1] if digit != NONE]
        return Piece(samples, rows[start:end], units[start:end], digits)
