"""Options that several commands share. Each is a decorator, and passes the argument of its own name."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from keta_host.engines import ENGINES, PAUSES
from keta_host.search_names import MAX_NBEST, SEARCHES

_Command = TypeVar("_Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, readable=False)  # the code that opens a path says what is wrong with it


class Number(click.FloatRange):
    """A FloatRange lets "nan" through."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


def _word_list(ctx: click.Context, param: click.Parameter, value: str | None) -> tuple[str, ...] | None:
    return None if value is None else tuple(filter(None, map(str.strip, value.split(","))))


model = click.option(
    "--model",
    "-m",
    type=PATH,
    metavar="FILE",
    help="A model's file, or the built-in digits or large.  [default: digits]",
)
grammar = click.option(
    "--grammar",
    "-g",
    metavar="G",
    help="A JSGF or ARPA file, or digits:N, spoken:N, number:LO-HI, range:LO-HI, luhn:N, ean13, list:FILE, "
    "bigram:FILE or trigram:FILE. N may be M-N, or left out of digits and spoken.  [default: the model's own]",
)
language_weight = click.option(
    "--language-weight", type=Number(0, 100), metavar="W", help="How much the grammar's probabilities count."
)
strictness = click.option(
    "--strictness",
    type=click.IntRange(0, 100),
    metavar="PERCENT",
    help="The least confidence that is accepted.  [default: the model's own]",
)
wake = click.option("--wake", metavar="PHRASE", help="Listen only for a few seconds after this phrase.")
pause = click.option(
    "--pause", type=Number(*PAUSES), metavar="SECONDS", help="The silence that ends an utterance.  [default: 0.7]"
)
engine = click.option(
    "--engine", type=click.Choice(ENGINES), help="NumPy, or the firmware under MicroPython.  [default: reference]"
)
port = click.option("--port", "-p", metavar="PORT", help="A board's serial port, or emulator:IMAGE.uf2.")
search = click.option(
    "--search",
    type=click.Choice(SEARCHES),
    metavar="NAME",
    help="two-level (the board's), cyk, left-to-right, island or astar; with a phone model, one-pass or two-pass.",
)
nbest = click.option(
    "--nbest", type=click.IntRange(1, MAX_NBEST), metavar="N", help="List the N best sentences, by astar or two-pass."
)
dictionary = click.option(
    "--dictionary", metavar="DIC", help="Pronunciations: a file that adds to CMUdict, or cmudict."
)
rescore = click.option("--rescore", metavar="G", help="An ARPA file or trigram:FILE for astar's second pass.")
fillers = click.option(
    "--fillers", metavar="W,W", callback=_word_list, help="Words that left-to-right and island may pass over."
)
missing = click.option(
    "--missing", metavar="W,W", callback=_word_list, help="Short words that left-to-right and island may supply."
)
beam = click.option("--beam", type=click.IntRange(0), metavar="N", help="The width of a PC search; 0 is no limit.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
encoding = click.option("--encoding", metavar="NAME", help="The manifest's code page, if it is not Unicode.")
device = click.option("--device", metavar="NAME", help="The PC's microphone, by number or part of its name.")
peer = click.option(
    "--peer/--no-peer", default=True, show_default=True, help="Run PocketSphinx on the same recordings."
)
data = click.option(
    "--data",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    envvar="KETA_DATA",
    show_envvar=True,
    required=True,
    help="The folder of speech corpora.",
)


def recognition(command: _Command) -> _Command:
    """The arguments of `open_engine`, but for the port."""
    common = (model, grammar, wake, pause, strictness, engine, search)
    for option in reversed((*common, nbest, rescore, fillers, missing, dictionary, beam, language_weight)):
        command = option(command)
    return command
