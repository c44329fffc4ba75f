"""All the training speech with its labels: the `train` manifests, and synthetic voices."""

import hashlib
import pickle
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from tqdm import tqdm

from keta_host.cache import cached_folder
from keta_host.corpora import corpus_file
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.recipes.acoustic import voices
from keta_host.recipes.acoustic.align import Aligner, Labels, segment_takes
from keta_host.recipes.acoustic.targets import FOREIGN_PARTS, PHONE_UNITS
from keta_host.recipes.acoustic.texts import Texts

_SYNTHETIC = {"flite": (voices.flite, 900), "espeak": (voices.espeak, 800), "piper": (voices.piper, 700)}
_CACHE_VERSION = 1  # raise it with any change to what is synthesised or how it is labelled


@dataclass(frozen=True, eq=False)
class Clip:
    source: str
    text: str
    samples: np.ndarray
    labels: Labels


def _aligned(source: str, recordings: Iterable[tuple[tuple[str, ...], np.ndarray]]) -> Iterator[Clip]:
    aligner = Aligner()
    for words, samples in recordings:
        if labels := aligner.align(samples, words):
            yield Clip(source, " ".join(words), samples, labels)


def _english(data: Path, source: str) -> Iterator[Clip]:
    entries = tqdm(read_manifest(corpus_file(data, f"{source}/train.tsv")), f"aligning {source}", disable=None)
    return _aligned(source, ((entry.words, read_audio(entry.path)) for entry in entries))


def _synthetic(source: str) -> Iterator[Clip]:
    speak, count = _SYNTHETIC[source]
    rng, texts = np.random.default_rng(list(source.encode())), Texts()
    lines = tqdm([texts.draw(rng) for _ in range(count)], f"synthesising with {source}", disable=None)
    return _aligned(source, ((tuple(line.split()), speak(line, rng)) for line in lines))


def _arabic(data: Path) -> Iterator[Clip]:
    entries = defaultdict(list)
    for entry in read_manifest(corpus_file(data, "arabic/train.tsv")):
        entries[entry.words[0]].append(entry)
    for index, word in enumerate(tqdm(sorted(entries), "segmenting arabic", disable=None)):
        takes = [read_audio(entry.path) for entry in entries[word]]
        labelled = segment_takes(takes, PHONE_UNITS + index * FOREIGN_PARTS)
        for take, labels in zip(takes, labelled, strict=True):
            yield Clip("arabic", word, take, labels)


def _cached(name: str, make: Callable[[], Iterator[Clip]]) -> list[Clip]:
    def fill(folder: Path) -> None:
        (folder / "clips.pickle").write_bytes(pickle.dumps(list(make())))

    return pickle.loads((cached_folder(name, fill) / "clips.pickle").read_bytes())


def load_clips(data: Path) -> list[Clip]:
    """The first call takes some minutes. Its work is kept until the manifests change."""
    manifests = b"".join(path.read_bytes() for path in sorted(data.glob("*/train.tsv")))
    key = f"{_CACHE_VERSION}-{hashlib.sha256(manifests).hexdigest()[:12]}"
    makers = {
        "an4": partial(_english, data, "an4"),
        "commands": partial(_english, data, "commands"),
        "arabic": partial(_arabic, data),
        **{source: partial(_synthetic, source) for source in _SYNTHETIC},
    }
    return [clip for source, make in makers.items() for clip in _cached(f"{source}-{key}", make)]


def load_noises(data: Path) -> list[np.ndarray]:
    return [read_audio(path) for path in sorted(corpus_file(data, "noise/train").glob("*.flac"))]
