"""An n-gram as a grammar over a model's words."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from keta_host.errors import KetaError
from keta_host.grammar.automaton import Effort, Tags, explore, trim
from keta_host.grammar.lexicon import ENGLISH_DIGITS, Lexicon, cost_of, spoken_names
from keta_host.grammar.ngram import END, NEVER, START, UNKNOWN, Gram, NGram, estimate
from keta_host.grammar.text import content_lines
from keta_host.grammar.titles import is_heading
from keta_host.inputs.labels import fold
from keta_host.model import Final, Grammar

_MARKS = re.compile(r"</s>\s*\([^()]*\)$|</?s>|<sil>", re.IGNORECASE)

_log = logging.getLogger(__name__)


class WordCosts:
    """An n-gram's costs for a model's words. `tokens` gives the n-gram's name for each word that it knows."""

    def __init__(self, ngram: NGram, tokens: dict[int, str], weight: float) -> None:
        self.ngram, self.tokens, self._weight = ngram, tokens, weight

    def cost(self, token: str, history: Sequence[str]) -> int | None:
        """None for what the n-gram rules out. One that has no END lets a sentence end anywhere."""
        log10 = 0.0 if token == END and (END,) not in self.ngram.grams else self.ngram.log10(token, history)
        return cost_of(log10, self._weight) if log10 > NEVER else None

    def truncated(self, order: int) -> "WordCosts":
        return WordCosts(self.ngram.truncated(order), self.tokens, self._weight)

    def table(self, effort: Effort) -> Grammar:
        """A state for each history that the n-gram tells apart. Back-off is worked into the arcs, so it is exact."""
        usable, order = {START, *self.tokens.values()}, self.ngram.order
        histories: set[Gram] = {()}
        for gram, (_, back_off) in self.ngram.grams.items():
            if usable.issuperset(gram[:-1]):
                longest = len(gram) if back_off and len(gram) < order else len(gram) - 1
                histories.update(gram[:length] for length in range(1, longest + 1))

        def state(history: Gram) -> Gram:
            return next(history[first:] for first in range(len(history) + 1) if history[first:] in histories)

        def follow(history: Gram) -> Iterator[tuple[int, Gram, int, Tags]]:
            effort.spend(3 * len(self.tokens))
            for word, token in self.tokens.items():
                if (cost := self.cost(token, history)) is not None:
                    yield word, state((*history, token)), cost, ()

        def final(history: Gram) -> Final | None:
            return None if (cost := self.cost(END, history)) is None else Final(cost)

        return trim(explore(state((START,)), follow, final, effort), effort)


@dataclass(frozen=True)
class Arpa:
    name: str
    ngram: NGram

    def names(self) -> list[str]:
        return self.ngram.words

    def phrases(self, lexicon: Lexicon) -> list[tuple[str, str]]:
        """Not its marks for noises, such as <sil> and ++cough++, nor the words that the model has by another name."""
        own = {fold(word.name).replace(" ", "_") for word in lexicon.words}
        words = (token.lower() for token in self.ngram.words if token[0].isalpha() and token[-1] not in "-)")
        return [(self.name, word) for word in words if word not in own]

    def costs(self, lexicon: Lexicon, weight: float) -> WordCosts:
        """A real n-gram knows far more words than a model, so those that the model lacks are only counted."""
        likeliest_last = sorted(self.ngram.words, key=lambda token: self.ngram.grams[token,][0])
        by_name = {fold(token): token for token in likeliest_last}
        tokens = {}
        for number, word in enumerate(lexicon.words):
            numerals = [str(value) for value, words in enumerate(lexicon.digits) if number in words]
            name = fold(word.name)
            for key in (name, name.replace(" ", "_"), fold(word.symbol), *numerals):
                if key in by_name:
                    tokens[number] = by_name[key]
                    break
        if not tokens:
            example = f": {lexicon.unknown(likeliest_last[-1])}" if likeliest_last else ""
            raise KetaError(f"{self.name} has none of the model's words{example}")
        used = set(map(fold, tokens.values()))
        if unused := [token for key, token in by_name.items() if key not in used]:
            _log.warning("%s: %d of its words are left out: %s", self.name, len(unused), lexicon.unknown(unused[-1]))
        lacking = [number for number in range(len(lexicon.words)) if number not in tokens]
        if self.ngram.log10(UNKNOWN) > NEVER:
            tokens |= dict.fromkeys(lacking, UNKNOWN)
        elif lacking:
            names = ", ".join(repr(lexicon.words[number].name) for number in lacking[:10])
            _log.warning("%s lacks %d of the model's words, which it rules out: %s", self.name, len(lacking), names)
        return WordCosts(self.ngram, tokens, weight)

    def table(self, lexicon: Lexicon, weight: float, effort: Effort) -> Grammar:
        return self.costs(lexicon, weight).table(effort)


@dataclass(frozen=True)
class Examples:
    """Sentences, one a line, from which to estimate an n-gram. Any sequence of the model's words stays possible."""

    name: str
    text: str
    order: int = 3

    def lines(self) -> list[tuple[int, str]]:
        """Without Sphinx's sentence marks, and the utterance name that its transcripts put after them."""
        bare = ((number, _MARKS.sub(" ", line).strip()) for number, line in content_lines(self.text))
        return [(number, line) for number, line in bare if line]

    def names(self) -> list[str]:
        return list(dict.fromkeys(spoken_names(" ".join(line for _, line in self.lines()))))

    def phrases(self, lexicon: Lexicon) -> list[tuple[str, str]]:
        lines = self.lines()
        return [(f"{self.name}:{number}", line.lower()) for number, line in lines[self._has_title(lines) :]]

    def _has_title(self, lines: list[tuple[int, str]]) -> bool:
        """By its form, or as the one line of words above nothing but digits."""
        digits = Lexicon(ENGLISH_DIGITS)
        if len(lines) > 1 and digits.is_title(lines[0][1]) and not any(digits.lacks(line) for _, line in lines[1:]):
            return True
        return is_heading(lines, self.text, self.name)

    def costs(self, lexicon: Lexicon, weight: float) -> WordCosts:
        lines = self.lines()
        unknown = len(lines) > 1 and lexicon.lacks(lines[0][1])
        if unknown and (lexicon.is_title(lines[0][1]) or self._has_title(lines)):
            _log.warning("%s:%d: passed over as a title: %r", self.name, lines[0][0], lines[0][1][:60])
            del lines[0]
        sentences = [words for number, line in lines if (words := lexicon.require(line, f"{self.name}:{number}"))]
        if not sentences:
            raise KetaError(f"{self.name} has no sentences")
        # Where the text has a numeral, the words for it are one to the n-gram.
        tokens = {number: str(number) for number in range(len(lexicon.words))}
        for choice in {choice for sentence in sentences for choice in sentence if len(choice) > 1}:
            tokens |= dict.fromkeys(choice, str(choice[0]))
        named = ([tokens[choice[0]] for choice in sentence] for sentence in sentences)
        return WordCosts(estimate(named, self.order, tokens.values()), tokens, weight)

    def table(self, lexicon: Lexicon, weight: float, effort: Effort) -> Grammar:
        return self.costs(lexicon, weight).table(effort)
