"""A frame's distance from each of a set of rows."""

from array import array

from ulab import numpy as np

from keta.container import half
from keta.kernels.ulab import number, view
from keta.kernels.ulab.products import Products, blocks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

KERNELS = ("prepare_rows", "distances")
_WORST = number(511)


def prepare_rows(*sections: bytearray) -> "list[tuple]":
    return [_prepared(section) for section in sections]


def _prepared(section: bytearray) -> tuple:
    """The size of a row, each block with its biases, and the section that they look into."""
    count, size = half(section, 0), half(section, 1)
    prepared = [
        (stored, products, view(section, np.int16, len(stored), 4 + count * size + 2 * first))
        for first, stored, products in blocks(section, 4, count, size, 2)
    ]
    return size, prepared, section


def _shifted(products: Products, shift: int) -> "Any":
    """Each row's sum, shifted; or any number from 511 up, where it is that large."""
    if shift > 6:
        upper, lower = products.parts()
        if shift == 7:
            return np.minimum(upper, _WORST) * 2 + np.right_shift(lower, 7)
        return np.right_shift(upper + np.right_shift(lower, 8), shift - 8)
    upper, wrapped = products.sums()
    saturated = upper >= 2 << shift
    totals = np.right_shift(view(wrapped, np.uint16, len(wrapped)), shift)  # the others are under 41,000
    totals[saturated] = _WORST
    return totals


def distances(rows: "list[tuple]", vectors: bytearray, control: array, costs: bytearray) -> int:
    for index in range(1, len(rows)):
        control[3 + index] = _distances(rows[index], vectors, control, None)
    return _distances(rows[0], vectors, control, costs)


def _distances(rows: tuple, vectors: bytearray, control: array, costs: "bytearray | None") -> int:
    size, prepared, _ = rows
    least, end = 511, 0
    if not prepared:
        return least
    offset, shift, squared = control[:3]
    vector = view(vectors, np.uint8, size, offset)
    for stored, products, biases in prepared:
        differences = products.fill(vector)
        differences -= stored
        if squared:
            differences *= differences
        else:
            signs = np.right_shift(differences, 15)
            signs *= differences
            differences += signs
            differences += signs
        totals = _shifted(products, shift)
        totals += biases
        totals[totals > 511] = _WORST
        if costs is not None:
            start, end = end, end + 2 * len(totals)
            costs[start:end] = totals.tobytes()
        least = min(least, np.min(totals, axis=0))
    return least
