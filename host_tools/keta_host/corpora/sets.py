"""The derived test sets, made in the cache on first use and the same on every run."""

import hashlib
from functools import cache, partial
from pathlib import Path

import numpy as np

from keta_host.cache import cached_folder
from keta_host.corpora.folder import Sample, corpus_file, read_sample, write_set
from keta_host.corpora.splicing import in_noise, write_enrolment
from keta_host.corpora.trouble import TROUBLES, troubled
from keta_host.inputs.manifest import read_manifest
from keta_host.model import Word

_VERSION = 2  # raise it with any change to what is made


def _key(data: Path) -> str:
    manifests = b"".join(path.read_bytes() for path in sorted(data.glob("*/dev*.tsv")))
    return f"{_VERSION}-{hashlib.sha256(manifests).hexdigest()[:12]}"


def _samples(data: Path, manifest: str) -> list[Sample]:
    return [read_sample(entry.path, entry.text, entry.speaker) for entry in read_manifest(corpus_file(data, manifest))]


def derived_sets(data: Path) -> Path:
    """A folder with {fsdd,arabic,words}/<speaker>/{enroll,strings}.tsv and noise/snr{20,10,5}.tsv."""

    def fill(folder: Path) -> None:
        arabic = _samples(data, "arabic/dev.tsv")
        digits = [word for word in arabic if Word.named(word.text.removeprefix("ar_")).symbol.isdigit()]
        for name, words in (("fsdd", _samples(data, "fsdd/dev.tsv")), ("arabic", digits), ("words", arabic)):
            write_enrolment(folder / name, words)
        strings = _samples(data, "an4/dev-digits.tsv")
        noises = [read_sample(path).sound for path in sorted(corpus_file(data, "noise/dev").glob("*.flac"))]
        for decibels in (20, 10, 5):
            write_set(folder / f"noise/snr{decibels}.tsv", in_noise(strings, noises, decibels))

    return cached_folder(f"derived-{_key(data)}", fill)


def _sound(path: Path) -> np.ndarray:
    return read_sample(path).sound


def trouble_sets(data: Path) -> Path:
    """A folder with <trouble>.tsv: AN4's digit strings in each of the TROUBLES."""

    def fill(folder: Path) -> None:
        strings = _samples(data, "an4/dev-digits.tsv")
        talk = [cache(partial(_sound, entry.path)) for entry in read_manifest(corpus_file(data, "librispeech/dev.tsv"))]
        for name in TROUBLES:
            sounds = troubled(name, [string.sound for string in strings], talk)
            write_set(folder / f"{name}.tsv", (s._replace(sound=one) for s, one in zip(strings, sounds, strict=True)))

    return cached_folder(f"trouble-{_key(data)}", fill)
