"""Takes to a template, in integers: align each to the average so far, and average again."""

import struct
from array import array

from keta import kernels
from keta.compat import const
from keta.container import half
from keta.enroll.recorder import Take
from keta.settings import Settings

if kernels.backend == "ulab":
    from keta.enroll.loops import add, advance, divide
else:
    from keta.kernels.viper.enroll import add, advance, divide

_MOST_ROWS = 60
_PASSES = 2
_OWN_WEIGHT = 8  # of a frame in its own row, against 1 in each neighbour: that stands in for takes not recorded
_DEAD = 1 << 22  # a path adds at most 511 in each of 150 frames
# Indices into the distance kernel's control array.
_VECTOR_AT = const(0)
# Indices into the control array of add and divide.
_SOURCE_AT = const(1)
_WEIGHT = const(3)
# And of advance.
_PATH_ROWS = const(0)
_MOVES_AT = const(1)


def rows_section(vectors: "bytes | bytearray", size: int, biases: bytes = b"") -> bytearray:
    """Rows as a model stores them, which is how the distance kernel takes them."""
    count = len(vectors) // size
    section = bytearray(struct.pack("<2H", count, size))
    section += vectors
    section += biases or bytes(2 * count)
    return section + bytes(-len(section) % 4)


class Averager:
    """Works on vectors of `size` values, with the metric of these settings."""

    def __init__(self, size: int, settings: Settings) -> None:
        self.size = size
        self._control = array("i", (0, settings.distance_shift, settings.metric))

    def mean(self, vectors: "bytes | bytearray") -> bytearray:
        count = len(vectors) // self.size
        return self._blend([Take(bytearray(vectors), count)], [bytes(count)], 1)

    def least_cost(self, take: Take, sections: "list[bytearray]") -> int:
        """For a frame of the take, on average, when each may have any row of these sections."""
        costs = bytearray(2 * max(half(rows, 0) for rows in sections) + 2)
        prepared, total = [kernels.prepare_rows(rows) for rows in sections], 0
        for frame in range(take.frames):
            self._control[_VECTOR_AT] = frame * self.size
            total += min(kernels.distances(rows, take.vectors, self._control, costs) for rows in prepared)
        return total // take.frames

    def align(self, take: Take, rows: bytearray) -> "tuple[int, bytearray | None]":
        """The mean cost of a frame on the best path, and each frame's row. A take that is too short has no path."""
        count, prepared = half(rows, 0), kernels.prepare_rows(rows)
        if 2 * take.frames <= count:
            return 511, None
        costs, cells = bytearray(2 * count + 2), array("i", [_DEAD] * count)
        moves, where = bytearray(count * take.frames), array("i", (1, 0))
        cells[0] = 0
        for frame in range(take.frames):
            self._control[_VECTOR_AT] = frame * self.size
            kernels.distances(prepared, take.vectors, self._control, costs)
            advance(cells, costs, moves, where)  # the first frame has only the first row
            where[_PATH_ROWS] = count
            where[_MOVES_AT] += count
        path, row = bytearray(take.frames), count - 1
        for frame in range(take.frames - 1, -1, -1):
            path[frame] = row
            row -= moves[frame * count + row]
        return cells[count - 1] // take.frames, path

    def pair_cost(self, take: Take, fellow: Take) -> int:
        """How unlike two takes are, whatever their lengths."""
        count = min(max(7 * take.frames // 10, 1), fellow.frames)
        return self.align(take, rows_section(self._blend([fellow], [_even(fellow, count)], count), self.size))[0]

    def template(self, takes: "list[Take]") -> bytearray:
        """The vectors of its rows, of which there are seven for every ten frames."""
        frames = sorted(take.frames for take in takes)[len(takes) // 2]
        count = min((7 * frames + 5) // 10, _MOST_ROWS)
        paths = [_even(take, count) for take in takes]
        for _ in range(_PASSES):
            rows = rows_section(self._blend(takes, paths, count), self.size)
            paths = [self.align(take, rows)[1] or path for take, path in zip(takes, paths)]
        return self._blend(takes, paths, count)

    def _blend(self, takes: "list[Take]", paths: "list", count: int) -> bytearray:
        """A path passes over at most one row at a time, so every row gets some weight."""
        size = self.size
        sums = [array("i", bytes(4 * size)) for _ in range(count)]  # in small pieces, as the heap is by now
        weights = [0] * count
        control = array("i", (0, 0, size, 0))
        for take, path in zip(takes, paths):
            for frame, own in enumerate(path):
                control[_SOURCE_AT] = frame * size
                for row in range(max(own - 1, 0), min(own + 2, count)):
                    control[_WEIGHT] = _OWN_WEIGHT if row == own else 1
                    add(sums[row], take.vectors, control)
                    weights[row] += control[_WEIGHT]
        vectors = bytearray(count * size)
        for row in range(count):
            control[_SOURCE_AT] = row * size
            control[_WEIGHT] = weights[row]
            divide(sums[row], vectors, control)
        return vectors


def _even(take: Take, count: int) -> "bytes | bytearray":
    return bytes([frame * count // take.frames for frame in range(take.frames)])
