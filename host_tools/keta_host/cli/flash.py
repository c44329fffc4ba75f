"""keta flash"""

import sys
from pathlib import Path

import click

from keta_host.board.flash import PROTECTED, Order
from keta_host.board.program import board_file
from keta_host.board.target import flash_target
from keta_host.cli import options
from keta_host.engines import prepare_model
from keta_host.model import encode_model
from keta_host.printing import print_line


@click.command("flash")
@options.port
@click.option("--drive", type=options.PATH, metavar="DIR", help="A CIRCUITPY drive.  [default: the one that is found]")
@options.model
@options.grammar
@options.wake
@options.pause
@options.dictionary
@options.language_weight
@options.strictness
@click.option("--board", "-b", metavar="B", help="A name from boards/, or your own .py file.  [default: by the chip]")
@click.option("--overwrite", multiple=True, type=click.Choice(PROTECTED), help="Replace this even if it is your own.")
@click.option("--report", is_flag=True, help="Have main.py print a log that keta replay can run.")
@click.option("--source", is_flag=True, help="Copy keta as it is written, not compiled or stripped.")
def command(
    port: str | None,
    drive: Path | None,
    model: Path | None,
    grammar: str | None,
    wake: str | None,
    pause: float | None,
    dictionary: str | None,
    language_weight: float | None,
    strictness: int | None,
    board: str | None,
    overwrite: tuple[str, ...],
    report: bool,
    source: bool,
) -> None:
    """Put keta, a model and a main.py (on CircuitPython, code.py) on a board.

    Only what has changed is sent. Your own main.py, pins and enrolled words are never replaced unasked. On
    MicroPython the board's kernels are then tested against the reference.
    """

    def may_overwrite(path: str) -> bool:
        question = f"{path} on the board is your own. Replace it?"
        return path in overwrite or (sys.stdin.isatty() and click.confirm(question, err=True))

    prepared = prepare_model(model, grammar, strictness, language_weight, wake=wake, pause=pause, dictionary=dictionary)
    data = encode_model(prepared)
    chosen = any(option is not None for option in (model, grammar, strictness, wake, pause))
    if board is not None:
        board_file(board)  # a mistake in it is named before the board is disturbed
    name, done = flash_target(port, drive, Order(data, board, chosen, report, not source, may_overwrite))
    print_line(f"{name}: {done.runtime}")
    for path, outcome in done.outcomes.items():
        print_line(f"  {path:14} {outcome}")
    for warning in done.warnings:
        print_line(f"Warning: {warning}", error=True)
