"""Any grammar as context-free productions."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from keta_host.grammar.compiler import compile_table
from keta_host.grammar.jsgf.rules import Rule, reachable
from keta_host.grammar.jsgf.syntax import Alternatives, Expansion, Reference, Repeat, Series, Tag, Words
from keta_host.grammar.lexicon import Choice, Lexicon, cost_of
from keta_host.model import Grammar

SENTENCE = 0  # the start symbol, which is on no right side


class Mark(NamedTuple):
    """What a derivation notes between its words: a rule's "open" or "close", a "tag", or an "assumed" word."""

    kind: str
    value: str | int = ""


class Production(NamedTuple):
    parent: int
    items: tuple[int | Mark, ...]
    weight: int = 0


class Productions:
    """Symbols are numbers. Words enter only through `classes`, the symbols that stand for any one of some words."""

    def __init__(self) -> None:
        self.rules: list[Production] = []
        self.classes: dict[Choice, int] = {}
        self.symbols = SENTENCE + 1

    def symbol(self) -> int:
        self.symbols += 1
        return self.symbols - 1

    def add(self, parent: int, items: Iterable[int | Mark], weight: int = 0) -> None:
        self.rules.append(Production(parent, tuple(items), weight))

    def word_class(self, words: Choice) -> int:
        if words not in self.classes:
            self.classes[words] = self.symbol()
        return self.classes[words]

    def assume(self, words: Iterable[int], weight: int) -> None:
        """Let these words go unheard, at a price."""
        for word in words:
            for members, symbol in self.classes.items():
                if word in members:
                    self.add(symbol, [Mark("assumed", word)], weight)


def from_table(table: Grammar) -> Productions:
    """A symbol for each state."""
    productions = Productions()
    productions.add(SENTENCE, [Mark("open", "sentence"), _add_table(productions, table), Mark("close")])
    return productions


def _add_table(productions: Productions, table: Grammar) -> int:
    """Returns the symbol of its start."""
    states = [productions.symbol() for _ in table.arcs]
    for state, arcs, final in zip(states, table.arcs, table.finals, strict=True):
        parallel = defaultdict(list)
        for word, target, weight, tags in arcs:
            parallel[target, weight, tags].append(word)
        for (target, weight, tags), words in parallel.items():
            marks = (Mark("tag", tag) for tag in tags)
            productions.add(state, [productions.word_class(tuple(words)), *marks, states[target]], weight)
        if final:
            productions.add(state, (Mark("tag", tag) for tag in final.tags), final.weight)
    return states[0]


def from_jsgf(roots: list[Rule], lexicon: Lexicon, weight: float) -> Productions:
    productions = Productions()
    symbols = {rule: productions.symbol() for rule in reachable(roots)}

    def items(rule: Rule, expansion: Expansion) -> list[int | Mark]:
        match expansion:
            case Words():
                marks = [Mark("tag", tag) for tag in rule.word_tags]
                classes = map(productions.word_class, rule.choices(expansion, lexicon))
                runs: list[list[int | Mark]] = [[symbol, *marks] for symbol in classes]
                return [item for run in runs for item in run]
            case Reference(name):
                return [symbols[rule.calls[name]]]
            case Tag(text):
                return [Mark("tag", text)]
            case Series(parts):
                return [item for part in parts for item in items(rule, part)]
            case Alternatives(options):
                group = productions.symbol()
                for log10, option in options:
                    productions.add(group, items(rule, option), cost_of(log10, weight))
                return [group]
            case Repeat(body):
                group, once = productions.symbol(), productions.symbol()
                productions.add(once, items(rule, body))
                productions.add(group, [once])
                productions.add(group, [group, once])
                return [group]

    for rule, symbol in symbols.items():
        body = items(rule, rule.body)
        if rule.built_in:
            body = [_add_table(productions, compile_table(rule.built_in, lexicon, weight))]
        productions.add(symbol, [Mark("open", rule.name), *body, Mark("close")])
    for root in roots:
        productions.add(SENTENCE, [symbols[root]])
    return productions
