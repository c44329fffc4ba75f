"""Pairs of a grammar's sentences that sound too alike: they differ by one phone at most, or by two slight changes.

Two readers go through the table together. Where they part, they go on phone by phone, so that "ice cream" meets
"I scream", until both are between words and can end alike.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from keta_host.grammar.automaton import Effort, Tags
from keta_host.grammar.number_words import NUMBER_WORDS
from keta_host.inputs.labels import fold
from keta_host.meaning import Meaning, plain_tags
from keta_host.model import Arc, Grammar, Model
from keta_host.typed import is_known, pronounce

MOST_STEPS = 1_000_000  # a second or two
_LIMIT, _CHANGE, _SLIGHT_CHANGE, _RARER_WAY = 4, 4, 2, 1
_LONGEST_SPAN = 3  # words in which two sentences differ
_NEAR = "P-B T-D K-G F-V TH-DH S-Z SH-ZH CH-JH M-N N-NG F-TH V-DH IY-IH IH-EH EH-AE AA-AO AA-AH UH-UW IH-AH"
_SLIGHT = {frozenset(pair.split("-")) for pair in _NEAR.split()}
_HARMLESS = {"a", "an", "the", *NUMBER_WORDS}  # articles mean nothing, and nobody can rename the numbers

_Pair = tuple[int, int]
_Path = tuple[Arc, ...]


@dataclass
class _Node:
    """In the tree of the words that leave a state."""

    children: dict[str, "_Node"] = field(default_factory=dict)
    ends: list[tuple[Arc, int]] = field(default_factory=list)


class _Reader(NamedTuple):
    state: int
    node: _Node | None  # None between words
    path: _Path


def alike_sentences(model: Model, dictionary: Path | str | None = None) -> Iterator[tuple[str, str]]:
    """One pair for each confusion of words. Past MOST_STEPS it raises a TooLargeError."""
    table = model.grammar or Grammar.loop(len(model.words))
    names = [word.name for word in model.words]
    if all(fold(names[arc.word]) in _HARMLESS for arcs in table.arcs for arc in arcs):
        return
    search, seen = _Search(model, table, dictionary), set()
    for states, before in search.together((0, 0)):
        for one, other in search.spans(states):
            words = frozenset(tuple(arc.word for arc in reader.path) for reader in (one, other))
            if words in seen or all(fold(names[word]) in _HARMLESS for span in words for word in span):
                continue
            if (after := search.ending((one.state, other.state))) is not None:
                paths = [(*before[side], *reader.path, *after[side]) for side, reader in enumerate((one, other))]
                if all(paths) and not _mean_the_same(model, table, paths):
                    seen.add(words)
                    first, second = sorted(" ".join(names[arc.word] for arc in path) for path in paths)
                    yield first, second


def _mean_the_same(model: Model, table: Grammar, paths: list[_Path]) -> bool:
    def meaning(path: _Path) -> tuple[Tags, dict, str]:
        final = table.finals[path[-1].target]
        tags = (*(tag for arc in path for tag in arc.tags), *(final.tags if final else ()))
        meant = Meaning((model.words[arc.word].symbol for arc in path), tags)
        return plain_tags(tags), meant.slots, "" if plain_tags(tags) else meant.text

    return meaning(paths[0]) == meaning(paths[1])


class _Search:
    def __init__(self, model: Model, table: Grammar, dictionary: Path | str | None) -> None:
        self._model, self._table, self._dictionary = model, table, dictionary
        self._typed = {template.word for template in model.templates if template.shared}
        self._effort = Effort("the comparison of sentences", MOST_STEPS)
        self._tree, self._ways, self.ending = cache(self._grow), cache(self._pronounce), cache(self._ending)

    def together(self, start: _Pair) -> Iterator[tuple[_Pair, tuple[_Path, _Path]]]:
        """The pairs of states that the same words lead to, nearest first, and the two ways there."""
        found: list[tuple[_Pair, tuple[_Path, _Path]]] = [(start, ((), ()))]
        seen = {start}
        for states, paths in found:
            yield states, paths
            left, right = (self._table.arcs[state] for state in states)
            self._effort.spend(1 + len(left) + len(right))
            by_word: dict[int, list[Arc]] = {}
            for arc in right:
                by_word.setdefault(arc.word, []).append(arc)
            for one, other in ((arc, match) for arc in left for match in by_word.get(arc.word, ())):
                self._effort.spend(1)
                if (targets := (one.target, other.target)) not in seen:
                    seen.add(targets)
                    found.append((targets, ((*paths[0], one), (*paths[1], other))))

    def spans(self, states: _Pair) -> Iterator[tuple[_Reader, _Reader]]:
        """Words from each state that begin differently and sound alike."""
        waiting = [(_Reader(states[0], None, ()), _Reader(states[1], None, ()), 0)]
        while waiting:
            one, other, cost = waiting.pop()
            self._effort.spend(3)
            if cost > _LIMIT or (one.path and other.path and one.path[0].word == other.path[0].word):
                continue
            if not one.node and not other.node and (one.path or other.path):
                yield one, other
                if one.path and other.path:
                    continue
            lefts, rights = self._steps(one), self._steps(other)
            for phone, left, extra in lefts:
                for heard, right, more in rights:
                    change = 0 if phone == heard else _SLIGHT_CHANGE if {phone, heard} in _SLIGHT else _CHANGE
                    if cost + change <= _LIMIT:
                        waiting.append((left, right, cost + change + extra + more))
            self._effort.spend(len(lefts) * len(rights) // 4)
            if cost + _CHANGE <= _LIMIT:
                waiting += ((left, other, cost + _CHANGE + extra) for _, left, extra in lefts)
                waiting += ((one, right, cost + _CHANGE + extra) for _, right, extra in rights)

    def _steps(self, reader: _Reader) -> list[tuple[str, _Reader, int]]:
        """Each next phone, the reader after it, and the cost of a word that it ends."""
        if not reader.node and len(reader.path) == _LONGEST_SPAN:
            return []
        steps = []
        for phone, child in (reader.node or self._tree(reader.state)).children.items():
            if child.children:
                steps.append((phone, reader._replace(node=child), 0))
            steps += ((phone, _Reader(arc.target, None, (*reader.path, arc)), cost) for arc, cost in child.ends)
        return steps

    def _ending(self, start: _Pair) -> tuple[_Path, _Path] | None:
        finals = self._table.finals
        return next((paths for (one, other), paths in self.together(start) if finals[one] and finals[other]), None)

    def _grow(self, state: int) -> _Node:
        root = _Node()
        for arc in self._table.arcs[state]:
            for rank, phones in enumerate(self._ways(arc.word)):
                node = root
                self._effort.spend(len(phones))
                for phone in phones:
                    node = node.children.setdefault(phone, _Node())
                node.ends.append((arc, _RARER_WAY if rank else 0))
        return root

    def _pronounce(self, word: int) -> tuple[tuple[str, ...], ...]:
        """An enrolled word with a name that is not English is like no other."""
        name = self._model.words[word].name
        if word in self._typed or is_known(name, self._dictionary):
            return pronounce(name, self._dictionary)
        return ((name,) * 3,)
