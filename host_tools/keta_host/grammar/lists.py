"""A list of the valid numbers or phrases, one a line, as editors and spreadsheets save it."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from keta_host.errors import KetaError
from keta_host.grammar.automaton import Effort, Tags, explore
from keta_host.grammar.lexicon import ENGLISH_DIGITS, Choice, Lexicon, spoken_names
from keta_host.grammar.text import content_lines, is_comment
from keta_host.grammar.titles import is_heading, is_total
from keta_host.inputs.cells import ROUNDED, Line, read_cells, unguarded
from keta_host.inputs.labels import fold
from keta_host.model import Final, Grammar

MAX_ENTRIES = 200_000
MAX_ENTRY_CHARACTERS = 1000
MAX_LINE_CHARACTERS = 10_000  # with a table's other columns
_NUMBER = re.compile(r"[#(+]*\d[\d\s\-\u2010-\u2015./,'()]*")
_DECIMAL = re.compile(r"\d+[.,]00?")
_REMARK = re.compile(r"[ \t](#[ \t]|//)")
_MISTYPED = re.compile(r"[\d\s.-]*\d[OoIl][\dOoIl\s.-]*|[OoIl]\d[\dOoIl\s.-]*")  # letters for 0 and 1

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Listed:
    """`column` picks one of a table's columns, by its title or by its number from 1."""

    name: str
    text: str
    column: str = ""

    def names(self) -> list[str]:
        phrases = (entry for _, entry in self._entries(None) if not _NUMBER.fullmatch(entry))
        return list(dict.fromkeys([*ENGLISH_DIGITS, *(name for phrase in phrases for name in spoken_names(phrase))]))

    def phrases(self, lexicon: Lexicon) -> list[tuple[str, str]]:
        """A code such as "B12" needs its letters. Among numbers, "1O4" is a mistake, which compiling names."""
        entries, phrases = self._entries(None), []
        for number, entry in entries:
            if _NUMBER.fullmatch(entry) or (self._has_numbers and _MISTYPED.fullmatch(entry)):
                continue
            is_code = _is_code(entry) and lexicon.find(entry) is None
            phrases.append((f"{self.name}:{number}", _spelt_out(entry) if is_code else entry))
        return phrases

    def table(self, lexicon: Lexicon, weight: float, effort: Effort) -> Grammar:
        children: list[dict[Choice, int]] = [{}]
        ends = set()
        for number, entry in self._entries(lexicon):
            node = 0
            for choice in self._words(entry, lexicon, f"{self.name}:{number}"):
                node = children[node].setdefault(choice, len(children))
                if node == len(children):
                    effort.spend(6)
                    children.append({})
            ends.add(node)

        # A child has a higher number than its parent, so one backward sweep finds the equal subtrees.
        shapes: dict[tuple[bool, frozenset[tuple[Choice, int]]], int] = {}
        same = [0] * len(children)
        for node in reversed(range(len(children))):
            shape = node in ends, frozenset((choice, same[child]) for choice, child in children[node].items())
            same[node] = shapes.setdefault(shape, node)

        def follow(node: int) -> Iterator[tuple[int, int, int, Tags]]:
            return ((word, same[child], 0, ()) for choice, child in sorted(children[node].items()) for word in choice)

        return explore(0, follow, lambda node: Final() if node in ends else None, effort)

    def _words(self, entry: str, lexicon: Lexicon, place: str) -> list[Choice]:
        if _NUMBER.fullmatch(entry):
            spelt = [lexicon.digits[int(digit)] for digit in entry if digit.isdecimal()]
            if all(spelt):
                return spelt
        # A code such as "B12" is spelt out, if the model has its letters.
        found = lexicon.find(entry) or lexicon.find(_spelt_out(entry))
        return found or lexicon.require(entry, place)

    def _entries(self, lexicon: Lexicon | None) -> list[tuple[int, str]]:
        """With no lexicon, titles and totals are known by their form alone, and left out with no warning."""
        rows, (column, first) = self._rows, self._layout
        cells = [(number, "".join(own[column : column + 1])) for number, own in rows]
        filled = [cell for cell in cells if cell[1]]
        heading = filled[0][0] if not self.column and is_heading(filled, self.text, self.name) else 0
        entries = []
        for index, (number, entry) in enumerate(cells):
            if not entry or (index < first and self.column):
                continue
            may_be_title = index < max(first, len(rows) > 1) or (self._has_numbers and 0 < index == len(rows) - 1)
            if self._is_total(rows[index][1], lexicon):
                kind = "total"
            elif (number == heading or index < first) and not _is_half_digits(entry) and not _knows(lexicon, entry):
                kind = "title"
            elif lexicon and may_be_title and _is_title(entry, lexicon):
                kind = "title" if index < len(rows) - 1 else "footer"
            else:
                entries.append((number, entry))
                continue
            if lexicon:
                shown = " ".join(filter(None, rows[index][1]))[:60]
                _log.warning("%s:%d: passed over as a %s: %r", self.name, number, kind, shown)
        self._check(entries)
        return entries

    def _is_total(self, cells: list[str], lexicon: Lexicon | None = None) -> bool:
        label = next(filter(None, cells), "")
        return self._has_numbers and is_total(label) and not _knows(lexicon, " ".join(cells))

    def _check(self, entries: list[tuple[int, str]]) -> None:
        if not entries:
            raise KetaError(f"{self.name} lists nothing")
        for number, entry in entries:
            if ROUNDED.fullmatch(entry):
                raise KetaError(f"{self.name}:{number}: a spreadsheet rounded a number to {entry}: format it as text")
            if len(entry) > MAX_ENTRY_CHARACTERS:
                raise KetaError(f"{self.name}:{number}: the line is over {MAX_ENTRY_CHARACTERS:,} characters long")
            if "\n" in entry and _NUMBER.fullmatch(entry):
                raise KetaError(f"{self.name}:{number}: one cell has several lines of digits: give each a row")
        if all(_DECIMAL.fullmatch(entry) for _, entry in entries):
            number, entry = entries[0]
            raise KetaError(f"{self.name}:{number}: {entry} was saved with decimals: format the column as text")

    @cached_property
    def _rows(self) -> list[Line]:
        if len(lines := content_lines(self.text)) > MAX_ENTRIES:
            raise KetaError(f"{self.name} is over the limit of {MAX_ENTRIES:,} entries for a list")
        for number, line in lines:
            if len(line) > MAX_LINE_CHARACTERS:
                raise KetaError(f"{self.name}:{number}: the line is over {MAX_LINE_CHARACTERS:,} characters long")
        text = "\n".join(map(_without_remark, self.text.split("\n")))
        bare = [line for _, line in content_lines(re.sub(r'"[^"]*"', "x", text))]
        delimiter = next((d for d in "\t;|" if 2 * sum(d in line for line in bare) >= len(bare)), ",")
        rows = read_cells(text, delimiter, is_comment=is_comment)
        return [(number, list(map(unguarded, cells))) for number, cells in rows]

    @cached_property
    def _has_numbers(self) -> bool:
        """Whether most rows have a number, a title and a total aside."""
        count = sum(bool(_number_cells(cells)) for _, cells in self._rows)
        return count > 0 and 2 * count >= len(self._rows) - 2

    @cached_property
    def _layout(self) -> tuple[int, int]:
        return self._named_column(self._rows) if self.column else self._only_column(self._rows)

    def _named_column(self, rows: list[Line]) -> tuple[int, int]:
        """The column, and the first row after the titles."""
        for index, (_, cells) in enumerate(rows):
            if not self.column.isdecimal() and fold(self.column) in (titles := list(map(fold, cells))):
                return titles.index(fold(self.column)), index + 1
        for column in range(max((len(cells) for _, cells in rows), default=0)):
            if self.column == str(column + 1):
                numbers = (index for index, (_, cells) in enumerate(rows) if column in _number_cells(cells))
                return column, next(numbers, 0)
        raise KetaError(f"{self.name} has no column {self.column!r}")

    def _only_column(self, rows: list[Line]) -> tuple[int, int]:
        """The only column of numbers, or else the only column, and the first row after the titles."""
        chosen = [[] if self._is_total(cells) else _number_cells(cells) for _, cells in rows]
        if not self._has_numbers:
            chosen = [[column for column, cell in enumerate(cells) if cell] for _, cells in rows]
        columns: set[int] = set()
        for (number, _), own in zip(rows, chosen, strict=True):
            columns.update(own)
            if len(columns) > 1:
                raise KetaError(
                    f"{self.name}:{number}: more than one column could be the list: keep one entry a line, with no "
                    f"commas in it, or name the column by title or number, as in list:{self.name}#{min(columns) + 1}"
                )
        return min(columns, default=0), next((index for index, own in enumerate(chosen) if own), 0)


def _without_remark(line: str) -> str:
    """What looks like one within quotes is part of a cell."""
    remark = _REMARK.search(line, line.rfind('"') + 1)
    return line[: remark.start()] if remark else line


def _knows(lexicon: Lexicon | None, text: str) -> bool:
    return lexicon is not None and not text.endswith(":") and lexicon.find(text) is not None


def _is_code(text: str) -> bool:
    """Digits with a few letters, which are capitals if they stand apart: "b12" or "AB 12", and not "go 2"."""
    parts = re.split(r"[\s./-]+", text)
    few = all(len(letters) <= 3 for letters in re.findall(r"\D+", "0".join(parts)))
    return (
        few
        and all(part.isalnum() for part in parts)
        and _has_digit(text)
        and all(_has_digit(p) or p.isupper() for p in parts)
    )


def _has_digit(text: str) -> bool:
    return any(map(str.isdecimal, text))


def _is_half_digits(text: str) -> bool:
    """As a mistyped number or a lettered code is."""
    return 2 * sum(map(str.isdecimal, text)) >= len(text.replace(" ", ""))


def _spelt_out(code: str) -> str:
    return " ".join(filter(str.isalnum, code))


def _number_cells(cells: list[str]) -> list[int]:
    return [column for column, cell in enumerate(cells) if _NUMBER.fullmatch(cell) or ROUNDED.fullmatch(cell)]


def _is_title(text: str, lexicon: Lexicon) -> bool:
    """A mistyped number or a lettered code is an entry. Where the model has only digits, no other text is."""
    if _is_half_digits(text):
        return False
    return lexicon.is_title(text) or (
        lexicon.find(text) is None and sum(map(len, lexicon.digits)) == len(lexicon.words)
    )
