"""One frame of a rival reading: any word may follow any other, and only the cost is kept."""

from keta.kernels.viper import const, micropython, ptr16, ptr32

KERNELS = ("advance_rival",)
_DEAD = const(1 << 22)
# Indices into a rival's control array: the cost so far, and this frame's as a gap.
_COST = const(0)
_GAP = const(1)


@micropython.viper
def advance_rival(cells: ptr32, costs: ptr16, templates: ptr16, control: ptr32) -> object:
    """A dead cell grows with each frame until a live path reaches it, which is within a template's length."""
    best = control[_COST] + control[_GAP]
    cell = 0
    row = 0
    for template in range(templates[0]):
        record = 2 + (template << 3)
        end = row + templates[record + 1]
        steps = templates[record + 2]
        second = templates[record + 1] if steps == 2 else 0
        advance = control[_COST] + templates[record + 6]
        skip = behind = value = _DEAD
        while row < end:
            old = cells[cell]
            value = cells[cell + second]
            if advance < value:
                value = advance
            if steps and skip < value:
                value = skip
            value += costs[row]
            cells[cell + second] = advance + costs[row]
            cells[cell] = value
            skip = behind
            behind = advance = old
            cell += 1
            row += 1
        cell += second
        if value < best:
            best = value
    control[_COST] = best
