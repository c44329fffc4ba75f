"""Level 2. A token is four words or eight halves: cost; state, arc; start, end; the word's cost, parent."""

from keta.kernels.viper import const, micropython, ptr16, ptr32

KERNELS = ("predict_words", "pass_gap", "extend_sentences")
_DEAD = const(1 << 22)
# Indices into WordMatcher.words.
_FRAME = const(0)
_FOUND = const(4)
_FOUND_AT = const(5)
_WORD_COUNT = const(7)
_PREDICTED = const(8)
# Indices into level 2's control array. The tokens are the latest frame's.
_FIRST_TOKEN = const(0)
_TOKEN_COUNT = const(1)
_BEST_COST = const(2)
_WIDTH = const(3)
_BEAM = const(4)


@micropython.viper
def predict_words(table: ptr16, store: ptr32, words: ptr32, control: ptr32) -> object:
    firsts = 2 + (table[1] << 2)
    for word in range(_PREDICTED, _PREDICTED + words[_WORD_COUNT]):
        words[word] = _DEAD
    for token in range(control[_FIRST_TOKEN], control[_FIRST_TOKEN] + control[_TOKEN_COUNT]):
        state = firsts + (store[(token << 2) + 1] & 0xFFFF)
        for arc in range(table[state], table[state + 1]):
            cost = store[token << 2] + table[4 + (arc << 2)]
            word = _PREDICTED + table[2 + (arc << 2)]
            if cost < words[word]:
                words[word] = cost


@micropython.viper
def pass_gap(store: ptr32, control: ptr32, gap: int) -> object:
    """Open the next frame's tokens with the last frame's, each a frame of silence or garbage dearer."""
    tokens = store  # a third pointer keeps the indices out of registers
    size = control[_TOKEN_COUNT] << 2
    first = control[_FIRST_TOKEN] << 2
    for at in range(first, first + size):
        tokens[at + size] = tokens[at] if at & 3 else tokens[at] + gap
    control[_FIRST_TOKEN] = control[_FIRST_TOKEN] + control[_TOKEN_COUNT]


@micropython.viper
def extend_sentences(store: ptr32, table: ptr16, words: ptr32, control: ptr32) -> object:
    """Offer each hypothesis to each token of its start frame. The new tokens stay sorted by cost, then state."""
    halves = ptr16(store)
    firsts = 2 + (table[1] << 2)
    first = control[_FIRST_TOKEN] << 2  # positions of tokens count words
    end = first + (control[_TOKEN_COUNT] << 2)
    full = first + (control[_WIDTH] << 2)
    limit = store[first] + control[_BEAM]
    if end == full and store[end - 4] < limit:
        limit = store[end - 4]
    for hypothesis in range(words[_FOUND]):
        found = words[_FOUND_AT] + 3 * hypothesis
        word = words[found]
        index = (words[found + 1] & 255) << 1
        for parent in range(halves[index], halves[index] + halves[index + 1]):
            base = store[parent << 2] + words[found + 2]
            if base > limit:
                break
            state = firsts + halves[(parent << 3) + 2]
            for arc in range(table[state], table[state + 1]):
                if table[2 + (arc << 2)] != word:
                    continue
                cost = base + table[4 + (arc << 2)]
                if cost > limit:
                    continue
                target = table[3 + (arc << 2)]
                hole = first
                while hole < end and halves[(hole << 1) + 2] != target:
                    hole += 4
                if hole == full:
                    hole -= 4
                    if cost == store[hole] and target > halves[(hole << 1) + 2]:
                        continue
                elif hole == end:
                    end += 4
                elif cost >= store[hole]:
                    continue
                while hole > first and store[hole - 4] >= cost:
                    if store[hole - 4] == cost and halves[(hole << 1) - 6] < target:
                        break
                    for at in range(hole, hole + 4):
                        store[at] = store[at - 4]
                    hole -= 4
                store[hole] = cost
                hole <<= 1
                halves[hole + 2] = target
                halves[hole + 3] = arc
                halves[hole + 4] = words[found + 1]
                halves[hole + 5] = words[_FRAME] + 1
                halves[hole + 6] = words[found + 2] if words[found + 2] < 0xFFFF else 0xFFFF
                halves[hole + 7] = parent
                limit = store[first] + control[_BEAM]
                if end == full and store[end - 4] < limit:
                    limit = store[end - 4]
    while store[end - 4] > limit:
        end -= 4
    control[_TOKEN_COUNT] = (end - first) >> 2
    control[_BEST_COST] = store[first]
    index = (words[_FRAME] + 1 & 255) << 1
    halves[index] = control[_FIRST_TOKEN]
    halves[index + 1] = control[_TOKEN_COUNT]
