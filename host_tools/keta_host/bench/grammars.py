"""What a grammar gains, and how often it lets through a number that it should refuse."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np
from tqdm import tqdm

from keta_host.bench.splicing import Splicer, an4_voices, fsdd_voices
from keta_host.bench.table import table
from keta_host.corpora import corpus_file, derived_sets
from keta_host.grammar import with_grammar
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.model import Model, Word
from keta_host.reference import Recognizer, analyze

CARD_DIGITS, PART_DIGITS, PARTS = 16, 6, 1000
SNR = 10

_Item = TypeVar("_Item")
_Chooser = Callable[[np.random.Generator, list[str]], str]


def tables(model: Model, data: Path, count: int) -> Iterator[str]:
    """`count` numbers are spliced for each cell."""
    model = replace(model, grammar=None)
    yield _lengths(model, data)
    voices = {"AN4": an4_voices(data, model), "FSDD": fsdd_voices(data)}
    splicers = {name: Splicer(data, own) for name, own in voices.items()}
    yield _cards(model, splicers, count)
    yield _parts(model, splicers, count)


def _accepted(samples: np.ndarray, *models: Model) -> list[str]:
    """The text that each accepts. They differ only in their grammars, so the audio is analysed once."""
    frames = analyze(samples, models[0].front_end, models[0].transform)
    results = (recognizer.push_frames(frames) + recognizer.finish() for recognizer in map(Recognizer, models))
    return ["".join(result.text for result in own if result.accepted) for own in results]


def _share(flags: Iterable[bool]) -> str:
    return f"{np.mean(list(flags)):.1%}"


def _progress(items: Iterable[_Item], title: str) -> Iterable[_Item]:
    return tqdm(items, title, leave=False, disable=None)


def _lengths(model: Model, data: Path) -> str:
    """Real connected speech. A refusal is an error, and "oh" for "zero" is not."""
    sized = cache(lambda length: with_grammar(model, f"digits:{length}"))
    manifests = {"clean": corpus_file(data, "an4/dev-digits.tsv")}
    manifests |= {f"{snr} dB": derived_sets(data) / f"noise/snr{snr}.tsv" for snr in (10, 5)}
    rows = []
    for name, manifest in manifests.items():
        outcomes = []
        for entry in _progress(read_manifest(manifest), name):
            text = "".join(Word.named(word).symbol for word in entry.words)
            models = [sized(length) for length in (len(text), len(text) + 1, len(text) - 1) if length]
            free, right, longer, *shorter = _accepted(read_audio(entry.path), model, *models)
            outcomes.append((free != text, right != text, bool(longer), any(shorter)))
        rows.append([name, len(outcomes), *map(_share, zip(*outcomes, strict=True))])
    header = "AN4", "strings", "error, no grammar", "error, digits:N", "one too few accepted", "one too many accepted"
    return table(header, rows)


def _passes_luhn(number: str) -> bool:
    return sum(sum(divmod(int(digit) << place % 2, 10)) for place, digit in enumerate(reversed(number))) % 10 == 0


def _card(rng: np.random.Generator, numerals: list[str]) -> str:
    while not _passes_luhn(number := "".join(rng.choice(numerals, CARD_DIGITS))):
        continue
    return number


def _misspoken(choose: _Chooser) -> _Chooser:
    def with_one_wrong_digit(rng: np.random.Generator, numerals: list[str]) -> str:
        number = choose(rng, numerals)
        place = rng.integers(len(number))
        return (
            number[:place] + rng.choice([other for other in numerals if other != number[place]]) + number[place + 1 :]
        )

    return with_one_wrong_digit


def _row(free: Model, bound: Model, splicer: Splicer, count: int, valid: _Chooser, *invalid: _Chooser) -> list[str]:
    """String error without the grammar and with it, wrong numbers accepted, and each kind of invalid one accepted."""
    spoken = _progress(splicer.numbers(valid, count, SNR), "valid")
    heard = [(text, *_accepted(samples, free, bound)) for text, samples in spoken]
    row = [_share(own != text for text, own, _ in heard), _share(own != text for text, _, own in heard)]
    row.append(_share(own not in (text, "") for text, _, own in heard))
    for choose in invalid:
        spoken = _progress(splicer.numbers(choose, count, SNR), "invalid")
        row.append(_share(any(_accepted(samples, bound)) for _, samples in spoken))
    return row


def _cards(model: Model, splicers: dict[str, Splicer], count: int) -> str:
    luhn = with_grammar(model, f"luhn:{CARD_DIGITS}")

    def short(rng: np.random.Generator, numerals: list[str]) -> str:
        return "".join(np.delete(list(_card(rng, numerals)), rng.integers(CARD_DIGITS)))

    rows = [[name, *_row(model, luhn, own, count, _card, _misspoken(_card), short)] for name, own in splicers.items()]
    header = f"cards, {SNR} dB", "error, no grammar", "error, luhn:16", "misheard and accepted"
    return table([*header, "one wrong digit accepted", "one too few accepted"], rows)


def part_numbers() -> list[str]:
    return [f"{value:0{PART_DIGITS}}" for value in np.random.default_rng(0).choice(10**PART_DIGITS, PARTS, False)]


def _parts(model: Model, splicers: dict[str, Splicer], count: int) -> str:
    parts = part_numbers()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "parts.txt")).write_text("\n".join(parts))
        listed = with_grammar(model, f"list:{path}")

    def part(rng: np.random.Generator, numerals: list[str]) -> str:
        return parts[rng.integers(PARTS)]

    def unlisted(choose: _Chooser) -> _Chooser:
        def off_the_list(rng: np.random.Generator, numerals: list[str]) -> str:
            while (number := choose(rng, numerals)) in parts:
                continue
            return number

        return off_the_list

    invalid = unlisted(_misspoken(part)), unlisted(lambda rng, numerals: "".join(rng.choice(numerals, PART_DIGITS)))
    rows = [[name, *_row(model, listed, own, count, part, *invalid)] for name, own in splicers.items()]
    header = f"parts, {SNR} dB", "error, no grammar", "error, list of 1,000", "misheard and accepted"
    return table([*header, "one wrong digit accepted", "any other accepted"], rows)
