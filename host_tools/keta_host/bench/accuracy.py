"""A digit model against speakers whom it never heard, beside PocketSphinx on the same recordings."""

import logging
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
from tqdm import tqdm

from keta_host.bench.accuracy_sets import CONDITIONS, DIGIT_SETS, OTHER_SETS, Recording
from keta_host.bench.peer import Peer
from keta_host.bench.table import table
from keta_host.engines import Engine
from keta_host.errors import KetaError
from keta_host.recipes.acoustic.texts import DIGIT_NAMES
from keta_host.scoring import Score

Listener = Callable[[np.ndarray], list[str]]  # the words that it accepts in a recording

_log = logging.getLogger(__name__)


def listener(engine: Engine) -> Listener:
    if missing := sorted(set(DIGIT_NAMES) - {word.name for word in engine.words}):
        raise KetaError(f"this benchmark needs a model of the English digits, and this one lacks {', '.join(missing)}")
    return lambda samples: [word for result in engine.recognize([samples]) if result.accepted for word in result.words]


def score(listen: Listener, recordings: Iterable[Recording], condition: str = "as recorded") -> Score:
    total = Score()
    for words, samples in recordings:
        total.add_words(words, listen(CONDITIONS[condition](samples)))
    return total


def _word_errors(listeners: dict[str, Listener], data: Path) -> str:
    columns = [(name, "as recorded") for name in listeners] + [("keta", name) for name in list(CONDITIONS)[1:]]
    rows = []
    for name, load in tqdm(DIGIT_SETS.items(), "digits", unit="set", leave=False, disable=None):
        recordings = load(data)
        scores = [score(listeners[who], recordings, condition) for who, condition in columns]
        rows.append([name, scores[0].words, *(f"{each.word_error:.1%}" for each in scores)])
    return table(["word error", "words", *listeners, *(f"keta, {name}" for _, name in columns[len(listeners) :])], rows)


def _false_accepts(listen: Listener, data: Path) -> str:
    """The peer is left out: its grammar makes digits of everything."""
    rows = []
    for name, load in tqdm(OTHER_SETS.items(), "other sounds", unit="set", leave=False, disable=None):
        try:
            recordings = load(data)
        except KetaError as error:
            _log.warning("The row '%s' is left out: %s", name, error)
            continue
        total = score(listen, recordings)
        rows.append([name, len(recordings), total.words, f"{total.accepted / len(recordings):.1%}"])
    return table(["accepted as digits", "recordings", "words", "keta"], rows)


def tables(engine: Engine, data: Path, with_peer: bool = True) -> Iterator[str]:
    """Word error, in which a refused utterance is wrong; and then what is accepted that should not be."""
    listeners: dict[str, Listener] = {"PocketSphinx": Peer().recognize} if with_peer else {}
    listeners["keta"] = listener(engine)
    yield _word_errors(listeners, data)
    yield _false_accepts(listeners["keta"], data)
