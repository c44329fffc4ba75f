"""What may be said, in the forms that the searches need."""

import logging
import math
from collections.abc import Sequence

import numpy as np

from keta_host.errors import KetaError
from keta_host.grammar import Lexicon, compile_table, read_grammar
from keta_host.grammar.arpa import parse_arpa
from keta_host.grammar.check_digits import has_check_digit, with_failing_sentences
from keta_host.grammar.compiler import language_weight
from keta_host.grammar.lexicon import ENGLISH_DIGITS
from keta_host.grammar.ngram import NGram, estimate
from keta_host.grammar.statistical import Arpa, Examples
from keta_host.inputs.labels import Vocabulary
from keta_host.model import Grammar
from keta_host.phones.automaton import LanguageTable, from_grammar, from_ngram
from keta_host.phones.suffixes import GrammarSuffixes, NgramSuffixes
from keta_host.typed.dictionary import Dictionary, lacking, look_up

# Frames are not independent, so unweighted their likelihoods would drown the language, and favour many short words.
WEIGHT = 8.0
WORD_COST = 15.0
GRAMMAR_WORD_NATS = 1.5  # a grammar's choices are free unless weighted, and would otherwise invite extra words
MAX_WORDS = 200_000
MAX_NGRAMS = 5_000_000

_log = logging.getLogger(__name__)


class NgramLanguage:
    """`words` are those of the n-gram that can be recognised."""

    def __init__(self, ngram: NGram, words: Sequence[str], weight: float = WEIGHT) -> None:
        self.words, self._ngram, self._weight = tuple(words), ngram, weight
        order = max(ngram.order, 2)
        self.automaton = from_ngram(ngram, order, words, weight, WORD_COST)
        self.suffixes = NgramSuffixes(self.automaton, order)

    def for_first_pass(self) -> tuple[LanguageTable, np.ndarray]:
        """The bigram, and each word's cost by the unigram."""
        unigram = WORD_COST - self._weight * math.log(10) * np.array([self._ngram.log10(word) for word in self.words])
        return from_ngram(self._ngram, 2, self.words, self._weight, WORD_COST), unigram

    def tags(self, words: Sequence[int]) -> tuple[str, ...]:
        return ()


class GrammarLanguage:
    """The grammar's weights are its log probabilities, unscaled."""

    def __init__(self, grammar: Grammar, words: Sequence[str], weight: float = WEIGHT) -> None:
        self.words, self._grammar = tuple(words), grammar
        self.automaton = from_grammar(grammar, weight, WORD_COST + weight * GRAMMAR_WORD_NATS)
        self.suffixes = GrammarSuffixes(self.automaton)

    def for_first_pass(self) -> tuple[LanguageTable, None]:
        return self.automaton, None

    def tags(self, words: Sequence[int]) -> tuple[str, ...]:
        """Those on the lightest path that reads the sentence."""
        paths: dict[int, tuple[int, tuple[str, ...]]] = {0: (0, ())}
        for word in words:
            steps = [
                (weight + arc.weight, tags + arc.tags, arc.target)
                for state, (weight, tags) in paths.items()
                for arc in self._grammar.arcs[state]
                if arc.word == word
            ]
            paths = {target: (weight, tags) for weight, tags, target in sorted(steps, reverse=True)}
        finals = [(path, self._grammar.finals[state]) for state, path in paths.items()]
        return min(((w + final.weight, tags + final.tags) for (w, tags), final in finals if final), default=(0, ()))[1]


Language = NgramLanguage | GrammarLanguage


def open_language(
    spec: str | None, own_ngram: str, dictionary: Dictionary, source: str | None, weight: float | None = None
) -> Language:
    """`spec` is what follows --grammar, or None for a phone model's own n-gram. `source` names the dictionary."""
    weight = WEIGHT if weight is None else language_weight(weight)
    name = "the n-gram of the phone model"
    grammar = Arpa(name, parse_arpa(own_ngram, name)) if spec is None else read_grammar(spec, slots=True)
    if isinstance(grammar, Examples):
        digits = Vocabulary(ENGLISH_DIGITS)
        sentences = (digits.spell(line.lower()) for _, line in grammar.lines())
        grammar = Arpa(grammar.name, estimate(sentences, grammar.order))
    names = grammar.names()
    if len(names) > MAX_WORDS:
        raise KetaError(f"{grammar.name} has {len(names):,} words, and the limit is {MAX_WORDS:,}")
    missing = {word: None for word in names if not look_up(dictionary, word)}
    if missing and (len(missing) == len(names) or not isinstance(grammar, Arpa)):
        raise KetaError(f"{grammar.name}: {lacking(source, missing)}")
    if not names:
        raise KetaError(f"{grammar.name} has no words")
    if not isinstance(grammar, Arpa):
        table = compile_table(grammar, lexicon := Lexicon(names), 1.0)
        return GrammarLanguage(
            with_failing_sentences(table, lexicon) if has_check_digit(grammar) else table, names, weight
        )
    if len(grammar.ngram.grams) > MAX_NGRAMS:
        raise KetaError(f"{grammar.name} has {len(grammar.ngram.grams):,} n-grams, and the limit is {MAX_NGRAMS:,}")
    if missing:
        _log.warning("%s: some words are left out, as %s", grammar.name, lacking(source, missing))
    return NgramLanguage(grammar.ngram, [word for word in names if word not in missing], weight)
