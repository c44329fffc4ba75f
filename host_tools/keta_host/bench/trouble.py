"""Right or silent: digit strings in simulated trouble beside PocketSphinx, and numbers where none was said."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from tqdm import tqdm

from keta_host.bench.peer import Peer
from keta_host.bench.table import table
from keta_host.corpora import corpus_file, derived_sets, trouble_sets
from keta_host.corpora.trouble import TROUBLES
from keta_host.engines import Engine
from keta_host.evaluation import evaluate
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import Entry, read_manifest
from keta_host.model import SAMPLE_RATE, Word
from keta_host.verdicts import RIGHT, WRONG, Heard, ranking, tally

_SURE = 90


def _peer_right(peer: Peer, entries: Sequence[Entry]) -> str:
    def text(words: Sequence[str]) -> list[str]:
        return [Word.named(word).symbol for word in words]

    return f"{sum(text(peer.recognize(read_audio(e.path))) == text(e.words) for e in entries) / len(entries):.0%}"


def _conditions(engine: Engine, data: Path, peer: Peer | None) -> Iterator[str]:
    manifests = {name: trouble_sets(data) / f"{name}.tsv" for name in TROUBLES}
    manifests["noise at 10 dB"] = derived_sets(data) / "noise/snr10.tsv"
    manifests["children"] = corpus_file(data, "ocean/dev-digits.tsv")
    rows, every = [], list[Heard]()
    for name, manifest in tqdm(manifests.items(), "trouble", leave=False, disable=None):
        entries = read_manifest(manifest)
        evaluation = evaluate(engine, entries)
        counts, every = tally(evaluation.heard), every + evaluation.heard
        shares = [f"{counts[kind] / len(entries):.0%}" for kind in (RIGHT, WRONG)]
        peer_right = [_peer_right(peer, entries)] if peer else []
        rows.append([name, len(entries), *shares, f"{evaluation.score.best_guesses.word_error:.1%}", *peer_right])
    header = ["trouble", "strings", "right", "wrong", "word error of the best guess"]
    yield table(header + ["PocketSphinx right"] * bool(peer), rows)
    sure = [is_right for one in every for result, is_right in one.results if round(100 * result.confidence) >= _SURE]
    rows = [
        ["right-wrong pairs in which the right one is more confident", f"{ranking(every):.1%}"],
        [
            f"right, of the {len(sure)} results at a confidence of {_SURE} or more",
            f"{sum(sure) / max(len(sure), 1):.1%}",
        ],
    ]
    yield table(["over all those strings", "keta"], rows)


def _numbers(engine: Engine, manifest: Path) -> tuple[list[int], float]:
    """How many results each recording gave, and their hours in all."""
    counts, samples = [], 0
    for entry in tqdm(read_manifest(manifest), manifest.parent.name, leave=False, disable=None):
        audio = read_audio(entry.path)
        counts.append(sum(result.accepted for result in engine.recognize([audio])))
        samples += len(audio)
    return counts, samples / SAMPLE_RATE / 3600


def tables(engine: Engine, data: Path, with_peer: bool = True) -> Iterator[str]:
    yield from _conditions(engine, data, Peer() if with_peer else None)
    talk, hours = _numbers(engine, corpus_file(data, "librispeech/dev.tsv"))
    sounds, _ = _numbers(engine, corpus_file(data, "sounds/dev.tsv"))
    rows = [
        [f"in {hours:.1f} hours of read books", f"{sum(talk) / hours:.1f} an hour"],
        [f"in {len(sounds)} clips of everyday sounds", f"{sum(map(bool, sounds)) / len(sounds):.1%} of them"],
    ]
    yield table(["numbers accepted", "keta"], rows)
