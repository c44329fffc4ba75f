"""A model that is gaining words: its templates, its calibration, and the sections of its file."""

import struct
from array import array

from keta import storage
from keta.compat import const
from keta.container import read_sections, section, unpack
from keta.enroll.average import Averager, rows_section
from keta.enroll.recorder import PAUSE, Take
from keta.errors import KetaError
from keta.model import Model, template_records
from keta.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

# The numbers of `keta train`, whose recipe.py, review.py, calibration.py and extension.py say why.
_PLAIN = (26, 1, 24, 128, 3, 120, 191, 268, 352, 443, 541, 649, 766, 892, 1030, 1180, 1342, 1519, 1711, 1919, 2146)
_PLAIN_TOP = (2392, 2659, 2950, 3265, 3608, 3981, 4386, 4826, 5304, 5823, 6387, 7000)
_RADIUS = 200
_HEAD_START = 13  # tenths of the unit
_SKIP = 1
_DOUBTS = (  # scope, and weights by clue
    (0, {0: -4000, 3: 40}),
    (1, {0: -3500, 1: -9, 11: 2700, 16: -55}),
    (3, {0: -7300, 1: -5, 9: 300, 11: 2700, 15: 15, 16: -15, 17: -13}),
)
_COST_CLUES = (1, 3, 15, 16, 17)
_DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "oh")
# Fields of a template's record.
_RECORD_WORD = const(0)
_RECORD_ROWS = const(1)
_RECORD_ENTRY_COST = const(6)


def settings_section(unit: int, joined: bool) -> bytearray:
    """For a new model, in which a frame usually costs `unit` against another take of its word."""

    def cost(tenths: int) -> int:
        return (tenths * unit + 5) // 10

    values = (
        1,  # metric
        8 if joined else 5,  # distance_shift
        cost(30 if joined else 15),  # quiet_cost
        cost(16),  # quiet_slope
        cost(5),  # silence_margin
        0,  # garbage_offset
        cost(30 if joined else 40),  # garbage_ceiling
        cost(30),  # garbage_penalty
        1,  # start_step
        3,  # starts
        cost(250),  # word_beam
        cost(300),  # sentence_beam
        24,  # width
        8,  # trigger
        12,  # pre_roll
        35,  # hangover
        90,  # patience
        1500,  # longest_utterance
        cost(30 if joined else 60),  # allowance
        cost(190 if joined else 400),  # allowance_rate
        cost(40 if joined else 60),  # grammar_allowance
        50,  # strictness
    )
    if not joined:
        return bytearray(struct.pack("<22I", *values))
    # history, most_margin, haste, far, far_slope, nearer
    return bytearray(struct.pack("<28I", *(values + (24, min(5 * unit, 511), 16, 14, unit // 5, 18))))


def doubts_section(unit: int) -> bytearray:
    """For a new model with a transform."""
    section = bytearray(struct.pack("<2H", len(_DOUBTS), 20) + bytes(42 * len(_DOUBTS)))
    for index, (scope, weights) in enumerate(_DOUBTS):
        section[4 + 42 * index] = scope
        for clue, weight in weights.items():
            struct.pack_into(
                "<h", section, 6 + 42 * index + 2 * clue, weight * 32 // unit if clue in _COST_CLUES else weight
            )
    return section


def _median(values: "list[int]") -> int:
    return sorted(values)[len(values) // 2]


class Draft(Model):
    """`unit` is the usual cost of a frame against another take of its word."""

    def __init__(self, path: str, base: "str | None", fresh: bool) -> None:
        self._templates: list[tuple] = []  # the record, the rows' vectors, their biases
        self._shared = b""  # the records of typed words, which stay as they are
        self._is_new = fresh or not storage.exists(storage.locate(path))
        if self._is_new:
            self._begin(base)
        else:
            super().__init__(storage.locate(path))
            self._split_rows()
        self.unit = 0
        self._spreads: list[int] = []
        self._scatters: list[int] = []
        self._means = bytearray()  # of each word
        self._rooms = (bytearray(), bytearray())  # just after a word, and later

    def _begin(self, base: "str | None") -> None:
        self.sections = {b"FRNT": bytearray(struct.pack("<33H", *(_PLAIN + _PLAIN_TOP)))}
        if base:
            found = read_sections(storage.locate(base), (b"FRNT", b"XFRM"))
            if b"XFRM" in found:
                self.sections = {name: section(found, name) for name in (b"FRNT", b"XFRM")}
                found[b"XFRM"][2:4] = struct.pack("<H", _RADIUS)
        self._read_front_end(self.sections[b"FRNT"])
        self.layers, self.words, self.symbols = [], [], []
        self.transform_size = self.look_ahead = 0
        if b"XFRM" in self.sections:
            self._read_transform(self.sections[b"XFRM"])
        self.row_size = self.vector_size = self.transform_size + self.feature_size
        self.settings = Settings(settings_section(16, bool(self.layers)))
        self.sections[b"GARB"] = rows_section(b"", 4)

    def _split_rows(self) -> None:
        rows, first = memoryview(self.sections[b"ROWS"]), 0
        self.row_size = size = unpack("<2H", self.sections[b"ROWS"])[1]
        vectors, biases = rows[4:], rows[4 + self.own_rows * size :]
        self._shared = bytes(self.sections[b"TMPL"][4 + 16 * self.own_templates : 4 + 16 * self.template_count])
        for record in template_records(self.sections[b"TMPL"])[: self.own_templates]:
            end = first + record[_RECORD_ROWS]
            self._templates.append((record, vectors[first * size : end * size], biases[2 * first : 2 * end]))
            first = end

    def check(self, word: str, symbol: str) -> None:
        for text in (word, symbol):
            if not isinstance(text, str) or "\0" in text or not 0 < len(text.encode()) <= 1000:
                raise KetaError("%r cannot be a word: it takes 1 to 1000 bytes of text" % (text,))
        if self._index(word) >= 1000:
            raise KetaError("a model holds at most 1000 words")

    def add(
        self, word: str, symbol: "str | None", takes: "list[Take]", nearest: "list[int]", averager: Averager
    ) -> None:
        """`nearest` has each take's cost against its nearest fellow."""
        self.check(word, symbol or word)
        vectors, index = averager.template(takes), self._index(word)
        self._measure(takes[-1], vectors, nearest, averager)
        bias = entry_cost = 0
        if not self._is_new:
            entry_cost = _median([record[_RECORD_ENTRY_COST] for record, _, _ in self._templates])
            if unpack("<H", self.sections[b"GARB"])[0]:
                every = [self.sections[name] for name in (b"ROWS", b"SILN", b"GARB")]
                asked = sum(averager.least_cost(take, every) for take in takes) // len(takes)
                bias = max(asked - _HEAD_START * self.unit // 10, 0)
        rows, lengths = len(vectors) // self.row_size, [take.frames for take in takes]
        record = (index, rows, _SKIP, max(4 * min(lengths) // 10, 2), min(2 * max(lengths) + 5, 250), 0, entry_cost)
        self._templates = [template for template in self._templates if template[0][_RECORD_WORD] != index]
        self._templates.append((record, vectors, struct.pack("<H", bias) * rows))
        if index == len(self.words):
            self.words.append(word)
            self.symbols.append(str(_DIGITS.index(word.lower()) % 10) if word.lower() in _DIGITS else word)
        self.symbols[index] = symbol or self.symbols[index]

    def rows(self) -> "Iterator[tuple[str, bytearray]]":
        """Each template's word and rows, the newest first."""
        for record, vectors, biases in reversed(self._templates):
            yield self.words[record[_RECORD_WORD]], rows_section(vectors, self.row_size, biases)

    def sections_to_save(self) -> "list[tuple[bytes, list[Any]]]":
        if not self._templates:
            raise KetaError("there is nothing to save: enrol a word first")
        records, vectors, biases = (list(column) for column in zip(*self._templates))
        texts = [text.encode() for pair in zip(self.words, self.symbols) for text in pair]
        parts: dict[bytes, list[Any]] = {name: [data] for name, data in self.sections.items()}
        parts[b"WORD"] = [bytes(array("H", [len(texts)] + [len(text) for text in texts])), b"".join(texts)]
        parts[b"TMPL"] = [struct.pack("<2H", len(records) + len(self._shared) // 16, 0)]
        parts[b"TMPL"] += [struct.pack("<8H", *(record + (0,))) for record in records] + [self._shared]
        parts[b"ROWS"] = (
            [struct.pack("<2H", sum(record[_RECORD_ROWS] for record in records), self.row_size)] + vectors + biases
        )
        return sorted(parts.items(), key=lambda item: item[0])

    def _index(self, word: str) -> int:
        folded = [name.lower() for name in self.words] + [word.lower()]
        return folded.index(word.lower())

    def _measure(self, take: Take, vectors: bytearray, nearest: "list[int]", averager: Averager) -> None:
        size = self.row_size
        self._spreads += nearest
        self._means += averager.mean(vectors)
        self._scatters.append(averager.least_cost(take, [rows_section(averager.mean(self._means), size)]))
        scatter = max(sum(self._scatters) // len(self._scatters), 16)
        # `keta train` compares averages of several analyses of each take, which lie about this much closer.
        spread = 7 * _median(self._spreads) // 8 if self._spreads else 35 * scatter // 100
        self.unit = min(max(spread, scatter // 4), 6 * scatter // 10, 127)  # four units stay within a frame's 511
        if self._is_new:
            after = take.vectors[take.frames * size :]
            for means, stretch in zip(self._rooms, (after[: 4 * size], after[PAUSE // 2 * size :])):
                means.extend(averager.mean(stretch))
            self.sections[b"SILN"] = rows_section(averager.mean(self._rooms[0]) + averager.mean(self._rooms[1]), size)
            self.sections[b"CONF"] = settings_section(self.unit, bool(self.layers))
            if self.layers:
                self.sections[b"DOUB"] = doubts_section(self.unit)
