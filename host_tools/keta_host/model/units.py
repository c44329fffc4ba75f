"""The units of English that typed words are made of: the parts of each phone, in the context of its neighbours.

A phone's onset knows the kind of sound before it in the word, and its offset the kind after it. A long vowel has a
middle between them. Each unit lasts a frame at least, so no path needs to skip one.
"""

from collections.abc import Sequence

PHONES = (
    *("AA", "AE", "AH", "AO", "AW", "AY", "B", "CH", "D", "DH", "EH", "ER", "EY", "F", "G", "HH", "IH", "IY", "JH"),
    *("K", "L", "M", "N", "NG", "OW", "OY", "P", "R", "S", "SH", "T", "TH", "UH", "UW", "V", "W", "Y", "Z", "ZH"),
)
_LONG = ("AA", "AE", "AO", "AW", "AY", "EY", "OW", "OY")
_KINDS = (
    *("", "IY IH Y", "EH AE", "AA AH AO", "OW UW UH W", "R ER", "L", "P B F V M", "T D TH DH", "N NG"),
    *("S Z SH ZH CH JH", "K G HH"),
)  # the first is the edge of the word
_KIND = {phone: kind for kind, phones in enumerate(_KINDS) for phone in phones.split()} | {"": 0}
_GLIDES = {"AW": ("AA", "UW"), "AY": ("AA", "IY"), "EY": ("EH", "IY"), "OY": ("AO", "IY")}  # how each starts and ends
_BEGINS = _KIND | {phone: _KIND[first] for phone, (first, _) in _GLIDES.items()}
_ENDS = _KIND | {phone: _KIND[last] for phone, (_, last) in _GLIDES.items()}

KINDS = len(_KINDS)
UNITS_PER_PHONE = 2 * KINDS + 1  # onsets, the middle, offsets
UNITS = UNITS_PER_PHONE * len(PHONES)


def phone_units(phones: Sequence[str]) -> list[tuple[int, ...]]:
    """The numbers of the units of each phone of a word."""
    units = []
    for before, phone, after in zip(("", *phones), phones, (*phones[1:], ""), strict=False):
        first = UNITS_PER_PHONE * PHONES.index(phone)
        middle = (first + KINDS,) if phone in _LONG else ()
        units.append((first + _ENDS[before], *middle, first + KINDS + 1 + _BEGINS[after]))
    return units
