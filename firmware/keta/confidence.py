"""How far to trust a result, judged against two rival readings that ignore the grammar.

The free reading is the best sequence of any of the words. The open reading may also use garbage with no penalty.
"""

from array import array

from keta import kernels
from keta.compat import const
from keta.costs import Scorer
from keta.model import Model

_CHECKED_FACTOR = 3  # a near miss's lead counts this many times more, and the free reading's then as many times less
# Indices into a rival's control array: the cost so far, and this frame's as a gap.
_COST = const(0)
_GAP = const(1)


def _percent(lead: int, allowance: int) -> int:
    return 100 * allowance // (allowance + max(lead, 0))


class Rival:
    """One pass with one cell a row, or two under the slope-limited pattern."""

    def __init__(self, model: Model) -> None:
        self._templates = model.sections[b"TMPL"]
        self._cells = kernels.prepare_rival(model, 4 * model.cell_count)
        self._control = array("i", (0, 0))
        self._count = model.cell_count

    def start(self) -> None:
        self._control[_COST] = 0
        kernels.kill_cells(self._cells, self._count)

    def step(self, rows: bytearray, gap: int) -> None:
        self._control[_GAP] = gap
        kernels.advance_rival(self._cells, rows, self._templates, self._control)

    def cost(self) -> int:
        return self._control[_COST]


class Judge:
    """With no grammar a result is itself the free reading, which saves that pass."""

    def __init__(self, model: Model, constrained: bool) -> None:
        self._settings = model.settings
        self._open = Rival(model)
        self._free = Rival(model) if constrained else None

    def start(self) -> None:
        self._open.start()
        if self._free:
            self._free.start()

    def step(self, costs: Scorer) -> None:
        self._open.step(costs.rows, costs.open_gap)
        if self._free:
            self._free.step(costs.rows, costs.gap)

    def confidence(self, acoustic_cost: int, word_frames: int, near_miss_lead: "int | None") -> int:
        """In percent, for a reading that costs this much without its grammar weights."""
        settings = self._settings
        free_cost = self._free.cost() if self._free else acoustic_cost
        allowance = settings.allowance + settings.allowance_rate * word_frames // 50
        lead = acoustic_cost - free_cost
        if near_miss_lead is not None:
            lead = max(lead // _CHECKED_FACTOR, near_miss_lead * _CHECKED_FACTOR)
        return min(_percent(free_cost - self._open.cost(), allowance), _percent(lead, settings.grammar_allowance))
