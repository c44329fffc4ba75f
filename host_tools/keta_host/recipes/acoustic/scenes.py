"""Training examples: a few seconds of speech or of none, in some voice, room, noise and microphone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from scipy import fft

from keta_host.model import HOP, SAMPLE_RATE
from keta_host.recipes.acoustic import features, hardware, sounds
from keta_host.recipes.acoustic.align import TICK
from keta_host.recipes.acoustic.phrases import Phrases, Piece
from keta_host.recipes.acoustic.sounds import log_uniform, wander
from keta_host.recipes.acoustic.targets import EVENT, NONE, ROOM, UNSURE, Clip
from keta_host.reference.loudness import loudness
from keta_host.reference.spectrum import SIZE, SPAN

FRAMES = 128
_FLUSH = 24  # ticks of digital silence that follow a recording's end
_CONVOLUTION = 9 << 13
_PEAK_FALL = features.FRONT_END.decay * 6.02 / 256 * TICK / HOP  # dB a tick
_LONGEST_HOP = (_CONVOLUTION - sounds.ECHO_SAMPLES) // (FRAMES + 1)
LONGEST_TAKE = (_CONVOLUTION - sounds.ECHO_SAMPLES) // TICK
_BINS = np.arange(features.BINS)
_HERTZ = _BINS * SAMPLE_RATE / SIZE + 1
_OCTAVES = np.log2(_HERTZ / 400 + 1)


class Scene(NamedTuple):
    levels: np.ndarray  # FRAMES by channels
    rows: np.ndarray  # these two leave out the last frames, which the network only looks ahead to
    units: np.ndarray
    digits: list[int]


class Surroundings:
    """The rooms and sounds that speech is put among. `variety` is how many backgrounds are kept ready."""

    def __init__(
        self, clips: list[Clip], noises: list[np.ndarray], everyday: list[np.ndarray], rng: Generator, variety: int
    ) -> None:
        self._rng = rng
        talk = [c.recording.samples[c.words[0][0] * TICK : c.words[-1][1] * TICK] for c in clips if len(c.words) > 3]
        self._makers: dict[str, tuple[int, Callable[[], np.ndarray]]] = {
            "background": (variety, lambda: sounds.background(rng, noises, everyday, [t[:24000] for t in some()])),
            "talker": (variety // 2, lambda: sounds.talker(rng, talk)),
            "hum": (variety // 10 + 1, lambda: sounds.hum(rng)),
            "event": (3 * variety, lambda: sounds.event(rng, everyday)),
            "echo": (variety, lambda: fft.rfft(sounds.echo(rng), _CONVOLUTION)),
        }

        def some() -> list[np.ndarray]:
            return [talk[index] for index in rng.integers(len(talk), size=60)]

        self._ready = {kind: [make() for _ in range(count)] for kind, (count, make) in self._makers.items()}

    def draw(self, kind: str, length: int | None = None) -> np.ndarray:
        """One of a kind, or a stretch of it. Now and then it is made anew."""
        rng, ready = self._rng, self._ready[kind]
        index = rng.integers(len(ready))
        if rng.random() < 0.006:
            ready[index] = self._makers[kind][1]()
        return ready[index] if length is None else ready[index][rng.integers(len(ready[index]) - length) :][:length]


class Studio:
    """Makes scenes without end."""

    def __init__(self, clips: list[Clip], surroundings: Surroundings, look_ahead: int, rng: Generator) -> None:
        self._rng, self._labelled = rng, FRAMES - look_ahead
        self._phrases = Phrases(clips, rng)
        self._draw = surroundings.draw

    def scene(self, cropped: bool = False) -> Scene:
        """A cropped scene opens with a recording that holds one word and nothing around it."""
        rng = self._rng
        opening = self._phrases.cropped() if cropped else None
        # Frames taken at an uneven pace change the tempo and nothing else.
        hops = HOP * np.exp(rng.normal(0, 0.15) + 0.13 * wander(rng, FRAMES, 16))
        hops = np.clip(hops, 0.6 * HOP, _LONGEST_HOP)
        if opening:
            hops[:12] *= rng.uniform(1, 1.5)
        ends = hops.cumsum().astype(int)
        centres = np.maximum(ends[: self._labelled] - SIZE // 2, 0) // TICK
        samples, rows, units, digits = self._perform(ends[-1] // TICK + 1, centres[-1], opening)
        spoken = np.flatnonzero(rows != ROOM)
        samples = self._surround(samples, rows)
        samples = hardware.record(rng, samples, self._draw("hum", len(samples)))
        if opening:
            samples[len(opening.samples) :][: _FLUSH * TICK] = 0
        elif len(spoken) and rng.random() < 0.2:  # the recording stops with the speech, and the analyser is flushed
            samples[(spoken[-1] + 1 + rng.integers(5)) * TICK :] = 0
        elif rng.random() < 0.04:  # a noise gate
            samples *= np.repeat(np.convolve(rows != ROOM, np.ones(7), "same") > 0, TICK)
        return Scene(
            self._hear(samples, ends, dull=cropped and rng.random() < 0.5), rows[centres], units[centres], digits
        )

    def take(self, samples: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The levels and the loudness of each frame of this speech, which is at most LONGEST_TAKE ticks."""
        rng = self._rng
        samples = hardware.record(rng, self._surround(samples, rows), self._draw("hum", len(samples)))
        ends = np.arange(HOP, len(samples), HOP * np.exp(rng.normal(0, 0.08))).astype(int)
        spans = sliding_window_view(np.pad(samples, (SPAN, 0), "edge"), SPAN)[ends]
        return self._hear(samples, ends, dull=False), loudness(spans.astype(np.int64))

    def _perform(
        self, ticks: int, usable: int, opening: Piece | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[int]]:
        rng = self._rng
        samples, rows, units = np.zeros(ticks * TICK, np.float32), np.full(ticks, ROOM), np.full(ticks, NONE)
        digits: list[int] = []
        at = usable if rng.random() < 0.05 else 0 if rng.random() < 0.35 else int(log_uniform(rng, 3, 80))
        if opening and (end := len(opening.rows)) <= usable:
            samples[: end * TICK], rows[:end], units[:end] = opening[:3]
            digits += opening.digits
            at = end + _FLUSH
        while at < usable - 25:
            if rng.random() < 0.09:
                event = self._draw("event")[: (usable - at) * TICK]
                samples[at * TICK :][: len(event)] = log_uniform(rng, 0.15, 15) * event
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

    def _surround(self, samples: np.ndarray, rows: np.ndarray) -> np.ndarray:
        rng, length = self._rng, len(samples)
        if rng.random() < 0.08:  # a sound that does not wait for a pause
            start = rng.integers(length)
            event = self._draw("event")[: length - start]
            samples[start : start + len(event)] += log_uniform(rng, 0.1, 1 if len(event) > 3000 else 6) * event
        if rng.random() < 0.33:
            samples = fft.irfft(fft.rfft(samples, _CONVOLUTION) * self._draw("echo"))[:length]
        ratio = rng.uniform(3, 20) if rng.random() < 0.38 else rng.uniform(20, 55)  # of speech to noise, in dB
        if rng.random() < 0.13:
            under = rng.uniform(11, 30)
            samples += 10 ** (-under / 20) * self._draw("talker", length)
            if under < ratio + 5:  # it is silence only while the peak tracker remembers a louder voice
                ticks = np.arange(len(rows))
                since = ticks - np.maximum.accumulate(np.where(rows != ROOM, ticks, -1000))
                rows[since * _PEAK_FALL > under - 6] = UNSURE
        for _ in range(1 + (rng.random() < 0.3)):
            samples += 10 ** (-ratio / 20) * self._draw("background", length)
            ratio += rng.uniform(0, 12)
        return samples

    def _hear(self, samples: np.ndarray, ends: np.ndarray, dull: bool) -> np.ndarray:
        """Through another throat and another microphone."""
        rng, magnitudes = self._rng, features.spectra(samples, ends)
        child = rng.random() < 0.1
        stretch = rng.uniform(0.08, 0.24) if child else rng.normal(0, 0.065)
        if child or rng.random() < 0.25:  # another pitch: move everything, and then move the formants back
            pitch = rng.uniform(0, 0.3) if child else rng.uniform(-0.25, 0.25)
            magnitudes = features.move_formants(magnitudes, np.exp(-pitch))
            stretch += pitch
        warp = np.exp(stretch + 0.035 * np.interp(_OCTAVES, np.linspace(0, 4.4, 6), rng.standard_normal(6)))
        gains = 10 ** (-rng.uniform(0, 6) * _OCTAVES / 20) if dull else np.ones(features.BINS)
        if rng.random() < 0.3:
            gains /= np.sqrt(1 + (log_uniform(rng, 100, 500) / _HERTZ) ** 4)
        if rng.random() < 0.15:
            gains /= np.sqrt(1 + (_HERTZ / rng.uniform(3000, 7000)) ** rng.integers(6, 30))
        return features.levels(magnitudes @ (features.filterbank(_BINS * warp) * gains[:, None].astype(np.float32)))
