"""Recordings and what is said in them, from a table or from a folder with one sub-folder for each word."""

import logging
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from keta_host.errors import KetaError
from keta_host.inputs.audio import AUDIO_SUFFIXES
from keta_host.inputs.paths import PathFinder
from keta_host.inputs.table import read_rows
from keta_host.inputs.text import read_text

_TABLE_SUFFIXES = (".tsv", ".csv")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Entry:
    """`words` is the label as the user wrote it: split at spaces in a table, and whole where it names a folder.

    `labels.Vocabulary` says which of a model's words `text` stands for.
    """

    path: Path
    words: tuple[str, ...]
    speaker: str = ""

    @property
    def text(self) -> str:
        return " ".join(self.words)


def read_manifest(source: Path | str, encoding: str | None = None) -> list[Entry]:
    """A recording that a table names is listed even if it is missing, so that its reader can report it."""
    source = Path(source)
    return _from_folder(source, encoding) if source.is_dir() else _from_table(source, encoding)


def _from_table(path: Path, encoding: str | None) -> list[Entry]:
    if path.suffix.lower() in AUDIO_SUFFIXES:
        raise KetaError(f"{path} is audio, and a manifest is needed: a table with the columns path and text")
    finder = PathFinder(path.parent)

    def files_found(text: str) -> int:
        try:
            rows = read_rows(text, str(path), warn=False)
            return sum(finder.find(row.path).exists() for row in rows if not row.path.isascii())
        except KetaError:
            return -1

    rows = read_rows(read_text(path, encoding, fit=files_found), str(path))
    return [Entry(finder.find(row.path), tuple(_composed(row.text).split()), row.speaker) for row in rows]


def _from_folder(folder: Path, encoding: str | None) -> list[Entry]:
    entries, loose = [], []
    for child in _visible(folder):
        if not child.is_dir():
            loose.append(child)
        elif takes := audio_files(child):
            entries += [Entry(take, (_label(child),)) for take in takes]
        else:
            _log.warning("%s holds no audio files, and is left out.", child)
    tables = [file for file in loose if file.suffix.lower() in _TABLE_SUFFIXES]
    if not entries and len(tables) == 1:
        return _from_table(tables[0], encoding)
    if not entries:
        raise KetaError(f"{folder} has no recordings in sub-folders: put each word's in {folder / '<word>'}")
    if strays := [file for file in loose if file.suffix.lower() in AUDIO_SUFFIXES]:
        _log.warning("%d recordings, such as %s, are in no word's folder, and are left out.", len(strays), strays[0])
    return entries


def _visible(folder: Path) -> list[Path]:
    """Without what file managers and archivers leave behind, such as macOS's "._take.wav"."""
    try:
        return sorted(p for p in folder.iterdir() if not p.name.startswith((".", "__MACOSX", "@eaDir")))
    except OSError as error:
        raise KetaError(f"cannot read {folder}: {error.strerror}") from error


def audio_files(folder: Path) -> list[Path]:
    """Those in a folder and its sub-folders, in order of name."""
    takes = []
    for child in _visible(folder):
        if child.is_dir() and not child.is_symlink():
            takes += audio_files(child)
        elif child.suffix.lower() in AUDIO_SUFFIXES:
            takes.append(child)
    return takes


def _label(folder: Path) -> str:
    try:
        folder.name.encode()
    except UnicodeEncodeError as error:
        raise KetaError(f"the name of the folder {str(folder)!a} is not UTF-8: rename it") from error
    return _composed(folder.name)


def _composed(text: str) -> str:
    """macOS stores an accented letter as two characters, where a keyboard types one."""
    return unicodedata.normalize("NFC", text)
