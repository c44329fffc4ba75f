"""An utterance in whatever memory is free: at 8 kB a second while that lasts, and then at down to 4."""

import gc
from array import array

from keta.errors import KetaError
from keta.microphones.circuit.codec import LAYER_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PAGE = 4  # slots: small enough for the holes that importing leaves in a heap
_PIECE = 4000  # bytes of the spare memory in one piece: ulab needs some arrays of 2 kB
SLOT_BYTES = LAYER_BYTES + 12  # with its share of the bookkeeping
_LEAST = 100  # slots: two seconds
# What a slot holds. In between lie high layers, by their worth from 1 to 3; the lowest is the first to be taken.
_FREE, _LOW = 0, 4
_MARKS = b"\0", b"\1", b"\2", b"\3"


class Tape:
    """A slot holds one layer of one block. When none is free, a new block takes the high layer that matters least."""

    def __init__(self, blocks: int, spare: int) -> None:
        """Room for both layers of this many blocks, or for what the heap gives, leaving `spare` bytes free."""
        gc.collect()
        size, reserve = _PAGE * LAYER_BYTES, []
        slots = min(2 * blocks, max(gc.mem_free() - spare, 0) // SLOT_BYTES)  # type: ignore[attr-defined]
        self._uses = bytearray(slots)
        self._partners = array("H", range(slots))
        self._order = memoryview(array("H", range(min(blocks, slots))))  # each block's low slot
        pages: list[Any] = [None] * -(-slots // _PAGE)
        try:
            for _ in range((spare + _PIECE // 2) // _PIECE):
                reserve.append(bytearray(_PIECE))
        except MemoryError:
            pass  # the rest of it is in smaller holes
        made = 0
        try:
            while made < len(pages):
                pages[made] = bytearray(size)
                made += 1
        except MemoryError:
            del pages[made:]
        reserve.clear()
        self._pages = pages
        self._slots = slots = min(slots, _PAGE * len(pages))
        if slots < min(_LEAST, blocks):
            raise KetaError(
                "too little memory to record: give keta.listen a path, or a function that makes the Recognizer"
            )
        self._counts = [slots, 0, 0, 0, 0]
        self.capacity = min(blocks, slots)
        self.length = 0

    def append(self, low: bytearray, high: bytearray, worth: int) -> None:
        """There must be room: `length` under `capacity`."""
        slot = self._order[self.length] = self._store(low, _LOW)
        self.length += 1
        partner = self._store(high, worth)
        if partner >= 0:
            self._partners[slot], self._partners[partner] = partner, slot

    def remove(self, block: int) -> None:
        self._empty(self._order[block])
        self.length -= 1
        self._order[block : self.length] = self._order[block + 1 : self.length + 1]

    def release(self, block: int) -> "Any":
        """Let go of a block that has been played. Returns its page if that is now empty. Nothing more can be added."""
        slot = self._order[block]
        self._empty(slot)
        index = slot // _PAGE
        if any(self._uses[_PAGE * index : _PAGE * (index + 1)]):
            return None
        page, self._pages[index] = self._pages[index], None
        return page

    def layers(self, block: int) -> "tuple[Any, Any]":
        """The low one, and the high one or None."""
        slot = self._order[block]
        return self._bytes(slot), self._bytes(self._partners[slot]) if self._has_high(slot) else None

    def _store(self, layer: bytearray, use: int) -> int:
        """Low layers fill the pages from the front, so that playing empties them in turn."""
        find = self._uses.find if use == _LOW else self._uses.rfind
        for lesser in range(use):
            if self._counts[lesser]:
                slot = find(_MARKS[lesser], 0, self._slots)
                self._mark(slot, use)
                self._bytes(slot)[:] = layer
                return slot
        return -1

    def _empty(self, slot: int) -> None:
        if self._has_high(slot):
            self._mark(self._partners[slot], _FREE)
        self._mark(slot, _FREE)

    def _has_high(self, slot: int) -> bool:
        partner = self._partners[slot]
        return _FREE < self._uses[partner] < _LOW and self._partners[partner] == slot

    def _mark(self, slot: int, use: int) -> None:
        self._counts[self._uses[slot]] -= 1
        self._counts[use] += 1
        self._uses[slot] = use

    def _bytes(self, slot: int) -> memoryview:
        start = slot % _PAGE * LAYER_BYTES
        return memoryview(self._pages[slot // _PAGE])[start : start + LAYER_BYTES]
