"""Level 2: T(m, state), the least cost of reaching each grammar state with the first m frames."""

import struct
from array import array

from keta import kernels
from keta.compat import const
from keta.container import half, new_buffer
from keta.grammar import NOT_FINAL, Grammar
from keta.level1 import WordMatcher
from keta.settings import Settings

# A token is the best sentence that ends in one state: cost, state; arc, start, end and cost of its last word; and the
# token from which that word began, which is 0 for the empty sentence.
_TOKEN = "<I6H"
# The store opens with an index of 256 frames, each its first token and their number. That takes 64 tokens' room.
_FIRST = 64
# Indices into level 2's control array. The tokens are the latest frame's.
_FIRST_TOKEN = const(0)
_TOKEN_COUNT = const(1)
_BEST_COST = const(2)
# A token's fields, as unpacked and as 16-bit halves.
_ARC = const(2)
_PARENT = const(6)
_STATE_HALF = const(2)
_PARENT_HALF = const(7)


def capacity(width: int) -> int:
    return 64 * width + 256


class SentenceMatcher:
    def __init__(self, grammar: Grammar, settings: Settings) -> None:
        self.grammar = grammar
        self._width = min(settings.width, grammar.states)
        self._end = _FIRST + capacity(self._width)
        self._store = new_buffer(16 * self._end)
        self._moves = bytearray(2 * self._end)
        self._marks = bytearray(256)
        self._control = array("i", (0, 0, 0, self._width, settings.sentence_beam))

    def start(self) -> None:
        control, store = self._control, self._store
        control[_FIRST_TOKEN] = store[0] = _FIRST
        control[_TOKEN_COUNT] = store[2] = 1
        control[_BEST_COST] = store[1] = store[3] = 0
        for index in range(16 * _FIRST, 16 * _FIRST + 16):
            store[index] = 0

    def predict(self, words: WordMatcher) -> int:
        """Tell level 1 the least cost at which each word can begin. Returns the best token's cost."""
        kernels.predict_words(self.grammar.table, self._store, words.words, self._control)
        return self._control[_BEST_COST]

    def step(self, frame: int, gap: int, words: WordMatcher) -> bool:
        """False if there is no room for another frame."""
        control = self._control
        kernels.pass_gap(self._store, control, gap)
        kernels.extend_sentences(self._store, self.grammar.table, words.words, control)
        if control[_FIRST_TOKEN] + control[_TOKEN_COUNT] + self._width <= self._end:
            return True
        words.mark_starts(self._marks)
        self._marks[frame + 1 & 255] = 1
        kernels.collect_tokens(self._store, self._moves, self._marks, control)
        return control[_FIRST_TOKEN] + control[_TOKEN_COUNT] + 4 * self._width <= self._end

    def has_words(self) -> bool:
        return half(self._store, 8 * self._control[_FIRST_TOKEN] + _PARENT_HALF) != 0

    def expects_more(self) -> bool:
        return (
            self.has_words()
            and self.grammar.final_weight(half(self._store, 8 * self._control[_FIRST_TOKEN] + _STATE_HALF)) == NOT_FINAL
        )

    def tokens(self) -> "list[tuple]":
        """The latest frame's, best first."""
        first = self._control[_FIRST_TOKEN]
        return [
            struct.unpack_from(_TOKEN, self._store, 16 * at) for at in range(first, first + self._control[_TOKEN_COUNT])
        ]

    def path(self, token: tuple) -> "list[tuple]":
        """Arc, start, end and cost of each word of a token's sentence."""
        words = []
        while token[_PARENT]:
            words.append(token[_ARC:_PARENT])
            token = struct.unpack_from(_TOKEN, self._store, 16 * token[_PARENT])
        words.reverse()
        return words
