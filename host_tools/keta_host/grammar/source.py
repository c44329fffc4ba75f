"""What every kind of grammar can do once it has been read."""

from dataclasses import dataclass
from typing import Protocol

from keta_host.errors import KetaError
from keta_host.grammar.automaton import Effort, trim
from keta_host.grammar.lexicon import Lexicon
from keta_host.inputs.labels import fold
from keta_host.model import Grammar, Word


class Source(Protocol):
    @property
    def name(self) -> str:
        """For messages: the file, or the built-in name."""

    def names(self) -> list[str]:
        """The words that it uses, for a recogniser that looks them up in a dictionary."""

    def phrases(self, lexicon: Lexicon) -> list[tuple[str, str]]:
        """The texts that may have words to type in for a model, each after its place in the file."""

    def table(self, lexicon: Lexicon, weight: float, effort: Effort) -> Grammar:
        """With no dead states. `weight` scales its log probabilities."""


@dataclass(frozen=True)
class Compiled:
    """A table that `keta grammar` wrote, alone or in a model. Its weights are already scaled."""

    name: str
    grammar: Grammar
    words: tuple[Word, ...]

    def names(self) -> list[str]:
        return [self.words[word].name for word in sorted({arc.word for arcs in self.grammar.arcs for arc in arcs})]

    def phrases(self, lexicon: Lexicon) -> list[tuple[str, str]]:
        return [(self.name, name) for name in self.names()]

    def table(self, lexicon: Lexicon, weight: float, effort: Effort) -> Grammar:
        numbers = {fold(word.name): number for number, word in enumerate(lexicon.words)}
        if missing := [name for name in self.names() if fold(name) not in numbers]:
            raise KetaError(f"{self.name}: {lexicon.unknown(missing[0])}")
        arcs = (
            tuple(sorted(arc._replace(word=numbers[fold(self.words[arc.word].name)]) for arc in own))
            for own in self.grammar.arcs
        )
        return trim(Grammar(tuple(arcs), self.grammar.finals), effort)
