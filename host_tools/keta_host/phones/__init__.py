"""Words that nobody recorded: phone HMMs, a pronouncing dictionary and an n-gram or grammar, on the PC.

Training and searching need the `dictionary` extra, and are imported only when they are called for.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from keta_host.inputs.manifest import Entry
from keta_host.model import Model, load_model
from keta_host.phones.file import load_phones, save_phones
from keta_host.phones.model import PhoneModel
from keta_host.phones.typed import add_typed_words
from keta_host.typed.dictionary import read_dictionary

if TYPE_CHECKING:
    from keta_host.phones.decoder import Decoder

__all__ = ["PhoneModel", "add_typed_words", "load_phones", "open_decoder", "save_phones", "train_phones"]


def train_phones(
    entries: Sequence[Entry], dictionary: Path | str, base: Model | None = None, plain: bool = False
) -> PhoneModel:
    """Train on the analysis of `base`, or else of the built-in digits. `plain` leaves its transform out."""
    from keta_host.phones.training import read_speech, train_on

    pronunciations = read_dictionary(dictionary)
    speech = read_speech(entries, pronunciations, str(dictionary))
    base = base or load_model()
    return train_on(speech, pronunciations, base.front_end, None if plain else base.transform)


def open_decoder(
    model: PhoneModel | Path | str | None = None,
    search: str | None = None,
    grammar_spec: str | None = None,
    dictionary: Path | str | None = None,
    nbest: int | None = None,
    *,
    weight: float | None = None,
    beam: int | None = None,
    strictness: int | None = None,
) -> "Decoder":
    """The arguments are the options of `keta recognize`. A dictionary's words add to the model's, or replace them."""
    from keta_host.phones.beam import Beam
    from keta_host.phones.decoder import Decoder
    from keta_host.phones.language import open_language

    if not isinstance(model, PhoneModel):
        model = load_phones(model)
    words = model.dictionary | (read_dictionary(dictionary) if dictionary else {})
    language = open_language(grammar_spec, model.ngram, words, str(dictionary) if dictionary else None, weight)
    strictness = 50 if strictness is None else strictness
    return Decoder(model, language, words, search or "two-pass", nbest, Beam.of(beam), strictness)
