"""The rows of typed words. Each is stored once, and measured only in the frames in which a live path needs it."""

from array import array

from keta import kernels
from keta.compat import const
from keta.container import half
from keta.costs import Scorer
from keta.model import Model

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_VECTOR_AT = const(0)  # in the scorer's control array, and in the work array


class SharedRows:
    """For the template rows from `first` to `end`.

    `work` is 16-bit values: the vector's offset, the distance's shift, the number of rows wanted, the first row that
    is shared, and the offsets of two lists. Then comes each unit's cost, once it is known; and the lists, which are
    each shared row's unit and the rows wanted.
    """

    def __init__(self, model: Model, first: int, end: int) -> None:
        kernels.need("rows")
        own, units = max(model.own_rows - first, 0), model.sections[b"UNIT"]
        uses_at, count = 6 + half(units, 0), end - first - own
        self.work = array("H", range(uses_at + 2 * count))
        self.work[:6] = array("H", (0, model.settings.distance_shift, 0, own, uses_at, uses_at + count))
        for index in range(count):
            self.work[uses_at + index] = half(model.sections[b"USES"], first + own - model.own_rows + index)
        self._count = end - first
        if end - first < model.row_count:  # the wake phrase's
            kernels.need("wake")
        self._units = kernels.prepare_units(units)

    def measure(self, costs: Scorer, rows: "Any", least: int) -> None:
        self.work[_VECTOR_AT] = costs.control[_VECTOR_AT]
        kernels.measure_rows(self._units, costs.vectors, self.work, rows)
        if least > 0:
            kernels.raise_rows(rows, self._count, least)
