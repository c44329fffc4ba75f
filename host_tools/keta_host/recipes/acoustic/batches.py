"""Batches of features. A scene costs more to make than to learn from, so each serves a few times, coloured anew."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import torch
from numpy.random import Generator

from keta_host.recipes.acoustic.features import FRONT_END, features
from keta_host.recipes.acoustic.scenes import Scene, Studio

_SIZE = 32
_FRESH = 8  # new scenes for each batch
_CROPPED = 1  # of those, how many open with a tightly cropped word
_KEPT = 12000
_STEPS_PER_DB = 16 / 6.02
_ACROSS = np.linspace(0, np.pi, FRONT_END.channels)
_RIPPLES = np.array([spread * np.cos(order * _ACROSS) for order, spread in enumerate((0, 5, 3.5, 2.5, 2, 1.5, 1, 1))])


class Batch(NamedTuple):
    features: torch.Tensor
    rows: torch.Tensor
    units: torch.Tensor
    digits: list[list[int]]


def _batch(scenes: list[Scene], rng: Generator) -> Batch:
    count = len(scenes)
    levels = np.stack([scene.levels for scene in scenes])
    equaliser = rng.standard_normal((count, len(_RIPPLES))) @ _RIPPLES * rng.uniform(0.1, 1.1, (count, 1))
    levels = np.where(levels, levels + np.rint(_STEPS_PER_DB * equaliser[:, None]).astype(np.int16), 0)
    # Earlier sound has left the peak tracker near this speech's level or well over it, unless there was none.
    over = np.where(rng.random(count) < 0.7, rng.uniform(-15, 5, count), rng.uniform(5, 22, count))
    first_peaks = (levels.max(axis=(1, 2)) + _STEPS_PER_DB * over) * (rng.random(count) < 0.45)
    return Batch(
        torch.from_numpy(features(levels, first_peaks.astype(np.int64))),
        torch.from_numpy(np.stack([scene.rows for scene in scenes]).astype(np.int64)),
        torch.from_numpy(np.stack([scene.units for scene in scenes]).astype(np.int64)),
        [scene.digits for scene in scenes],
    )


def batches(studio: Studio, rng: Generator) -> Iterator[Batch]:
    kept = [studio.scene(index % _FRESH < _CROPPED) for index in range(8 * _SIZE)]
    while True:
        fresh = [studio.scene(index < _CROPPED) for index in range(_FRESH)]
        yield _batch(fresh + [kept[index] for index in rng.integers(len(kept), size=_SIZE - _FRESH)], rng)
        for scene in fresh:
            if len(kept) < _KEPT:
                kept.append(scene)
            else:
                kept[rng.integers(_KEPT)] = scene
