"""The cells of a table, as editors and spreadsheets save it. Every cell stays text, so leading zeros survive."""

import csv
import io
import re
from collections.abc import Callable, Iterator

ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)  # what a spreadsheet makes of a long number
MOST_LINES = 100  # in one row
_GUARDED = re.compile(r"=\"(.*)\"|'(\d[^']*)")

Line = tuple[int, list[str]]


def _never(text: str) -> bool:
    return False


def read_cells(
    content: str, delimiter: str, is_row: Callable[[str], bool] = _never, is_comment: Callable[[str], bool] = _never
) -> Iterator[Line]:
    """Numbered rows that are not blank. Quotes are a spreadsheet's where they pair up, and else the text's own.

    A quoted cell may run over several lines, but not over one that `is_row` knows to be a row of its own.
    """
    texts = io.StringIO(content).readlines()
    start = 0
    while start < len(texts):
        cells, count = ([], 1) if is_comment(texts[start]) else _row(texts, start, delimiter, is_row)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield start + 1, cells
        start += count


def unguarded(cell: str) -> str:
    """Without either of the ways to keep a spreadsheet from dropping leading zeros."""
    guarded = _GUARDED.fullmatch(cell)
    return (guarded[1] or guarded[2] or "") if guarded else cell


def _row(texts: list[str], start: int, delimiter: str, is_row: Callable[[str], bool]) -> tuple[list[str], int]:
    """Its cells, and its number of lines."""
    following = (texts[index] for index in range(start, min(start + MOST_LINES, len(texts))))
    reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
        if not any(map(is_row, texts[start + 1 : start + reader.line_num])):
            return cells, reader.line_num
    except csv.Error:
        pass
    return [_unquoted(cell.strip()) for cell in texts[start].split(delimiter)], 1


def _unquoted(cell: str) -> str:
    quoted = re.fullmatch(r'"((?:[^"]|"")*)"', cell)
    return quoted[1].replace('""', '"') if quoted else cell
