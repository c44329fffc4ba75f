"""keta doctor"""

import sys
from pathlib import Path

import click

from keta_host.board.case import Case, wav_of
from keta_host.board.connect import open_repl
from keta_host.board.visit import visit
from keta_host.cli import options
from keta_host.errors import KetaError
from keta_host.files import write_whole
from keta_host.printing import print_line, printable


@click.command("doctor")
@options.port
@click.option(
    "--seconds", type=options.Number(1, 60), default=3, show_default=True, metavar="S", help="How long to listen."
)
@click.option("--say", metavar="TEXT", help="What you will say.  [default: a number, or words of the board's model]")
@click.option("--save", type=options.PATH, metavar="FILE", help="Keep what the board heard, as a WAV file.")
@click.option("--report", type=options.PATH, metavar="FILE", help="Keep the whole case, as a ZIP file for keta replay.")
def command(port: str | None, seconds: float, say: str | None, save: Path | None, report: Path | None) -> None:
    """Test a board, listen through its microphone, and name any fault with its cure.

    It reports the level, clipping, noise and hum, and what the board heard. Any fault makes the exit status 1.
    """
    case = Case()
    try:
        with open_repl(port) as repl:
            visit(repl, case, seconds, say, lambda line: print_line(printable(line), error=True))
    except KetaError as error:
        case.faults.append(("stopped", str(error)))
        raise
    else:
        verdict = [f"FAULT       {name}: {advice}" for name, advice in case.faults] or ["No fault found."]
    finally:
        for name, finding in case.findings.items():
            print_line(printable(f"{name:11} {finding}"))
        if report:
            write_whole(report, case.to_zip())
    for line in verdict:
        print_line(printable(line))
    if save and case.samples is not None:
        write_whole(save, wav_of(case.samples))
    sys.exit(bool(case.faults))
