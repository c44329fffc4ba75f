"""Reads the code out of a compiled module."""

import io

_LAST_SINGLETON, _BYTES, _TUPLE = 4, 6, 10  # kinds of constant
_TRAILERS = (0, 1, 1, 3)  # numbers after the code: of bytecode, native, viper and assembly


def functions(mpy):
    """The code of each function or class at the top of a .mpy file."""
    file = io.BytesIO(mpy[4:])

    def number():
        value, byte = 0, 0x80
        while byte & 0x80:
            byte = file.read(1)[0]
            value = value << 7 | byte & 0x7F
        return value

    def skip_constant():
        if (kind := number()) == _TUPLE:
            for _ in range(number()):
                skip_constant()
        elif kind > _LAST_SINGLETON:
            file.read(number() + (kind <= _BYTES))

    def code():
        head = number()
        own = file.read(head >> 3)
        for _ in range(_TRAILERS[head & 3]):
            number()
        return own, [code()[0] for _ in range(number() if head & 4 else 0)]

    names, constants = number(), number()
    for _ in range(names):
        if not (size := number()) & 1:
            file.read((size >> 1) + 1)
    for _ in range(constants):
        skip_constant()
    return code()[1]
