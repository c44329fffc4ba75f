"""Model-labelled frames: PocketSphinx's forced alignment for English, and a segmentation for words it lacks."""

from typing import NamedTuple

import numpy as np

from keta_host.errors import import_extra
from keta_host.model import HOP, FrontEnd
from keta_host.recipes.acoustic.targets import (
    DIGITS,
    FIRST_ROWS,
    FOREIGN_PARTS,
    GARBAGE,
    PHONE_PARTS,
    PHONES,
    ROOM,
    TICK,
    UNKNOWN,
)
from keta_host.reference import analyze

_PAD = 20  # ticks of faint noise on each side, without which the aligner fails on speech at the very edge
_SPELLINGS = {"o": "oh"}


class Labels(NamedTuple):
    """One value for each tick of a recording."""

    rows: np.ndarray  # a row of the model, or UNKNOWN for speech that may be any garbage
    units: np.ndarray  # a unit, or UNKNOWN outside speech
    words: list[tuple[int, int, int]]  # first tick, end, and the digit or UNKNOWN


def _parts(ticks: int, parts: int) -> np.ndarray:
    return (2 * np.arange(ticks) + 1) * parts // (2 * ticks)


class Aligner:
    def __init__(self) -> None:
        pocketsphinx = import_extra("pocketsphinx", "train")
        self._decoder = pocketsphinx.Decoder(lm=None, loglevel="FATAL", bestpath=False, beam=1e-80, wbeam=1e-60)

    def _decode(self, samples: np.ndarray) -> None:
        self._decoder.start_utt()
        self._decoder.process_raw(samples.tobytes(), full_utt=True)
        self._decoder.end_utt()

    def align(self, samples: np.ndarray, words: tuple[str, ...]) -> Labels | None:
        """None if the recording does not fit its text."""
        words = tuple(_SPELLINGS.get(word, word) for word in words)
        padded = np.pad(samples - samples.mean(), _PAD * TICK)
        padded *= 16000 / max(np.abs(padded).max(), 1)
        padded = (padded + np.random.default_rng(0).normal(0, 12, len(padded))).astype(np.int16)
        try:
            self._decoder.set_align_text(" ".join(words))
            self._decode(padded)
            self._decoder.set_alignment()
            self._decode(padded)
        except RuntimeError:
            return None

        ticks, spans = len(samples) // TICK, []
        rows, units = np.full(ticks + 3 * _PAD, ROOM), np.full(ticks + 3 * _PAD, UNKNOWN)
        for word in self._decoder.get_alignment():
            name = word.name.partition("(")[0]
            if name not in words:
                continue
            digit = list(DIGITS).index(name) if name in DIGITS else UNKNOWN
            row = FIRST_ROWS[digit]
            for index, phone in enumerate(word):
                # The aligner's window begins at its tick and lasts two and a half, so it describes the next one.
                span, number = slice(phone.start + 1, phone.start + 1 + phone.duration), PHONES.index(phone.name)
                units[span] = PHONE_PARTS * number + _parts(phone.duration, PHONE_PARTS)
                rows[span] = GARBAGE + number
                if digit != UNKNOWN:
                    count = DIGITS[name][index][1]
                    rows[span] = row + _parts(phone.duration, count)
                    row += count
            start = word.start + 1 - _PAD
            spans.append((max(start, 0), min(start + word.duration, ticks), digit))
        if len(spans) != len(words) or any(end - start < 3 for start, end, _ in spans):
            return None
        return Labels(rows[_PAD : _PAD + ticks], units[_PAD : _PAD + ticks], spans)


def _loud_span(samples: np.ndarray) -> tuple[int, int]:
    """The ticks around the loudest one that stand clear of the room, bridging gaps as long as a stop's closure."""
    emphasised = np.diff(samples.astype(float), prepend=samples[0]) + 0.1 * samples
    power = emphasised[: len(samples) // TICK * TICK].reshape(-1, TICK).var(axis=1)
    loud = np.flatnonzero(power >= max(power.max() / 3000, min(6 * np.percentile(power, 10), power.max() / 30)))
    runs = np.split(loud, np.flatnonzero(np.diff(loud) > 18) + 1)
    run = max(runs, key=lambda ticks: power[ticks].sum())
    return int(run[0]), int(run[-1]) + 1


def _best_parts(costs: np.ndarray) -> np.ndarray:
    """The cheapest way through the columns of `costs` in order, as one column for each frame."""
    totals = np.full((len(costs), costs.shape[1] + 1), np.inf)
    totals[0, 1] = costs[0, 0]
    for frame in range(1, len(costs)):
        totals[frame, 1:] = np.minimum(totals[frame - 1, 1:], totals[frame - 1, :-1]) + costs[frame]
    path = [costs.shape[1]]
    for before in totals[-2::-1]:
        path.append(path[-1] - (before[path[-1] - 1] < before[path[-1]]))
    return np.array(path[::-1]) - 1


def segment_takes(takes: list[np.ndarray], first_unit: int) -> list[Labels]:
    """Divide all the takes of one word into the same units, by segmental k-means."""
    spans = [_loud_span(take) for take in takes]
    spectra = []
    for take, (start, end) in zip(takes, spans, strict=True):
        features = np.repeat(analyze(take, FrontEnd()).vectors, HOP // TICK, axis=0)[start:end] * 1.0
        features[:, -2] *= 3  # the level is one value among many, and says much about where a word is
        spectra.append(features - features.mean(axis=0))
    paths = [_parts(len(spectrum), FOREIGN_PARTS) for spectrum in spectra]
    for _ in range(4):
        frames, parts = np.concatenate(spectra), np.concatenate(paths)
        means = np.array([frames[parts == part].mean(axis=0) for part in range(FOREIGN_PARTS)])
        paths = [
            _best_parts(((spectrum[:, None] - means) ** 2).sum(axis=2)) if len(spectrum) > FOREIGN_PARTS else path
            for spectrum, path in zip(spectra, paths, strict=True)
        ]
    labelled = []
    for take, (start, end), path in zip(takes, spans, paths, strict=True):
        rows, units = np.full(len(take) // TICK, ROOM), np.full(len(take) // TICK, UNKNOWN)
        rows[start:end], units[start:end] = UNKNOWN, first_unit + path
        labelled.append(Labels(rows, units, [(start, end, UNKNOWN)]))
    return labelled
