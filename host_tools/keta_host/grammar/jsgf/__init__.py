"""Grammars in the JSpeech Grammar Format."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from keta_host.grammar.automaton import Effort
from keta_host.grammar.jsgf.finite import finite_table
from keta_host.grammar.jsgf.rules import Rule, reachable
from keta_host.grammar.jsgf.syntax import Words, leaves
from keta_host.grammar.lexicon import Lexicon, spoken_names
from keta_host.model import Grammar

_SIGNS = re.compile(
    r"#\s?JSGF|^[ \t]*(grammar[ \t]+[\w.-]+[ \t]*;|import[ \t]*<[^<>\n]+>[ \t]*;|(public[ \t]*)?<[^<>\n]+>\s*=)",
    re.IGNORECASE | re.MULTILINE,
)


def is_jsgf(text: str) -> bool:
    return bool(_SIGNS.search(text))


@dataclass(frozen=True)
class Jsgf:
    name: str
    roots: list[Rule]
    plain: list[Rule] | None = None  # the same without the marks for slots, if it has them and can do without

    def names(self) -> list[str]:
        names = [name for text in dict.fromkeys(text for _, text in self._runs()) for name in spoken_names(text)]
        names += [name for rule in reachable(self.roots) if rule.built_in for name in rule.built_in.names()]
        return list(dict.fromkeys(names))

    def phrases(self, lexicon: Lexicon) -> list[tuple[str, str]]:
        built_in = (rule.built_in for rule in reachable(self.roots) if rule.built_in)
        return [*self._runs(), *(phrase for source in built_in for phrase in source.phrases(lexicon))]

    def _runs(self) -> Iterator[tuple[str, str]]:
        for rule in reachable(self.roots):
            yield from (
                (f"{rule.file}:{leaf.line}", leaf.text) for leaf in leaves(rule.body) if isinstance(leaf, Words)
            )

    def table(self, lexicon: Lexicon, weight: float, effort: Effort) -> Grammar:
        return finite_table(self.roots, lexicon, weight, effort)
