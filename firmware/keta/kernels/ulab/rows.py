"""Shared rows. Here it is cheaper to measure them all at once than to pick out the ones that are needed."""

from array import array

from ulab import numpy as np

from keta.container import half
from keta.kernels.ulab import view
from keta.kernels.ulab.distances import distances, prepare_rows

KERNELS = ("prepare_units", "want_rows", "measure_rows")


def prepare_units(section: bytearray) -> tuple:
    return prepare_rows(section), bytearray(2 * half(section, 0))


def want_rows(slots: object, templates: bytearray, words: array, work: array) -> None:
    """All of them are."""


def measure_rows(units: tuple, vectors: bytearray, work: array, costs: bytearray) -> None:
    prepared, known = units
    distances(prepared, vectors, array("i", (work[0], work[1], 1)), known)
    source, target = (memoryview(view(buffer, np.uint16, len(buffer) // 2)) for buffer in (known, costs))
    row = work[3]
    for unit in work[work[4] : work[5]]:
        target[row] = source[unit]
        row += 1
