"""The built-in grammars by name, for --grammar and for a JSGF file's <keta.NAME>."""

import re
from dataclasses import dataclass, replace

from keta_host.errors import KetaError
from keta_host.grammar.automaton import Effort
from keta_host.grammar.lexicon import Lexicon
from keta_host.grammar.numbers import FORMS, Numbers, built_in
from keta_host.grammar.quantity import DEFAULT_BOUNDS, Quantity
from keta_host.grammar.source import Source
from keta_host.grammar.spoken import Spoken
from keta_host.meaning import DIGITS, WRITE
from keta_host.model import Final, Grammar

KINDS = (*FORMS, "spoken", "number")
SPOKEN_FORMS = "spoken, spoken:N, spoken:M-N, spoken:luhn:N, spoken:ean13, spoken:range:LO-HI or spoken:list:FILE"


@dataclass(frozen=True)
class _DigitByDigit:
    """Digits with the marks that make one piece of them. `check` names a check digit, which a mark tests."""

    name: str
    digits: Numbers
    check: str

    def names(self) -> list[str]:
        return self.digits.names()

    def phrases(self, lexicon: Lexicon) -> list[tuple[str, str]]:
        return []

    def table(self, lexicon: Lexicon, weight: float, effort: Effort) -> Grammar:
        plain = self.digits.table(lexicon, weight, effort)
        marks = {word: (WRITE + str(value),) for value, choice in enumerate(lexicon.digits) for word in choice}
        arcs = (tuple(arc._replace(tags=marks[arc.word]) for arc in own) for own in plain.arcs)
        return Grammar(tuple(arcs), tuple(final and Final(0, (DIGITS + self.check,)) for final in plain.finals))


def split_kind(spec: str) -> tuple[str, str]:
    kind, _, argument = spec.partition(":")
    return kind.strip().lower().replace("ean-13", "ean13"), argument.strip()


def built_in_grammar(spec: str) -> Source | None:
    """None if the text does not begin with one of the names."""
    kind, argument = split_kind(spec)
    if kind == "number":
        return Quantity.parse(spec, argument if ":" in spec else DEFAULT_BOUNDS)
    if kind == "spoken":
        inner = f"digits:{argument}" if argument[:1].isdecimal() else argument if ":" in spec else "digits"
        try:
            digits = built_in(inner)
        except KetaError as error:
            raise KetaError(
                str(error).replace(inner[:40], spec[:40], 1).replace(FORMS["digits"], SPOKEN_FORMS)
            ) from error
        if not digits:
            raise KetaError(f"the grammar {spec[:100]!r} should be written {SPOKEN_FORMS}")
        digits, check = _unchecked(digits)
        return Spoken(spec, replace(digits, name=spec), check)
    if kind in FORMS and (plain := re.sub(r"(?i)\W+spoken$", "", spec)) != spec:
        raise KetaError(f"the grammar {spec[:100]!r} should be written spoken:{plain[:100]}")
    return built_in(spec)


def built_in_rule(spec: str) -> Source | None:
    """The same, with a mark for every word, to be part of a longer sentence."""
    source = built_in_grammar(spec)
    return _DigitByDigit(spec, *_unchecked(source)) if isinstance(source, Numbers) else source


def _unchecked(digits: Numbers) -> tuple[Numbers, str]:
    """Any digits of the same lengths, and the check's name. The sums would make a table ten times as large."""
    if not digits.checked:
        return digits, ""
    kind, lengths = split_kind(digits.name)
    plain = built_in(f"digits:{lengths or 13}")
    assert plain
    return replace(plain, name=digits.name, needs_every_digit=True), kind
