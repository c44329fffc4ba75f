"""The rows of a manifest, whatever its delimiter and the titles of its columns."""

import logging
import re
from functools import cache
from typing import NamedTuple

from keta_host.errors import KetaError
from keta_host.inputs.audio import AUDIO_SUFFIXES
from keta_host.inputs.cells import ROUNDED, Line, read_cells, unguarded

_DELIMITERS = ("\t", ",", ";", "|", " ")
_COLUMN_NAMES = {  # the likeliest first, without spaces, hyphens and underscores
    "path": ("path", "file", "filename", "filepath", "audio", "audiofile", "audiopath", "wav", "wavfilename"),
    "text": ("text", "transcript", "transcription", "sentence", "words", "word", "label"),
    "speaker": ("speaker", "speakerid", "clientid", "voice"),
}
_log = logging.getLogger(__name__)


class Row(NamedTuple):
    path: str
    text: str
    speaker: str


class _Layout(NamedTuple):
    columns: dict[str, int]
    width: int
    body: list[Line]
    guessed: str | None = None  # the title of a column that is only taken to be the text


def read_rows(content: str, name: str, *, warn: bool = True) -> list[Row]:
    """The header may follow a title. With no header, the columns are the audio file, its text and its speaker."""

    @cache
    def split(delimiter: str) -> list[Line]:
        return list(read_cells(content, delimiter, lambda text: _names_audio(text.split(delimiter))))

    for find_layout in (_headed, _headless):
        for delimiter in _DELIMITERS[:-1] if "\t" in content else _DELIMITERS:
            if layout := find_layout(split(delimiter)):
                rows = [row for line in layout.body if (row := _row(line, layout, delimiter, name))]
                if not rows:
                    raise KetaError(f"{name} lists no recordings")
                if warn and layout.guessed is not None:
                    _log.warning("The manifest has no column 'text', so %r is taken for what was said.", layout.guessed)
                return rows
    if not content.strip():
        raise KetaError(f"{name} is empty")
    first = content.strip().split("\n")[0][:80]
    raise KetaError(f"{name} needs a header row with the columns path and text, and begins {first!r}")


def _is_audio(cell: str) -> bool:
    return "." + cell.strip().rpartition(".")[2].lower() in AUDIO_SUFFIXES and "." in cell


def _names_audio(cells: list[str]) -> bool:
    return any(map(_is_audio, cells))


def _columns(cells: list[str]) -> dict[str, int]:
    titles = [re.sub(r"[\s_#:-]", "", cell).casefold() for cell in cells]
    return {
        column: titles.index(title)
        for column, names in _COLUMN_NAMES.items()
        if (title := next((name for name in names if name in titles), None))
    }


def _headed(lines: list[Line]) -> _Layout | None:
    for index, (_, cells) in enumerate(lines):
        columns = _columns(cells)
        if _names_audio(cells):
            break
        if "path" in columns and "text" in columns:
            return _Layout(columns, len(cells), [line for line in lines[index + 1 :] if line[1] != cells])
    return None


def _headless(lines: list[Line]) -> _Layout | None:
    for index, (_, cells) in enumerate(lines):
        if len(cells) > 1 and "path" in (columns := _columns(cells)):
            # A header after all. Its text column can go by any name, if it is the only one left.
            others = set(range(len(cells))) - set(columns.values())
            if len(others) != 1:
                return None
            (text,) = others
            return _Layout(columns | {"text": text}, len(cells), lines[index + 1 :], cells[text])
        if len(cells) > 1 and _is_audio(cells[0]):
            return _Layout({"path": 0, "text": 1, "speaker": 2}, 3, lines[index:])
        if len(cells) == 2 and _is_audio(cells[1]):
            return _Layout({"text": 0, "path": 1}, 2, lines[index:])
    return None


def _row(line: Line, layout: _Layout, delimiter: str, name: str) -> Row | None:
    number, cells = line
    if cells[0].startswith("#") and (cells[0].startswith("# ") or not _names_audio(cells)):
        return None
    if delimiter == " " and layout.columns["text"] == 1:
        cells = [cells[0], " ".join(cells[1:])]
    if len(cells) > layout.width:
        raise KetaError(
            f"{name}:{number}: {len(cells)} cells for {layout.width} columns: put quotes round text with {delimiter!r}"
        )
    cells = cells + [""] * (layout.width - len(cells))
    path, text, speaker = (cells[layout.columns[c]] if c in layout.columns else "" for c in Row._fields)
    if not path:
        raise KetaError(f"{name}:{number}: the row has no path")
    if ROUNDED.fullmatch(text):
        raise KetaError(f"{name}:{number}: a spreadsheet rounded the number to {text}: format the column as text")
    return Row(path, unguarded(text), speaker)
