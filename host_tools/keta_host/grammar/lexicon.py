"""Which of a model's words a grammar means."""

import difflib
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from keta_host.errors import KetaError
from keta_host.inputs.labels import Vocabulary, fold
from keta_host.model import COST_PER_NAT, Word

DEFAULT_WEIGHT = 2.0
MAX_LANGUAGE_WEIGHT = 100
_MAX_STEP_COST = 4095  # far outside any beam, and small enough that a sentence's sum fits the board's costs

Choice = tuple[int, ...]  # the words that may stand at one place, such as "zero" and "oh"

_DIGIT_NAMES = {
    "English": "zero/oh/nought one two three four five six seven eight nine/niner",
    "French": "zéro/zero un deux trois quatre cinq six sept huit neuf",
    "German": "null eins zwei/zwo drei vier fünf/fuenf sechs sieben acht neun",
    "Italian": "zero uno due tre quattro cinque sei sette otto nove",
    "Japanese": "zero/rei/maru ichi ni san yon/shi go roku nana/shichi hachi kyuu/kyu/ku",
    "Portuguese": "zero um dois três/tres quatro cinco seis/meia sete oito nove",
    "Russian": "ноль/нуль один два три четыре пять шесть семь восемь девять",
    "Spanish": "cero uno dos tres cuatro cinco seis siete ocho nueve",
}
ENGLISH_DIGITS = ("zero", "oh", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def cost_of(log10: float, weight: float) -> int:
    """A probability as a grammar weight, in the units of acoustic costs."""
    return min(max(round(-log10 * math.log(10) * COST_PER_NAT * weight), 0), _MAX_STEP_COST)


def spoken_names(text: str) -> list[str]:
    """The words that a dictionary would need for a grammar's text: numerals become the English digits."""
    return [name for names in Vocabulary(ENGLISH_DIGITS).readings(text) for name in names]


def _numeral(text: str) -> int | None:
    value = unicodedata.numeric(text, -1) if len(text) == 1 else -1
    return int(value) if value in range(10) else None


class Lexicon:
    """A model's words, found by name or symbol whatever the letter case."""

    def __init__(self, words: Iterable[Word | str]) -> None:
        self._vocabulary = Vocabulary(words)
        self.words = self._vocabulary.words
        self._numbers = {word.name: number for number, word in enumerate(self.words)}

    @cached_property
    def digits(self) -> list[Choice]:
        """The words for each of 0 to 9: by their symbols, or a set of names such as "ar_zero", "digit 3" or "drei"."""
        families: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
        by_symbol = {}
        for number, word in enumerate(self.words):
            if (value := _numeral(word.symbol)) is not None:
                by_symbol[number] = value
            prefix, last = re.findall(r"(?s)^(.*?)([^\W\d_]*|\d+)$", fold(word.name))[0]
            for language, names in _DIGIT_NAMES.items():
                for value, spellings in enumerate(names.split()):
                    if last in spellings.split("/") or _numeral(last) == value:
                        families[prefix, language][number] = value
        # One "channel two" or "go" among other words is no set of digits.
        sets = [family for family in families.values() if len(set(family.values())) >= 5]
        best = max([by_symbol, *sets], key=lambda family: len(set(family.values())))
        best = best | by_symbol
        return [tuple(sorted(word for word in best if best[word] == value)) for value in range(10)]

    def find(self, text: str) -> list[Choice] | None:
        """The words of a phrase, in which a number is spoken digit by digit. None if one is unknown."""
        choices = self._choices(text)
        known = [choice for choice in choices if not isinstance(choice, str)]
        return known if len(known) == len(choices) else None

    def require(self, text: str, place: str) -> list[Choice]:
        """The same, or an error that begins with `place` and names the nearest known word."""
        choices = []
        for choice in self._choices(text):
            if isinstance(choice, str):
                raise KetaError(f"{place}: {self.unknown(choice)}")
            choices.append(choice)
        return choices

    def lacks(self, text: str) -> list[str]:
        """The words of a phrase that are unknown."""
        return [choice for choice in self._choices(text) if isinstance(choice, str)]

    def unknown(self, token: str) -> str:
        names = {fold(word.name): word.name for word in self.words}
        nearest = difflib.get_close_matches(fold(token)[:100], names, 1, 0)[0]
        return f"the model has no word {token[:100]!r}; the nearest is {names[nearest]!r}"

    def is_title(self, line: str) -> bool:
        """Whether a file's first line is too unlike the model's words to be a misspelt sentence."""
        names = [fold(word.name) for word in self.words]
        strange = [token for token in self.lacks(line) if not difflib.get_close_matches(fold(token), names, 1, 0.7)]
        return len(strange) > 1 or 2 * len(strange) > sum(not name.isdecimal() for name in line.split())

    def count_known(self, text: str) -> int:
        """How many of the model's words a text has, which tells one code page from another."""
        folded = fold(text[: 1 << 20])
        return sum(fold(word.name) in folded for word in self.words if not word.name.isascii())

    def _choices(self, text: str) -> list[Choice | str]:
        """An unknown word stays text."""
        if text in self._numbers:
            return [(self._numbers[text],)]
        choices: list[Choice | str] = []
        for names in self._vocabulary.readings(text):
            if names[0] in self._numbers:
                choices.append(tuple(sorted(self._numbers[name] for name in names)))
            elif names[0].isdecimal() and all(self.digits[int(digit)] for digit in names[0]):
                choices += [self.digits[int(digit)] for digit in names[0]]
            else:
                choices.append(names[0])
        return choices
