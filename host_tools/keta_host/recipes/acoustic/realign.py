"""Aligning speech with the transform's own table of units, which is far quicker than PocketSphinx."""

from collections.abc import Iterator
from functools import cache

import numba
import numpy as np
import torch
from tqdm import tqdm

from keta_host.errors import import_extra
from keta_host.model import HOP
from keta_host.model.units import phone_units
from keta_host.recipes.acoustic import features
from keta_host.recipes.acoustic.align import TICK, Spoken, by_rule
from keta_host.recipes.acoustic.corpus import Recording
from keta_host.recipes.acoustic.fit import Learner
from keta_host.recipes.acoustic.network import LOOK_AHEAD
from keta_host.recipes.acoustic.objective import SHARPNESS
from keta_host.recipes.acoustic.targets import GARBAGE, ROOM

_SILENCE = -1  # in place of a unit: the last column of the scores
_NONE = -1
_SILENCE_COST = 0.7  # nats a frame, for its prior: unchecked, silence eats weak sounds
_PAUSE_COST = 2.0
_KEPT = {"ocean": 0.93}  # the share that fits its text best: some of these speakers misread


@cache
def _decoder() -> object:
    return import_extra("pocketsphinx", "train").Decoder(lm=None, loglevel="FATAL")


@cache
def _pronunciations(word: str) -> list[tuple[str, ...]]:
    names = (word, *(f"{word}({number})" for number in (2, 3, 4)))
    found = [phones for name in names if (phones := _decoder().lookup_word(name))]  # type: ignore[attr-defined]
    return [tuple(phones.split()) for phones in found or [by_rule(word) or "AH"]]


@numba.njit(cache=True)
def _best_path(scores: np.ndarray, graph: np.ndarray) -> tuple[float, np.ndarray]:
    """A state is a column, the junction that leads in (or else the state before does), and the one that it leads to."""
    frames, states, last = len(scores), len(graph), graph[-1, 2]
    sources = np.zeros((frames, states), np.int16)
    totals, junctions, winners = np.full(states, -1e9), np.full(last + 1, -1e9), np.zeros(last + 1, np.int16)
    junctions[0] = 0
    for frame in range(frames):
        for state in range(states - 1, -1, -1):
            column, junction = graph[state, 0], graph[state, 1]
            if junction == _NONE:
                entry, source = totals[state - 1], state - 1
            else:
                entry, source = junctions[junction] - _PAUSE_COST * (column == _SILENCE), winners[junction]
            sources[frame, state] = source if entry > totals[state] else state
            totals[state] = max(entry, totals[state]) + scores[frame, column]
        junctions[:] = -1e9
        for state in range(states):
            junction = graph[state, 2]
            if junction != _NONE and totals[state] > junctions[junction]:
                junctions[junction], winners[junction] = totals[state], state
    path = np.full(frames, winners[last])
    for frame in range(frames - 1, 0, -1):
        path[frame - 1] = sources[frame, path[frame]]
    return junctions[last], path


def _align(scores: np.ndarray, names: list[str]) -> tuple[float, list[Spoken]] | None:
    """The words, and how well they fit each of their frames. None if they do not fit at all."""
    graph, ways = [(_SILENCE, 0, 0)], []
    for index, name in enumerate(names):
        for phones in _pronunciations(name):
            firsts, start = [], len(graph)
            for units in phone_units(phones):
                firsts.append(len(graph))
                graph += [(unit, _NONE, _NONE) for unit in units]
            graph[start], graph[-1] = (graph[start][0], index, _NONE), (graph[-1][0], _NONE, index + 1)
            ways.append((name, phones, [*firsts, len(graph)]))
        graph.append((_SILENCE, index + 1, index + 1))
    total, path = _best_path(scores, np.array(graph))
    if total < -1e8:
        return None
    words = []
    for name, phones, firsts in ways:
        frames = path.searchsorted(firsts)
        if frames[0] < frames[-1]:  # a frame's middle lies 256 samples before its end
            words.append(Spoken(name, phones, tuple(np.maximum(frames * HOP // TICK - 1, 0).tolist())))
    return (total - scores.max(axis=1).sum()) / sum(word.edges[-1] - word.edges[0] for word in words), words


@torch.no_grad()
def _scores(learner: Learner, recordings: list[Recording]) -> Iterator[np.ndarray]:
    objective, bank = learner.objective, features.filterbank(np.arange(features.BINS))
    directions, bias = objective.table()
    quiet = SHARPNESS * torch.nn.functional.normalize(objective.rows[ROOM:GARBAGE])
    for recording in recordings:
        samples = np.pad(recording.samples.astype(np.float32), (0, LOOK_AHEAD * HOP), "edge")
        levels = features.levels(features.spectra(samples, np.arange(HOP, len(samples) + 1, HOP)) @ bank)
        [vectors], _ = learner.network(torch.from_numpy(features.features(levels[None], np.zeros(1, np.int64))))
        silence = (vectors @ quiet.T + objective.bias[ROOM:GARBAGE]).logsumexp(dim=1, keepdim=True) - _SILENCE_COST
        yield torch.cat([bias.addmm(vectors, SHARPNESS * directions.T), silence], dim=1).numpy()


def realign(learner: Learner, recordings: list[Recording]) -> list[list[Spoken] | None]:
    """For each recording of one source, its words' places; or None if it is to be left out."""
    pairs = tqdm(
        zip(recordings, _scores(learner, recordings), strict=True), "realigning", len(recordings), disable=None
    )
    found = [_align(scores, [word.name for word in recording.words]) for recording, scores in pairs]
    least = np.quantile([fit for fit, _ in filter(None, found)], 1 - _KEPT.get(recordings[0].source, 0.995))
    return [one[1] if one and one[0] >= least else None for one in found]
