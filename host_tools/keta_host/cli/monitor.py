"""keta monitor"""

from functools import partial
from pathlib import Path

import click

from keta_host.board.connect import open_console, open_repl, serve
from keta_host.board.installed import read_model
from keta_host.board.monitor import Watch, attach, monitor, monitor_lightly, open_log
from keta_host.board.runtime import Runtime
from keta_host.cli import options
from keta_host.engines import prepare_model
from keta_host.printing import print_line, print_result, printable
from keta_host.result import Result


@click.command("monitor")
@options.port
@click.option("--model", "-m", type=options.PATH, metavar="FILE", help="A model to try.  [default: the board's own]")
@options.grammar
@options.wake
@options.pause
@options.dictionary
@click.option("--log", "-o", type=options.PATH, metavar="FILE", help="Add all that the board prints to this file.")
@click.option("--features", is_flag=True, help="Log every frame, for keta replay.")
@click.option("--audio", is_flag=True, help="Log the samples too. This needs a board with native USB.")
@click.option("--attach", "passive", is_flag=True, help="Leave the board's own program running, and watch it.")
@click.option("--seconds", type=options.Number(0, min_open=True), metavar="S", help="Stop after this long.")
@options.as_json
def command(
    port: str | None,
    model: Path | None,
    grammar: str | None,
    wake: str | None,
    pause: float | None,
    dictionary: str | None,
    log: Path | None,
    features: bool,
    audio: bool,
    passive: bool,
    seconds: float | None,
    as_json: bool,
) -> None:
    """Show what a board hears, as it hears it, and save a log."""

    def show(shown: Result | str) -> None:
        if isinstance(shown, Result):
            print_result(shown, as_json, times=True)
        else:
            print_line(printable(shown), error=True)

    changed = grammar or wake or pause
    if passive and (model or changed or features or audio):
        raise click.UsageError("with --attach the board's program chooses the model and what is printed")
    if (features or audio) and log is None:
        raise click.UsageError("--features and --audio go into a log: add --log FILE")
    prepare = partial(prepare_model, grammar=grammar, wake=wake, pause=pause, dictionary=dictionary)
    chosen = prepare(model) if model else None
    with open_log(log) as save:
        watch = Watch(show, save, seconds)
        if passive:
            with open_console(port) as console:
                attach(console, watch)
            return
        with open_repl(port, chosen) as repl:
            if changed and not chosen:
                chosen = prepare(read_model(repl))
            if not audio and Runtime.of(repl).is_circuitpython:
                monitor_lightly(repl, chosen, features, watch)
                return
            with serve(repl, chosen) as session:
                monitor(session, ["features"] * (features or audio) + ["audio"] * audio, watch)
