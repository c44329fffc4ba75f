"""N-grams in the ARPA text format."""

import math
import re
import sys
from collections import Counter
from pathlib import Path

from keta_host.errors import KetaError
from keta_host.grammar.foreign import refuse_foreign
from keta_host.grammar.ngram import END, NEVER, START, UNKNOWN, Gram, NGram, estimate
from keta_host.grammar.text import read_grammar_text

__all__ = ["END", "NEVER", "START", "UNKNOWN", "NGram", "estimate", "format_arpa", "is_arpa", "parse_arpa", "read_arpa"]

MAX_ORDER = 9
_DATA = re.compile(r"^[^\S\n]*\\data\\[^\S\n]*$", re.IGNORECASE | re.MULTILINE)
_COUNT = re.compile(r"ngram\s*([0-9]{1,9})\s*=\s*([0-9]{1,12})", re.IGNORECASE)
_SECTION = re.compile(r"\\([0-9]{1,9})-grams\s*:?", re.IGNORECASE)
_MARKS = {mark: mark.lower() for own in (START, END, UNKNOWN) for mark in (own, own.upper())}
_MARKS |= {"!ENTER": START, "!EXIT": END, "!!UNK": UNKNOWN}  # HTK's
_INTERPOLATED = re.compile(r"\s*iARPA\b")
_FIELD = re.compile(r"[^ \t]+")  # any other space may be part of a word


def is_arpa(text: str) -> bool:
    return bool(_DATA.search(text))


def read_arpa(path: Path | str, encoding: str | None = None) -> NGram:
    """The file may be gzipped. Its words keep their letter case."""
    return parse_arpa(read_grammar_text(Path(path), encoding), str(path))


def parse_arpa(text: str, name: str = "the n-gram") -> NGram:
    """Whatever stands before \\data\\ or after \\end\\ is passed over."""
    refuse_foreign(text, name)
    if not (data := _DATA.search(text)):
        raise KetaError(f"{name} is not an ARPA n-gram: it has no line \\data\\")
    grams: dict[Gram, tuple[float, float]] = {}
    declared: dict[int, tuple[int, int]] = {}  # for each order, the line that declares it and its count
    found: Counter[int] = Counter()
    order = 0
    for number, raw in enumerate(text[data.end() :].split("\n"), text.count("\n", 0, data.end()) + 1):
        if not (line := raw.strip()):
            continue
        if line.lower() == "\\end\\":
            break
        try:
            if line[0] == "\\" and (section := _SECTION.fullmatch(line)):
                order = int(section[1])
                if not 1 <= order <= MAX_ORDER:
                    raise ValueError(f"an n-gram's order must be from 1 to {MAX_ORDER}")
            elif order:
                gram, entry = _entry(raw, order)
                grams[gram] = entry
                found[order] += 1
            elif count := _COUNT.fullmatch(line):
                declared[int(count[1])] = number, int(count[2])
            elif not line.startswith("#"):
                raise ValueError(f"expected a count such as 'ngram 1=20', or \\1-grams:, and found {line[:60]!r}")
        except ValueError as error:
            raise KetaError(f"{name}:{number}: {error}") from error
    else:
        # A file edited by hand often has stale counts, so they matter only where the end mark is missing too.
        for order, (number, promised) in declared.items():
            if found[order] < promised:
                raise KetaError(f"{name}:{number}: the file is cut short: {found[order]} of {promised} {order}-grams")
    if not found[1]:
        raise KetaError(f"{name}: the n-gram has no 1-grams")
    return _backed_off(grams) if _INTERPOLATED.match(text) else NGram(grams)


def _backed_off(grams: dict[Gram, tuple[float, float]]) -> NGram:
    """IRSTLM's iARPA has only a gram's own share. The rest is its history's weight times the shorter gram's."""
    ngram = NGram(grams)
    for gram in sorted((gram for gram in grams if len(gram) > 1), key=len):
        own, back_off = grams[gram]
        shorter = grams.get(gram[:-1], (0.0, 0.0))[1] + ngram.log10(gram[-1], gram[1:-1])
        grams[gram] = min(math.log10(10**own + 10 ** min(shorter, 0)), 0.0), back_off
    return ngram


def _entry(line: str, order: int) -> tuple[Gram, tuple[float, float]]:
    fields = _FIELD.findall(line)
    if len(fields) <= order or (len(fields) == order + 2 and fields[-1].isspace()):
        fields = line.split()  # text that was copied from a page may have nothing but no-break spaces
    if not order < len(fields) <= order + 2:
        raise ValueError(f"a {order}-gram is a probability, {order} word(s) and an optional back-off: {line[:60]!r}")
    probability = _logarithm(fields[0])
    if probability > 0.001:
        raise ValueError(f"{fields[0]} is not the logarithm of a probability, which is at most 0")
    gram = tuple(_MARKS.get(word) or sys.intern(word) for word in fields[1 : order + 1])
    return gram, (min(probability, 0.0), _logarithm(fields[-1]) if len(fields) == order + 2 else 0.0)


def _logarithm(field: str) -> float:
    try:
        value = float(field.replace(",", ".").replace("\u2212", "-").replace("1.#INF", "inf"))  # as tools print
    except ValueError:
        value = math.nan
    if not value <= -NEVER:
        raise ValueError(f"expected a logarithm, and found {field[:60]!r}")
    return max(value, NEVER)


def format_arpa(ngram: NGram) -> str:
    sections: dict[int, list[str]] = {order: [] for order in range(1, ngram.order + 1)}
    for gram, (probability, back_off) in ngram.grams.items():
        if len(gram) == 1 and (not _FIELD.fullmatch(gram[0]) or "\n" in gram[0]):
            raise KetaError(f"the ARPA format cannot hold the word {gram[0]!r}, which has a space in it")
        tail = f"\t{back_off:.6f}" if len(gram) < ngram.order else ""
        sections[len(gram)].append(f"{probability:.6f}\t{' '.join(gram)}{tail}")
    lines = ["\\data\\", *(f"ngram {order}={len(entries)}" for order, entries in sections.items())]
    for order, entries in sections.items():
        lines += ["", f"\\{order}-grams:", *entries]
    return "\n".join([*lines, "", "\\end\\", ""])
