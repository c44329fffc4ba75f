"""The lines of a list that are no entry, told by their form, since with typed words any line could be spoken."""

import re
from collections.abc import Sequence
from pathlib import Path

from keta_host.inputs.labels import fold

_HEADING = re.compile(
    r"(^|\s)(commands|phrases|sentences|utterances|examples|entries|vocabulary)$|^list of\s|"
    r"^(command|phrase|sentence|utterance|entry|text|title|label|item|name|word)s?$"
)
_UNDERLINE = re.compile(r"\s*[-=_~*]{3,}\s*")
_TOTAL = re.compile(
    r"((grand |sub ?-?)?totals?( \w+)?|sum|count|summe|gesamt(summe|ergebnis)?|totale|totaal|"
    r"итого|合計|合计)[\s:=\d.,]*|"
    r"\(?\d+ (rows?|items?|records?|entries|parts|lines)\b.*|end( of .*)?|page \d+.*|(printed|generated|exported)\b.*"
)


def is_total(text: str) -> bool:
    """Whether it is what a report puts under its rows."""
    return bool(_TOTAL.fullmatch(fold(text)))


def is_heading(lines: Sequence[tuple[int, str]], text: str, file: str) -> bool:
    """Whether the first of a file's numbered lines is set apart from the rest, or names them."""
    if len(lines) < 2:
        return False
    (number, first), rest = lines[0], [line for _, line in lines[1:]]
    below = "".join(text.split("\n", number + 1)[number : number + 1])
    if (first.endswith(":") and not rest[0].endswith(":")) or _UNDERLINE.fullmatch(below):
        return True
    words, others = set(fold(first).split()), {word for line in rest for word in fold(line).split()}
    if words <= others:
        return False
    if _HEADING.search(fold(first)) or fold(first) == fold(Path(file).stem):
        return True
    apart = not below.strip(" \t,;") and lines[-1][0] - lines[1][0] == len(rest) - 1
    capital = first[:2].istitle() and not any(line[:1].isupper() for line in rest)
    return len(rest) > 1 and (apart or capital) and not words & others
