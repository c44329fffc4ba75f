"""The English words for numbers, and which of a model's words they are."""

from keta_host.errors import KetaError
from keta_host.grammar.lexicon import ENGLISH_DIGITS, Choice, Lexicon
from keta_host.model import Grammar

_TEENS = "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
TEENS = dict(zip(range(10, 20), _TEENS.split(), strict=True))
TENS = dict(zip(range(20, 100, 10), _TENS.split(), strict=True))
SCALES = {100: "hundred", 1000: "thousand", 1_000_000: "million"}
_OPTIONAL = ("a", "and", "double", "triple", "negative")  # every number can be said without them
NUMBER_WORDS = (*ENGLISH_DIGITS, *TEENS.values(), *TENS.values(), *SCALES.values(), "minus", "point", *_OPTIONAL)

Spelling = int | str  # a digit, or a word's name


class NumberWords:
    """Numbers each spelling as it is asked for, so that only those which a finished table has need be the model's."""

    def __init__(self) -> None:
        self._numbers: dict[Spelling | Choice, int] = {}

    def __getitem__(self, spelling: Spelling | Choice) -> int:
        """A choice stands for those words of the model."""
        return self._numbers.setdefault(spelling, len(self._numbers))

    def names(self, table: Grammar) -> list[str]:
        spellings = list(self._numbers)
        used = {spellings[arc.word] for arcs in table.arcs for arc in arcs}
        return [name for name in NUMBER_WORDS if name in ENGLISH_DIGITS or name in used]

    def translate(self, table: Grammar, lexicon: Lexicon, name: str) -> Grammar:
        """The table over the model's words. It may have dead states, where an optional word is missing."""
        spellings = list(self._numbers)
        used = sorted({arc.word for arcs in table.arcs for arc in arcs})
        choices = {number: _choice(spellings[number], lexicon) for number in used}
        lacking = [spellings[number] for number in used if not choices[number] and spellings[number] not in _OPTIONAL]
        if lacking:
            listed = ", ".join(map(str, lacking[:8])) + ", ..." * (len(lacking) > 8)
            raise KetaError(f"{name}: the model has no word for {listed}")
        arcs = (sorted(arc._replace(word=word) for arc in own for word in choices[arc.word]) for own in table.arcs)
        return Grammar(tuple(map(tuple, arcs)), table.finals)


def _choice(spelling: Spelling | Choice, lexicon: Lexicon) -> Choice:
    if isinstance(spelling, tuple):
        return spelling
    if isinstance(spelling, int):
        return lexicon.digits[spelling]
    if spelling == "zero":  # as a quantity it is never "oh"
        return tuple(word for word in lexicon.digits[0] if lexicon.words[word].name.lower() != "oh")
    numerals = (str(value) for value, name in (TEENS | TENS).items() if name == spelling)
    found = (lexicon.find(text) for text in (spelling, *numerals))
    return next((choices[0] for choices in found if choices and len(choices) == 1), ())
