"""The word trellis: every word that ended within the beam at each frame, with the cost of the best path to there."""

from typing import NamedTuple

import numpy as np

# `end` counts the frames up to there, `state` is the language's after the word, and `phone` is the word's last.
ENTRY = np.dtype([("end", "i4"), ("word", "i4"), ("phone", "i4"), ("state", "i4"), ("cost", "f8"), ("trail", "i4")])


class WordSequence(NamedTuple):
    words: tuple[int, ...]
    cost: float  # infinite if the words are only the start of a sentence


class Trellis:
    """Entry 0 stands for the start of the utterance."""

    def __init__(self, start_state: int) -> None:
        self._store = np.array([(0, -1, 0, start_state, 0, 0)], ENTRY)
        self._count = 1
        self.floors = [0.0]  # the least cost of any path over the first so many frames
        self.best = WordSequence((), np.inf)

    def __len__(self) -> int:
        return self._count

    @property
    def entries(self) -> np.ndarray:
        return self._store[: self._count]

    def add_frame(self, floor: float, ends: np.ndarray) -> None:
        """`ends` has a row for each word that ends with the next frame: an entry's fields after the first."""
        count = self._count + len(ends)
        if count > len(self._store):
            self._store = np.concatenate([self._store, np.zeros(count, ENTRY)])
        added = self._store[self._count : count]
        added["end"] = len(self.floors)
        for field, values in zip(("word", "phone", "state", "cost", "trail"), ends.T, strict=True):
            added[field] = values
        self._count = count
        self.floors.append(floor)

    def words(self, trail: int) -> tuple[int, ...]:
        words = []
        while trail > 0:
            words.append(int(self._store["word"][trail]))
            trail = self._store["trail"][trail]
        return tuple(words[::-1])
