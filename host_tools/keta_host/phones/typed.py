"""Typed words for models that have no table of units: those of the first release, and those made from recordings.

Their templates are fitted to a phone model's example frames.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from keta_host.files import bundled
from keta_host.model import Model, Steps, Template, Word
from keta_host.model.limits import MAX_WORD_FRAMES, check_model
from keta_host.phones.file import load_phones
from keta_host.phones.hmm import ADVANCE, PAUSE, STAY
from keta_host.phones.model import PhoneModel
from keta_host.phones.rows import RowMaker
from keta_host.phones.spaces import examples_for, same_layers
from keta_host.typed import can_type, type_words
from keta_host.typed.dictionary import CMUDICT, Pronunciation, read_dictionary
from keta_host.typed.spelling import guess_notes, parts_of, ways_of
from keta_host.typed.templates import MOST_WAYS, check_length, homophone_notes, new_names

BARELY_HEARD = 20  # times, in the training speech
FIRST_PHONES = "templates/phones-1.keta"  # on the transform of the first release
_SHORTEST = 0.6  # of a word's usual duration
_LONGEST = 75  # frames, for a short word
_LEAST_DWELL = 0.9  # frames that a state must take, on average, to get a row


def add_typed_words(
    model: Model,
    words: Sequence[str],
    dictionary: Path | str | None = None,
    phone_model: PhoneModel | Path | str | None = None,
) -> tuple[Model, list[str]]:
    """The model with these words added, and warnings for the user.

    The dictionary adds to CMUdict. The model's table of units is used if it has one, unless a phone model is given.
    """
    if phone_model is None and can_type(model):
        extended, warnings = type_words(model, words, dictionary)
    else:
        phones = phone_model if isinstance(phone_model, PhoneModel) else _phones_for(model, phone_model)
        extended, warnings = _fitted(model, words, dictionary, phones)
    if len(extended.words) > len(model.words) and model.grammar:
        warnings.append("The model's grammar does not have the new words: run keta grammar on the new model.")
    return extended, warnings


def _phones_for(model: Model, path: Path | str | None) -> PhoneModel:
    phones = load_phones(path)
    if path is None and not (model.transform and phones.transform and same_layers(model.transform, phones.transform)):
        return load_phones(bundled(FIRST_PHONES))
    return phones


def _fitted(
    model: Model, words: Sequence[str], dictionary: Path | str | None, phones: PhoneModel
) -> tuple[Model, list[str]]:
    fresh, warnings = new_names(model, words)
    maker = RowMaker(model, examples_for(model, phones))
    entries = read_dictionary(CMUDICT) | phones.dictionary | (read_dictionary(dictionary) if dictionary else {})
    vocabulary, templates = list(model.words), list(model.own_templates)
    entry_cost = round(np.median([template.entry_cost for template in templates]))
    for word in fresh:
        parts = parts_of(word, entries)
        pronunciations = tuple(sum(way, ()) for way in ways_of(parts)[:MOST_WAYS])
        check_length(word, pronunciations)
        for way in phones.ways(word, pronunciations):
            states, frames = _states(phones, way)
            longest = min(max(round(3 * frames), _LONGEST), MAX_WORD_FRAMES)
            shortest = min(max(round(_SHORTEST * frames), len(states)), longest)
            rows = maker.rows(states)
            templates.append(Template(len(vocabulary), rows, Steps.ADVANCE, shortest, longest, entry_cost=entry_cost))
        warnings += [*guess_notes(parts), *_phone_warnings(word, pronunciations, phones)]
        warnings += homophone_notes(word, pronunciations, vocabulary, entries)
        vocabulary.append(Word.named(word))
    if fresh and not model.transform:
        warnings.append(
            "The model has no transform, so typed words suit its speaker far less than recorded ones would."
        )
    templates += model.templates[len(model.own_templates) :]
    extended = replace(model, words=tuple(vocabulary), templates=tuple(templates))
    check_model(extended)
    return extended, warnings


def _states(phones: PhoneModel, way: tuple[int, ...]) -> tuple[np.ndarray, float]:
    """The tied states that get a row, and the frames that the word usually lasts.

    Every row takes a frame at least, as skipping rows lets too much else pass for the word. So a state that is
    usually skipped has none.
    """
    states = phones.hmms.tying[[PAUSE, *way[:-1]], way, [*way[1:], PAUSE]]
    moves = np.exp(-phones.hmms.moves[states].astype(float))
    dwell = 1 / np.maximum(1 - moves[:, :, STAY], 0.05)
    advances = moves[:, :, ADVANCE] * dwell
    visits = np.column_stack([np.ones(len(way)), advances[:, 0], 1 - advances[:, 0] * (1 - advances[:, 1])])
    frames = visits * dwell
    return states[frames >= _LEAST_DWELL], float(frames.sum())


def _phone_warnings(word: str, pronunciations: Sequence[Pronunciation], phones: PhoneModel) -> Iterator[str]:
    heard = dict(zip(phones.phones, phones.heard.tolist(), strict=True))
    for phone in dict.fromkeys(phone for way in pronunciations for phone in way):
        if heard.get(phone, 0) >= BARELY_HEARD:
            continue
        if phone not in heard:
            stand_in = phones.stand_in(phone)
            how = "never saw" + (f", so {' '.join(stand_in)} stands in for it" if stand_in else "")
        elif heard[phone]:
            how = f"barely saw ({heard[phone]} times)"
        else:
            how = "barely saw (only from synthetic voices)"
        yield f"{word!r} needs the phone {phone}, which training {how}. If it is often missed, record it instead."
