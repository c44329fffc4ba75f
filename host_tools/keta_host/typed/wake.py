"""Making one of a model's words, typed or enrolled, its wake phrase."""

from dataclasses import replace
from pathlib import Path

from keta_host.errors import KetaError
from keta_host.inputs.labels import fold
from keta_host.model import Arc, Final, Grammar, Model, Steps, Template
from keta_host.model.limits import check_model
from keta_host.typed.templates import can_type, type_words

# A typed phrase must gain so much a row. Those were tuned to give about one false wake in an hour of talk.
_GAIN_PER_ROW, _SLACK = 12, 15
_ENROLLED_GAIN, _ENROLLED_SLACK = 4, 8  # an enrolled one is nearly always the best row itself
_SAFE_ROWS, _SAFE_ENROLLED_ROWS = 12, 18  # about six phones


def _tolerance(model: Model, templates: list[Template]) -> tuple[int, int]:
    """The settings wake_gain and wake_slack. One rule serves every phrase."""
    rows, entry_cost = min(len(template.rows) for template in templates), templates[0].entry_cost
    if templates[0].steps == Steps.ADVANCE:
        return max(_GAIN_PER_ROW * rows - entry_cost, 1), _SLACK
    return max(_ENROLLED_GAIN * rows - entry_cost, 1), _ENROLLED_SLACK


def with_wake(model: Model, phrase: str, dictionary: Path | str | None = None) -> tuple[Model, list[str]]:
    """The model listening for this phrase before all else, and notes for the user."""
    names, notes = [fold(word.name) for word in model.words], list[str]()
    if not fold(phrase):
        raise KetaError('--wake takes a phrase, such as "hey computer"')
    if fold(phrase) not in names:
        if not can_type(model):
            raise KetaError(f"the model has no word {phrase!r}: add it with keta enroll --add or keta train --words")
        model, notes = type_words(model, [" ".join(phrase.split())], dictionary, apart=True)
        names.append(fold(phrase))
    word = names.index(fold(phrase))
    own = [template for template in model.templates if template.word == word]
    if not own or len(model.words) == 1:
        raise KetaError(f"the model must have a template of {phrase!r}, and other words to listen for after it")
    own = [template for template in own if template.shared == own[0].shared]  # enrolled ones, if it has both
    templates = sorted(model.templates, key=lambda template: (template.shared, template.word == word))
    templates = [template for template in templates if template.word != word or template in own]
    if min(len(t.rows) for t in own) < (_SAFE_ROWS if own[0].steps == Steps.ADVANCE else _SAFE_ENROLLED_ROWS):
        notes.append(
            f"{phrase!r} is short for a wake phrase, and ordinary talk may wake it: use three syllables or more."
        )
    gain, slack = _tolerance(model, own)
    settings = replace(model.settings, wake_word=word + 1, wake_gain=gain, wake_slack=slack)
    others = Grammar((tuple(Arc(other, 0) for other in range(len(names)) if other != word),), (Final(),))
    model = replace(model, templates=tuple(templates), settings=settings, grammar=model.grammar or others)
    check_model(model)
    return model, notes
