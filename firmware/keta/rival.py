"""A rival reading: the best sequence of any of the words whose rows are always measured. Only its cost is kept."""

from array import array

from keta import kernels
from keta.compat import const
from keta.model import Model, Selection

# Indices into a rival's control array: the cost so far, and this frame's as a gap.
_COST = const(0)
_GAP = const(1)


class Rival:
    """One pass with one cell a row, or two under the slope-limited pattern."""

    def __init__(self, model: Model) -> None:
        kernels.need("rival")
        own = Selection(model, 0, model.own_templates)
        self._templates = own.sections[b"TMPL"]
        self._cells = kernels.prepare_rival(own, 4 * own.cell_count)
        self._control = array("i", (0, 0))
        self._count = own.cell_count

    def start(self) -> None:
        self._control[_COST] = 0
        kernels.kill_cells(self._cells, self._count)

    def step(self, rows: bytearray, gap: int) -> None:
        self._control[_GAP] = gap
        kernels.advance_rival(self._cells, rows, self._templates, self._control)

    def cost(self) -> int:
        return self._control[_COST]
