"""New templates beside those of an existing model, at costs that let neither side steal from the other."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from keta_host.model import WORST_FRAME, Model, Rows, Template, Word
from keta_host.reference.costs import row_costs
from keta_host.training.alignment import align
from keta_host.training.examples import Example

_HEAD_START = 1.3  # units of cost: what a new saying of the word costs, and a little more
_ALIKE = 0.25  # units a frame by which a word's takes must miss every other word

_log = logging.getLogger(__name__)


def _open_costs(base: Model, vectors: np.ndarray) -> np.ndarray:
    """Each frame's cost as whichever row of the model suits it best."""
    every = (base.silence, base.garbage, *(template.rows for template in base.templates))
    return np.min([row_costs(vectors, rows, base.settings).min(axis=1, initial=WORST_FRAME) for rows in every], axis=0)


def _bias(base: Model, examples: Sequence[Example], unit: float) -> int:
    """Rows that were learned from many voices lie far from any one frame, and an average of takes lies close.

    The bias makes up the difference, so that the word costs a little less than the model's garbage rows ask for it. A
    model with none was made from takes too, and needs no bias.
    """
    if not len(base.garbage):
        return 0
    asked = np.mean([_open_costs(base, example.vectors).mean() for example in examples])
    return int(np.clip(round(asked - _HEAD_START * unit), 0, WORST_FRAME))


def _rival(base: Model, word: int, examples: Sequence[Example], unit: float) -> str | None:
    """A word of the base that most of these takes already pass for."""
    others = [template for template in base.templates if template.word != word]
    heard = []
    for example in examples[:5] if others else ():
        gaps = row_costs(example.vectors, base.silence, base.settings).min(axis=1, initial=WORST_FRAME)
        path = align(example.vectors, [others], base.settings, gaps)
        if path and (path.costs - _open_costs(base, example.vectors)).mean() < _ALIKE * unit:
            heard.append(others[path.template.max()].word)
    rival = max(heard, key=heard.count, default=None)
    return base.words[rival].name if rival is not None and 2 * heard.count(rival) > len(examples[:5]) else None


def extended(
    base: Model,
    words: Sequence[Word],
    templates: Sequence[Template],
    examples: Mapping[str, Sequence[Example]],
    unit: float,
    adapt: bool,
) -> Model:
    """`words` begin with the base's. With `adapt` a word keeps its old templates too, and so still suits others."""
    taught = {template.word for template in templates}
    kept = tuple(template for template in base.templates if adapt or template.word not in taught)
    entry_cost = round(np.median([template.entry_cost for template in base.templates]))
    added = []
    for word in sorted(taught):
        name = words[word].name
        if word < len(base.words) and not adapt:
            _log.warning("The model had %r already, and the new takes replace it.", name)
        if rival := _rival(replace(base, templates=kept), word, examples[name], unit):
            _log.warning("%r and %r are too alike to tell apart reliably: choose another word for one.", name, rival)
        bias = _bias(base, examples[name], unit)
        own = (template for template in templates if template.word == word)
        added += [replace(t, rows=Rows.of(t.rows.vectors, bias), entry_cost=entry_cost) for t in own]
    if base.grammar and len(words) > len(base.words):
        _log.warning("The model's grammar does not have the new words: run keta grammar on the new model.")
    return replace(base, words=tuple(words), templates=tuple(sorted((*kept, *added), key=lambda t: t.shared)))
