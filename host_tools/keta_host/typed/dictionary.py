"""Pronouncing dictionaries in CMUdict's format: on each line a word and its phones, with `word(2)` for another way."""

import functools
import importlib.util
import itertools
import re
from collections import ChainMap, Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

from keta_host.errors import KetaError
from keta_host.inputs.cells import Line, read_cells
from keta_host.inputs.labels import fold
from keta_host.inputs.text import read_text
from keta_host.typed import arpabet

Pronunciation = tuple[str, ...]
Dictionary = dict[str, tuple[Pronunciation, ...]]  # by the folded word

CMUDICT = "cmudict"
SILENCE = "SIL"
MAX_ENTRIES = 1_000_000
MAX_WORD_PHONES = 80
MAX_PRONUNCIATIONS = 32

_COMMENT = re.compile(r"(?<=\n)[ \t]*(;;|##|//|sep=).*|#(?<=\s#)(?!\S).*")  # CMUdict has words such as #HASH-MARK
_NUMBERING = re.compile(r"\((?<=.\()\d+\)")
_STRESSED = re.compile(r"([A-Z]{1,2})[012]?")
_OWN_PHONE = re.compile(r"[A-Z]{1,3}[012]?|\+\S+|spn")  # that some dictionaries add, such as AX0 or +NOISE+
_HEADINGS = re.compile(r"(words?|spelling|orthography|entry)|(pronunciations?|phones|phonemes|transcription|arpabet)")
_PROBABILITIES = re.compile(r"^(\s*[01]\.\d+\s)+")  # Kaldi and the Montreal aligner put them before the phones
_SAMPLE_LINES = 200


def read_dictionary(source: Path | str) -> Dictionary:
    """A file, or by the name "cmudict" the CMU Pronouncing Dictionary. Do not change what is returned."""
    if str(source).lower() == CMUDICT and not Path(source).is_file():
        return _cmudict()
    return parse_dictionary(read_text(source), str(source))


@functools.cache
def _cmudict() -> Dictionary:
    """PocketSphinx's package carries it, under a BSD licence. The package is not imported."""
    spec = importlib.util.find_spec("pocketsphinx")
    path = Path(spec.origin).parent / "model/en-us/cmudict-en-us.dict" if spec and spec.origin else None
    if path is None or not path.is_file():
        raise KetaError("CMUdict comes with the package pocketsphinx, which is missing: install keta again")
    dictionary: Dictionary = {}
    for spelling, *phones in map(str.split, path.read_text(encoding="utf-8").splitlines()):
        word = spelling.partition("(")[0]
        dictionary[word] = (*dictionary.get(word, ()), tuple(phones))
    return dictionary


def with_cmudict(source: Path | str | None) -> Mapping[str, tuple[Pronunciation, ...]]:
    """A word in the user's file has only the pronunciations given there."""
    return _cmudict() if source is None else ChainMap(read_dictionary(source), _cmudict())


def parse_dictionary(text: str, name: str) -> Dictionary:
    """Stress marks are dropped, and so is the letter case of words and of CMUdict's phones."""
    if text.count("\n") > MAX_ENTRIES:
        raise KetaError(f"{name} is over the limit of {MAX_ENTRIES:,} lines for a dictionary")
    rows = _rows(text)
    names = _phone_names({phone for _, _, phones in rows for phone in phones}, rows, name)
    dictionary: Dictionary = {}
    for line, spelling, phones in rows:
        word = fold(spelling)
        if not word or not phones:
            raise KetaError(f"{name}:{line}: expected a word and then its phones, as in `stop S T AA P`")
        if len(phones) > MAX_WORD_PHONES:
            raise KetaError(f"{name}:{line}: {word!r} is over the limit of {MAX_WORD_PHONES} phones")
        known, spoken = dictionary.get(word, ()), tuple(map(names.__getitem__, phones))
        if spoken not in known:
            if len(known) == MAX_PRONUNCIATIONS:
                raise KetaError(f"{name}:{line}: {word!r} is over the limit of {MAX_PRONUNCIATIONS} pronunciations")
            dictionary[word] = (*known, spoken)
    if not dictionary:
        raise KetaError(f"{name} holds no words: expected lines such as `stop S T AA P`")
    return dictionary


def look_up(dictionary: Mapping[str, tuple[Pronunciation, ...]], text: str) -> tuple[Pronunciation, ...]:
    """Nothing if it is not there. A phrase that is no entry itself, such as "lights on", is said word by word."""
    key = fold(text).replace("’", "'")
    for spelling in (fold(text), key, key.replace(" ", "_"), key.replace("_", " ")):
        if spelling in dictionary:
            return dictionary[spelling]
    parts = [dictionary.get(part, ()) for part in re.findall(r"[^\s_-]+", key)]
    ways = itertools.islice(itertools.product(*parts), MAX_PRONUNCIATIONS)
    return tuple(sum(way, ()) for way in ways if way)


def lacking(source: str | None, words: Iterable[str]) -> str:
    """The message for words that a dictionary does not have. `source` is None for the one in a phone model."""
    remedy = f"give --dictionary {CMUDICT} or a file" if source is None else "add a line with its phones for each"
    return f"{source or 'the dictionary of the phone model'} lacks {named(words)}: {remedy}"


def named(words: Iterable[str], most: int = 12) -> str:
    """Some words, for a message."""
    listed = list(dict.fromkeys(words))
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(map(repr, listed[:most])) + more


def _rows(text: str) -> list[tuple[int, str, list[str]]]:
    """Each entry's line number, word and phones. A spreadsheet's title, headings and empty rows are passed over."""
    bare = _NUMBERING.sub("", _COMMENT.sub("", "\n" + text)).split("\n")
    lines = [line.strip() if line.strip().strip(',; \t"') or line.strip() == '"' else "" for line in bare[1:]]
    sample = list(itertools.islice(filter(None, lines), _SAMPLE_LINES))
    delimiter = next((mark for mark in "\t,;" if 2 * sum(mark in line[1:] for line in sample) > len(sample)), None)
    table = _table(lines, delimiter)
    first, columns = _layout([cells for _, cells in table[:_SAMPLE_LINES]], delimiter is not None)
    table = table[first:]
    if columns:
        table = [(number, [cells[c] if c < len(cells) else "" for c in columns]) for number, cells in table]
    return [(number, cells[0], _PROBABILITIES.sub("", " ".join(cells[1:])).split()) for number, cells in table]


def _layout(rows: list[list[str]], delimited: bool) -> tuple[int, tuple[int, int] | None]:
    """The first row of entries, and the columns of the word and its phones. None: the word, then all the rest."""
    for index, cells in enumerate(rows[:5]):
        kinds = [match.lastindex if (match := _HEADINGS.fullmatch(cell.lower())) else None for cell in cells]
        if 1 in kinds and 2 in kinds:
            return index + 1, None if kinds == [1, 2] else (kinds.index(1), kinds.index(2))
    spoken = [[" " in cell and all(map(_cmu_name, cell.split())) for cell in cells] for cells in rows if delimited]
    votes = Counter(column for flags in spoken for column, flag in enumerate(flags) if flag)
    for column, count in votes.most_common(1):
        if 2 * count > len(rows):
            titles = itertools.takewhile(lambda cells: not any(map(_cmu_name, " ".join(cells).split())), rows[:3])
            others = [c for c, cell in enumerate(rows[-1]) if c != column and not re.fullmatch(r"[\d.]*", cell)]
            return len(list(titles)), (others[0] if others else 0, column)
    return 0, None


def _cmu_name(symbol: str) -> str | None:
    match = _STRESSED.fullmatch(symbol.upper())
    return match[1] if match and match[1] in arpabet.PHONES else None


def _table(lines: list[str], delimiter: str | None) -> list[Line]:
    if delimiter is None:
        return [(number, line.split()) for number, line in enumerate(lines, 1) if line.strip('"')]

    def is_entry(line: str) -> bool:
        """CMUdict has words such as "QUOTE, whose mark opens no cell."""
        phones = line.partition(delimiter)[2].replace(delimiter, " ").split()
        return bool(phones) and all(map(_cmu_name, phones))

    rows = read_cells("\n".join(lines), delimiter, is_entry)
    return [(number, cells if cells[1:] else cells[0].split(maxsplit=1)) for number, cells in rows]


def _phone_names(symbols: set[str], rows: list[tuple[int, str, list[str]]], name: str) -> dict[str, str]:
    """CMUdict's names if that is the phone set. In any other, such as X-SAMPA, case and digits tell phones apart."""
    names = {symbol: known for symbol in symbols if (known := _cmu_name(symbol))}
    names |= {SILENCE: SILENCE, SILENCE.lower(): SILENCE}
    strange = symbols - set(names)
    misfits = [row for row in rows if not strange.isdisjoint(row[2])]
    if 2 * len(misfits) > len(rows) or not arpabet.VOWELS & set(names.values()):
        return {symbol: symbol for symbol in symbols}
    for line, word, phones in misfits:
        for phone in phones:
            if phone not in names and not _OWN_PHONE.fullmatch(phone):
                raise KetaError(f"{name}:{line}: {phone!r}, after the word {word!r}, is not a phone")
    return {symbol: names.get(symbol, symbol.rstrip("012")) for symbol in symbols}
