"""A model and its table of units from a trained transform. The biases were tuned on the `dev` manifests."""

from itertools import pairwise

import numpy as np
import torch
from torch.nn import functional

from keta_host.model import CENTRE, COST_PER_NAT, Model, Rows, Steps, Template, Word
from keta_host.model.table import UnitTable, table_key
from keta_host.model.units import UNITS
from keta_host.recipes.acoustic.features import FRONT_END
from keta_host.recipes.acoustic.fit import Learner
from keta_host.recipes.acoustic.network import RADIUS
from keta_host.recipes.acoustic.objective import PARTS, RARE, SHARPNESS
from keta_host.recipes.acoustic.settings import SETTINGS
from keta_host.recipes.acoustic.targets import DIGITS, FIRST_ROWS, GARBAGE, ROOM, ROWS

_CERTAINTY = 12  # nats: what a row would cost at a posterior of 1, which keeps every bias above 0
_GARBAGE_BIAS = 10  # a garbage row stands for a whole phone and obeys no order, so unaided it wins too easily
_SILENCE_BIAS = 10  # for its prior, which is far over any word's
_UNIT_BIAS = 10
_FEW = 200  # ticks
_PRIOR_WEIGHT = 0.7  # the share of its phone's log prior that is taken out of a unit's posterior
_LONGEST = 75  # frames


def _rows(directions: torch.Tensor, nats: np.ndarray) -> Rows:
    """A row's logit is SHARPNESS times the cosine, plus `nats`. Its distance is SHARPNESS times one less the cosine."""
    vectors = CENTRE + RADIUS * functional.normalize(directions.detach()).numpy()
    return Rows.of(vectors, np.maximum(COST_PER_NAT * (_CERTAINTY - SHARPNESS - nats), 0))


def _units(learner: Learner, counts: np.ndarray) -> Rows:
    """A context that was seldom heard leans on the mean of its phone's other contexts."""
    own = np.column_stack([values.detach().numpy() for values in learner.objective.table()])
    weights = (PARTS[:, None] == PARTS) * np.sqrt(counts + 1e-6)
    means = weights @ own / weights.sum(axis=1, keepdims=True)
    means[:, :-1] /= np.linalg.norm(means[:, :-1], axis=1, keepdims=True)
    blended = means + ((counts >= RARE) * counts / (counts + _FEW))[:, None] * (own - means)
    heard = np.bincount(PARTS, counts)
    rarity = np.log(heard.sum() / np.count_nonzero(heard) / np.maximum(heard, _FEW))[PARTS]
    return _rows(torch.from_numpy(blended[:, :-1]), blended[:, -1] + _PRIOR_WEIGHT * rarity - _UNIT_BIAS / COST_PER_NAT)


def assemble(learner: Learner, counts: np.ndarray) -> tuple[Model, UnitTable]:
    """The model has no doubts yet. `counts` is how many ticks of each unit training had."""
    objective = learner.objective
    rows = _rows(objective.rows, objective.bias.detach().numpy())

    def part(first: int, end: int, bias: int = 0) -> Rows:
        return Rows(rows.vectors[first:end], rows.bias[first:end] + bias)

    templates = tuple(
        Template(word, part(first, end), Steps.ADVANCE, end - first, _LONGEST)
        for word, (first, end) in enumerate(pairwise(FIRST_ROWS))
    )
    words, garbage = tuple(map(Word.named, DIGITS)), part(GARBAGE, ROWS, _GARBAGE_BIAS)
    model = Model(
        FRONT_END, learner.network.export(), words, templates, part(ROOM, GARBAGE, _SILENCE_BIAS), garbage, SETTINGS
    )

    return model, UnitTable(table_key(model), _units(learner, counts[:UNITS]))
