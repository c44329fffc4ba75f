"""One way to recognise, whatever does the work: the reference, a PC search, a phone model, MicroPython or a board."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from keta_host import reference
from keta_host.errors import KetaError
from keta_host.model import FRAMES_PER_SECOND, Model, Word, is_phone_model, load_model
from keta_host.result import Result
from keta_host.search_names import BOARD_SEARCH, LATTICE_SEARCHES, PHONE_SEARCHES, SEARCHES, SPOTTING_SEARCHES

ENGINES = ("reference", "micropython")
PAUSES = (0.3, 20)  # seconds
_FITS = {  # the searches that each option goes with
    "wake": (BOARD_SEARCH, *LATTICE_SEARCHES),
    "pause": (BOARD_SEARCH, *LATTICE_SEARCHES),
    "nbest": ("astar", "two-pass"),
    "rescore": ("astar",),
    "fillers": SPOTTING_SEARCHES,
    "missing": SPOTTING_SEARCHES,
    "beam": (*LATTICE_SEARCHES, *PHONE_SEARCHES),
}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Setup:
    """The options of `keta recognize`. None leaves the choice to the model, or to the other options."""

    model: Path | str | Model | None = None
    grammar: str | None = None
    engine: str | None = None
    port: str | None = None
    search: str | None = None
    nbest: int | None = None
    strictness: int | None = None
    language_weight: float | None = None
    dictionary: str | None = None
    beam: int | None = None
    rescore: str | None = None
    fillers: tuple[str, ...] | None = None
    missing: tuple[str, ...] | None = None
    wake: str | None = None
    pause: float | None = None


@dataclass(frozen=True)
class Engine:
    """`recognize` takes one recording, as blocks of 16-bit samples at 16 kHz, and yields each utterance as it ends."""

    recognize: Callable[[Iterable[np.ndarray]], Iterator[Result]]
    words: tuple[Word, ...]
    model: Model | None  # None for a phone model


def prepare_model(
    model: Path | str | Model | None = None,
    grammar: str | None = None,
    strictness: int | None = None,
    language_weight: float | None = None,
    *,
    wake: str | None = None,
    pause: float | None = None,
    dictionary: str | None = None,
) -> Model:
    """A model as a board would get it, with the grammar compiled in. None is the built-in digits."""
    if not isinstance(model, Model):
        model = load_model(model)
    if strictness is not None:
        if not 0 <= strictness <= 100:
            raise KetaError(f"the strictness is {strictness}, and must be from 0 to 100")
        model = replace(model, settings=replace(model.settings, strictness=strictness))
    if pause is not None:
        if not PAUSES[0] <= pause <= PAUSES[1]:
            raise KetaError(f"the pause is {pause}, and must be from {PAUSES[0]} to {PAUSES[1]} seconds")
        frames = max(int(FRAMES_PER_SECOND * pause + 0.5), 16)
        model = replace(model, settings=replace(model.settings, hangover=frames, patience=frames))
    if grammar is not None:
        from keta_host.grammar import with_grammar

        model = with_grammar(model, grammar, language_weight, dictionary=dictionary)
    if wake is not None:
        from keta_host.typed import with_wake

        model, notes = with_wake(model, wake, dictionary)
        for note in notes:
            _log.warning("%s", note)
    return model


@contextmanager
def open_engine(model: Path | str | Model | None = None, **options: Any) -> Iterator[Engine]:
    """The options are the fields of `Setup`. What an engine needs is imported only when it is chosen."""
    setup = Setup(model, **options)
    search = _choose_search(setup)
    _check_options(setup, search)
    _check_engine(setup, search)
    if search in PHONE_SEARCHES:
        yield _phone_engine(setup, search)
    elif search in LATTICE_SEARCHES:
        yield _lattice_engine(setup, search)
    else:
        more: dict[str, Any] = {"wake": setup.wake, "pause": setup.pause, "dictionary": setup.dictionary}
        model = prepare_model(model, setup.grammar, setup.strictness, setup.language_weight, **more)
        if setup.port is None and setup.engine != "micropython":
            yield Engine(partial(reference.recognize, model), model.words, model)
            return
        from keta_host.board.connect import open_board, open_micropython

        with open_micropython(model) if setup.port is None else open_board(setup.port, model) as board:
            yield Engine(board.recognize, model.words, model)


def _choose_search(setup: Setup) -> str:
    search = setup.search
    if search not in (None, *SEARCHES):
        raise KetaError(f"there is no search named {search!r}: choose from {', '.join(SEARCHES)}")
    if setup.model is None:
        for_board = setup.wake or setup.pause or setup.port or setup.engine == "micropython"
        phones = search in PHONE_SEARCHES or (search is None and setup.dictionary is not None and not for_board)
    else:
        phones = not isinstance(setup.model, Model) and is_phone_model(Path(setup.model))
    if phones and search not in (None, *PHONE_SEARCHES):
        raise KetaError(f"{setup.model} is a phone model, whose searches are one-pass and two-pass, not {search}")
    if not phones and search in PHONE_SEARCHES:
        prepare_model(setup.model)  # if the model cannot be read, that is the cause to name
        raise KetaError(
            f"--search {search} needs a phone model, not one of templates: leave out --model for the built-in one"
        )
    if search or phones:
        return search or "two-pass"
    return BOARD_SEARCH if setup.nbest is None and setup.rescore is None else "astar"


def _check_options(setup: Setup, search: str) -> None:
    for option, searches in _FITS.items():
        if getattr(setup, option) is not None and search not in searches:
            raise KetaError(f"--{option} does not go with the {search} search: it needs --search {'|'.join(searches)}")
    if setup.dictionary is not None and not (setup.grammar or setup.wake or search in PHONE_SEARCHES):
        raise KetaError("--dictionary needs a phone model, or a --grammar or --wake whose words it pronounces")
    if setup.language_weight is not None and not (setup.grammar or setup.rescore or search in PHONE_SEARCHES):
        raise KetaError("--language-weight scales the weights of a --grammar, and none was given")


def _check_engine(setup: Setup, search: str) -> None:
    if setup.engine not in (None, *ENGINES):
        raise KetaError(f"there is no engine named {setup.engine!r}: choose from {', '.join(ENGINES)}")
    if setup.port is not None and setup.engine == "reference":
        raise KetaError("--port recognises on a board, and --engine reference on this PC: leave one out")
    if search != BOARD_SEARCH and (setup.port is not None or setup.engine == "micropython"):
        firmware = "--engine micropython" if setup.port is None else "--port"
        if search in PHONE_SEARCHES:
            raise KetaError(f"a phone model cannot go with {firmware}: keta train --words makes a board's model")
        option = f"--search {search}" if setup.search else "--nbest" if setup.nbest else "--rescore"
        raise KetaError(f"{option} runs only on the PC, and cannot go with {firmware}")


def _lattice_engine(setup: Setup, name: str) -> Engine:
    from keta_host.search import make_search

    model = prepare_model(
        setup.model, None, setup.strictness, wake=setup.wake, pause=setup.pause, dictionary=setup.dictionary
    )
    tuning = {
        name: value
        for name in ("beam", "rescore", "fillers", "missing", "dictionary")
        if (value := getattr(setup, name)) is not None
    }
    search = make_search(name, model, setup.grammar, setup.nbest, weight=setup.language_weight, **tuning)
    return Engine(partial(reference.recognize, search.model, search=search), search.model.words, search.model)


def _phone_engine(setup: Setup, search: str) -> Engine:
    from keta_host.phones import open_decoder

    assert not isinstance(setup.model, Model)
    decoder = open_decoder(
        setup.model,
        search,
        setup.grammar,
        setup.dictionary,
        setup.nbest,
        weight=setup.language_weight,
        beam=setup.beam,
        strictness=setup.strictness,
    )
    return Engine(decoder.recognize, tuple(map(Word.named, decoder.words)), None)
