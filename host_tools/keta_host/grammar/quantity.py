"""A quantity between two bounds, as English says it: "minus two hundred and five point three"."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from keta_host.errors import KetaError
from keta_host.grammar.automaton import Automaton, Effort, trim
from keta_host.grammar.lexicon import ENGLISH_DIGITS, Lexicon
from keta_host.grammar.number_words import SCALES, TEENS, TENS, NumberWords, Spelling
from keta_host.meaning import ADD, QUANTITY, SCALE, WRITE
from keta_host.model import Grammar

FORM = "number or number:LO-HI, as in number:0-9999 or number:-20-49.5"
DEFAULT_BOUNDS = "0-999999"
MOST_DIGITS = 9  # such an integer takes no heap on a 32-bit board
MOST_DIGITS_WITH_DECIMALS = 6  # what a board's single-precision float is sure to keep
_BOUND = r"([-+\u2212]?)([0-9]{1,99}|[0-9]{1,3}(?:[,_][0-9]{3}){1,30})(?:\.([0-9]{1,99}))?"
_BOUNDS = re.compile(rf"{_BOUND}\s*(?:-|\u2013|\.\.)\s*{_BOUND}")


@dataclass(frozen=True)
class Quantity:
    """The bounds count units of the last of `places` decimals."""

    name: str
    low: int
    high: int
    places: int = 0

    @classmethod
    def parse(cls, name: str, bounds: str) -> "Quantity":
        if not (match := _BOUNDS.fullmatch(bounds)):
            raise KetaError(f"the grammar {name[:100]!r} should be written {FORM}")
        parts = match.groups("")
        places = max(len(parts[2]), len(parts[5]))
        low, high = (
            int(whole.replace(",", "") + decimals.ljust(places, "0")) * (1 if sign in ("", "+") else -1)
            for sign, whole, decimals in (parts[:3], parts[3:])
        )
        most = MOST_DIGITS_WITH_DECIMALS if places else MOST_DIGITS
        if max(abs(low), abs(high)) >= 10**most or places > most:
            raise KetaError(
                f"{name[:100]}: a quantity may have {MOST_DIGITS} digits, or {MOST_DIGITS_WITH_DECIMALS} in all if it "
                "has decimals. spoken:N takes longer strings of digits"
            )
        if low > high:
            raise KetaError(f"{name}: the lower bound must come first")
        return cls(name, low, high, places)

    def names(self) -> list[str]:
        speller = _Speller(Effort(self.name))
        return speller.words.names(speller.table(self))

    def phrases(self, lexicon: Lexicon) -> list[tuple[str, str]]:
        return [(self.name, name) for name in self.names() if name not in ENGLISH_DIGITS]

    def table(self, lexicon: Lexicon, weight: float, effort: Effort) -> Grammar:
        speller = _Speller(effort)
        return trim(speller.words.translate(speller.table(self), lexicon, self.name), effort)


def _bands(values: range, scale: int) -> Iterator[tuple[range, range]]:
    """Ranges of quotients, each with the remainders that all of them may have."""
    if values:
        (first, least), (last, most) = divmod(values[0], scale), divmod(values[-1], scale)
        if first == last:
            yield range(first, first + 1), range(least, most + 1)
            return
        if least:
            yield range(first, first + 1), range(least, scale)
        if whole := range(first + bool(least), last + (most == scale - 1)):
            yield whole, range(scale)
        if most < scale - 1:
            yield range(last, last + 1), range(most + 1)


def _within(values: range, start: int, stop: int) -> range:
    return range(max(values.start, start), min(values.stop, stop))


class _Speller:
    """Each method lays the ways to say some values between two states. A word's mark depends on the word alone."""

    def __init__(self, effort: Effort) -> None:
        self.words, self._automaton = NumberWords(), Automaton(effort)

    def table(self, quantity: Quantity) -> Grammar:
        start, negative, said, end = (self._automaton.state() for _ in range(4))
        for sign in ("minus", "negative"):
            self._word(sign, WRITE + "-", start, negative)
        self._magnitudes(range(max(quantity.low, 0), quantity.high + 1), quantity.places, start, said)
        self._magnitudes(range(max(-quantity.high, 1), 1 - quantity.low), quantity.places, negative, said)
        self._automaton.link(said, end, tags=(QUANTITY,))
        return self._automaton.table(start, end)

    def _word(self, spelling: Spelling, mark: str, source: int, target: int | None = None) -> int:
        target = self._automaton.state() if target is None else target
        self._automaton.link(source, target, self.words[spelling], tags=(mark,))
        return target

    def _magnitudes(self, values: range, places: int, source: int, target: int) -> None:
        for wholes, fractions in _bands(values, 10**places):
            whole, point = self._automaton.state(), self._automaton.state()
            self._integers(wholes, source, whole, first=True)
            if 0 in fractions:
                self._automaton.link(whole, target)
            if 0 in wholes:
                self._word("zero", ADD + "0", source, whole)
            if places:
                self._word("point", WRITE + ".", whole, point)
                self._decimals(fractions, places, point, target)
            if places and 0 in wholes:
                self._word("point", WRITE + ".", source, point)
                self._word("point", WRITE + ".", self._word(0, ADD + "0", source), point)

    def _decimals(self, fractions: range, places: int, source: int, target: int) -> None:
        for digits, rest in _bands(fractions, 10 ** (places - 1)):
            after = self._automaton.state()
            for digit in digits:
                self._word(digit, WRITE + str(digit), source, after)
            if 0 in rest:
                self._automaton.link(after, target)
            if places > 1:
                self._decimals(rest, places - 1, after, target)

    def _integers(self, values: range, source: int, target: int, first: bool = False) -> None:
        """All but 0. The first words of a number may also be "a hundred", or "nineteen hundred"."""
        self._below_hundred(values, source, target)
        for scale, stop in ((100, 1000), (1000, 10**6), (10**6, 10**9)):
            self._scaled(_within(values, scale, stop), scale, source, target, first)
        for thousands in range(1000, 10_000 * first, 1000):  # "sixty hundred" could only be "sixteen hundred" misheard
            self._scaled(_within(values, thousands + 100, thousands + 1000), 100, source, target, False)

    def _scaled(self, values: range, scale: int, source: int, target: int, first: bool) -> None:
        for heads, rest in _bands(values, scale):
            head = self._automaton.state()
            self._below_hundred(heads, source, head)
            self._scaled(_within(heads, 100, 1000), 100, source, head, first)
            if first and 1 in heads:
                self._word("a", ADD + "1", source, head)
            scaled = self._word(SCALES[scale], SCALE + str(scale), head)
            if 0 in rest:
                self._automaton.link(scaled, target)
            self._integers(rest, scaled, target)
            self._below_hundred(rest, self._word("and", WRITE, scaled), target)

    def _below_hundred(self, values: range, source: int, target: int) -> None:
        for value in _within(values, 1, 20):
            self._word(TEENS.get(value, value), ADD + str(value), source, target)
        for heads, units in _bands(_within(values, 20, 100), 10):
            tens = self._automaton.state()
            for head in heads:
                self._word(TENS[10 * head], ADD + str(10 * head), source, tens)
            if 0 in units:
                self._automaton.link(tens, target)
            self._below_hundred(units, tens, target)
