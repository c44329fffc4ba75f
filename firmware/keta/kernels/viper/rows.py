"""Shared rows: which of them level 1 is about to read, and what those cost. keta.shared describes the work array."""

from keta.kernels.viper import micropython, ptr16, ptr32, uint
from keta.kernels.viper.distances import factorise, prepare_rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

KERNELS = ("prepare_units", "want_rows", "measure_rows")
prepare_units = prepare_rows


@micropython.viper
def want_rows(slots: ptr32, templates: ptr16, words: ptr32, work: ptr16) -> object:
    """In each shared template, from its first live row, or its very first if it may begin, to one past its last."""
    wanted = work[5]
    slot = 0
    first_row = 0
    for template in range(templates[0]):
        record = 2 + (template << 3)
        rows = templates[record + 1]
        size = 6 + (rows << 1 if templates[record + 2] == 2 else rows)
        end = slot + size * words[2]
        if first_row >= work[3]:
            low = rows
            high = -1
            if words[8 + templates[record]] + templates[record + 6] <= words[1]:
                low = high = 0
            while slot < end:
                if slots[slot]:
                    if slots[slot + 2] < low:
                        low = slots[slot + 2]
                    if slots[slot + 3] >= high:
                        high = slots[slot + 3] + 1
                slot += size
            for row in range(first_row + low, first_row + (high + 1 if high < rows else rows)):
                work[wanted] = row
                wanted += 1
        slot = end
        first_row += rows
    work[2] = wanted - work[5]


@micropython.viper
def measure_rows(units: object, vectors: object, work: object, costs: object) -> object:
    parts: Any = units
    _measure(parts[0], parts[1], work, costs, factorise(parts[1], vectors, parts[0], ptr16(work)[0]))


@micropython.viper
def _measure(row: ptr32, factor: ptr32, work: ptr16, costs: ptr16, own_length: int) -> object:
    """A unit is measured as `distances` does it, when the first row that uses it is wanted."""
    head = ptr16(row)
    size = head[1]
    values = uint(row) + 4
    biases = ptr16(values + head[0] * size)
    factors = uint(factor)
    end = factors + (size << 1)
    odd = 0xFF00FF
    mask = 0xFFFF
    for known in range(6, work[4]):
        work[known] = 512
    for wanted in range(work[5], work[5] + work[2]):
        unit = work[work[4] + work[wanted] - work[3]]
        total = work[6 + unit]
        if total == 512:
            total = 0
            row = ptr32(values + unit * size)
            factor = ptr32(factors)
            while uint(factor) != end:
                total = (((row[0] >> 8 & odd) * factor[1] + row[0] * factor[0]) >> 16 & mask) + total
                row = ptr32(uint(row) + 4)
                factor = ptr32(uint(factor) + 8)
            total = (ptr32(end)[unit] + own_length - (total << 1) >> work[1]) + biases[unit]
            if total > 511:
                total = 511
            work[6 + unit] = total
        costs[work[wanted]] = total
