"""keta replay"""

import json
import sys
from functools import partial
from pathlib import Path

import click

from keta_host.board.case import open_case
from keta_host.board.replay import Outcome, Pair, Replay, is_of_first_release, replay
from keta_host.cli import options
from keta_host.engines import prepare_model
from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.model import FRAMES_PER_SECOND, load_model
from keta_host.printing import describe, print_line, printable
from keta_host.result import Result

FIRST_DIGITS = "templates/digits-1.keta"


def _in_detail(result: Result) -> str:
    times = " ".join(f"{s.word}:{s.start}-{s.end}:{s.cost}" for s in result.segments)
    return f"{result.text} (cost {result.cost}, confidence {result.confidence:.2f}, {times})"


def _line(pair: Pair) -> str:
    logged, replayed = ("; ".join(map(describe, side)) or "(nothing)" for side in (pair.logged, pair.replayed))
    if pair.outcome is Outcome.SAME:
        return f"same       {logged}"
    if pair.outcome is Outcome.UNCHECKED:
        return f"unchecked  {logged}: some of its audio was lost"
    if logged == replayed:
        logged, replayed = ("; ".join(map(_in_detail, side)) for side in (pair.logged, pair.replayed))
    return f"changed    {logged} -> {replayed}"


def _report(log: Path, done: Replay, as_json: bool) -> None:
    for pair in done.pairs:
        start = pair.start / FRAMES_PER_SECOND
        if as_json:
            sides = {"logged": [r.to_json() for r in pair.logged], "replayed": [r.to_json() for r in pair.replayed]}
            print_line(json.dumps({"log": str(log), "start": start, "outcome": pair.outcome.value, **sides}))
        else:
            print_line(printable(f"{start:8.2f} s  {_line(pair)}"))
    counts = ", ".join(f"{done.count(outcome)} {outcome.value}" for outcome in Outcome)
    note = "; the board had another model or grammar" if done.other_model else ""
    print_line(printable(f"{log}: {done.frames / FRAMES_PER_SECOND:.1f} s, {counts}{note}"), error=True)


@click.command("replay")
@click.argument("logs", metavar="LOG...", nargs=-1, required=True, type=options.PATH)
@options.model
@options.grammar
@options.wake
@options.pause
@options.dictionary
@options.language_weight
@options.strictness
@options.as_json
def command(
    logs: tuple[Path, ...],
    model: Path | None,
    grammar: str | None,
    wake: str | None,
    pause: float | None,
    dictionary: str | None,
    language_weight: float | None,
    strictness: int | None,
    as_json: bool,
) -> None:
    """Run a board's log through the reference, and show what changed.

    A LOG may also be the file of keta doctor --report, whose own model is then the default.

    The exit status is 1 if an utterance changed, or if a log could not be checked at all.
    """
    prepare = partial(
        prepare_model,
        grammar=grammar,
        strictness=strictness,
        language_weight=language_weight,
        wake=wake,
        pause=pause,
        dictionary=dictionary,
    )
    prepared, failed = prepare(model), False
    for log in logs:
        try:
            with open_case(log) as (lines, own):
                if not (own or model) and is_of_first_release(lines):
                    own = load_model(bundled(FIRST_DIGITS))
                done = replay(lines, prepare(own) if own and not model else prepared)
        except KetaError as error:
            print_line(printable(f"Error: {error}"), error=True)
            failed = True
        else:
            _report(log, done, as_json)
            failed |= bool(
                done.count(Outcome.CHANGED) or (done.count(Outcome.UNCHECKED) and not done.count(Outcome.SAME))
            )
    sys.exit(failed)
