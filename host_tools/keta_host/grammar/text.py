"""The text of a grammar file, which may be gzipped or declare its own encoding."""

import codecs
import gzip
import re
import zlib
from collections.abc import Callable
from pathlib import Path

from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.grammar.foreign import refuse_foreign
from keta_host.inputs.text import MAX_TEXT_FILE_BYTES, decode_text

EXAMPLES = bundled("templates/grammars")
_DECLARATION = re.compile(rb"\s*#\s*JSGF[ \t]+[^\s;]+[ \t]+([^\s;]+)", re.IGNORECASE)
_COMMENT = re.compile(r"#(?!\d+$)|//|sep=.$")
_LOCALE = re.compile(r"[a-z]{2}([-_][a-z]{2})?", re.IGNORECASE)
_JAVA_NAMES = {"jis": "iso2022_jp", "macroman": "mac_roman", "ms1252": "cp1252", "windows-31j": "cp932"}


def read_grammar_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            data = stream.read(MAX_TEXT_FILE_BYTES + 1)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise KetaError(f"{path}: the gzip file is damaged or cut short") from error
    except (OSError, ValueError) as error:
        raise KetaError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
    if len(data) > MAX_TEXT_FILE_BYTES:
        raise KetaError(f"{path} is over the limit of {MAX_TEXT_FILE_BYTES >> 20} MB for a grammar")
    return data


def decode_grammar_text(data: bytes, name: str, encoding: str | None, fit: Callable[[str], int] | None) -> str:
    refuse_foreign(data, name)
    return decode_text(data, name, encoding or _declared_encoding(data, name), fit=fit)


def read_grammar_text(path: Path, encoding: str | None = None, fit: Callable[[str], int] | None = None) -> str:
    return decode_grammar_text(read_grammar_bytes(path), str(path), encoding, fit)


def _declared_encoding(data: bytes, name: str) -> str | None:
    """Editors save a file in another encoding and leave its header alone, so the bytes can overrule the header."""
    if not (declaration := _DECLARATION.match(data)):
        return None
    declared = declaration[1].decode("ascii", "replace")
    try:
        encoding = codecs.lookup(_JAVA_NAMES.get(declared.lower(), declared)).name
        b"a".decode(encoding, "ignore")
    except (LookupError, ValueError) as error:
        if _LOCALE.fullmatch(declared):
            return None
        raise KetaError(f"{name}:1: there is no text encoding named {declared!r}") from error
    if encoding.startswith(("utf-", "ascii", "unicode-escape", "raw-unicode-escape")):
        return None
    is_utf8 = not data.isascii() and data.decode("utf-8", "ignore").encode() == data
    return None if is_utf8 else encoding


def content_lines(text: str) -> list[tuple[int, str]]:
    """Numbered lines, but for comments."""
    return [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if not is_comment(line)]


def is_comment(line: str) -> bool:
    """Also true of a line with only separators, such as a spreadsheet's empty row."""
    line = line.strip()
    return not line.strip(' \t,;|"-=_') or bool(_COMMENT.match(line))
