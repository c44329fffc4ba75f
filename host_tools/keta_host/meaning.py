"""What a sentence means, read from the marks that the compiler leaves among a table's tags.

A mark is a tag that begins with MARK, which no tag in a JSGF file can. Its next character is one of the steps below,
and the rest is the step's argument. The compiler may move tags along a path but keeps their order, so each word has one
step that takes it, and the marks alone say where a slot begins and ends.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

MARK = "\x1f"

# Steps that take the next word.
WORD = MARK + "."  # it stands for itself
WRITE = MARK + "="  # it adds these characters, if any, to the numeral
ADD = MARK + "+"  # it adds this to the quantity
SCALE = MARK + "*"  # it multiplies the part of the quantity that is less than this by it, as "hundred" does
# Steps that take none.
PAD = MARK + "~"  # these characters are added to the numeral
DIGITS = MARK + "$"  # the numeral ends, as a string of digits, which must pass the check of this name, if any
QUANTITY = MARK + "#"  # the numeral ends, as a number: any sign, the quantity, and any decimals
OPEN = MARK + "("  # a slot begins
CLOSE = MARK + ")"  # the latest slot ends, and has these names
ALSO = ">"  # parts those names, and can be in none
VALUE = MARK + "'"  # the latest slot has this value, whatever its words
SET = MARK + ":"  # name=value

Value = str | int | float


class _Piece(NamedTuple):
    text: str
    number: int | float | None = None


def plain_tags(tags: Iterable[str]) -> tuple[str, ...]:
    return tuple(tag for tag in tags if not tag.startswith(MARK))


def join_symbols(symbols: Iterable[str]) -> str:
    """A result's text: digits run together, and spaces part everything else."""
    return _join(map(_Piece, symbols))


def passes_check(name: str, digits: str) -> bool:
    """Every second digit from the right is doubled and its digits added (luhn), or tripled. The sum must end in 0."""
    plain, others = map(int, digits[::-2]), map(int, digits[-2::-2])
    return (sum(plain) + sum(sum(divmod(2 * digit, 10)) if name == "luhn" else 3 * digit for digit in others)) % 10 == 0


class Meaning:
    """Marks that make no sense are passed over, since a sentence may be unfinished."""

    def __init__(self, symbols: Iterable[str], tags: Iterable[str]) -> None:
        self.slots: dict[str, Any] = {}
        self.valid = True  # whether every check digit is right
        self._pieces: list[_Piece] = []
        self._numeral, self._quantity = "", 0
        self._open: list[tuple[int, str | None]] = []  # each slot's first piece, and the value given to it
        words = iter(symbols)
        for tag in tags:
            step, argument = tag[:2], tag[2:]
            if step in (WORD, WRITE, ADD, SCALE) and (symbol := next(words, None)) is None:
                break
            if step == WORD:
                self._pieces.append(_Piece(str(symbol)))
            else:
                self._read_number(step, argument)
                self._fill_slot(step, argument)
        if self._quantity or self._numeral:
            self._read_number(QUANTITY if self._quantity else DIGITS, "")
        self.text = _join([*self._pieces, *map(_Piece, words)])
        numbers = [piece.number for piece in self._pieces if piece.number is not None]
        self.value = numbers[0] if len(numbers) == 1 else None

    def _read_number(self, step: str, argument: str) -> None:
        if step in (WRITE, PAD):
            self._numeral += argument
        elif step == ADD and _is_digits(argument):
            self._quantity += int(argument)
        elif step == SCALE and _is_digits(argument) and (scale := int(argument)):
            part = self._quantity % scale
            self._quantity += (part or 1) * scale - part
        elif step == DIGITS:
            self.valid &= not argument or (_is_digits(self._numeral) and passes_check(argument, self._numeral))
            self._pieces += [_Piece(self._numeral)] if self._numeral else []
            self._numeral = ""
        elif step == QUANTITY:
            sign, _, decimals = self._numeral.partition(".")
            text = f"{self._quantity}.{decimals}" if _is_digits(decimals) else str(self._quantity)
            text = "-" + text if sign == "-" and text.strip("0.") else text
            self._pieces.append(_Piece(text, float(text) if "." in text else int(text)))
            self._numeral, self._quantity = "", 0

    def _fill_slot(self, step: str, argument: str) -> None:
        if step == OPEN:
            self._open.append((len(self._pieces), None))
        elif step == SET:
            name, _, text = argument.partition("=")
            self.slots[name] = _constant(text)
        elif step == VALUE and self._open:
            self._open[-1] = self._open[-1][0], argument
        elif step == CLOSE and self._open:
            first, given = self._open.pop()
            for name in argument.split(ALSO):
                self._close(name, self._pieces[first:], given)

    def _close(self, name: str, pieces: list[_Piece], given: str | None) -> None:
        if given is not None:
            self.slots[name] = _constant(given)
        elif len(pieces) == 1 and pieces[0].number is not None:
            self.slots[name] = pieces[0].number
        elif pieces:
            before = self.slots.get(name)
            self.slots[name] = _join([_Piece(before), *pieces] if isinstance(before, str) else pieces)


def _is_digits(text: str) -> bool:
    return text.isascii() and text.isdigit()


def _constant(text: str) -> Value:
    """A number if it is written as one, with no leading zero. A string in quotes loses them."""
    whole, point, decimals = text.removeprefix("-").partition(".")
    if _is_digits(whole) and (whole == "0" or whole[0] != "0") and (not point or _is_digits(decimals)):
        return float(text) if point else int(text)
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" else text


def _join(pieces: Iterable[_Piece]) -> str:
    text, after_digit = "", False
    for piece in pieces:
        digit = piece.number is None and _is_digits(piece.text)
        text += piece.text if not text or (digit and after_digit) else " " + piece.text
        after_digit = digit
    return text
