"""Typed words as people say them: coffee orders, numbers with tens, and wake phrases; beside PocketSphinx."""

import csv
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from tqdm import tqdm

from keta_host.bench.peer import Peer
from keta_host.bench.table import table
from keta_host.corpora import corpus_file
from keta_host.engines import prepare_model
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.model import SAMPLE_RATE, Model
from keta_host.reference import Recognizer, analyze, recognize
from keta_host.result import Result
from keta_host.typed import type_words

PARTS = ("orders", "numbers", "wake")
_progress = partial(tqdm, leave=False, disable=None)


def _share(flags: Sequence[bool]) -> str:
    return f"{sum(flags) / len(flags):.0%}"


def _fills(slots: str, heard: list[list[str]]) -> bool:
    return len(heard) == 1 and all(f" {slot.strip()} " in f" {' '.join(heard[0])} " for slot in slots.split(";"))


def _words(results: Sequence[Result], accepted: bool) -> list[list[str]]:
    """Of the accepted results, or else of the longest guess."""
    if accepted:
        return [result.words for result in results if result.accepted]
    return sorted((result.words for result in results), key=len)[-1:]


def _orders(model: Model, data: Path, with_peer: bool) -> str:
    grammar, manifest = corpus_file(data, "orders/orders.gram"), corpus_file(data, "orders/dev.tsv")
    model = prepare_model(model, str(grammar))
    peer, outcomes = Peer(grammar) if with_peer else None, []
    for row in _progress(list(csv.DictReader(manifest.read_text("utf-8").splitlines(), delimiter="\t")), "orders"):
        results = list(recognize(model, samples := read_audio(manifest.parent / row["path"])))
        right = _fills(row["slots"], accepted := _words(results, True))
        outcomes.append([_fills(row["slots"], _words(results, False)), right, bool(accepted) and not right])
        outcomes[-1] += [_fills(row["slots"], [peer.recognize(samples)])] if peer else []
    header = ["every slot", "best guess right", "right", "wrong", *["PocketSphinx right"] * with_peer]
    return table(header, [[f"{len(outcomes)} coffee orders", *map(_share, zip(*outcomes, strict=True))]])


def _numbers(model: Model, data: Path, with_peer: bool) -> str:
    spoken = prepare_model(model, "spoken")
    vocabulary, digits = {word.name for word in spoken.words}, {word.name for word in model.words}
    entries = read_manifest(corpus_file(data, "an4/dev.tsv"))
    tens = [(e, e.words) for e in entries if vocabulary - {"a"} >= set(e.words) and not digits >= set(e.words)]
    plain = [(entry, entry.words) for entry in read_manifest(corpus_file(data, "an4/dev-digits.tsv"))]
    rows = []
    for name, own, strings in (
        ("numbers with tens, under spoken", spoken, tens),
        ("the same with no grammar", model, tens),
        ("digit strings, under spoken", spoken, plain),
    ):
        heard = [_words(list(recognize(own, read_audio(entry.path))), True) for entry, _ in _progress(strings, name)]
        right = [
            [" ".join(words).replace("zero", "oh") for words in one] == [" ".join(said).replace("zero", "oh")]
            for one, (_, said) in zip(heard, strings, strict=True)
        ]
        wrong = [bool(one) and not is_right for one, is_right in zip(heard, right, strict=True)]
        rows.append([name, len(strings), _share(right), _share(wrong)])
    return table(["AN4", "strings", "right", "wrong"], rows)


def _wakes(models: dict[str, Model], samples: np.ndarray) -> dict[str, int]:
    first = next(iter(models.values()))
    frames, counts = analyze(samples, first.front_end, first.transform), {}
    for phrase, model in models.items():
        recognizer = Recognizer(model)
        counts[phrase] = sum(result.wake for result in recognizer.push_frames(frames) + recognizer.finish())
    return counts


def _peer_misses(takes: list[tuple[str, np.ndarray]], talk: list[np.ndarray], allowed: int) -> str:
    """At the one threshold that lets so many false wakes through."""
    peer = Peer(phrases=sorted({phrase for phrase, _ in takes}))
    false = sorted(score for samples in _progress(talk, "peer") for _, score in peer.spot(samples))
    least = false[-allowed - 1] if len(false) > allowed else 0
    return _share([all(name != phrase or score <= least for name, score in peer.spot(one)) for phrase, one in takes])


def _wake(model: Model, data: Path, with_peer: bool) -> str:
    takes = [(entry.text, read_audio(entry.path)) for entry in read_manifest(corpus_file(data, "wake/dev.tsv"))]
    talk = [read_audio(entry.path) for entry in read_manifest(corpus_file(data, "librispeech/dev.tsv"))]
    models = {phrase: prepare_model(model, wake=phrase) for phrase in sorted({phrase for phrase, _ in takes})}
    beside, hours = type_words(model, list(models))[0], len(models) * sum(map(len, talk)) / SAMPLE_RATE / 3600
    typed = [_words(list(recognize(beside, samples)), False) == [[phrase]] for phrase, samples in _progress(takes)]
    missed = [not _wakes({phrase: models[phrase]}, samples)[phrase] for phrase, samples in _progress(takes)]
    false = sum(sum(_wakes(models, samples).values()) for samples in _progress(talk, "talk"))
    rows = [
        ["typed beside the digits, best guess right", _share(typed)],
        ["missed as --wake", _share(missed)],
        ["false wakes an hour, for one phrase", f"{false / hours:.1f}"],
    ]
    if with_peer:
        rows.append(["missed by PocketSphinx, at one false wake an hour", _peer_misses(takes, talk, int(hours))])
    return table([f"{len(takes)} takes of {len(models)} wake phrases", ""], rows)


def tables(model: Model, data: Path, parts: Sequence[str] = PARTS, with_peer: bool = True) -> Iterator[str]:
    return (dict(zip(PARTS, (_orders, _numbers, _wake), strict=True))[part](model, data, with_peer) for part in parts)
