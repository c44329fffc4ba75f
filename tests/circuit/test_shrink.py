"""The source that CircuitPython is given must do what the written source does. The other tests here all run on it."""

from keta_host.board.shrink import shrunk

SOURCE = b'''"""Doc."""
from keta.compat import const
from fractions import Fraction
from math import pi

TYPE_CHECKING = False
_WIDTH = const(3)
_LOW, _HIGH = 1, 9
_PAIR = 4, 5
_count = 0
PUBLIC = const(7)


def run(first: Fraction, scale: int = _WIDTH) -> "list":
    global _count
    _count += 1
    a, total = _LOW, first
    squares = [number * number for number in range(_WIDTH)]

    def add(total: int) -> int:
        return total + offset

    offset = _HIGH
    return [a, add(total=total), squares, scale, _PAIR, _count, PUBLIC, int(pi)]
'''


def test_names_go_and_the_meaning_stays():
    small, names = shrunk(SOURCE).decode(), {}
    exec(small, names)
    assert names["run"](first=2) == [1, 11, [0, 1, 4], 3, (4, 5), 1, 7, 3]
    assert [word for word in ("Doc", "const", "Fraction", "_WIDTH", "_LOW", "squares", "offset") if word in small] == []
