"""What a sentence means, read from the marks among a table's tags. Only a grammar that has marks loads this.

A mark's second character is its step, and the rest is the step's argument. These take the next word:

    .  it stands for itself                     +  it adds to the quantity
    =  it adds characters to the numeral        *  it scales the quantity's lesser part, as "hundred" does

These take none:

    ~  adds characters to the numeral           (  begins a slot
    $  ends digits, and may name their check    )  ends the latest slot: name, or name>name
    #  ends a quantity                          '  gives the latest slot a value
    :  sets name=value
"""

from keta.result import MARK, is_digits, join

TYPE_CHECKING = False
if TYPE_CHECKING:
    from keta.result import Piece, Result


def _passes_check(name: str, digits: str) -> bool:
    total = 0
    for place, character in enumerate(reversed(digits)):
        digit = int(character)
        if place % 2:
            digit = 2 * digit - 9 * (digit > 4) if name == "luhn" else 3 * digit
        total += digit
    return total % 10 == 0


def _constant(text: str) -> "str | int | float":
    parts = (text[1:] if text.startswith("-") else text).split(".", 1)
    if all(map(is_digits, parts)) and (parts[0] == "0" or parts[0][0] != "0"):
        return float(text) if len(parts) > 1 else int(text)
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" else text


def _quantity(numeral: str, quantity: int) -> "Piece":
    parts, text = numeral.split(".", 1), str(quantity)
    if len(parts) > 1 and is_digits(parts[1]):
        text += "." + parts[1]
    if parts[0] == "-" and text.strip("0."):
        text = "-" + text
    return text, float(text) if "." in text else int(text)


def _fill(slots: dict, name: str, pieces: "list[Piece]", given: "str | None") -> None:
    if given is not None:
        slots[name] = _constant(given)
    elif len(pieces) == 1 and pieces[0][1] is not None:
        slots[name] = pieces[0][1]
    elif pieces:
        if isinstance(slots.get(name), str):
            pieces.insert(0, (slots[name], None))
        slots[name] = join(pieces)


def interpret(result: "Result", symbols: "list[str]", tags: "list[str]") -> None:
    """Set the result's text, slots, value and validity. Marks that make no sense are passed over."""
    pieces: list[Piece] = []
    opened: list[list] = []  # each slot's first piece, and the value given to it
    numeral, quantity, taken = "", 0, 0
    for tag in tags:
        if tag[0] != MARK or len(tag) < 2:
            continue
        step, argument = tag[1], tag[2:]
        if step in ".=+*":
            if taken == len(symbols):
                break
            taken += 1
        if step == ".":
            pieces.append((symbols[taken - 1], None))
        elif step in "=~":
            numeral += argument
        elif step == "+" and is_digits(argument):
            quantity += int(argument)
        elif step == "*" and is_digits(argument) and int(argument):
            part = quantity % int(argument)
            quantity += (part or 1) * int(argument) - part
        elif step == "$":
            if argument and not (is_digits(numeral) and _passes_check(argument, numeral)):
                result.valid = False
            if numeral:
                pieces.append((numeral, None))
            numeral = ""
        elif step == "#":
            pieces.append(_quantity(numeral, quantity))
            numeral, quantity = "", 0
        elif step == "(":
            opened.append([len(pieces), None])
        elif step == ":":
            name = argument.split("=")[0]
            result.slots[name] = _constant(argument[len(name) + 1 :])
        elif step == "'" and opened:
            opened[-1][1] = argument
        elif step == ")" and opened:
            first, given = opened.pop()
            for name in argument.split(">"):
                _fill(result.slots, name, pieces[first:], given)
    if quantity or numeral:
        pieces.append(_quantity(numeral, quantity) if quantity else (numeral, None))
    numbers = [number for _, number in pieces if number is not None]
    result.value = numbers[0] if len(numbers) == 1 else None
    result.text = join(pieces + [(symbol, None) for symbol in symbols[taken:]])
