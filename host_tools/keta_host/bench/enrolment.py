"""Models trained from three takes a word: word error, and what they wrongly accept."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from tqdm import tqdm

from keta_host.bench.accuracy_sets import CONDITIONS, DIGIT_SETS, OTHER_SETS, Recording
from keta_host.bench.enrolment_board import enrol_on_micropython
from keta_host.bench.enrolment_sets import SETS, Rooms, Speaker, load_speakers, takes
from keta_host.bench.table import table
from keta_host.corpora import corpus_file
from keta_host.model import Model, Steps
from keta_host.reference import recognize
from keta_host.scoring import Score
from keta_host.training.recipe import Analysis, Mode, Recipe
from keta_host.training.takes import Take
from keta_host.training.trainer import train

PARTS = ("joined", "plain", "plain-variants", "rooms-and-takes", "refusal", "built-in", "connected")

_FSDD, _ARABIC, _ = SETS
_Cell = Callable[[str], str]  # from a set's name
_Trials = Iterable[tuple[Model, Sequence[Recording]]]


def _score(trials: _Trials, condition: str = "as recorded") -> Score:
    total = Score()
    for model, recordings in trials:
        for words, samples in recordings:
            total.add(words, recognize(model, [CONDITIONS[condition](samples)]))
    return total


def _error(trials: _Trials, condition: str = "as recorded") -> str:
    """Of the best guesses, and in brackets with each refused word as an error."""
    total = _score(trials, condition)
    return f"{total.best_guesses.word_error:.1%} ({total.word_error:.1%}) of {total.words}"


def _accepted(trials: _Trials) -> str:
    total = _score(trials)
    return f"{total.accepted / len(total.files):.1%} of {len(total.files)}"


def _dealt(recordings: list[Recording], hands: int) -> list[list[Recording]]:
    return [recordings[hand::hands] for hand in range(hands)]


def _progress(items: Iterable, name: str) -> Iterable:
    return tqdm(items, name, leave=False, disable=None)


@contextmanager
def _without_warnings() -> Iterator[None]:
    """The corpora have odd takes, which a user would record again."""
    logger = logging.getLogger("keta_host.training")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


class Bench:
    """`base` gives the transform, and is the model that words are added to."""

    def __init__(self, data: Path, base: Model) -> None:
        self._data, self._base, self._rooms = data, base, Rooms(data)
        self._speakers = cache(lambda name: load_speakers(data, name))
        self._models = cache(lambda name, **choices: [self._train(s.takes, **choices) for s in self._speakers(name)])

    def tables(self, parts: Sequence[str] = PARTS) -> Iterator[str]:
        for part in parts:
            with _without_warnings():
                text = getattr(self, "_" + part.replace("-", "_"))()
            yield text

    def _train(self, enrolled: Sequence[Take], **choices: Any) -> Model:
        return train(enrolled, replace(Recipe(base=self._base), **choices))

    def _trials(self, name: str, pick: Callable[[Speaker], list[Recording]] | None = None, **choices: Any) -> _Trials:
        recordings = [pick(speaker) if pick else speaker.strings for speaker in self._speakers(name)]
        return zip(self._models(name, **choices), recordings, strict=True)

    def _by_set(self, title: str, rows: dict[str, _Cell], sets: Sequence[str] = tuple(SETS)) -> str:
        return table([title, *sets], [[label, *map(cell, sets)] for label, cell in _progress(rows.items(), title)])

    def _clean(self, **choices: Any) -> _Cell:
        return lambda name: _error(self._trials(name, **choices))

    def _changed(self, condition: str) -> _Cell:
        return lambda name: _error(self._trials(name), condition)

    def _noisy(self, decibels: int, **choices: Any) -> _Cell:
        return lambda name: _error(self._trials(name, lambda s: self._rooms.noisy(s.strings, decibels), **choices))

    def _made(self, make: Callable[[list[Take]], Model]) -> _Cell:
        return lambda name: _error((make(speaker.takes), speaker.strings) for speaker in self._speakers(name))

    def _joined(self) -> str:
        rows = {"spliced strings": self._clean()} | {name: self._changed(name) for name in list(CONDITIONS)[1:]}
        rows["enrolled by the firmware"] = self._made(lambda clean: enrol_on_micropython(clean, self._base))
        return self._by_set("word error, joined", rows)

    def _plain(self) -> str:
        rows = {analysis.value: self._clean(analysis=analysis) for analysis in (Analysis.PLAIN, Analysis.CLASSIC)}
        return self._by_set("word error, no transform", rows)

    def _plain_variants(self) -> str:
        rows = {
            "plain, enrolled by the firmware": self._made(lambda clean: enrol_on_micropython(clean, None)),
            "plain, noise at 20 dB": self._noisy(20, analysis=Analysis.PLAIN),
            "classic, slope, window 12, start step 2": self._clean(
                analysis=Analysis.CLASSIC, steps=Steps.SLOPE, window=12, start_step=2
            ),
        }
        return self._by_set("word error, no transform", rows, (_FSDD, _ARABIC))

    def _rooms_and_takes(self) -> str:
        rows = {
            "strings in noise at 20 dB": self._noisy(20),
            "strings in noise at 10 dB": self._noisy(10),
            "single words, as recorded": self._clean(pick=lambda speaker: speaker.singles),
            "takes with long, noisy margins and clicks": self._made(lambda t: self._train(self._rooms.careless(t))),
            "one take of each word": self._made(lambda clean: self._train(clean[::3])),
        }
        return self._by_set("word error, joined, other conditions", rows, (_FSDD, _ARABIC))

    def _refusal(self) -> str:
        models = (self._models(_ARABIC), self._models(_ARABIC, analysis=Analysis.PLAIN))

        def row(label: str, shares: list[list[Recording]]) -> list[str]:
            return [label, *(_accepted(zip(own, shares, strict=True)) for own in models)]

        rows = [row("the same speaker's other words", [speaker.others for speaker in self._speakers(_ARABIC)])]
        for label in _progress(
            ("Speech Commands, other words", "AN4 sentences with no digit", "noise alone"), "refusal"
        ):
            rows.append(row(label, _dealt(OTHER_SETS[label](self._data), len(models[0]))))
        return table(["accepted as Arabic digits", "joined", "plain"], rows)

    def _built_in(self) -> str:
        base, fsdd = self._base, self._speakers(_FSDD)
        rows = [
            [
                "adapted: FSDD strings",
                _error((base, s.strings) for s in fsdd),
                _error(self._trials(_FSDD, mode=Mode.ADAPT)),
            ]
        ]
        rows.append(["added: Arabic digit strings", "", _error(self._trials(_ARABIC, mode=Mode.ADD))])
        for label in _progress(list(DIGIT_SETS)[:2], "built-in"):
            digits = DIGIT_SETS[label](self._data)
            added = self._models(_ARABIC, mode=Mode.ADD)
            after = _error(zip(added, _dealt(digits, len(added)), strict=True))
            rows.append([f"added: {label}", _error([(base, digits)]), after])
        return table(["word error, built-in model", "before", "after"], rows)

    def _connected(self) -> str:
        strings, digits = (
            takes(corpus_file(self._data, "an4/train-digits.tsv")),
            DIGIT_SETS["AN4 digit strings"](self._data),
        )
        rows = [
            [
                analysis.value,
                *(_error([(self._train(strings, analysis=analysis, templates=n), digits)]) for n in (1, 3)),
            ]
            for analysis in _progress(Analysis, "connected")
        ]
        return table(["word error, new AN4 speakers", "one template a word", "up to three"], rows)
