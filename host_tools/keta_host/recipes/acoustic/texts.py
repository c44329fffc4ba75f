"""What the synthetic voices say: digit strings, words that are nearly digits, and runs of common words."""

import re
from collections.abc import Collection
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

from keta_host.errors import import_extra

DIGIT_NAMES = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "oh")
_OTHER_NUMBERS = (
    *("ten", "eleven", "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"),
    *("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety", "hundred", "thousand"),
)
_VOCABULARY = 4000
_LOG_BASE = 1.0001  # of PocketSphinx's probabilities


def reserved_words(data: Path) -> set[str]:
    """The words of the test sets that stand for whatever a user types. Training must not aim at them."""
    files = [*data.glob("orders/*.gram"), *data.glob("wake/dev.tsv")]
    return {word for file in files for word in re.findall(r"[a-z']+", file.read_text(encoding="utf-8").lower())}


class Texts:
    """Draws from the commonest words of PocketSphinx's language model, less those that sound just like a digit."""

    def __init__(self, reserved: Collection[str]) -> None:
        decoder = import_extra("pocketsphinx", "train").Decoder(loglevel="FATAL")
        language = decoder.get_lm()
        lines = Path(decoder.config["dict"]).read_text(encoding="utf-8").splitlines()
        sounds = {word: phones for word, *phones in map(str.split, lines) if word.isalpha()}
        digits = [sounds[digit] for digit in DIGIT_NAMES]
        allowed = (word for word, phones in sounds.items() if phones not in digits and word not in reserved)
        scores = {word: language.prob([word]) for word in allowed}
        self._words = sorted(scores, key=lambda word: -scores[word])[:_VOCABULARY]
        weights = _LOG_BASE ** (0.3 * np.array([scores[word] for word in self._words]))
        self._weights = weights / weights.sum()
        self._near = [
            word
            for word in self._words
            if any(SequenceMatcher(None, sounds[word], digit).ratio() > 0.55 for digit in digits)
        ]
        self._numbers = [*DIGIT_NAMES, *(word for word in _OTHER_NUMBERS if word not in reserved)]

    def draw(self, rng: np.random.Generator) -> str:
        kind = rng.random()
        if kind < 0.16:
            words = rng.choice(DIGIT_NAMES, 1)
        elif kind < 0.44:
            words = rng.choice(DIGIT_NAMES, rng.integers(2, 7))
        elif kind < 0.58:
            words = rng.choice(self._numbers, rng.integers(1, 5))
        elif kind < 0.70:
            words = rng.choice(self._near, 1)
        else:
            words = rng.choice(self._words, rng.integers(1, 4), p=self._weights)
        return " ".join(words)
