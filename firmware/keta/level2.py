"""Level 2: T(m, state), the least cost of reaching each grammar state with the first m frames."""

import struct
from array import array

from keta import kernels
from keta.compat import const
from keta.container import half, new_buffer
from keta.grammar import NOT_FINAL, Grammar
from keta.level1 import WordMatcher
from keta.settings import Settings

# A token is the best sentence that ends in one state: cost, state; arc, start, end and cost of its last word; the
# token from which that word began, which is 0 for the empty sentence; a hash of its text, and the margin to the best
# different text.
_TOKEN = "<I8H"
_TOKEN_BYTES = const(20)
# The store opens with an index of 256 frames, each its first token and their number. That takes 52 tokens' room.
_FIRST = 52
_IDLE_WORDS = ("a", "an", "and", "the")  # they add nothing to the hash
# Indices into level 2's control array. The tokens are the latest frame's. The width, the beam and the greatest
# margin follow, and then what each word adds to a hash.
_FIRST_TOKEN = const(0)
_TOKEN_COUNT = const(1)
_BEST_COST = const(2)
# A token's fields, as unpacked and as 16-bit halves.
_ARC = const(2)
_PARENT = const(6)
_STATE_HALF = const(2)
_PARENT_HALF = const(7)
_MARGIN_BYTE = const(18)


def capacity(width: int, history: int = 64) -> int:
    return history * width + 256


class SentenceMatcher:
    def __init__(self, grammar: Grammar, settings: Settings, symbols: "list[str]") -> None:
        self.grammar = grammar
        self._width = min(settings.width, grammar.states)
        self._end = _FIRST + capacity(self._width, settings.history)
        self._store = new_buffer(_TOKEN_BYTES * self._end)
        self._moves = bytearray(2 * self._end)
        self._marks = bytearray(256)
        self._most_margin = settings.most_margin
        keys = [0 if symbol in _IDLE_WORDS else symbols.index(symbol) + 1 for symbol in symbols]
        self._control = array("i", [0, 0, 0, self._width, settings.sentence_beam, settings.most_margin] + keys)

    def start(self) -> None:
        control, store = self._control, self._store
        control[_FIRST_TOKEN] = store[0] = _FIRST
        control[_TOKEN_COUNT] = store[2] = 1
        control[_BEST_COST] = store[1] = store[3] = 0
        for index in range(_TOKEN_BYTES * _FIRST, _TOKEN_BYTES * (_FIRST + 1)):
            store[index] = 0
        store[_TOKEN_BYTES * _FIRST + _MARGIN_BYTE] = self._most_margin & 255
        store[_TOKEN_BYTES * _FIRST + _MARGIN_BYTE + 1] = self._most_margin >> 8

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
        return half(self._store, 10 * self._control[_FIRST_TOKEN] + _PARENT_HALF) != 0

    def best_state(self) -> int:
        return half(self._store, 10 * self._control[_FIRST_TOKEN] + _STATE_HALF)

    def expects_more(self) -> bool:
        return self.has_words() and self.grammar.final_weight(self.best_state()) == NOT_FINAL

    def tokens(self) -> "list[tuple]":
        """The latest frame's, best first."""
        first, count = self._control[:_BEST_COST]
        return [struct.unpack_from(_TOKEN, self._store, _TOKEN_BYTES * at) for at in range(first, first + count)]

    def path(self, token: tuple) -> "list[tuple]":
        """Arc, start, end and cost of each word of a token's sentence."""
        words = []
        while token[_PARENT]:
            words.append(token[_ARC:_PARENT])
            token = struct.unpack_from(_TOKEN, self._store, _TOKEN_BYTES * token[_PARENT])
        words.reverse()
        return words
