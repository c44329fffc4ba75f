"""The built-in grammars: numbers of a known length, range or check digit, spoken digit by digit."""

import logging
import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from keta_host.errors import KetaError
from keta_host.grammar.automaton import Effort, Tags, explore, trim
from keta_host.grammar.lexicon import ENGLISH_DIGITS, Lexicon
from keta_host.model import Final, Grammar

MAX_DIGITS = 100
FORMS = {
    "digits": "digits, digits:N or digits:M-N",
    "range": "range:LO-HI",
    "luhn": "luhn:N or luhn:M-N",
    "ean13": "ean13",
}
_BOUNDS = re.compile(r"([0-9]+)(?:\s*(?:-|\u2013|\.\.)\s*([0-9]+))?")
_END = "end"

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Numbers:
    """An automaton over digits. Its start is the state None, and `step` gives the states after a digit."""

    name: str
    step: Callable[[Any, int], Iterable[Hashable]]
    ends: Callable[[Any], bool]
    needs_every_digit: bool = True
    checked: bool = False  # whether its last digit is a check digit

    def names(self) -> list[str]:
        return list(ENGLISH_DIGITS)

    def phrases(self, lexicon: Lexicon) -> list[tuple[str, str]]:
        return []

    def table(self, lexicon: Lexicon, weight: float, effort: Effort) -> Grammar:
        def follow(state: Hashable) -> Iterator[tuple[int, Hashable, int, Tags]]:
            return ((digit, target, 0, ()) for digit in range(10) for target in self.step(state, digit))

        digits = trim(explore(None, follow, lambda state: Final() if self.ends(state) else None, effort), effort)
        used = {arc.word for arcs in digits.arcs for arc in arcs}
        if not any(lexicon.digits):
            raise KetaError(f'{self.name}: the model has no digits: name its words "0" to "9" or "zero" to "nine"')
        if missing := ", ".join(str(digit) for digit in sorted(used) if not lexicon.digits[digit]):
            if self.needs_every_digit:
                raise KetaError(f"{self.name}: the model has no word for {missing}")
            _log.warning("%s: the model has no word for %s", self.name, missing)
        arcs = (
            tuple(sorted(arc._replace(word=word) for arc in own for word in lexicon.digits[arc.word]))
            for own in digits.arcs
        )
        return Grammar(tuple(arcs), digits.finals)


def built_in(spec: str) -> Numbers | None:
    """None if the text does not begin with one of the names."""
    kind, colon, argument = (part.strip() for part in spec.lower().partition(":"))
    kind = kind.replace("ean-13", "ean13")
    if kind not in FORMS:
        return None
    if kind == "digits" and not colon:
        return Numbers(spec, lambda state, digit: [_END], lambda state: state == _END, needs_every_digit=False)
    if kind == "ean13" and not colon:
        return _checked(spec, range(13, 14), lambda digit: 3 * digit)
    bounds = _BOUNDS.fullmatch(argument)
    if not bounds or kind == "ean13" or (kind == "range" and not bounds[2]):
        raise KetaError(f"the grammar {spec!r} should be written {FORMS[kind]}")
    low, high = bounds[1], bounds[2] or bounds[1]
    if max(len(low), len(high)) > MAX_DIGITS or (kind != "range" and int(high) > MAX_DIGITS):
        raise KetaError(f"{spec[:40]}: a number may have at most {MAX_DIGITS} digits")
    if int(low) > int(high):
        raise KetaError(f"{spec}: the lower bound must come first")
    if kind == "range":
        return _range(spec, low, high)
    if int(low) < (fewest := 2 if kind == "luhn" else 1):
        raise KetaError(f"{spec}: the length must be at least {fewest}")
    lengths = range(int(low), int(high) + 1)
    if kind == "luhn":
        return _checked(spec, lengths, lambda digit: sum(divmod(2 * digit, 10)))
    return Numbers(
        spec,
        lambda count, digit: [(count or 0) + 1] if count != lengths[-1] else [],
        lambda count: count in lengths,
        needs_every_digit=False,
    )


def _checked(name: str, lengths: range, alternate: Callable[[int], int]) -> Numbers:
    """Every second digit from the right counts as `alternate` of itself, and the sum must end in 0."""

    def step(state: tuple[int, int] | None, digit: int) -> list[tuple[int, int]]:
        before = [state] if state else [(length, 0) for length in lengths]  # digits to come, and the sum so far
        return [(left - 1, (total + (digit if left % 2 else alternate(digit))) % 10) for left, total in before if left]

    return Numbers(name, step, lambda state: state == (0, 0), checked=True)


def _range(name: str, low: str, high: str) -> Numbers:
    """Numbers are padded with zeros to the length that `low` is written with."""
    low, high = (bound.lstrip("0").zfill(len(low)) for bound in (low, high))
    spans = [
        (low if length == len(low) else "1".ljust(length, "0"), high if length == len(high) else "9" * length)
        for length in range(len(low), len(high) + 1)
    ]

    def step(state: tuple[str, str] | None, digit: int) -> list[tuple[str, str]]:
        """A state is the least and the greatest that the remaining digits may be."""
        numeral = str(digit)
        return [
            (least[1:] if numeral == least[0] else "0" * rest, most[1:] if numeral == most[0] else "9" * rest)
            for least, most in ([state] if state else spans)
            if (rest := len(least) - 1) >= 0 and least[0] <= numeral <= most[0]
        ]

    return Numbers(name, step, lambda state: state == ("", ""))
