"""Shared rows: which of them level 1 is about to read, and what those cost. keta.shared describes the work array."""

from keta.kernels.viper import micropython, ptr8, ptr16, ptr32

KERNELS = ("prepare_units", "want_rows", "measure_rows")


def prepare_units(section: bytearray) -> bytearray:
    return section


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
def measure_rows(units: ptr8, vectors: ptr8, work: ptr16, costs: ptr16) -> object:
    halves = ptr16(units)
    size = halves[1]
    for known in range(6, work[4]):
        work[known] = 512
    for wanted in range(work[5], work[5] + work[2]):
        unit = work[work[4] + work[wanted] - work[3]]
        total = work[6 + unit]
        if total == 512:
            total = 0
            at = 4 + unit * size
            index = work[0]
            end = index + size
            while index < end:
                first = units[at] - vectors[index]
                second = units[at + 1] - vectors[index + 1]
                total += first * first + second * second
                at += 2
                index += 2
            total = (total >> work[1]) + halves[2 + (halves[0] * size >> 1) + unit]
            if total > 511:
                total = 511
            work[6 + unit] = total
        costs[work[wanted]] = total
