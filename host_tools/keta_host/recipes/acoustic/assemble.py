"""A model from the trained transform and rows, with the settings that were tuned on the `dev` manifests."""

from itertools import pairwise

from keta_host.model import FrontEnd, Model, Rows, Settings, Steps, Template, Transform, Word
from keta_host.recipes.acoustic.targets import DIGITS, FIRST_ROWS, GARBAGE, ROOM, ROWS

DISTANCE_SHIFT = 6
SETTINGS = Settings(
    distance_shift=DISTANCE_SHIFT,
    garbage_penalty=28,
    starts=3,
    word_beam=400,
    width=40,
    allowance=40,
    allowance_rate=100,
    grammar_allowance=60,
)
_GARBAGE_BIAS = 20  # a garbage row stands for a whole phone and obeys no order, so unaided it wins too easily
_ENTRY_COST = 24
_LONGEST = 75  # frames


def assemble(transform: Transform, rows: Rows) -> Model:
    """`rows` are in the order of `targets`."""

    def part(first: int, end: int, bias: int = 0) -> Rows:
        return Rows(rows.vectors[first:end], rows.bias[first:end] + bias)

    templates = tuple(
        Template(word, part(first, end), Steps.ADVANCE, end - first, _LONGEST, entry_cost=_ENTRY_COST)
        for word, (first, end) in enumerate(pairwise(FIRST_ROWS))
    )
    words = tuple(map(Word.named, DIGITS))
    garbage = part(GARBAGE, ROWS, _GARBAGE_BIAS)
    return Model(FrontEnd(), transform, words, templates, part(ROOM, GARBAGE), garbage, SETTINGS)
