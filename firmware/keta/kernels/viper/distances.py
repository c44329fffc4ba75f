"""A frame's distance from each of a set of rows."""

from keta.container import half
from keta.kernels.viper import const, micropython, ptr8, ptr16, ptr32, uint

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

KERNELS = ("prepare_rows", "distances")
# Indices into the distance kernel's control array.
_VECTOR_AT = const(0)
_DISTANCE_SHIFT = const(1)
_METRIC = const(2)
_LEAST_COSTS = const(3)


def prepare_rows(*sections: bytearray) -> "list[bytearray]":
    """Each section, and after it a buffer: room for a vector's factors, and then each row's squared length."""
    rows = []
    for section in sections:
        rows += [section, bytearray(2 * half(section, 1) + 4 * half(section, 0))]
        _index_rows(section, rows[-1])
    return rows


@micropython.viper
def _index_rows(row: ptr8, lengths: ptr32) -> object:
    head = ptr16(row)
    size = head[1]
    row = ptr8(uint(row) + 4)
    for number in range(head[0]):
        total = 0
        for index in range(size):
            total += row[index] * row[index]
        lengths[(size >> 1) + number] = total
        row = ptr8(uint(row) + size)


@micropython.viper
def distances(rows: object, vectors: object, control: object, costs: object) -> object:
    """Fills in the first section's costs, and returns the least; a later section's least goes to the control array.

    The least of no rows is 511.
    """
    parts: Any = rows
    offset = ptr32(control)[_VECTOR_AT]
    index = int(len(parts))  # noqa: RUF046 (viper needs the cast)
    while True:
        index -= 2
        own_length = factorise(parts[index + 1], vectors, parts[index], offset)
        least = _distances(parts[index], parts[index + 1], vectors, control, costs, own_length, index >> 1)
        if not index:
            return least


@micropython.viper
def factorise(factor: ptr32, four: ptr8, section: ptr16, offset: int) -> int:
    """Make the vector's factors, as `layers` does: four 7-bit products always fit. Returns its squared length."""
    four = ptr8(uint(four) + offset)
    length = 0
    for _ in range(section[1] >> 2):
        even = four[0] << 16 | four[2]
        factor[0] = even
        factor[1] = (four[1] << 16 | four[3]) - (even << 8)
        length += four[0] * four[0] + four[1] * four[1] + four[2] * four[2] + four[3] * four[3]
        factor = ptr32(uint(factor) + 8)
        four = ptr8(uint(four) + 4)
    return length


@micropython.viper
def _distances(
    row: ptr32, factor: ptr32, vectors: ptr8, control: ptr32, costs: ptr16, own_length: int, section: int
) -> int:
    """A squared distance is |v|^2 + |r|^2 - 2 v.r."""
    head = ptr16(row)
    size = head[1]
    row = ptr32(uint(row) + 4)
    biases = ptr16(uint(row) + head[0] * size)
    vector = ptr8(uint(vectors) + control[_VECTOR_AT])
    factors = uint(factor)
    end = factors + (size << 1)
    lengths = ptr32(end)
    odd = 0xFF00FF
    mask = 0xFFFF
    least = 511
    for number in range(head[0]):
        total = 0  # at most 128 squares under 2^14
        if control[_METRIC]:
            factor = ptr32(factors)
            while uint(factor) != end:
                total = (((row[0] >> 8 & odd) * factor[1] + row[0] * factor[0]) >> 16 & mask) + total
                row = ptr32(uint(row) + 4)
                factor = ptr32(uint(factor) + 8)
            total = lengths[number] + own_length - (total << 1)
        else:
            for index in range(size):
                difference = ptr8(row)[index] - vector[index]
                total += difference if difference > 0 else 0 - difference
            row = ptr32(uint(row) + size)
        total = (total >> control[_DISTANCE_SHIFT]) + biases[number]
        if not section:
            costs[number] = total if total < 511 else 511
        if total < least:
            least = total
    if section:
        control[_LEAST_COSTS + section] = least
    return least
