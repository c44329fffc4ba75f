"""A grammar's table, checked and kept as it is stored: counts, arcs, each state's first arc, and final weights."""

import struct
from array import array

from keta.container import check_names, half, require, section, unpack
from keta.errors import KetaError, within
from keta.result import MARK

NOT_FINAL = 0xFFFF


def _loop(words: int) -> bytearray:
    table = bytearray(struct.pack("<2H", 1, words))
    for word in range(words):
        table += struct.pack("<4H", word, 0, 0, 0)
    return table + struct.pack("<4H", 0, words, 0, 0)


class Grammar:
    """Without sections, it is any sequence of the words."""

    def __init__(self, words: int, sections: "dict[bytes, bytearray] | None") -> None:
        self.constrained = sections is not None
        self.table = _loop(words) if sections is None else section(sections, b"GRAM")
        self._tags = bytearray(b"\1\0\0\0") if sections is None else section(sections, b"TAGS")
        marked = self._index_tags()
        self.states, arcs = unpack("<2H", self.table)
        within("the number of grammar states", self.states, 1, 65534)
        self._firsts = 2 + 4 * within("the number of arcs", arcs, 0, 65534)
        self._finals = self._firsts + self.states + 1
        require(self.table, 2 * (self._finals + 2 * self.states))
        self._check(words, arcs)
        if marked:
            __import__("keta.meaning")  # now, and not while someone speaks

    def _index_tags(self) -> bool:
        """Tags stay as they are stored, since each string would take 32 bytes more. True if any is a mark."""
        count, marked = unpack("<H", self._tags)[0], False
        require(self._tags, 2 + 2 * count)
        self._tag_starts = starts = array("I", range(count + 1))
        starts[0] = 2 + 2 * count
        for index in range(count):
            starts[index + 1] = starts[index] + half(self._tags, 1 + index)
            require(self._tags, starts[index + 1])
            try:
                tags = self._split(index)
            except UnicodeError:
                raise KetaError("the model is corrupt: a name is not UTF-8")
            check_names(tags)
            marked = marked or any(tag[0] == MARK for tag in tags)
        return marked

    def _check(self, words: int, arcs: int) -> None:
        table, last_tag = self.table, len(self._tag_starts) - 2
        end = within("the first arc", half(table, self._firsts), 0, 0)
        for state in range(self.states):
            start, end = end, within("a state's first arc", half(table, self._firsts + state + 1), end, arcs)
            within("a tag", half(table, self._finals + 2 * state + 1), 0, last_tag)
            before = 0
            for arc in range(start, end):
                word, target, weight, tag = struct.unpack_from("<4H", table, 4 + 8 * arc)
                before = within("an arc's word", word, before, words - 1)
                within("an arc's target", target, 0, self.states - 1)
                within("an arc's weight", weight, 0, NOT_FINAL - 1)
                within("a tag", tag, 0, last_tag)
        within("the number of arcs", arcs, end, end)

    def arc(self, index: int) -> "tuple[int, int, list[str]]":
        """Its word, weight and tags."""
        word, _, weight, tags = struct.unpack_from("<4H", self.table, 4 + 8 * index)
        return word, weight, self._split(tags)

    def final_weight(self, state: int) -> int:
        return half(self.table, self._finals + 2 * state)

    def is_near_miss(self, state: int) -> bool:
        """Whether it leads nowhere, like the state of numbers with a wrong check digit."""
        return self.final_weight(state) == NOT_FINAL and not self.has_arcs(state)

    def has_arcs(self, state: int) -> bool:
        return half(self.table, self._firsts + state) != half(self.table, self._firsts + state + 1)

    def final_tags(self, state: int) -> "list[str]":
        return self._split(half(self.table, self._finals + 2 * state + 1))

    def _split(self, index: int) -> "list[str]":
        start, end = self._tag_starts[index], self._tag_starts[index + 1]
        return str(self._tags[start:end], "utf-8").split("\0") if end > start else []
