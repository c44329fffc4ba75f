"""A typed word is a string of rows from the table of units."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from keta_host.errors import KetaError
from keta_host.inputs.labels import fold
from keta_host.model import Model, Rows, Steps, Template, Word
from keta_host.model.limits import MAX_WORD_FRAMES, MAX_WORDS, check_model
from keta_host.model.table import UnitTable, table_for
from keta_host.model.units import PHONES, phone_units
from keta_host.typed.arpabet import VOWELS
from keta_host.typed.dictionary import SILENCE, Pronunciation, look_up, with_cmudict
from keta_host.typed.spelling import Entries, guess_notes, parts_of, ways_of

MAX_TYPED_PHONES = 40
MOST_WAYS = 3  # of saying one word
_GARBAGE_PENALTY = 32  # at least: garbage is the same phones in any order, so it comes close to typed words
_LONGEST = (40, 5)  # frames: so many, and so many more for each row
_VARIANTS = {"AX": "AH", "AXR": "ER", "IX": "IH", "UX": "UW", "DX": "D", "EL": "AH L", "EM": "AH M", "EN": "AH N"}


def can_type(model: Model) -> bool:
    """True of the built-in models, and of what was made from them by adding words or a grammar."""
    return table_for(model) is not None


def new_names(model: Model, names: Iterable[str]) -> tuple[list[str], list[str]]:
    """Those that the model lacks, each once, and a note on each of the others."""
    known, fresh, notes = {fold(word.name) for word in model.words}, {}, []
    for name in names:
        if fold(name) in known:
            notes.append(f"The model has {name!r} already, and keeps it as it is.")
        else:
            fresh[fold(name)] = name
    if len(model.words) + len(fresh) > MAX_WORDS:
        raise KetaError(f"the model would have {len(model.words) + len(fresh):,} words, and the limit is {MAX_WORDS:,}")
    return list(fresh.values()), notes


def check_length(name: str, pronunciations: Iterable[Pronunciation]) -> None:
    if max(map(len, pronunciations)) > MAX_TYPED_PHONES:
        raise KetaError(f"{name!r} is over the limit of {MAX_TYPED_PHONES} phones for a typed word")


def homophone_notes(name: str, ways: Iterable[Pronunciation], others: Iterable[Word], entries: Entries) -> list[str]:
    own = set(ways)
    alike = (other.name for other in others if own & set(look_up(entries, other.name)))
    return [f"{name!r} sounds just like {other!r}: only a grammar can tell them apart." for other in alike]


def _units(name: str, phones: Pronunciation) -> list[int]:
    plain = [part for phone in phones if phone != SILENCE for part in _VARIANTS.get(phone, phone).split()]
    if not plain or (strange := set(plain) - set(PHONES)):
        fault = f"the phone {min(strange)!r}, which is not one of CMUdict's" if plain else "no phones"
        raise KetaError(f"{name!r} has {fault}. Those are {' '.join(PHONES)}")
    return [unit for units in phone_units(plain) for unit in units]


def _without_r(phones: Pronunciation) -> Pronunciation:
    """As most of the world outside North America says a final "er"."""
    return (*phones[:-1], "AH") if phones[-1] == "ER" and VOWELS & set(phones[:-1]) else phones


def _templates(model: Model, table: UnitTable, word: int, ways: list[tuple[Pronunciation, ...]]) -> list[Template]:
    """A phrase has one more, with a pause between its words; and a word with a weak "r" one without it."""
    name, pause = model.words[word].name, len(table.rows)
    vectors = np.vstack([table.rows.vectors, model.silence.vectors[:1]])
    bias = np.append(table.rows.bias, model.silence.bias[:1])
    accents = dict.fromkeys([*ways, tuple(map(_without_r, ways[0]))])
    strings = [[unit for phones in way for unit in _units(name, phones)] for way in accents]
    if len(ways[0]) > 1:
        strings.append([unit for phones in ways[0] for unit in (pause, *_units(name, phones))][1:])
    return [
        Template(
            word,
            Rows(vectors[string], bias[string]),
            Steps.ADVANCE,
            len(string),
            min(_LONGEST[0] + _LONGEST[1] * len(string), MAX_WORD_FRAMES),
            shared=True,
        )
        for string in strings
    ]


def _twins(model: Model, table: UnitTable, ways: list[Pronunciation], entries: Entries) -> list[Template]:
    """Typed templates for the digits that begin like these ways, so that "six" and "sixty" are judged on their ends."""
    learned = {t.word for t in model.own_templates if t.steps == Steps.ADVANCE}
    twins = []
    for word in sorted(learned - {template.word for template in model.templates if template.shared}):
        for own in look_up(entries, model.words[word].name)[:1]:
            if len(own) > 1 and any(way[: len(own)] == own for way in ways):
                twins += _templates(model, table, word, [(own,)])
    return twins


def type_words(
    model: Model,
    names: Sequence[str],
    dictionary: Path | str | None = None,
    table: UnitTable | None = None,
    *,
    apart: bool = False,
) -> tuple[Model, list[str]]:
    """The model with these words added, and notes for the user. The dictionary adds to CMUdict.

    Words that are kept `apart`, as a wake phrase is, change nothing for the others.
    """
    table = table or table_for(model)
    if table is None:
        raise KetaError("this model was not made from today's built-in ones: add typed words with keta train --words")
    (fresh, notes), entries = new_names(model, names), with_cmudict(dictionary)
    for name in fresh:
        parts = parts_of(name, entries)
        ways = ways_of(parts)[:MOST_WAYS]
        check_length(name, whole := [sum(way, ()) for way in ways])
        notes += guess_notes(parts) + homophone_notes(name, whole, model.words, entries)
        model = replace(model, words=(*model.words, Word.named(name)))
        added = [] if apart else _twins(model, table, whole, entries)
        added += _templates(model, table, len(model.words) - 1, ways)
        penalty = max(model.settings.garbage_penalty, 0 if apart else _GARBAGE_PENALTY)
        settings = replace(model.settings, garbage_penalty=penalty)
        model = replace(model, templates=(*model.templates, *added), settings=settings)
    check_model(model)
    return model, notes
