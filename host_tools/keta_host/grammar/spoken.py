"""Digit strings in the groups that people say them in: "forty three", "eight hundred", "double five".

A transducer from such words to digits is composed with any table of digits. Its marks write the digits, so the length
or the list decides what the words alone cannot: whether "eight hundred five" is 805, or 800 and then 5.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from keta_host.grammar.automaton import Effort, Tags, explore, trim
from keta_host.grammar.lexicon import ENGLISH_DIGITS, Lexicon, cost_of
from keta_host.grammar.number_words import NUMBER_WORDS, TEENS, TENS, NumberWords, Spelling
from keta_host.grammar.numbers import Numbers
from keta_host.grammar.optimize import optimize
from keta_host.grammar.source import Source
from keta_host.meaning import DIGITS, PAD, WORD, WRITE
from keta_host.model import Final, Grammar

_GROUP_WORDS = [name for name in NUMBER_WORDS if name not in ("million", "minus", "point", "negative")]
_GROUP_LOG10 = -0.5  # of a word that is no digit, against one that is: "eight two" is said more than "eighty two"


class _After(Enum):
    """What the words so far end with."""

    NOTHING = auto()
    GROUP = auto()  # which "hundred" or "thousand" may follow
    LAST_UNIT = auto()  # the "five" of "two hundred five"
    TENS = auto()
    DOUBLE = auto()
    TRIPLE = auto()
    A = auto()
    HUNDRED = auto()
    HUNDRED_AND = auto()
    THOUSAND = auto()
    THOUSAND_AND = auto()
    THOUSAND_UNIT = auto()  # the "five" of "two thousand five hundred"


class _Step(NamedTuple):
    word: Spelling
    digits: str
    after: _After
    doubt: int = 0  # a weight that only ranks the readings of the same words


# Where a number may end, and the zeros that it then still owes.
_OWED = {_After.GROUP: "", _After.LAST_UNIT: "", _After.TENS: "0", _After.HUNDRED: "00", _After.THOUSAND: "000"}


def _below_hundred(zeros: str, unit_zeros: str, after_unit: _After) -> list[_Step]:
    return [
        *(_Step(unit, f"{unit_zeros}{unit}", after_unit) for unit in range(1, 10)),
        *(_Step(name, f"{zeros}{value}", _After.GROUP) for value, name in TEENS.items()),
        *(_Step(name, f"{zeros}{value // 10}", _After.TENS) for value, name in TENS.items()),
    ]


def _new_group(owed: str, doubt: int = 0) -> list[_Step]:
    others = [_Step(0, "0", _After.GROUP), _Step("double", "", _After.DOUBLE), _Step("triple", "", _After.TRIPLE)]
    steps = [*_below_hundred("", "", _After.GROUP), *others]
    return [step._replace(digits=owed + step.digits, doubt=doubt) for step in steps]


_SCALES = [_Step("hundred", "", _After.HUNDRED), _Step("thousand", "", _After.THOUSAND)]


@cache
def _steps(after: _After) -> list[_Step]:
    """A unit after "hundred" fills it if the number ends there, and else begins a group, as in 800 555 0199."""
    match after:
        case _After.NOTHING:
            return [*_new_group(""), _Step("a", "1", _After.A)]
        case _After.GROUP:
            return _new_group("") + _SCALES
        case _After.LAST_UNIT:
            return [*_new_group("", 2), _Step("thousand", "", _After.THOUSAND)]
        case _After.TENS:
            units = [_Step(unit, str(unit), _After.GROUP) for unit in range(1, 10)]
            others = [step for step in _new_group("0") if step.word not in range(1, 10)]
            return [*units, *others, _Step("thousand", "0", _After.THOUSAND)]
        case _After.DOUBLE | _After.TRIPLE:
            return [
                _Step(digit, str(digit) * (2 if after is _After.DOUBLE else 3), _After.GROUP) for digit in range(10)
            ]
        case _After.A:
            return _SCALES
        case _After.HUNDRED:
            more = [_Step("and", "", _After.HUNDRED_AND), _Step("thousand", "00", _After.THOUSAND)]
            return _below_hundred("", "0", _After.LAST_UNIT) + _new_group("00", 1) + more
        case _After.HUNDRED_AND:
            return _below_hundred("", "0", _After.GROUP)
        case _After.THOUSAND:
            more = [_Step(unit, str(unit), _After.THOUSAND_UNIT) for unit in range(1, 10)]
            more.append(_Step("and", "", _After.THOUSAND_AND))
            return _below_hundred("0", "00", _After.LAST_UNIT) + _new_group("000", 1) + more
        case _After.THOUSAND_AND:
            return _below_hundred("0", "00", _After.GROUP)
        case _After.THOUSAND_UNIT:
            return [_Step("hundred", "", _After.HUNDRED)]


@dataclass(frozen=True)
class Spoken:
    """The sentences of `digits`, which has no weights or tags. `check` names a check digit, which a mark tests."""

    name: str
    digits: Source
    check: str = ""

    def names(self) -> list[str]:
        if isinstance(self.digits, Numbers):
            words = NumberWords()
            return words.names(self._compose(Lexicon(ENGLISH_DIGITS), words, 0, Effort(self.name)))
        return list(dict.fromkeys([*self.digits.names(), *_GROUP_WORDS]))

    def phrases(self, lexicon: Lexicon) -> list[tuple[str, str]]:
        names = self.names() if isinstance(self.digits, Numbers) else _GROUP_WORDS
        return [*self.digits.phrases(lexicon), *((self.name, name) for name in names if name not in ENGLISH_DIGITS)]

    def table(self, lexicon: Lexicon, weight: float, effort: Effort) -> Grammar:
        words = NumberWords()
        return trim(words.translate(self._compose(lexicon, words, weight, effort), lexicon, self.name), effort)

    def _compose(self, lexicon: Lexicon, words: NumberWords, weight: float, effort: Effort) -> Grammar:
        plain, group_cost = optimize(self.digits.table(lexicon, 0, effort), effort), cost_of(_GROUP_LOG10, weight)
        values = {word: str(value) for value, choice in enumerate(lexicon.digits) for word in choice}
        targets: dict[tuple[int, str], set[int]] = defaultdict(set)
        for state, arcs in enumerate(plain.arcs):
            for arc in arcs:
                targets[state, values.get(arc.word, "")].add(arc.target)

        def read(state: int, digits: str) -> list[int]:
            states = [state]
            for digit in digits:
                states = sorted({target for source in states for target in targets.get((source, digit), ())})
            return states

        def ends(state: int, after: _After) -> Iterator[tuple[int, Tags]]:
            """Where `plain` is if the number ends here."""
            if after is _After.NOTHING:
                yield state, ()
            elif after in _OWED:
                padding = (PAD + _OWED[after],) if _OWED[after] else ()
                yield from ((end, (*padding, DIGITS + self.check)) for end in read(state, _OWED[after]))

        def follow(key: tuple[int, _After]) -> Iterator[tuple[int, tuple[int, _After], int, Tags]]:
            state, after = key
            for step in _steps(after):
                cost = step.doubt + group_cost * isinstance(step.word, str)
                for target in read(state, step.digits):
                    yield words[step.word], (target, step.after), cost, (WRITE + step.digits,)
            for end, tags in ends(state, after):
                for arc in plain.arcs[end]:
                    if arc.word not in values:
                        yield words[arc.word,], (arc.target, _After.NOTHING), 0, (*tags, WORD)

        def final(key: tuple[int, _After]) -> Final | None:
            return next((Final(0, tags) for end, tags in ends(*key) if plain.finals[end]), None)

        return trim(explore((0, _After.NOTHING), follow, final, effort), effort)
