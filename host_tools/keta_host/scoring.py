"""Word and string error. A refused utterance counts as wrong: its words are taken as never heard."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from keta_host.inputs.labels import fold
from keta_host.result import Result

# Each word that was said, or the several names that it may go by, as from `Vocabulary.readings`.
Said = Sequence[str | tuple[str, ...]]

_MATCH, _SUBSTITUTE, _DELETE, _INSERT = range(4)


class Pair(NamedTuple):
    """A word said and the word heard in its place. None is a deletion or an insertion. A match has both the same."""

    said: str | None
    heard: str | None


def align(said: Said, heard: Sequence[str]) -> list[Pair]:
    """An alignment with the fewest errors, and among those the most matches. Letter case does not count."""
    choices = [(word,) if isinstance(word, str) else word for word in said]
    numbers: dict[str, int] = {}
    heard_numbers = np.array([numbers.setdefault(fold(word), len(numbers)) for word in heard], int)
    error = len(said) + 1  # outweighs every match together
    inserted = error * np.arange(len(heard) + 1)
    costs, moves = inserted, np.full((len(said) + 1, len(heard) + 1), _INSERT, np.uint8)
    for row, names in enumerate(choices, 1):
        same = np.logical_or.reduce([heard_numbers == numbers.get(fold(name), -1) for name in names])
        paired, deleted = costs[:-1] + np.where(same, -1, error), costs + error
        best = np.concatenate([deleted[:1], np.minimum(paired, deleted[1:])])
        costs = np.minimum.accumulate(best - inserted) + inserted
        moves[row, costs == deleted] = _DELETE
        moves[row, 1:] = np.where(costs[1:] == paired, np.where(same, _MATCH, _SUBSTITUTE), moves[row, 1:])

    pairs, row, column = [], len(said), len(heard)
    while row or column:
        move = int(moves[row, column])
        row, column = row - (move != _INSERT), column - (move != _DELETE)
        word = None if move == _DELETE else heard[column]
        pairs.append(Pair(word if move == _MATCH else None if move == _INSERT else choices[row][0], word))
    return pairs[::-1]


@dataclass(frozen=True)
class Scored:
    """One recording."""

    file: str
    pairs: tuple[Pair, ...]
    results: tuple[Result, ...] = ()
    listed: bool = False  # whether what was said is among an N-best list's sentences

    @property
    def said(self) -> list[str]:
        return [pair.said for pair in self.pairs if pair.said is not None]

    @property
    def heard(self) -> list[str]:
        return [pair.heard for pair in self.pairs if pair.heard is not None]

    @cached_property
    def errors(self) -> int:
        return sum(pair.said != pair.heard for pair in self.pairs)

    @property
    def refused(self) -> list[Result]:
        return [result for result in self.results if result.segments and not result.accepted]


@dataclass
class Score:
    """A set of recordings. Error rates are fractions."""

    files: list[Scored] = field(default_factory=list)

    def add(self, said: Said, results: Iterable[Result], file: str = "") -> Scored:
        """Score all the utterances of one recording against its transcript."""
        results = tuple(results)
        heard = [word for result in results if result.accepted for word in result.words]
        alternatives = results[0].alternatives or () if len(results) == 1 else ()
        listed = any(all(pair.said == pair.heard for pair in align(said, other.words)) for other in alternatives)
        self.files.append(Scored(file, tuple(align(said, heard)), results, listed))
        return self.files[-1]

    def add_words(self, said: Said, heard: Sequence[str], file: str = "") -> Scored:
        """The same for a recogniser that gives only words."""
        self.files.append(Scored(file, tuple(align(said, heard))))
        return self.files[-1]

    @property
    def best_guesses(self) -> "Score":
        """The score of the results if none were refused."""
        score = Score()
        for scored in self.files:
            score.add_words(scored.said, [word for result in scored.results for word in result.words])
        return score

    @property
    def pairs(self) -> Counter[Pair]:
        return Counter(pair for scored in self.files for pair in scored.pairs)

    @property
    def confusions(self) -> Counter[Pair]:
        return Counter({pair: count for pair, count in self.pairs.items() if pair.said != pair.heard})

    @property
    def words(self) -> int:
        return sum(len(scored.said) for scored in self.files)

    @property
    def errors(self) -> int:
        return sum(scored.errors for scored in self.files)

    @property
    def deletions(self) -> int:
        return sum(count for pair, count in self.confusions.items() if pair.heard is None)

    @property
    def insertions(self) -> int:
        return sum(count for pair, count in self.confusions.items() if pair.said is None)

    @property
    def substitutions(self) -> int:
        return self.errors - self.deletions - self.insertions

    @property
    def wrong_strings(self) -> int:
        return sum(scored.errors > 0 for scored in self.files)

    @property
    def refused(self) -> int:
        """Recordings with a refused utterance."""
        return sum(bool(scored.refused) for scored in self.files)

    @property
    def accepted(self) -> int:
        """Recordings in which any word was accepted."""
        return sum(bool(scored.heard) for scored in self.files)

    @property
    def unlisted(self) -> int | None:
        """Wrong recordings that no alternative puts right; None where there are no N-best lists."""
        if all(result.alternatives is None for scored in self.files for result in scored.results):
            return None
        return sum(scored.errors > 0 and not scored.listed for scored in self.files)

    @property
    def word_error(self) -> float:
        return self.errors / max(self.words, 1)

    @property
    def string_error(self) -> float:
        return self.wrong_strings / max(len(self.files), 1)

    def worst(self, count: int) -> list[Scored]:
        return sorted((scored for scored in self.files if scored.errors), key=lambda scored: -scored.errors)[:count]
