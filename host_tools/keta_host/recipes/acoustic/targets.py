"""What a frame can be. It has two labels, and the transform learns both.

Its row is a state of a digit, a phone of some other word, or no speech. Its unit is a part of a phone in context.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from keta_host.model.units import PHONES, UNITS, phone_units
from keta_host.recipes.acoustic.align import FOREIGN_PARTS, TICK, parts
from keta_host.recipes.acoustic.corpus import Recording

# Each digit's phones, and how many template rows each of them gets.
DIGITS: dict[str, tuple[tuple[str, int], ...]] = {
    "zero": (("Z", 2), ("IH", 2), ("R", 2), ("OW", 2)),
    "one": (("W", 2), ("AH", 2), ("N", 2)),
    "two": (("T", 2), ("UW", 3)),
    "three": (("TH", 1), ("R", 2), ("IY", 3)),
    "four": (("F", 1), ("AO", 3), ("R", 2)),
    "five": (("F", 1), ("AY", 4), ("V", 2)),
    "six": (("S", 2), ("IH", 2), ("K", 1), ("S", 1)),
    "seven": (("S", 2), ("EH", 2), ("V", 1), ("AH", 1), ("N", 2)),
    "eight": (("EY", 3), ("T", 2)),
    "nine": (("N", 2), ("AY", 3), ("N", 2)),
    "oh": (("OW", 5),),
}

# The rows, in the order of the network's outputs: digits, silence, garbage.
FIRST_ROWS = tuple(accumulate((sum(rows for _, rows in phones) for phones in DIGITS.values()), initial=0))
ROOM = FIRST_ROWS[-1]
EVENT = ROOM + 1  # a cough, a knock or a tone
GARBAGE = EVENT + 1
ROWS = GARBAGE + len(PHONES)
FOREIGN = ROWS  # speech that may be any garbage
UNSURE = ROWS + 1  # talk in the background that nothing marks as such: no label is fair
NONE = -1  # in place of a digit or a unit
# Units from UNITS up are parts of Arabic words. They exist in training only, and keep the transform useful for
# enrolling words of other languages.


class Clip(NamedTuple):
    """A recording, with a row and a unit for each tick."""

    recording: Recording
    rows: np.ndarray
    units: np.ndarray
    words: list[tuple[int, int, int]]  # first tick, end, and the digit or NONE


def word_labels(name: str, phones: tuple[str, ...]) -> tuple[int, list[tuple[int, ...]], list[tuple[int, ...]]]:
    """The digit that an English word is, and the rows and the units of each of its phones."""
    if name not in DIGITS or len(phones) != len(DIGITS[name]):
        return NONE, [(GARBAGE + PHONES.index(phone),) for phone in phones], phone_units(phones)
    digit = list(DIGITS).index(name)
    firsts = accumulate((count for _, count in DIGITS[name]), initial=FIRST_ROWS[digit])
    rows = [tuple(range(first, first + count)) for first, (_, count) in zip(firsts, DIGITS[name], strict=False)]
    return digit, rows, phone_units(phones)


def _clip(recording: Recording, foreign_words: list[str]) -> Clip:
    """Each phone is shared evenly among its rows, and among its units."""
    ticks, words = len(recording.samples) // TICK, []
    rows, units = np.full(ticks, ROOM, np.int16), np.full(ticks, NONE, np.int16)
    for name, phones, edges in recording.words:
        if phones:
            digit, own_rows, own_units = word_labels(name, phones)
        else:
            first = UNITS + FOREIGN_PARTS * foreign_words.index(name)
            digit, own_rows = NONE, [(FOREIGN,)] * FOREIGN_PARTS
            own_units = [(first + part,) for part in range(FOREIGN_PARTS)]
        for labels, own in ((rows, own_rows), (units, own_units)):
            for start, end, values in zip(edges, edges[1:], own, strict=False):
                if end > start:
                    labels[start:end] = np.array(values)[parts(end - start, len(values))]
        words.append((edges[0], edges[-1], digit))
    return Clip(recording, rows, units, words)


def label(recordings: list[Recording]) -> list[Clip]:
    foreign_words = sorted({word.name for one in recordings for word in one.words if not word.phones})
    return [_clip(recording, foreign_words) for recording in recordings]
