"""Model-labelled words and phones: PocketSphinx's forced alignment for English, and a segmentation for other speech."""

import subprocess
from typing import NamedTuple

import numpy as np

from keta_host.errors import import_extra
from keta_host.model import HOP, FrontEnd
from keta_host.reference import analyze

TICK = 160  # samples that one label covers
FOREIGN_PARTS = 8  # of each word that has no English phones
_PAD = 20  # ticks of faint noise on each side, without which the aligner fails on speech at the very edge
_SPELLINGS = {"o": "oh"}
_FLITE_PHONES = {"ax": "AH", "axr": "ER"}


class Spoken(NamedTuple):
    """A word in a recording. Its phones, or its parts if it has none, lie between successive `edges`, in ticks."""

    name: str
    phones: tuple[str, ...]
    edges: tuple[int, ...]


def parts(ticks: int, count: int) -> np.ndarray:
    """For each tick, which of `count` equal parts it lies in."""
    return (2 * np.arange(ticks) + 1) * count // (2 * ticks)


def by_rule(word: str) -> str:
    """Flite's letter-to-sound rules, so that a rare name does not cost its sentence."""
    said = subprocess.run(["flite", "-ps", "-t", word, "-o", "none"], capture_output=True, text=True).stdout
    return " ".join(_FLITE_PHONES.get(phone, phone.upper()) for phone in said.split() if phone != "pau")


class Aligner:
    def __init__(self) -> None:
        pocketsphinx = import_extra("pocketsphinx", "train")
        self._decoder = pocketsphinx.Decoder(lm=None, loglevel="FATAL", bestpath=False, beam=1e-80, wbeam=1e-60)

    def _decode(self, samples: np.ndarray) -> None:
        self._decoder.start_utt()
        self._decoder.process_raw(samples.tobytes(), full_utt=True)
        self._decoder.end_utt()

    def align(self, samples: np.ndarray, words: tuple[str, ...]) -> list[Spoken] | None:
        """None if the recording does not fit its text."""
        words = tuple(_SPELLINGS.get(word, word) for word in words)
        padded = np.pad(samples - samples.mean(), _PAD * TICK)
        padded *= 16000 / max(np.abs(padded).max(), 1)
        padded = (padded + np.random.default_rng(0).normal(0, 12, len(padded))).astype(np.int16)
        try:
            for word in words:
                if self._decoder.lookup_word(word) is None:
                    if not (phones := by_rule(word)):
                        return None
                    self._decoder.add_word(word, phones, False)
            self._decoder.set_align_text(" ".join(words))
            self._decode(padded)
            self._decoder.set_alignment()
            self._decode(padded)
        except RuntimeError:
            return None

        found = []
        for word in self._decoder.get_alignment():
            if (name := word.name.partition("(")[0]) in words:
                names, starts = zip(*((phone.name, phone.start) for phone in word), strict=True)
                # The aligner's window begins at its tick and lasts two and a half, so it describes the next one.
                edges = np.clip(np.array([*starts, word.start + word.duration]) + 1 - _PAD, 0, len(samples) // TICK)
                found.append(Spoken(name, names, tuple(edges.tolist())))
        if len(found) != len(words) or any(word.edges[-1] - word.edges[0] < 3 for word in found):
            return None
        return found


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


def segment_takes(name: str, takes: list[np.ndarray]) -> list[Spoken]:
    """Divide all the takes of one word into the same parts, by segmental k-means."""
    spans = [_loud_span(take) for take in takes]
    spectra = []
    for take, (start, end) in zip(takes, spans, strict=True):
        features = np.repeat(analyze(take, FrontEnd()).vectors, HOP // TICK, axis=0)[start:end] * 1.0
        features[:, -2] *= 3  # the level is one value among many, and says much about where a word is
        spectra.append(features - features.mean(axis=0))
    paths = [parts(len(spectrum), FOREIGN_PARTS) for spectrum in spectra]
    for _ in range(4):
        frames, owners = np.concatenate(spectra), np.concatenate(paths)
        means = np.array([frames[owners == part].mean(axis=0) for part in range(FOREIGN_PARTS)])
        paths = [
            _best_parts(((spectrum[:, None] - means) ** 2).sum(axis=2)) if len(spectrum) > FOREIGN_PARTS else path
            for spectrum, path in zip(spectra, paths, strict=True)
        ]
    return [
        Spoken(name, (), tuple((start + path.searchsorted(np.arange(FOREIGN_PARTS + 1))).tolist()))
        for (start, _), path in zip(spans, paths, strict=True)
    ]
