"""A frame's distance from each of a set of rows."""

from keta.kernels.viper import const, micropython, ptr8, ptr16, ptr32

KERNELS = ("distances",)
# Indices into the distance kernel's control array.
_VECTOR_AT = const(0)
_DISTANCE_SHIFT = const(1)
_METRIC = const(2)


@micropython.viper
def distances(rows: ptr8, vectors: ptr8, control: ptr32, costs: ptr16) -> int:
    """Returns the least cost, or 511 if there are no rows."""
    halves = ptr16(rows)
    size = halves[1]
    biases = 2 + (halves[0] * size >> 1)
    end = control[_VECTOR_AT] + size
    at = 4
    least = 511
    for row in range(halves[0]):
        total = 0  # at most 128 squares under 2^14
        index = control[_VECTOR_AT]
        if control[_METRIC]:
            while index < end:
                first = rows[at] - vectors[index]
                second = rows[at + 1] - vectors[index + 1]
                total += first * first + second * second
                at += 2
                index += 2
        else:
            while index < end:
                first = rows[at] - vectors[index]
                total += first if first > 0 else 0 - first
                at += 1
                index += 1
        total = (total >> control[_DISTANCE_SHIFT]) + halves[biases + row]
        costs[row] = total if total < 511 else 511
        if total < least:
            least = total
    return least
