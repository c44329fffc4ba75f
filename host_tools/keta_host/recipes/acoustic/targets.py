"""What a frame can be: a state of a digit, a phone of some other word, or no speech."""

from itertools import accumulate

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
PHONES = (
    *("AA", "AE", "AH", "AO", "AW", "AY", "B", "CH", "D", "DH", "EH", "ER", "EY", "F", "G", "HH", "IH", "IY", "JH"),
    *("K", "L", "M", "N", "NG", "OW", "OY", "P", "R", "S", "SH", "T", "TH", "UH", "UW", "V", "W", "Y", "Z", "ZH"),
)

# The rows of the model, in the order of the network's outputs: digits, silence, garbage.
FIRST_ROWS = tuple(accumulate((sum(rows for _, rows in phones) for phones in DIGITS.values()), initial=0))
ROOM = FIRST_ROWS[-1]
EVENT = ROOM + 1  # a cough, a knock or a tone
GARBAGE = EVENT + 1
ROWS = GARBAGE + len(PHONES)
UNKNOWN = -1

# Units are classes that exist in training only. They keep the transform useful for words that are not digits.
PHONE_PARTS = 3
PHONE_UNITS = PHONE_PARTS * len(PHONES)
FOREIGN_PARTS = 8  # units in each Arabic word

TICK = 160  # samples that one label covers
