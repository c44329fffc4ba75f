"""What cheap microphones, converters and wiring do to a sound. Speech comes in at about unit power."""

import numpy as np
import soxr
from numpy.random import Generator

from keta_host.model import SAMPLE_RATE
from keta_host.recipes.acoustic.sounds import log_uniform


def _moments(rng: Generator, length: int, shortest: float, longest: float) -> np.ndarray:
    """Sample numbers, regular or at random, that lie between so many seconds apart."""
    period = log_uniform(rng, shortest, longest) * SAMPLE_RATE
    if rng.random() < 0.6:
        return np.arange(rng.uniform(0, period), length, period).astype(int)
    return rng.integers(length, size=int(length / period) + 1)


def _static(rng: Generator, samples: np.ndarray) -> None:
    """Clicks and bursts, as from a radio or a motor on the same supply."""
    size, level = int(log_uniform(rng, 4, 200)), log_uniform(rng, 0.2, 3)
    pulse = np.exp(-np.arange(size) / size * rng.uniform(0, 4)) if rng.random() < 0.3 else None
    for start in _moments(rng, len(samples) - size, max(0.02, size / 1500), 0.4):
        samples[start : start + size] += level * (rng.standard_normal(size) if pulse is None else 2 * pulse)


def _drop_out(rng: Generator, samples: np.ndarray) -> None:
    size = int(log_uniform(rng, 16, 640))
    for start in _moments(rng, len(samples), max(0.05, size / 2500), 0.8):
        samples[start : start + size] = 0


def _pump(rng: Generator, samples: np.ndarray) -> None:
    """Automatic gain, which lifts the pauses."""
    levels = np.sqrt(np.square(samples).reshape(-1, 160).mean(axis=1))
    ages = np.arange(len(levels)) * log_uniform(rng, 0.01, 0.15)
    held = np.exp(np.maximum.accumulate(np.log(levels + log_uniform(rng, 0.03, 0.3)) + ages) - ages)
    samples /= np.interp(np.arange(len(samples)), 160 * np.arange(len(held)), held ** rng.uniform(0.5, 1))


def _overdriven(rng: Generator, samples: np.ndarray) -> np.ndarray:
    driven = samples * np.float32(log_uniform(rng, 0.25, 3))
    if rng.random() < 0.2:
        return 30000 * np.tanh(driven)
    return 32767 * np.clip(driven, -1, 1 if rng.random() < 0.7 else rng.uniform(0.3, 1))


def _converted(rng: Generator, samples: np.ndarray, hum: np.ndarray) -> np.ndarray:
    """Few bits, mains hum, and perhaps a code far too wide near where the microphone rests."""
    steps = samples * np.float32(log_uniform(rng, 5, 70))
    steps += rng.uniform(0, 2) * hum + rng.uniform(0, 1.6) * rng.standard_normal(len(steps), np.float32)
    if rng.random() < 0.6:
        steps += rng.normal(0, 2)
        wide = rng.uniform(1, 6.5)
        steps -= np.clip(steps, -wide, wide)
    return 16 * np.rint(np.clip(steps, -2047, 2047))


def _narrowed(rng: Generator, samples: np.ndarray) -> np.ndarray:
    """By way of a lower rate, which is reached with a filter or, to alias, without."""
    narrow = samples[::2] if rng.random() < 0.15 else soxr.resample(samples, SAMPLE_RATE, 8000)
    return np.resize(soxr.resample(narrow, 8000, SAMPLE_RATE), len(samples))


def record(rng: Generator, samples: np.ndarray, hum: np.ndarray) -> np.ndarray:
    """As whole numbers. The samples, a multiple of 160, are spoilt in place."""
    for chance, spoil in ((0.05, _pump), (0.1, _static), (0.04, _drop_out)):
        if rng.random() < chance:
            spoil(rng, samples)
    kind = rng.random()
    if kind < 0.11:
        samples = _overdriven(rng, samples)
    elif kind < 0.22:
        samples = _converted(rng, samples, hum)
    else:
        samples = np.clip(samples * np.float32(log_uniform(rng, 10, 100) if kind < 0.28 else 1500), -32768, 32767)
    return np.rint(_narrowed(rng, samples) if rng.random() < 0.2 else samples)
