"""What a frame costs as each template row, as silence and as garbage."""

from array import array

from keta import kernels
from keta.compat import const
from keta.model import Model

# Indices into the distance kernel's control array.
_VECTOR_AT = const(0)


class Scorer:
    """After `step`: `rows` is d(m, j), `gap` the cost between words, `open_gap` the same with no penalty on garbage."""

    def __init__(self, model: Model) -> None:
        self._settings, self._size = model.settings, model.vector_size
        sections = (model.sections[name] for name in (b"ROWS", b"SILN", b"GARB"))
        self._words, self._silence, self._garbage = map(kernels.prepare_rows, sections)
        self._control = array("i", (0, model.settings.distance_shift, model.settings.metric))
        self._fillers = bytearray(2 * model.filler_count)
        self.rows = bytearray(2 * model.row_count)
        self.gap = self.open_gap = self.least = 0
        self.silent = False

    def step(self, vectors: bytearray, offset: int) -> None:
        self._control[_VECTOR_AT] = offset
        self.least = kernels.distances(self._words, vectors, self._control, self.rows)
        self.gap = kernels.distances(self._silence, vectors, self._control, self._fillers)
        garbage = kernels.distances(self._garbage, vectors, self._control, self._fillers)
        self._weigh(self.gap, garbage, vectors[offset + self._size])

    def _weigh(self, silence: int, garbage: int, activity: int) -> None:
        """Comparisons are spelt out, since a call to min costs a thousand cycles on an RP2040."""
        settings, word = self._settings, self.least
        cost = settings.quiet_cost + (activity * settings.quiet_slope >> 4)
        if cost < silence:
            silence = cost
        cost = word + settings.garbage_offset
        if cost < garbage:
            garbage = cost
        cost = settings.garbage_ceiling
        if cost < garbage:
            garbage = cost
        self.open_gap = silence if silence < garbage else garbage
        self.silent = silence <= (word if word < garbage else garbage) + settings.silence_margin
        cost = garbage + settings.garbage_penalty
        self.gap = cost = silence if silence < cost else cost
        if cost < word:
            self.least = cost
