"""A model file, read into place and checked. Kernels work on its sections as they are stored."""

from keta.container import check_names, half, read_sections, require, section, strings, unpack
from keta.errors import KetaError, within
from keta.grammar import Grammar
from keta.settings import Settings

SLOPE = 2  # the step pattern that needs two cells a row


def _size(what: str, value: int, most: int) -> int:
    if within(what, value, 4, most) % 4:
        raise KetaError("the model is impossible: %s is %d, and must be a multiple of 4" % (what, value))
    return value


def _check_rows(data: bytearray, vector_size: int, most: int) -> int:
    count, size = unpack("<2H", data)
    end = 4 + within("a number of rows", count, 0, most) * _size("the size of a row", size, vector_size)
    require(data, end + 2 * count)
    if count:
        within("a value in a row", max(memoryview(data)[4:end]), 0, 127)
        within("a row's bias", max(unpack("<%dH" % count, data, end)), 0, 511)
    return count


def template_records(data: bytearray) -> "list[tuple]":
    """Word, rows, step pattern, shortest, longest, window and entry cost of each template."""
    count = within("the number of templates", unpack("<2H", data)[0], 1, 2000)
    return [unpack("<8H", data, 4 + 16 * index)[:7] for index in range(count)]


class Selection:
    """Some neighbouring templates of a model, which the stages take as they would a whole model."""

    def __init__(self, model: "Model", first: int, end: int) -> None:
        table = model.sections[b"TMPL"]
        records = template_records(table)
        self.settings, self.words = model.settings, model.words
        self.first_row = sum(record[1] for record in records[:first])
        if end - first < len(records):
            table = bytearray(((end - first) & 255, (end - first) >> 8, 0, 0)) + table[4 + 16 * first : 4 + 16 * end]
        self.sections = {b"TMPL": table}
        self.template_count = end - first
        self.row_count = self.cell_count = self.longest_template = 0
        for _, rows, steps, _, _, _, _ in records[first:end]:
            self.row_count += rows
            self.cell_count += 2 * rows if steps == SLOPE else rows
            self.longest_template = max(self.longest_template, rows)


class Model:
    """`layers` has the offset of the biases, outputs, inputs, shift, dilation and delay of each transform layer."""

    def __init__(self, path: str) -> None:
        self.sections = sections = self._read(path)
        if b"GRAM" in sections and b"CONF" not in sections:
            raise KetaError("this is a grammar table alone, not a model")
        self.settings = Settings(section(sections, b"CONF"))
        self._read_front_end(section(sections, b"FRNT"))
        self.layers: list[tuple] = []
        self.transform_size = self.look_ahead = self.radius = 0
        if b"XFRM" in sections:
            self._read_transform(sections[b"XFRM"])
        self.vector_size = self.transform_size + self.feature_size

        texts = strings(section(sections, b"WORD"))
        check_names(texts)
        self.words, self.symbols = texts[::2], texts[1::2]
        within("the number of words", len(self.words), max(len(self.symbols), 1), min(len(self.symbols), 1000))
        self.own_rows = _check_rows(section(sections, b"ROWS"), self.vector_size, 65535)
        for name in (b"SILN", b"GARB"):
            _check_rows(section(sections, name), self.vector_size, 1000)
        self._check_templates(section(sections, b"TMPL"))
        self.doubts = sections.get(b"DOUB")
        if self.doubts is not None:
            count, clues = unpack("<2H", self.doubts)
            require(self.doubts, 4 + 42 * within("the number of doubts", count, 0, 32))
            for index in range(count):
                within("a doubt's number of weights", clues, 20, 20)
                within("a doubt's scope", half(self.doubts, 2 + 21 * index), 0, 3)
            self.doubts = self.doubts if count else None
        self.grammar = Grammar(len(self.words), sections if b"GRAM" in sections else None)

    def _read(self, path: str) -> "dict[bytes, bytearray]":
        return read_sections(path)

    def _read_front_end(self, data: bytearray) -> None:
        self.channels, self.logarithmic, self.pre_emphasis, self.depth, self.decay = unpack("<5H", data)
        within("the kind of analysis", self.logarithmic, 0, 1)
        self.feature_size = _size("the number of features", self.channels + 2 * self.logarithmic, 64)
        within("the pre-emphasis", self.pre_emphasis, 0, 32)
        within("the floor's depth or decay", max(self.depth, self.decay), 0, 1023)
        self.edges = unpack("<%dH" % (self.channels + 2), data, 10)
        below = 31
        for edge in self.edges:
            below = within("a filter's edge", edge, below + 1, 7999)

    def _read_transform(self, data: bytearray) -> None:
        blocks, self.radius = unpack("<2H", data)
        within("the transform's radius", self.radius, 1, 255)
        last = 2 * within("the number of blocks", blocks, 0, 8) + 1
        offset, width = 4, self.feature_size
        for index in range(last + 1):
            outputs, inputs, shift, dilation, delay = unpack("<5H", data, offset)
            _size("a layer's size", outputs, 64 if index == last else 128)
            within("a layer's shift", shift, 0, 15)
            if 0 < index < last:
                within("a block's width", outputs, width, width)
            if index % 2 and index < last:
                reach = (within("a number of taps", inputs, 1, 8) - 1) * within("a dilation", dilation, 1, 4)
                self.look_ahead += within("a block's delay", delay, 0, reach)
            else:
                within("a layer's number of inputs", inputs, width, width)
            offset += 12
            within("a layer's bias", max(map(abs, unpack("<%di" % outputs, data, offset))), 0, 1 << 23)
            self.layers.append((offset, outputs, inputs, shift, dilation, delay))
            offset, width = offset + outputs * (4 + inputs), outputs
        require(data, offset)
        within("the look-ahead", self.look_ahead, 0, 16)
        self.transform_size = width

    def _check_templates(self, data: bytearray) -> None:
        shared = self.own_templates = 0
        self.wake_templates = []
        for index, (word, rows, steps, shortest, longest, window, entry_cost) in enumerate(template_records(data)):
            within("a template's word", word, 0, len(self.words) - 1)
            within("a template's shortest duration", shortest, 1, within("a longest duration", longest, 1, 250))
            within("a template's window", window, 0, 250)
            within("a template's entry cost", entry_cost, 0, 4095)
            within("a template's number of rows", rows, 1, 250)
            if half(data, 9 + 8 * index):
                shared += rows
            else:
                self.own_templates = within("the place of an unshared template", index, 0, self.own_templates) + 1
            within("a step pattern", steps, 0, 0 if shared else 2)
            if word + 1 == self.settings.wake_word:
                self.wake_templates.append(index)
        whole = Selection(self, 0, index + 1)
        self.template_count, self.longest_template = whole.template_count, whole.longest_template
        self.row_count, self.cell_count = within("the number of rows", whole.row_count, 1, 65535), whole.cell_count
        within("the number of rows", self.own_rows, max(self.row_count - shared, 1), self.row_count - shared)
        if self.settings.wake_word:
            own = self.wake_templates or [0, -1]
            within("the span of the wake phrase's templates", own[-1] + 1 - own[0], len(own), len(own))
        if shared:
            within("the metric of shared rows", self.settings.metric, 1, 1)
            units, size = section(self.sections, b"UNIT"), half(self.sections[b"ROWS"], 1)
            count = _check_rows(units, size, 65535)
            within("the size of a shared row", half(units, 1), size, size)
            within("a shared row's number", max(unpack("<%dH" % shared, section(self.sections, b"USES"))), 0, count - 1)
        else:
            self.sections.pop(b"USES", None)
