"""Silence, garbage and the settings of a new model, scaled by how much its own takes vary."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from keta_host.model import WORST_FRAME, Model, Rows, Scope, Template, Word
from keta_host.reference.doubts import doubt
from keta_host.training.averaging import centres
from keta_host.training.examples import Example, Space, other_rooms
from keta_host.training.takes import Take

_ROOM_ROWS, _OTHER_ROOM_ROWS = 4, 6
# In units of a frame's usual cost against another take of its word, for the classic, plain and joined front ends.
# Classic features have no level, so only the activity tells a quiet room from a word. A transform makes every room look
# like the silence rows, so there the activity matters least; and it sets words further apart, so it allows less.
_FRAME_COSTS = {
    "quiet_cost": (0.8, 1.5, 3),
    "silence_margin": (0.5, 0.5, 0.5),
    "garbage_offset": (0, 0, 0),
    "garbage_ceiling": (3, 4, 3),
    "garbage_penalty": (3, 3, 3),
}
_PATH_COSTS = {
    "quiet_slope": (1.6, 1.6, 1.6),
    "word_beam": (25, 25, 25),
    "sentence_beam": (30, 30, 30),
    "allowance": (6, 6, 3),
    "allowance_rate": (30, 40, 19),
    "grammar_allowance": (4, 6, 4),
}
# A model with a transform also follows the speaker's voice, and has doubts. Those of a word were fitted on the `dev`
# speakers' enrolled and other words, in quiet and in noise, and are given for a unit of 32.
_JOINED = {"history": 24, "haste": 16, "far": 14, "nearer": 18}
_DOUBTS = {
    Scope.UTTERANCE: {"one": -4000, "grammar_lead": 40},
    Scope.LEARNED: {"one": -3500, "margin": -9, "is_one_word": 2700, "lead": -55},  # for words fitted in later
    Scope.ENROLLED: {
        "one": -7300,
        "margin": -5,
        "stray_by_one_word": 300,
        "is_one_word": 2700,
        "fit": 15,
        "lead": -15,
        "whole_lead": -13,
    },
}
_COST_CLUES, _USUAL_UNIT = ("margin", "grammar_lead", "fit", "lead", "whole_lead"), 32


def silence_rows(space: Space, takes: Sequence[Take], examples: Sequence[Example]) -> Rows:
    """For the room of the takes, as far as their margins and any takes with no words show it, and for other rooms."""
    unspoken = [space.frames(take.samples).vectors for take in takes if not take.words and len(take.samples)]
    own = centres(np.concatenate([*unspoken, *(example.room for example in examples)]), _ROOM_ROWS)
    others = centres(other_rooms([example.take for example in examples], space), _OTHER_ROOM_ROWS)
    return Rows.of(np.array([*own.vectors, *others.vectors]))


def calibrated(space: Space, words: Sequence[Word], templates: Sequence[Template], silence: Rows, unit: float) -> Model:
    column = 2 if space.transform else int(space.front_end.logarithmic)
    costs = {name: min(round(units[column] * unit), WORST_FRAME) for name, units in _FRAME_COSTS.items()}
    costs |= {name: round(units[column] * unit) for name, units in _PATH_COSTS.items()}
    settings = replace(space.settings, starts=3, **costs)
    model = Model(space.front_end, space.transform, tuple(words), tuple(templates), silence, settings=settings)
    return _with_doubts(model, round(unit)) if space.transform else model


def _with_doubts(model: Model, unit: int) -> Model:
    doubts = tuple(
        doubt(scope, **{name: w * _USUAL_UNIT // unit if name in _COST_CLUES else w for name, w in weights.items()})
        for scope, weights in _DOUBTS.items()
    )
    costs = {"most_margin": min(5 * unit, WORST_FRAME), "far_slope": unit // 5}
    return replace(model, settings=replace(model.settings, **_JOINED, **costs), doubts=doubts)
