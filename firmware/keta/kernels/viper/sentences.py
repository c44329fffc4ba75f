"""Level 2. A token is five words: cost; state, arc; start, end; the word's cost, parent; text, margin."""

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
_SCRAMBLE = const(31421)
_MOST_MARGIN = const(5)
_KEYS = const(6)


@micropython.viper
def predict_words(table: ptr16, store: ptr32, words: ptr32, control: ptr32) -> object:
    firsts = 2 + (table[1] << 2)
    for word in range(_PREDICTED, _PREDICTED + words[_WORD_COUNT]):
        words[word] = _DEAD
    for token in range(control[_FIRST_TOKEN], control[_FIRST_TOKEN] + control[_TOKEN_COUNT]):
        state = firsts + (store[token * 5 + 1] & 0xFFFF)
        for arc in range(table[state], table[state + 1]):
            cost = store[token * 5] + table[4 + (arc << 2)]
            word = _PREDICTED + table[2 + (arc << 2)]
            if cost < words[word]:
                words[word] = cost


@micropython.viper
def pass_gap(store: ptr32, control: ptr32, gap: int) -> object:
    """Open the next frame's tokens with the last frame's, each a frame of silence or garbage dearer."""
    tokens = store  # a third pointer keeps the indices out of registers
    size = control[_TOKEN_COUNT] * 5
    at = control[_FIRST_TOKEN] * 5
    end = at + size
    while at < end:
        tokens[at + size] = tokens[at] + gap
        for part in range(at + 1, at + 5):
            tokens[part + size] = tokens[part]
        at += 5
    control[_FIRST_TOKEN] = control[_FIRST_TOKEN] + control[_TOKEN_COUNT]


@micropython.viper
def extend_sentences(store: ptr32, table: ptr16, words: ptr32, control: ptr32) -> object:
    """Offer each hypothesis to each token of its start frame. The new tokens stay sorted by cost, then state."""
    halves = ptr16(store)
    firsts = 2 + (table[1] << 2)
    first = control[_FIRST_TOKEN] * 5  # positions of tokens count words
    end = first + control[_TOKEN_COUNT] * 5
    full = first + control[_WIDTH] * 5
    limit = store[first] + control[_BEAM]
    if end == full and store[end - 5] < limit:
        limit = store[end - 5]
    for hypothesis in range(words[_FOUND]):
        found = words[_FOUND_AT] + 3 * hypothesis
        word = words[found]
        index = (words[found + 1] & 255) << 1
        for parent in range(halves[index], halves[index] + halves[index + 1]):
            base = store[parent * 5] + words[found + 2]
            if base > limit + control[_MOST_MARGIN]:  # further off, it could not even narrow a margin
                break
            state = firsts + halves[parent * 10 + 2]
            text = halves[parent * 10 + 8]
            if control[_KEYS + word]:
                text = text * _SCRAMBLE + control[_KEYS + word] & 0xFFFF
            for arc in range(table[state], table[state + 1]):
                if table[2 + (arc << 2)] != word:
                    continue
                cost = base + table[4 + (arc << 2)]
                target = table[3 + (arc << 2)]
                margin = halves[parent * 10 + 9]
                hole = first
                while hole < end and halves[(hole << 1) + 2] != target:
                    hole += 5
                if hole < end:
                    lead = cost - store[hole]
                    if lead >= 0:
                        if text == halves[(hole << 1) + 8]:
                            lead += margin
                        if lead < halves[(hole << 1) + 9]:
                            halves[(hole << 1) + 9] = lead
                        continue
                    if text == halves[(hole << 1) + 8]:
                        lead -= halves[(hole << 1) + 9]
                    if 0 - lead < margin:
                        margin = 0 - lead
                if cost > limit:
                    continue
                if hole == full:
                    hole -= 5
                    if cost == store[hole] and target > halves[(hole << 1) + 2]:
                        continue
                elif hole == end:
                    end += 5
                    control[_TOKEN_COUNT] = control[_TOKEN_COUNT] + 1
                while hole > first and store[hole - 5] >= cost:
                    if store[hole - 5] == cost and halves[(hole << 1) - 8] < target:
                        break
                    for at in range(hole, hole + 5):
                        store[at] = store[at - 5]
                    hole -= 5
                store[hole] = cost
                store[hole + 1] = target | arc << 16
                store[hole + 2] = words[found + 1] | words[_FRAME] + 1 << 16
                store[hole + 3] = (words[found + 2] if words[found + 2] < 0xFFFF else 0xFFFF) | parent << 16
                store[hole + 4] = text | margin << 16
                limit = store[first] + control[_BEAM]
                if end == full and store[end - 5] < limit:
                    limit = store[end - 5]
    while store[end - 5] > limit:
        end -= 5
        control[_TOKEN_COUNT] = control[_TOKEN_COUNT] - 1
    control[_BEST_COST] = store[first]
    index = (words[_FRAME] + 1 & 255) << 1
    halves[index] = control[_FIRST_TOKEN]
    halves[index + 1] = control[_TOKEN_COUNT]
