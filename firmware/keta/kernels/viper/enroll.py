"""The loops of enrolment, which imports them itself. `keta.enroll.loops` has the same without viper."""

from keta.kernels.viper import const, micropython, ptr8, ptr16, ptr32

# Indices into the control array of add and divide.
_SUMS_AT = const(0)
_SOURCE_AT = const(1)
_VECTOR_SIZE = const(2)
_WEIGHT = const(3)
# And of advance.
_PATH_ROWS = const(0)
_MOVES_AT = const(1)


@micropython.viper
def advance(cells: ptr32, costs: ptr16, moves: ptr8, where: ptr32) -> object:
    """One frame of stay, advance or skip. `moves` notes how far each path came."""
    row = where[_PATH_ROWS]
    while row:
        row -= 1
        best = cells[row]
        move = 0
        if row > 0 and cells[row - 1] < best:
            best = cells[row - 1]
            move = 1
        if row > 1 and cells[row - 2] < best:
            best = cells[row - 2]
            move = 2
        cells[row] = best + costs[row]
        moves[where[_MOVES_AT] + row] = move


@micropython.viper
def add(sums: ptr32, vectors: ptr8, control: ptr32) -> object:
    for index in range(control[_VECTOR_SIZE]):
        sums[control[_SUMS_AT] + index] += control[_WEIGHT] * vectors[control[_SOURCE_AT] + index]


@micropython.viper
def divide(sums: ptr32, vectors: ptr8, control: ptr32) -> object:
    """From sums back to a vector."""
    for index in range(control[_VECTOR_SIZE]):
        vectors[control[_SOURCE_AT] + index] = (sums[control[_SUMS_AT] + index] + (control[_WEIGHT] >> 1)) // control[
            _WEIGHT
        ]
