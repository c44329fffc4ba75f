"""What the search does now and then: clearing for a new utterance, and dropping tokens that nothing can reach."""

from keta.kernels.viper import const, micropython, ptr8, ptr16, ptr32

KERNELS = ("kill_cells", "free_slots", "mark_starts", "collect_tokens")
_DEAD = const(1 << 22)
_FIRST = const(52)
# Indices into WordMatcher.words.
_STARTS = const(2)
# Indices into level 2's control array. The tokens are the latest frame's.
_FIRST_TOKEN = const(0)
_TOKEN_COUNT = const(1)


@micropython.viper
def kill_cells(cells: ptr32, count: int) -> object:
    target = cells  # a third local keeps the index out of registers
    for index in range(count):
        target[index] = _DEAD


@micropython.viper
def free_slots(templates: ptr16, slots: ptr32, words: ptr32) -> object:
    slot = 0
    for template in range(templates[0]):
        for _ in range(words[_STARTS]):
            slots[slot] = 0
            slot += 6 + (templates[3 + (template << 3)] << (templates[4 + (template << 3)] >> 1))


@micropython.viper
def mark_starts(templates: ptr16, slots: ptr32, words: ptr32, marks: ptr8) -> object:
    slot = 0
    for template in range(templates[0]):
        for _ in range(words[_STARTS]):
            if slots[slot]:
                marks[slots[slot] - 1 & 255] = 1
            slot += 6 + (templates[3 + (template << 3)] << (templates[4 + (template << 3)] >> 1))


@micropython.viper
def collect_tokens(store: ptr16, moves: ptr16, marks: ptr8, control: ptr32) -> object:
    """Keep the marked frames' tokens and their ancestors, in order. Clears the marks.

    A parent lies before its children, so one pass backwards finds what to keep and one forwards moves it.
    """
    tokens = ptr32(store)
    end = control[_FIRST_TOKEN] + control[_TOKEN_COUNT]
    for token in range(end):
        moves[token] = 0
    for frame in range(256):
        if marks[frame]:
            for token in range(store[frame << 1], store[frame << 1] + store[(frame << 1) + 1]):
                moves[token] = 1
    token = end
    while token > _FIRST:
        token -= 1
        if moves[token]:
            moves[store[token * 10 + 7]] = 1
    moves[0] = 0
    kept = _FIRST
    for token in range(_FIRST, end):
        if moves[token]:
            moves[token] = kept
            for part in range(5):
                tokens[kept * 5 + part] = tokens[token * 5 + part]
            store[kept * 10 + 7] = moves[store[kept * 10 + 7]]
            kept += 1
    for frame in range(256):
        if marks[frame]:
            marks[frame] = 0
            store[frame << 1] = moves[store[frame << 1]]
    control[_FIRST_TOKEN] = kept - control[_TOKEN_COUNT]
