"""From what a user types to the ways of saying it."""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from keta_host.errors import KetaError
from keta_host.inputs.labels import fold
from keta_host.typed.dictionary import MAX_PRONUNCIATIONS, Pronunciation, with_cmudict
from keta_host.typed.guess import guess

Entries = Mapping[str, tuple[Pronunciation, ...]]

_DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_LETTERS = str.maketrans({"’": "'", "ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d"})
_LONGEST = 60  # letters in one word


class Part(NamedTuple):
    """One word of a phrase."""

    spelling: str
    ways: tuple[Pronunciation, ...]
    guessed: bool = False


def _word(token: str, entries: Entries) -> Iterator[Part]:
    plain = "".join(c for c in unicodedata.normalize("NFD", token.translate(_LETTERS)) if not unicodedata.combining(c))
    for spelling in (token, plain, plain.strip(".,;:!?\"'()")):
        if spelling in entries:
            yield Part(token, entries[spelling])
            return
    if len(plain) > _LONGEST or any(letter.isalnum() and not letter.isascii() for letter in plain):
        raise KetaError(f"cannot guess how {token[:_LONGEST]!r} sounds: give its phones in a file, as --dictionary")
    for piece in re.findall(r"[0-9]|[a-z][a-z']*", plain):
        name = _DIGITS[int(piece)] if piece.isdigit() else piece
        if name in entries:
            yield Part(piece, entries[name])
        elif re.search("[aeiouy]", name):
            yield Part(piece, (guess(name),), guessed=True)
        else:  # an abbreviation, such as "rgb"
            yield Part(piece, (sum((entries[letter][0] for letter in name if letter != "'"), ()),), guessed=True)


def parts_of(text: str, entries: Entries) -> list[Part]:
    """A phrase that is no entry itself, such as "lights on", is said word by word, and a numeral digit by digit."""
    key = fold(text)
    for spelling in (key, key.replace(" ", "_"), key.replace("_", " ")):
        if spelling in entries:
            return [Part(key, entries[spelling])]
    if parts := [part for token in re.findall(r"[^\s_]+", key) for part in _word(token, entries)]:
        return parts
    raise KetaError(f"{text[:_LONGEST]!r} has no letters to say")


def ways_of(parts: list[Part]) -> list[tuple[Pronunciation, ...]]:
    """Each way to say the phrase, word by word. Those that differ least from the first come first."""
    usual = tuple(part.ways[0] for part in parts)
    ways = itertools.islice(itertools.product(*(part.ways for part in parts)), MAX_PRONUNCIATIONS)
    return sorted(ways, key=lambda way: sum(own != first for own, first in zip(way, usual, strict=True)))


def pronounce(word: str, dictionary: Path | str | None = None) -> tuple[Pronunciation, ...]:
    """From the dictionary, or else from CMUdict, or else guessed."""
    return tuple(sum(way, ()) for way in ways_of(parts_of(word, with_cmudict(dictionary))))


def is_known(word: str, dictionary: Path | str | None = None) -> bool:
    """Whether it can be said with no guess."""
    try:
        return not any(part.guessed for part in parts_of(word, with_cmudict(dictionary)))
    except KetaError:
        return False


def guess_notes(parts: list[Part]) -> list[str]:
    return [
        f"No dictionary has {spelling!r}. If this guess is wrong, correct it in a file given as --dictionary: "
        f"{spelling} {' '.join(ways[0])}"
        for spelling, ways, guessed in parts
        if guessed
    ]
