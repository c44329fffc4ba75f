"""A record for each frame, in pages that fit the holes of a crowded heap."""

import gc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PAGE_BYTES = 328  # as a tape's, so that those can be used again


class Pages:
    def __init__(self, size: int, count: int = 0, spares: "list[Any] | None" = None) -> None:
        """Pages made now lie together, and any made among garbage break up the heap. So `append` prefers spares."""
        self.size, self.count = size, count
        self._records, self._spares = _PAGE_BYTES // size, spares
        gc.collect()
        self._pages: list[Any] = [bytearray(_PAGE_BYTES) for _ in range(0, count, self._records)]

    def append(self, record: "Any") -> None:
        if not self.count % self._records:
            self._pages.append(self._spares.pop(0) if self._spares else bytearray(_PAGE_BYTES))
        self.put(self.count, record)
        self.count += 1

    def put(self, number: int, values: "Any", at: int = 0) -> None:
        at += number % self._records * self.size
        self._pages[number // self._records][at : at + len(values)] = values

    def get(self, number: int) -> bytearray:
        at = number % self._records * self.size
        return self._pages[number // self._records][at : at + self.size]

    def pass_by(self, number: int) -> None:
        """Called with each number in turn, this frees the pages before it."""
        if number >= self._records:
            self._pages[number // self._records - 1] = None
