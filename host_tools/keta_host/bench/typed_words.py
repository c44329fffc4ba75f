"""Typed command words on real recordings of new speakers."""

import sys
from collections.abc import Collection, Sequence
from pathlib import Path

from keta_host.bench.table import table
from keta_host.corpora import corpus_file
from keta_host.engines import open_engine
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import Entry, read_manifest
from keta_host.model import Model, load_model
from keta_host.phones import add_typed_words
from keta_host.reference import recognize
from keta_host.scoring import Score

SEEN = ("enter", "rubout", "yes", "no", "stop")
OTHERS = ("down", "left", "right", "on", "off", "up")


def _saying(entries: Sequence[Entry], model: Model, wanted: Collection[str]) -> list[Entry]:
    """Recordings with one of these words, and none that the model lacks."""
    known = {word.name for word in model.words}
    return [entry for entry in entries if known.issuperset(entry.words) and not set(entry.words).isdisjoint(wanted)]


def _score(model: Model, entries: Sequence[Entry]) -> Score:
    score = Score()
    for entry in entries:
        score.add(entry.words, recognize(model, read_audio(entry.path)), str(entry.path))
    return score


def _share(part: int, whole: int) -> str:
    return f"{part / max(whole, 1):.1%} ({part} of {whole})"


def _missed(score: Score, words: Collection[str]) -> str:
    pairs = {pair: count for pair, count in score.pairs.items() if pair.said in words}
    return _share(sum(count for pair, count in pairs.items() if pair.heard != pair.said), sum(pairs.values()))


def typed_words(data: Path, held_out: Path | None) -> str:
    an4, commands = (read_manifest(corpus_file(data, f"{name}/dev.tsv")) for name in ("an4", "commands"))
    digits = load_model()
    names = [word.name for word in digits.words]
    seen = add_typed_words(digits, SEEN)[0]
    rows = []

    def measure(label: str, model: Model, entries: list[Entry], words: Sequence[str]) -> Score:
        score = _score(model, _saying(entries, model, words))
        rows.append([label, _share(score.errors, score.words), _missed(score, words)])
        print(*rows[-1], sep="  ", file=sys.stderr)
        return score

    scores = [
        measure("an4: enter, rubout, yes, no, stop, with digits", seen, an4, SEEN),
        measure("commands: yes, no, stop", seen, commands, SEEN),
    ]
    measure(f"commands: {', '.join(OTHERS)}", add_typed_words(digits, OTHERS)[0], commands, OTHERS)
    if held_out:
        fitted = add_typed_words(digits, OTHERS, phone_model=held_out)[0]
        measure(f"the same, fitted from {held_out.name}", fitted, commands, OTHERS)
    errors = table(("typed words, added to the digits", "word error", "typed words missed"), rows)

    spoken, others = _saying(an4 + commands, digits, names), [e for e in commands if e.words[0] not in (*names, *SEEN)]
    effects = []
    for label, model in (("digits", digits), (f"digits, {', '.join(SEEN)}", seen)):
        score = _score(model, spoken)
        effects.append([label, _share(score.errors, score.words), _share(_score(model, others).accepted, len(others))])

    files = [scored for score in scores for scored in score.files]
    with open_engine(seen, engine="micropython") as firmware:
        same = sum(tuple(firmware.recognize([read_audio(scored.file)])) == scored.results for scored in files)
    return "\n\n".join(
        (
            errors,
            table(("model", "word error on digits", "other words accepted"), effects),
            f"The firmware on MicroPython gave the reference's very results for {same} of {len(files)} recordings.",
        )
    )
