"""Level 2, in bytecode: few tokens are live, and ulab cannot gather or scatter.

A token is ten halves: cost, in two; state, arc; start, end; the word's cost, parent; text, margin.
"""

from array import array
from struct import pack_into, unpack_from

from ulab import numpy as np

KERNELS = ("predict_words", "pass_gap", "extend_sentences", "collect_tokens")
_DEAD = 1 << 22
_TOKEN = "<I8H"
_SCRAMBLE = 31421
_KEYS = 6


def _halves(data: bytearray) -> memoryview:
    return memoryview(np.frombuffer(data, dtype=np.uint16))


def predict_words(table: bytearray, store: bytearray, words: array, control: array) -> None:
    arcs = _halves(table)
    firsts = 2 + 4 * arcs[1]
    for word in range(8, 8 + words[7]):
        words[word] = _DEAD
    for token in range(control[0], control[0] + control[1]):
        base, state = unpack_from("<IH", store, 20 * token)
        for arc in range(2 + 4 * arcs[firsts + state], 2 + 4 * arcs[firsts + state + 1], 4):
            word, cost = 8 + arcs[arc], base + arcs[arc + 2]
            if cost < words[word]:
                words[word] = cost


def pass_gap(store: bytearray, control: array, gap: int) -> None:
    """Open the next frame's tokens with the last frame's, each a frame of silence or garbage dearer."""
    first, size = 20 * control[0], 20 * control[1]
    for at in range(first, first + size, 20):
        cost, rest = unpack_from("<I16s", store, at)
        pack_into("<I16s", store, at + size, cost + gap, rest)
    control[0] += control[1]


def extend_sentences(store: bytearray, table: bytearray, words: array, control: array) -> None:
    """Offer each hypothesis to each token of its start frame. The new tokens are sorted by cost, then state."""
    halves, arcs, end = _halves(store), _halves(table), words[0] + 1
    first, count, _, width, beam, most_margin = control[:_KEYS]
    firsts = 2 + 4 * arcs[1]
    ranked = [list(unpack_from(_TOKEN, store, 20 * token)) for token in range(first, first + count)]
    best = {token[1]: token for token in ranked}
    limit, changed = ranked[0][0] + beam, False
    worst = ranked[-1][0] if count == width else limit
    for found in range(words[5], words[5] + 3 * words[4], 3):
        word, start, word_cost = words[found], words[found + 1], words[found + 2]
        index, key = (start & 255) << 1, control[_KEYS + word]
        for parent in range(halves[index], halves[index] + halves[index + 1]):
            at = 10 * parent
            base = halves[at] + (halves[at + 1] << 16) + word_cost
            if base > min(limit, worst) + most_margin:
                break
            state, text, margin = firsts + halves[at + 2], halves[at + 8], halves[at + 9]
            if key:  # in two parts, to stay a small integer
                text = ((text >> 8) * _SCRAMBLE & 255) * 256 + (text & 255) * _SCRAMBLE + key & 0xFFFF
            low, high = arcs[state], arcs[state + 1]
            arc = low + word if low + word < high else high  # arcs are sorted, and most states have one for each word
            while arc > low and arcs[(arc << 2) - 2] >= word:
                arc -= 1
            while arc < high and arcs[2 + (arc << 2)] <= word:
                at = 2 + (arc << 2)
                arc += 1
                if arcs[at] != word:
                    continue
                cost, target = base + arcs[at + 2], arcs[at + 1]
                held, changed = best.get(target), True
                if held and held[0] <= cost:
                    held[8] = min(held[8], cost - held[0] + margin * (text == held[7]))
                elif cost <= limit:
                    own = min(margin, held[0] - cost + held[8] * (text == held[7])) if held else margin
                    best[target] = [cost, target, arc - 1, start, end, min(word_cost, 0xFFFF), parent, text, own]
                    limit = min(limit, cost + beam)
                    if len(best) > width:
                        del best[max(best.values())[1]]
    if changed:
        ranked = [token for token in sorted(best.values()) if token[0] <= limit]
        for token, values in enumerate(ranked, first):
            pack_into(_TOKEN, store, 20 * token, *values)
    control[1] = halves[((end & 255) << 1) + 1] = len(ranked)
    control[2] = ranked[0][0]
    halves[(end & 255) << 1] = first


def collect_tokens(store: bytearray, moves: bytearray, marks: bytearray, control: array) -> None:
    """Keep the marked frames' tokens and their ancestors, in order. Clears the marks."""
    halves, places = _halves(store), np.frombuffer(moves, dtype=np.uint16)
    places *= 0
    moved = memoryview(places)
    frames = [frame for frame in range(256) if marks[frame]]
    for frame in frames:
        for token in range(halves[2 * frame], halves[2 * frame] + halves[2 * frame + 1]):
            while token and not moved[token]:
                moved[token] = 1
                token = halves[10 * token + 7]
    kept = 52  # the index of frames comes first
    for token in np.nonzero(places)[0]:
        moved[token] = kept
        halves[10 * kept : 10 * kept + 10] = halves[10 * token : 10 * token + 10]
        halves[10 * kept + 7] = moved[halves[10 * kept + 7]]
        kept += 1
    for frame in frames:
        marks[frame] = 0
        halves[2 * frame] = moved[halves[2 * frame]]
    control[0] = kept - control[1]
