"""What the synthetic voices say: digit strings, words that are nearly digits, and runs of common words."""

from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

from keta_host.errors import import_extra
from keta_host.recipes.acoustic.targets import DIGITS

_VOCABULARY = 4000
_LOG_BASE = 1.0001  # of PocketSphinx's probabilities


class Texts:
    """Draws from the commonest words of PocketSphinx's language model, less those that sound just like a digit."""

    def __init__(self) -> None:
        decoder = import_extra("pocketsphinx", "train").Decoder(loglevel="FATAL")
        language = decoder.get_lm()
        lines = Path(decoder.config["dict"]).read_text(encoding="utf-8").splitlines()
        sounds = {word: phones for word, *phones in map(str.split, lines) if word.isalpha()}
        digits = [sounds[digit] for digit in DIGITS]
        scores = {word: language.prob([word]) for word, phones in sounds.items() if phones not in digits}
        self._words = sorted(scores, key=lambda word: -scores[word])[:_VOCABULARY]
        weights = _LOG_BASE ** (0.6 * np.array([scores[word] for word in self._words]))
        self._weights = weights / weights.sum()
        self._near = [
            word
            for word in self._words
            if any(SequenceMatcher(None, sounds[word], digit).ratio() > 0.55 for digit in digits)
        ]

    def draw(self, rng: np.random.Generator) -> str:
        kind = rng.random()
        if kind < 0.22:
            words = rng.choice(list(DIGITS), 1)
        elif kind < 0.50:
            words = rng.choice(list(DIGITS), rng.integers(2, 7))
        elif kind < 0.60:
            words = rng.choice(self._near, 1)
        elif kind < 0.75:
            words = rng.choice(self._words, 1, p=self._weights)
        else:
            words = rng.choice(self._words, rng.integers(3, 9), p=self._weights)
        return " ".join(words)
