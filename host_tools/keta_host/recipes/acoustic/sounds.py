"""Synthetic sounds that are not speech: backgrounds, sudden events and the echoes of rooms."""

import numpy as np
import soxr
from numpy.random import Generator
from scipy import fft

from keta_host.model import SAMPLE_RATE

BACKGROUND_SAMPLES = 6 * SAMPLE_RATE
ECHO_SAMPLES = 14400


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()


def wander(rng: Generator, length: int, knots: int) -> np.ndarray:
    """A line through this many values drawn from the standard normal."""
    return np.interp(np.linspace(0, knots - 1, length), np.arange(knots), rng.standard_normal(knots))


def _unit(samples: np.ndarray) -> np.ndarray:
    return (samples / (samples.std() + 1e-9)).astype(np.float32)


def _seconds(length: int) -> np.ndarray:
    return np.arange(length) / SAMPLE_RATE


def _coloured(rng: Generator, samples: np.ndarray, slope: float, ripple: float) -> np.ndarray:
    """`slope` is in dB an octave, and `ripple` is the spread in dB of the bumps on it."""
    size = fft.next_fast_len(len(samples), real=True)
    octaves = np.log2(fft.rfftfreq(size, 1 / SAMPLE_RATE) / 100 + 1)
    knots = int(rng.integers(4, 20))
    decibels = slope * octaves + ripple * np.interp(octaves, np.linspace(0, 6.4, knots), rng.standard_normal(knots))
    return _unit(fft.irfft(fft.rfft(samples, size) * 10 ** (decibels / 20), size)[: len(samples)])


def _hiss(rng: Generator, length: int) -> np.ndarray:
    return _coloured(rng, rng.standard_normal(length), rng.uniform(-8, 2), rng.uniform(0, 7))


def _tone(rng: Generator, pitches: np.ndarray) -> np.ndarray:
    """A random timbre that follows these pitches, in hertz."""
    harmonics = np.arange(1, max(2, min(int(7500 / pitches.max()), int(rng.integers(1, 40))) + 1))
    strengths = rng.lognormal(0, 0.8, len(harmonics)) / harmonics ** rng.uniform(0.3, 2)
    cycle = fft.irfft(np.append(0, strengths * np.exp(2j * np.pi * rng.random(len(harmonics)))), 2048)
    return _unit(cycle[(pitches.cumsum() * (2048 / SAMPLE_RATE)).astype(int) % 2048])


def _knock(rng: Generator) -> np.ndarray:
    decay = log_uniform(rng, 0.002, 0.08)
    time = _seconds(int(5 * decay * SAMPLE_RATE) + 160)
    ring = sum(np.sin(2 * np.pi * log_uniform(rng, 90, 6000) * time) for _ in range(3))
    return (_hiss(rng, len(time)) + rng.uniform(0, 2) * ring) * np.exp(-time / decay)


def _cough(rng: Generator) -> np.ndarray:
    """One to three bursts of breath and rough voice, through a throat's resonances."""
    bursts = []
    for _ in range(rng.integers(1, 4)):
        time = _seconds(int(rng.uniform(0.12, 0.35) * SAMPLE_RATE))
        pitches = rng.uniform(130, 400) * np.exp(0.08 * wander(rng, len(time), 40) - time)
        source = rng.standard_normal(len(time)) + rng.uniform(0, 2) * _tone(rng, pitches)
        bursts.append(source * np.minimum(time / 0.008, 1) * np.exp(-time / rng.uniform(0.04, 0.12)))
    return _coloured(rng, np.concatenate(bursts), rng.uniform(-5, 0), 8)


def _breath(rng: Generator) -> np.ndarray:
    length = int(rng.uniform(0.25, 0.9) * SAMPLE_RATE)
    return _hiss(rng, length) * np.hanning(length)


def _beep(rng: Generator) -> np.ndarray:
    time = _seconds(int(rng.uniform(0.05, 0.7) * SAMPLE_RATE))
    glide = rng.choice([0, 0, 1]) * rng.normal(0, 1)
    return _tone(rng, log_uniform(rng, 150, 3000) * np.exp(glide * time)) * np.exp(-time * rng.uniform(0, 6))


def _excerpt(rng: Generator, recording: np.ndarray) -> np.ndarray:
    """Up to 1.5 s around a loud moment, at another speed."""
    power = recording[: len(recording) // 800 * 800].reshape(-1, 800).var(axis=1) + 1e-9
    length = int(log_uniform(rng, 0.25, 1.5) * SAMPLE_RATE)
    start = max(800 * int(rng.choice(len(power), p=power / power.sum())) - int(rng.integers(length // 2)), 0)
    piece = soxr.resample(recording[start : start + length].astype(np.float32), log_uniform(rng, 0.7, 1.4), 1, "LQ")
    ramp = np.arange(len(piece))
    return (piece - piece.mean()) * np.minimum(np.minimum(ramp / 80, ramp[::-1] / 800), 1)


def event(rng: Generator, everyday: list[np.ndarray]) -> np.ndarray:
    if rng.random() < 0.4:
        return _unit(_excerpt(rng, everyday[rng.integers(len(everyday))]))
    return _unit((_knock, _knock, _cough, _breath, _beep, _beep)[rng.integers(6)](rng))


def hum(rng: Generator) -> np.ndarray:
    """Mains hum or buzz."""
    return _tone(rng, np.full(BACKGROUND_SAMPLES, rng.choice([50.0, 60.0, 100.0, 120.0])))


def talker(rng: Generator, speech: list[np.ndarray]) -> np.ndarray:
    """Someone else, or a radio, talking on and on."""
    talk = np.concatenate([_unit(speech[index]) for index in rng.integers(len(speech), size=3)])
    talk = np.resize(np.roll(talk, rng.integers(len(talk))), BACKGROUND_SAMPLES)
    if rng.random() < 0.5:
        talk = fft.irfft(fft.rfft(talk) * fft.rfft(echo(rng), BACKGROUND_SAMPLES))
    return _coloured(rng, talk, rng.uniform(-2, 1), rng.uniform(0, 3))


def _music(rng: Generator) -> np.ndarray:
    time, mix = _seconds(BACKGROUND_SAMPLES), np.zeros(BACKGROUND_SAMPLES)
    for _ in range(rng.integers(1, 5)):
        note, within = np.divmod(time, log_uniform(rng, 0.12, 1))
        pitches = log_uniform(rng, 70, 700) * 2 ** (rng.integers(0, 13, 60) / 12)[note.astype(int)]
        vibrato = 1 + rng.uniform(0, 0.015) * np.sin(2 * np.pi * 5.5 * time)
        mix += _tone(rng, pitches * vibrato) * np.minimum(within / 0.01, 1) * np.exp(-within * rng.uniform(0, 8))
    return mix


def _machine(rng: Generator) -> np.ndarray:
    drift = rng.choice([0, 0.01, 0.15]) * wander(rng, BACKGROUND_SAMPLES, 6)
    drone = _tone(rng, log_uniform(rng, 45, 900) * np.exp(drift))
    beat = 1 + rng.uniform(0, 0.8) * np.sin(2 * np.pi * log_uniform(rng, 1, 30) * _seconds(BACKGROUND_SAMPLES))
    return drone + log_uniform(rng, 0.1, 3) * beat * _hiss(rng, BACKGROUND_SAMPLES)


def _clatter(rng: Generator) -> np.ndarray:
    mix = log_uniform(rng, 0.05, 0.6) * _hiss(rng, BACKGROUND_SAMPLES)
    knocks = [_knock(rng) for _ in range(8)]
    for start in rng.integers(BACKGROUND_SAMPLES, size=int(log_uniform(rng, 10, 300))):
        knock = knocks[rng.integers(8)][: BACKGROUND_SAMPLES - start]
        mix[start : start + len(knock)] += rng.lognormal(0, 0.7) * knock
    return mix


def _gusts(rng: Generator) -> np.ndarray:
    def swell() -> np.ndarray:
        return np.exp(rng.uniform(0, 0.7) * wander(rng, BACKGROUND_SAMPLES, int(log_uniform(rng, 3, 80))))

    return _hiss(rng, BACKGROUND_SAMPLES) * swell() + _hiss(rng, BACKGROUND_SAMPLES) * swell()


def _babble(rng: Generator, speech: list[np.ndarray]) -> np.ndarray:
    mix = np.zeros(BACKGROUND_SAMPLES)
    for _ in range(rng.integers(4, 12)):
        talk = np.concatenate([_unit(speech[index]) for index in rng.integers(len(speech), size=16)])
        mix += rng.uniform(0.6, 1) * np.resize(np.roll(talk, rng.integers(len(talk))), BACKGROUND_SAMPLES)
    return fft.irfft(fft.rfft(mix) * fft.rfft(echo(rng), BACKGROUND_SAMPLES))


def _replayed(rng: Generator, recording: np.ndarray) -> np.ndarray:
    piece = np.resize(np.roll(recording, rng.integers(len(recording))), 2 * BACKGROUND_SAMPLES)
    faster = soxr.resample(piece.astype(np.float32), log_uniform(rng, 0.65, 1.5), 1, "LQ")[:BACKGROUND_SAMPLES]
    return _coloured(rng, faster, rng.uniform(-2, 2), rng.uniform(0, 5))


def background(
    rng: Generator, noises: list[np.ndarray], everyday: list[np.ndarray], speech: list[np.ndarray]
) -> np.ndarray:
    """Of unit power, most of it in the band of speech."""
    kind = rng.random()
    if kind < 0.4:
        recordings = noises if kind < 0.2 else everyday
        samples = _replayed(rng, recordings[rng.integers(len(recordings))])
        samples += 0.02 * _hiss(rng, BACKGROUND_SAMPLES)  # many clips end in digital silence
    elif kind < 0.51:
        samples = _babble(rng, speech)
    elif kind < 0.66:
        samples = _hiss(rng, BACKGROUND_SAMPLES)
    else:
        samples = (_gusts, _gusts, _machine, _clatter, _music, _music)[rng.integers(6)](rng)
    spectrum = fft.rfft(samples)
    spectrum[: 80 * BACKGROUND_SAMPLES // SAMPLE_RATE] = 0
    return _unit(fft.irfft(spectrum))


def echo(rng: Generator) -> np.ndarray:
    """A room's impulse response: the direct sound, a few reflections, and a tail whose highs die first."""
    time, lasting = _seconds(ECHO_SAMPLES), log_uniform(rng, 0.2, 1.1)  # seconds to fall 60 dB
    lows, highs = (_coloured(rng, rng.standard_normal(ECHO_SAMPLES), slope, 1) for slope in (-3, 0))
    response = rng.random() * lows * 1000 ** (-time / lasting) + highs * 1000 ** (-time / rng.uniform(0.5, 1) / lasting)
    response[:40] = 0
    response[rng.integers(10, 400, 5)] += rng.normal(0, 8, 5)
    response *= 10 ** (-rng.uniform(-10, 11) / 20) / np.linalg.norm(response)
    response[0] = 1
    return (response / np.linalg.norm(response)).astype(np.float32)
