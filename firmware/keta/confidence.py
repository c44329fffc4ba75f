"""How far to trust a result of a model with no doubts, judged against two rival readings that ignore the grammar.

The free reading is the best sequence of any of the words. The open reading may also use garbage with no penalty.
"""

from keta.compat import const
from keta.costs import Scorer
from keta.model import Model
from keta.rival import Rival

TYPE_CHECKING = False
if TYPE_CHECKING:
    from keta.search import Case

# Indices into the scorer's state.
_GAP_COST = const(5)
_OPEN_GAP = const(6)


def _percent(lead: int, allowance: int) -> int:
    return 100 * allowance // (allowance + max(lead, 0))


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
        self._open.step(costs.rows, costs.state[_OPEN_GAP])
        if self._free:
            self._free.step(costs.rows, costs.state[_GAP_COST])

    def verdict(self, case: "Case", costs: Scorer) -> "tuple[int, str, bool]":
        """The confidence in percent, the reason should it be refused, and whether to warn of clipping."""
        settings = self._settings
        free_cost = self._free.cost() if self._free else case.acoustic_cost
        allowance = settings.allowance + settings.allowance_rate * case.word_frames // 50
        as_words = _percent(free_cost - self._open.cost(), allowance)
        as_sentence = _percent(case.checked(case.acoustic_cost - free_cost), settings.grammar_allowance)
        if as_words < 50 or (case.complete and as_words <= as_sentence):
            reason = "not a number"
        elif case.fails_check:
            reason = "failed check"
        else:
            reason = "wrong length" if case.unfinished_lead or not case.complete else "unsure"
        return min(as_words, as_sentence), reason, False
