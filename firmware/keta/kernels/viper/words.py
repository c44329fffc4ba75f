"""Level 1. Each kernel walks the templates' records of eight values, and their slots in step.

Outside a slot's live rows its cells are dead. A free slot holds anything.
"""

from keta.kernels.viper import const, micropython, ptr16, ptr32

KERNELS = ("advance_words", "begin_words", "end_words")
_DEAD = const(1 << 22)
# Indices into WordMatcher.words.
_FRAME = const(0)
_LIMIT = const(1)
_STARTS = const(2)
_BEST_CELL = const(3)
_FOUND = const(4)
_FOUND_AT = const(5)
_SCRATCH_AT = const(6)
_PREDICTED = const(8)


@micropython.viper
def advance_words(slots: ptr32, costs: ptr16, templates: ptr16, words: ptr32) -> object:
    """g(m, j) from g(m - 1, j) in every slot, from the last row down so that it can be done in place."""
    limit = words[_LIMIT]
    best = _DEAD
    slot = 0
    first_row = 0
    for template in range(templates[0]):
        record = 2 + (template << 3)
        rows = templates[record + 1]
        steps = templates[record + 2]
        second = rows if steps == 2 else 0  # from a cell to the one that a path may stay from
        window = templates[record + 5]
        for _ in range(words[_STARTS]):
            cells = slot + 6
            if slots[slot]:
                age = words[_FRAME] + 1 - slots[slot]  # frames before this one
                low = slots[slot + 2]
                high = slots[slot + 3] + (2 if steps else 1)
                if high >= rows:
                    high = rows - 1
                if window:
                    if high > age + window:
                        high = age + window
                    if low < age - window:
                        low += 1
                if age >= templates[record + 4]:
                    high = -1
                cell = cells + high
                row = first_row + high
                end = cells + low
                while cell >= end:
                    advance = slots[cell - 1]
                    value = slots[cell + second]
                    if advance < value:
                        value = advance
                    if steps and slots[cell - 2] < value:
                        value = slots[cell - 2]
                    value += costs[row]
                    if value > limit:
                        value = advance = _DEAD
                    elif value < best:
                        best = value
                    slots[cell + second] = advance + costs[row]
                    slots[cell] = value
                    cell -= 1
                    row -= 1
                slots[cell] = _DEAD  # the row that the window has left, if it was not dead already
                while low <= high and slots[cells + high] == _DEAD:
                    high -= 1
                while low <= high and slots[cells + low] == _DEAD:
                    low += 1
                slots[slot + 2] = low
                slots[slot + 3] = high
                if low > high:
                    slots[slot] = 0
            slot = cells + rows + second
        first_row += rows
    words[_BEST_CELL] = best


@micropython.viper
def begin_words(slots: ptr32, costs: ptr16, templates: ptr16, words: ptr32) -> object:
    """Give each predicted template's new start a free slot, or the least promising one if it is more so."""
    leaders = words[_SCRATCH_AT]
    end = 0
    first_row = 0
    for template in range(templates[0]):
        record = 2 + (template << 3)
        rows = templates[record + 1]
        size = 6 + (rows << 1 if templates[record + 2] == 2 else rows)
        first = end
        end += size * words[_STARTS]
        before = words[_PREDICTED + templates[record]]
        cost = before + templates[record + 6] + costs[first_row]
        first_row += rows
        if cost > words[_LIMIT]:
            continue
        chosen = first
        while chosen < end and slots[chosen]:
            chosen += size
        if chosen == end:
            for row in range(rows):
                words[leaders + row] = _DEAD
            words[leaders] = cost
            slot = first
            while slot < end:
                for row in range(slots[slot + 2], slots[slot + 3] + 1):
                    if slots[slot + 6 + row] < words[leaders + row]:
                        words[leaders + row] = slots[slot + 6 + row]
                slot += size
            worst = cost + ((cost - words[leaders]) << 3)
            slot = first
            while slot < end:
                merit = _DEAD - 1
                for row in range(slots[slot + 2], slots[slot + 3] + 1):
                    value = slots[slot + 6 + row]
                    value += (value - words[leaders + row]) << 3
                    if value < merit:
                        merit = value
                if merit > worst:
                    worst = merit
                    chosen = slot
                slot += size
            if chosen == end:
                continue
        for row in range(chosen + 4, chosen + size):
            slots[row] = _DEAD
        slots[chosen] = words[_FRAME] + 1
        slots[chosen + 1] = before
        slots[chosen + 2] = 0
        slots[chosen + 3] = 0
        slots[chosen + 6] = cost
        slots[chosen + size - rows] = cost
        if cost < words[_BEST_CELL]:
            words[_BEST_CELL] = cost


@micropython.viper
def end_words(templates: ptr16, slots: ptr32, words: ptr32) -> object:
    """List the slots that are alive in their last row and have lasted long enough."""
    found = words[_FOUND_AT]
    count = 0
    slot = 0
    for template in range(templates[0]):
        record = 2 + (template << 3)
        rows = templates[record + 1]
        size = 6 + (rows << 1 if templates[record + 2] == 2 else rows)
        for _ in range(words[_STARTS]):
            if slots[slot] and slots[slot + 3] == rows - 1 and words[_FRAME] + 2 - slots[slot] >= templates[record + 3]:
                words[found] = templates[record]
                words[found + 1] = slots[slot] - 1
                words[found + 2] = slots[slot + 5 + rows] - slots[slot + 1]
                found += 3
                count += 1
            slot += size
    words[_FOUND] = count
