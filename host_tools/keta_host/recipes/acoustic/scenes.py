"""Training examples: a few seconds of speech or of none, in some voice, room, noise and microphone."""

from typing import NamedTuple

import numpy as np
import soxr
from numpy.random import Generator
from scipy import fft

from keta_host.model import HOP, SAMPLE_RATE
from keta_host.recipes.acoustic import features, sounds
from keta_host.recipes.acoustic.corpus import Clip
from keta_host.recipes.acoustic.phrases import Phrases, Piece
from keta_host.recipes.acoustic.sounds import log_uniform, wander
from keta_host.recipes.acoustic.targets import EVENT, ROOM, TICK, UNKNOWN
from keta_host.reference.spectrum import SIZE

FRAMES = 128
_FLUSH = 24  # ticks of digital silence that follow a recording's end
_CONVOLUTION = 1 << 16
_LONGEST_HOP = (_CONVOLUTION - sounds.ECHO_SAMPLES) // (FRAMES + 1)
_BINS = np.arange(features.BINS)
_HERTZ = _BINS * SAMPLE_RATE / SIZE + 1
_OCTAVES = np.log2(_HERTZ / 400 + 1)


class Scene(NamedTuple):
    levels: np.ndarray  # FRAMES by channels
    rows: np.ndarray  # these two leave out the last frames, which the network only looks ahead to
    units: np.ndarray
    digits: list[int]


class Studio:
    """Makes scenes without end. `variety` is how many backgrounds it keeps ready, and it renews them as it goes."""

    def __init__(
        self, clips: list[Clip], noises: list[np.ndarray], look_ahead: int, rng: Generator, variety: int = 400
    ) -> None:
        self._rng, self._labelled = rng, FRAMES - look_ahead
        self._phrases = Phrases(clips, rng)
        self._noises = noises
        self._talk = [clip.samples[clip.labels.words[0][0] * TICK : clip.labels.words[-1][1] * TICK] for clip in clips]
        self._backgrounds = [sounds.background(rng, noises, self._talk) for _ in range(variety)]
        self._events = [sounds.event(rng) for _ in range(variety * 5 // 2)]
        self._echoes = [fft.rfft(sounds.echo(rng), _CONVOLUTION) for _ in range(variety * 3 // 4)]

    def scene(self, cropped: bool = False) -> Scene:
        """A cropped scene opens with a recording that holds one word and nothing around it."""
        rng = self._rng
        opening = self._phrases.cropped() if cropped else None
        if rng.random() < 0.005:
            self._backgrounds[rng.integers(len(self._backgrounds))] = sounds.background(rng, self._noises, self._talk)
        # Frames taken at an uneven pace change the tempo and nothing else.
        hops = HOP * np.exp(rng.normal(0.03, 0.14) + 0.13 * wander(rng, FRAMES, 16))
        hops = np.clip(hops, 0.6 * HOP, _LONGEST_HOP)
        if opening:
            hops[:12] *= rng.uniform(1, 1.5)
        ends = hops.cumsum().astype(int)
        centres = np.maximum(ends[: self._labelled] - SIZE // 2, 0) // TICK
        samples, rows, units, digits = self._perform(ends[-1] // TICK + 1, centres[-1], opening)
        spoken = np.flatnonzero(rows != ROOM)
        samples = self._record(self._surround(samples))
        if opening:
            samples[len(opening.samples) :][: _FLUSH * TICK] = 0
        elif len(spoken) and rng.random() < 0.25:  # the recording stops with the speech, and the analyser is flushed
            samples[(spoken[-1] + 1 + rng.integers(5)) * TICK :] = 0
        elif rng.random() < 0.04:  # a noise gate
            samples *= np.repeat(np.convolve(rows != ROOM, np.ones(7), "same") > 0, TICK)
        return Scene(
            self._hear(samples, ends, dull=cropped and rng.random() < 0.5), rows[centres], units[centres], digits
        )

    def _perform(
        self, ticks: int, usable: int, opening: Piece | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[int]]:
        rng = self._rng
        samples, rows, units = np.zeros(ticks * TICK, np.float32), np.full(ticks, ROOM), np.full(ticks, UNKNOWN)
        digits: list[int] = []
        at = usable if rng.random() < 0.05 else 0 if rng.random() < 0.35 else int(log_uniform(rng, 3, 80))
        if opening and (end := len(opening.rows)) <= usable:
            samples[: end * TICK], rows[:end], units[:end] = opening[:3]
            digits += opening.digits
            at = end + _FLUSH
        while at < usable - 25:
            if rng.random() < 0.07:
                event = self._events[rng.integers(len(self._events))][: (usable - at) * TICK]
                samples[at * TICK :][: len(event)] = log_uniform(rng, 0.1, 2) * event
                rows[at : at + len(event) // TICK] = EVENT
                at += len(event) // TICK + 1
            first = at
            for piece in self._phrases.draw(usable - at):
                start = max(at - int(rng.integers(3)), first)  # words overlap a little
                end = start + len(piece.rows)
                if end > usable:
                    break
                samples[start * TICK : end * TICK] += piece.samples
                rows[start:end], units[start:end] = piece.rows, piece.units
                digits += piece.digits
                at = end
            if at - first > 60 and rng.random() < 0.5:  # a voice trails off
                fall = np.linspace(0, 1, at - first, dtype=np.float32) ** 3 * rng.uniform(3, 14)
                samples[first * TICK : at * TICK] *= np.repeat(10 ** ((1 - fall) / 20), TICK)
            at += int(log_uniform(rng, 4, 45))
        return samples, rows, units, digits

    def _surround(self, samples: np.ndarray) -> np.ndarray:
        rng, length = self._rng, len(samples)
        if rng.random() < 0.3:
            echo = self._echoes[rng.integers(len(self._echoes))]
            samples = fft.irfft(fft.rfft(samples, _CONVOLUTION) * echo)[:length]
        ratio = rng.uniform(2, 20) if rng.random() < 0.5 else rng.uniform(20, 55)  # of speech to noise, in dB
        for _ in range(1 + (rng.random() < 0.3)):
            noise = self._backgrounds[rng.integers(len(self._backgrounds))]
            samples += 10 ** (-ratio / 20) * noise[rng.integers(len(noise) - length) :][:length]
            ratio += rng.uniform(0, 12)
        return samples

    def _record(self, samples: np.ndarray) -> np.ndarray:
        """As whole numbers: overdriven, ordinary, or so quiet that few bits are left, as from a 12-bit converter."""
        rng, kind = self._rng, self._rng.random()
        peak = log_uniform(rng, 25, 600) if kind < 0.2 else log_uniform(rng, 4e4, 15e4) if kind < 0.27 else 20000
        samples = np.clip(samples * float(peak / (np.abs(samples).max() + 1e-9)), -32768, 32767)
        if rng.random() < 0.22:
            narrow = soxr.resample(samples, SAMPLE_RATE, 8000)
            samples = np.resize(soxr.resample(narrow, 8000, SAMPLE_RATE), len(samples))
        return np.rint(samples)

    def _hear(self, samples: np.ndarray, ends: np.ndarray, dull: bool) -> np.ndarray:
        """Through another throat and another microphone."""
        rng, magnitudes = self._rng, features.spectra(samples, ends)
        stretch = rng.normal(0, 0.07)
        if rng.random() < 0.35:  # another pitch: move everything, and then move the formants back
            pitch = rng.uniform(-0.25, 0.25)
            magnitudes = features.move_formants(magnitudes, np.exp(-pitch))
            stretch += pitch
        warp = np.exp(stretch + 0.035 * np.interp(_OCTAVES, np.linspace(0, 4.4, 6), rng.standard_normal(6)))
        gains = 10 ** (-rng.uniform(0, 6) * _OCTAVES / 20) if dull else np.ones(features.BINS)
        if rng.random() < 0.3:
            gains /= np.sqrt(1 + (log_uniform(rng, 100, 500) / _HERTZ) ** 4)
        if rng.random() < 0.15:
            gains /= np.sqrt(1 + (_HERTZ / rng.uniform(3000, 7000)) ** rng.integers(6, 30))
        return features.levels(magnitudes @ (features.filterbank(_BINS * warp) * gains[:, None].astype(np.float32)))
