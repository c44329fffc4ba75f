"""Level 1: for each template and each live start frame l, the cost S(l, m) of the word that ends now."""

from array import array

from keta import kernels
from keta.compat import const
from keta.costs import Scorer
from keta.model import Model, Selection

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

DEAD = 1 << 22  # the cost of a path that does not exist
# A slot is 32-bit values: its start frame plus one (0 if free), the cost of the sentence before it, its first and last
# live rows, two dead cells for the recurrence to read, a cell for each row, and under the slope-limited pattern a
# second, for paths that have just advanced.
SLOT_HEAD = 6
# Indices into WordMatcher.words.
_FRAME = const(0)
_LIMIT = const(1)
_BEST_CELL = const(3)
_FOUND = const(4)
_FOUND_AT = const(5)
_PREDICTED = const(8)
_FLOOR_COST = const(7)  # in the scorer's state


class WordMatcher:
    """`words` is what the two levels exchange.

    It holds: the frame, the beam's limit, slots a template, the best cell, the number of hypotheses, their offset, the
    offset of a row of scratch, the number of words. Then the cost at which each word is predicted, and then the
    hypotheses, each a word, a start and a cost.
    """

    def __init__(self, whole: Model, model: "Model | Selection | None" = None) -> None:
        """It follows all the templates, or a selection."""
        model = model or whole
        settings = model.settings
        self._beam, self._start_step = settings.word_beam, settings.start_step
        first = getattr(model, "first_row", 0)
        self._span = None if model is whole else (2 * first, 2 * (first + model.row_count))
        self._rows: Any = None
        self._shared = None
        self.least = 0  # no shared row is taken to cost less
        if first + model.row_count > whole.own_rows:
            from keta.shared import SharedRows

            self._shared = SharedRows(whole, first, first + model.row_count)
        self._templates = model.sections[b"TMPL"]
        size = 4 * settings.starts * (SLOT_HEAD * model.template_count + model.cell_count)
        self._slots = kernels.prepare_slots(model, size)
        hypotheses = _PREDICTED + len(model.words)
        scratch = hypotheses + 3 * settings.starts * model.template_count
        self.words = array("i", range(scratch + model.longest_template))
        self.words[:_PREDICTED] = array("i", (0, 0, settings.starts, DEAD, 0, hypotheses, scratch, len(model.words)))

    def start(self) -> None:
        self.words[_BEST_CELL] = DEAD
        self.words[_FOUND] = 0
        kernels.free_slots(self._templates, self._slots, self.words)

    def step(self, frame: int, costs: Scorer, best_sentence: int) -> None:
        words = self.words
        words[_FRAME] = frame
        if words[_BEST_CELL] < best_sentence:
            best_sentence = words[_BEST_CELL]
        words[_LIMIT] = best_sentence + costs.state[_FLOOR_COST] + self._beam
        if self._rows is None:
            self._rows = memoryview(costs.rows)[self._span[0] : self._span[1]] if self._span else costs.rows
        if self._shared is not None:
            kernels.want_rows(self._slots, self._templates, words, self._shared.work)
            self._shared.measure(costs, self._rows, self.least)
        kernels.advance_words(self._slots, self._rows, self._templates, words)
        if not frame % self._start_step:
            kernels.begin_words(self._slots, self._rows, self._templates, words)
        kernels.end_words(self._templates, self._slots, words)

    def mark_starts(self, marks: bytearray) -> None:
        """Set the byte of each live start frame, modulo 256."""
        kernels.mark_starts(self._templates, self._slots, self.words, marks)

    def hypotheses(self) -> "list[tuple[int, ...]]":
        """Word, start and cost of each word that ends with the latest frame."""
        first = self.words[_FOUND_AT]
        return [tuple(self.words[at : at + 3]) for at in range(first, first + 3 * self.words[_FOUND], 3)]
