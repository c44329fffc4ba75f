"""Words from a dictionary: the two searches beside PocketSphinx, and then with 20,000 words.

Each run is a `keta` command in a process of its own, so that its processor time and peak memory can be read.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from keta_host.bench.peer import Peer
from keta_host.bench.table import table
from keta_host.corpora import corpus_file
from keta_host.errors import KetaError
from keta_host.grammar.arpa import estimate, format_arpa
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.model import SAMPLE_RATE
from keta_host.scoring import Score
from keta_host.search_names import PHONE_SEARCHES

LARGE = 20_000
BEAMS = (30, 100, 500)
_HEADER = ("word error", "string error", "times real time", "peak memory")


class Run(NamedTuple):
    output: str
    seconds: float  # of the processor
    megabytes: float


def run_keta(*arguments: object) -> Run:
    if not hasattr(os, "wait4"):
        raise KetaError("this benchmark reads a process's memory in a way that needs Linux or macOS")
    one_core = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")
    command = [sys.executable, "-m", "keta_host", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8", env=os.environ | one_core) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise KetaError(f"keta {arguments[0]} failed")
    return Run(
        output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    )


class Task:
    """AN4, with a phone model and n-grams from its training half, kept in `folder`."""

    def __init__(self, data: Path, folder: Path, model: Path | None = None) -> None:
        self._folder = folder
        self._dev, self._dictionary = corpus_file(data, "an4/dev.tsv"), corpus_file(data, "an4/an4.dic")
        train = corpus_file(data, "an4/train.tsv")
        self._sentences = [entry.words for entry in read_manifest(train)]
        self.model = model or folder / "an4.keta"
        if model is None:
            run = run_keta("train", train, "--dictionary", self._dictionary, "-o", self.model)
            print(f"{run.output.strip()}, in {run.seconds:.0f} s", file=sys.stderr)

    def _arpa(self, order: int, padding: Sequence[str] = (), flat: bool = False) -> Path:
        """`flat` makes every word as likely as any other to the unigram."""
        from keta_host.typed.dictionary import read_dictionary

        path = self._folder / f"{order}-{len(padding)}-{flat}.arpa"
        ngram = estimate(self._sentences, order, [*read_dictionary(self._dictionary), *padding])
        for word in ngram.words if flat else ():
            ngram.grams[word,] = -np.log10(len(ngram.words)), ngram.grams[word,][1]
        path.write_text(format_arpa(ngram), encoding="utf-8")
        return path

    def _measure(self, label: str, *options: object) -> list[str]:
        run = run_keta("eval", self._dev, "--json", *options)
        report: dict[str, Any] = json.loads(run.output)
        errors = (f"{report[kind]:.1%}" for kind in ("word_error", "string_error"))
        row = [label, *errors, f"{run.seconds / report['seconds']:.3f}", f"{run.megabytes:.0f} MB"]
        print(*row, sep="  ", file=sys.stderr)
        return row

    def _warm_up(self) -> None:
        """So that no figure includes compiling the searches."""
        for search in PHONE_SEARCHES:
            run_keta("recognize", read_manifest(self._dev)[0].path, "--model", self.model, "--search", search)

    def searches(self, peer: bool) -> str:
        self._warm_up()
        bigram, trigram = (("--grammar", self._arpa(order), "--dictionary", self._dictionary) for order in (2, 3))
        own = ("--model", self.model)
        rows = [
            self._measure("one-pass, bigram", *own, "--search", "one-pass", *bigram),
            self._measure("one-pass, trigram", *own, "--search", "one-pass", *trigram),
            self._measure("two-pass, trigram", *own, "--search", "two-pass", *trigram),
            self._measure("two-pass, trigram, built-in phone model", "--search", "two-pass", *trigram),
        ]
        return table(("an4/dev.tsv", *_HEADER), [*rows, *([self.peer()] if peer else [])])

    def peer(self) -> list[str]:
        lower_case = self._folder / "peer.dic"
        lines = map(str.split, self._dictionary.read_text(encoding="utf-8").splitlines())
        lower_case.write_text("".join(f"{word.lower()} {' '.join(phones)}\n" for word, *phones in lines), "utf-8")
        peer = Peer(lm=str(self._arpa(3)), dict=str(lower_case))
        score, samples, began = Score(), 0, time.process_time()
        for entry in read_manifest(self._dev):
            audio = read_audio(entry.path)
            score.add_words(entry.words, peer.recognize(audio))
            samples += len(audio)
        speed = (time.process_time() - began) * SAMPLE_RATE / samples
        return [
            "PocketSphinx en-us, trigram",
            f"{score.word_error:.1%}",
            f"{score.string_error:.1%}",
            f"{speed:.3f}",
            "",
        ]

    def large_vocabulary(self) -> str:
        """The added words share the probability that the unigram holds back for words it has not seen."""
        from keta_host.typed.dictionary import CMUDICT, read_dictionary

        self._warm_up()
        own, others = read_dictionary(self._dictionary), read_dictionary(CMUDICT)
        candidates = [word for word in others if word.isalpha() and word not in own]
        padding = np.random.default_rng(0).choice(candidates, LARGE - len(own), replace=False).tolist()
        dictionary = self._folder / "padding.dic"
        dictionary.write_text("".join(f"{w} {' '.join(way)}\n" for w in padding for way in others[w]), "utf-8")
        options = ("--model", self.model, "--dictionary", dictionary, "--grammar")
        trigram, flat = self._arpa(3, padding), self._arpa(3, padding, flat=True)
        rows = [self._measure(f"two-pass, --beam {beam}", *options, trigram, "--beam", beam) for beam in BEAMS]
        rows.append(self._measure("two-pass, --beam 500, flat unigram", *options, flat, "--beam", 500))
        return table((f"an4/dev.tsv, {LARGE:,} words", *_HEADER), rows)


PARTS = ("searches", "large", "typed")


def tables(data: Path, parts: Sequence[str], model: Path | None, held_out: Path | None, peer: bool) -> Iterator[str]:
    """`model` is a phone model that was trained on an4/train.tsv, to save training one."""
    with tempfile.TemporaryDirectory() as folder:
        task = Task(data, Path(folder), model)
        if "searches" in parts:
            yield task.searches(peer)
        if "large" in parts:
            yield task.large_vocabulary()
        if "typed" in parts:
            from keta_host.bench.typed_words import typed_words

            yield typed_words(data, held_out)
