"""Types in the words that a grammar has and a model lacks, and points out those that look like mistakes."""

import difflib
import logging
from collections.abc import Iterable
from pathlib import Path

from keta_host.errors import KetaError
from keta_host.grammar.lexicon import Lexicon
from keta_host.grammar.number_words import NUMBER_WORDS
from keta_host.grammar.source import Source
from keta_host.grammar.statistical import Arpa
from keta_host.inputs.labels import fold
from keta_host.model import Model
from keta_host.model.limits import MAX_WORDS
from keta_host.typed import can_type, is_known, type_words

MOST_NGRAM_WORDS = 250  # a bigram's table has an arc for each pair, and a board's holds 65,534
_NEAR = 0.75  # difflib's ratio for one slip in four letters
_PUNCTUATION = '.,;:!?"()“”‘«»'

_SYNTAX = set("<>[]{}|=\\")  # a word with one of these is a grammar that was read as plain text

_log = logging.getLogger(__name__)


def type_lacking(model: Model, source: Source, dictionary: Path | str | None = None) -> Model:
    """A model that cannot take typed words comes back as it is, and compiling then names the word that it lacks."""
    lexicon = Lexicon(model.words)
    if not can_type(model) or not (places := _lacking(source, lexicon)):
        return model
    if isinstance(source, Arpa):
        # An n-gram's vocabulary has noises and fragments in it, and works without them.
        places = {name: place for name, place in places.items() if is_known(name, dictionary)}
        if len(places) > MOST_NGRAM_WORDS:
            _log.warning(
                "%s has %d words that the model lacks, and at most %d are typed in for an n-gram. On the PC, "
                "--search two-pass takes them all.",
                *(source.name, len(places), MOST_NGRAM_WORDS),
            )
            return model
    if len(model.words) + len(places) > MAX_WORDS:
        raise KetaError(
            f"{source.name} has {len(places):,} words that the model lacks, and a model may have {MAX_WORDS:,}. "
            "On the PC, --search two-pass takes more"
        )
    known = [name for name in places if is_known(name, dictionary)]
    for name in (name for name in places if name not in known):
        _point_out(name, places[name], lexicon, known)
    try:
        typed, notes = type_words(model, list(places), dictionary)
    except KetaError as error:
        place = next((place for name, place in places.items() if repr(name)[:50] in str(error)), source.name)
        raise KetaError(f"{place}: {error}") from error
    for note in notes:
        # Words that sound alike matter only where the grammar has both at one place, which `keta grammar` reports.
        _log.log(logging.INFO if "sounds just like" in note else logging.WARNING, "%s", note)
    return typed


def _lacking(source: Source, lexicon: Lexicon) -> dict[str, str]:
    """Each word as it is first written, and where."""
    found: dict[str, tuple[str, str]] = {}
    for place, text in source.phrases(lexicon):
        for token in lexicon.lacks(text):
            name = token.strip(_PUNCTUATION)
            if any(map(str.isalpha, name)) and not _SYNTAX & set(name):
                found.setdefault(fold(name), (name, place))
    return dict(found.values())


def _point_out(name: str, place: str, lexicon: Lexicon, others: Iterable[str]) -> None:
    """A word that no dictionary has. So near one of the model's own, it is taken for a slip and not for a name."""
    if _nearest(name, (word.name for word in lexicon.words)):
        raise KetaError(f"{place}: {lexicon.unknown(name)}. If it is no mistake, add it with keta train --words")
    nearest = _nearest(name, [*others, *NUMBER_WORDS])
    _log.warning("%s: is %r spelt right?%s", place, name[:60], f" It is near {nearest!r}." if nearest else "")


def _nearest(name: str, others: Iterable[str]) -> str | None:
    return next(iter(difflib.get_close_matches(fold(name)[:100], list(map(fold, others)), 1, _NEAR)), None)
