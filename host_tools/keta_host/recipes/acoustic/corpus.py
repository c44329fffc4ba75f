"""All the training speech with its words' places: the `train` manifests, and synthetic voices."""

import hashlib
import pickle
import zlib
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from keta_host.cache import cached_folder
from keta_host.corpora import corpus_file
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.recipes.acoustic import voices
from keta_host.recipes.acoustic.align import Aligner, Spoken, segment_takes
from keta_host.recipes.acoustic.texts import DIGIT_NAMES, Texts, reserved_words

ENGLISH = ("an4", "commands", "voices", "ocean", "librispeech")
SYNTHETIC = {"piper": (voices.piper, 500), "flite": (voices.flite, 900), "espeak": (voices.espeak, 600)}
# PocketSphinx is slow, so it aligns only a seed: every so many recordings of these. The transform aligns the rest.
_SEED = {"an4": 1, "commands": 1, "voices": 1, "ocean": 4}
_CACHE_VERSION = 2  # raise it with any change to what is synthesised or how it is labelled


class Recording(NamedTuple):
    source: str
    speaker: str
    samples: np.ndarray
    words: list[Spoken]

    @property
    def held_out(self) -> bool:
        """A tenth of the real speakers is kept from the transform, to fit the confidence on."""
        return self.source in ENGLISH and zlib.crc32(self.speaker.encode()) % 10 == 0


def _english(data: Path, source: str) -> Iterator[Recording]:
    aligner = Aligner()
    for entry in read_manifest(corpus_file(data, f"{source}/train.tsv"))[:: _SEED[source]]:
        samples = read_audio(entry.path)
        if words := aligner.align(samples, entry.words):
            yield Recording(source, entry.speaker, samples, words)


def _synthetic(data: Path, source: str) -> Iterator[Recording]:
    speak, count = SYNTHETIC[source]
    rng, texts, aligner = np.random.default_rng(list(source.encode())), Texts(reserved_words(data)), Aligner()
    for line in [texts.draw(rng) for _ in range(count)]:
        samples = speak(line, rng)
        if words := aligner.align(samples, tuple(line.split())):
            yield Recording(source, source, samples, words)


def _arabic(data: Path) -> Iterator[Recording]:
    """Without its digits, which measure enrolment on words that the transform never heard."""
    entries = defaultdict(list)
    for entry in read_manifest(corpus_file(data, "arabic/train.tsv")):
        if entry.words[0].removeprefix("ar_") not in DIGIT_NAMES:
            entries[entry.words[0]].append(entry)
    for name in sorted(entries):
        takes = [read_audio(entry.path) for entry in entries[name]]
        for entry, take, word in zip(entries[name], takes, segment_takes(name, takes), strict=True):
            yield Recording("arabic", entry.speaker, take, [word])


def corpus_key(data: Path) -> str:
    """Changes with the training speech."""
    manifests = b"".join(path.read_bytes() for path in sorted(data.glob("*/train.tsv")))
    return f"{_CACHE_VERSION}-{hashlib.sha256(manifests).hexdigest()[:12]}"


def _prepare(data: Path, source: str) -> Path:
    def fill(folder: Path) -> None:
        if source in ENGLISH:
            recordings = _english(data, source)
        else:
            recordings = _synthetic(data, source) if source in SYNTHETIC else _arabic(data)
        (folder / "speech.pickle").write_bytes(pickle.dumps(list(recordings)))

    return cached_folder(f"speech-{corpus_key(data)}/{source}", fill) / "speech.pickle"


def load_seed(data: Path) -> list[Recording]:
    """The first call takes some minutes, on every core. Its work is kept until the manifests change."""
    for source in (*ENGLISH, "arabic"):  # before any slow work begins
        corpus_file(data, f"{source}/train.tsv")
    jobs = (*_SEED, *SYNTHETIC, "arabic")
    with ProcessPoolExecutor() as pool:
        files = list(tqdm(pool.map(partial(_prepare, data), jobs), "aligning and synthesising", len(jobs)))
    return [recording for file in files for recording in pickle.loads(file.read_bytes())]


def load_unaligned(data: Path, source: str) -> list[Recording]:
    """Their words have names only. The samples are kept, since Opus is slow to decode."""
    entries = read_manifest(corpus_file(data, f"{source}/train.tsv"))

    def fill(folder: Path) -> None:
        decoded = [read_audio(entry.path) for entry in tqdm(entries, f"decoding {source}", disable=None)]
        np.save(folder / "ends.npy", np.cumsum([len(samples) for samples in decoded]))
        np.save(folder / "samples.npy", np.concatenate(decoded))

    folder = cached_folder(f"speech-{corpus_key(data)}/{source}-samples", fill)
    pieces = np.split(np.asarray(np.load(folder / "samples.npy", "r")), np.load(folder / "ends.npy")[:-1])
    return [
        Recording(source, entry.speaker, samples, [Spoken(word, (), ()) for word in entry.words])
        for entry, samples in zip(entries, pieces, strict=True)
    ]


def load_noises(data: Path) -> list[np.ndarray]:
    return [read_audio(path) for path in sorted(corpus_file(data, "noise/train").glob("*.flac"))]


def load_sounds(data: Path, held_out: bool) -> list[np.ndarray]:
    """Everyday sounds: the fifth of them that is kept from the transform, or the rest."""
    entries = read_manifest(corpus_file(data, "sounds/train.tsv"))
    return [read_audio(entry.path) for index, entry in enumerate(entries) if (index % 5 == 0) == held_out]
