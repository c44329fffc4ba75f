"""Level 1: for each template and each live start frame l, the cost S(l, m) of the word that ends now."""

from array import array

from keta import kernels
from keta.compat import const
from keta.costs import Scorer
from keta.model import Model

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


class WordMatcher:
    """`words` is what the two levels exchange.

    It holds: the frame, the beam's limit, slots a template, the best cell, the number of hypotheses, their offset, the
    offset of a row of scratch, the number of words. Then the cost at which each word is predicted, and then the
    hypotheses, each a word, a start and a cost.
    """

    def __init__(self, model: Model) -> None:
        settings = self._settings = model.settings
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
        words[_LIMIT] = (
            (words[_BEST_CELL] if words[_BEST_CELL] < best_sentence else best_sentence)
            + costs.least
            + self._settings.word_beam
        )
        kernels.advance_words(self._slots, costs.rows, self._templates, words)
        if frame % self._settings.start_step == 0:
            kernels.begin_words(self._slots, costs.rows, self._templates, words)
        kernels.end_words(self._templates, self._slots, words)

    def mark_starts(self, marks: bytearray) -> None:
        """Set the byte of each live start frame, modulo 256."""
        kernels.mark_starts(self._templates, self._slots, self.words, marks)

    def hypotheses(self) -> "list[tuple[int, ...]]":
        """Word, start and cost of each word that ends with the latest frame."""
        first = self.words[_FOUND_AT]
        return [tuple(self.words[at : at + 3]) for at in range(first, first + 3 * self.words[_FOUND], 3)]
