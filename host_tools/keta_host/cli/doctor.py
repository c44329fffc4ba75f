"""keta doctor"""

import io
import sys
from pathlib import Path

import click
import soundfile

from keta_host.board.connect import open_repl, serve
from keta_host.board.doctor import Checkup, examine
from keta_host.board.runtime import Runtime
from keta_host.cli import options
from keta_host.files import write_whole
from keta_host.model import SAMPLE_RATE
from keta_host.printing import describe, print_line, printable


def _findings(checkup: Checkup) -> dict[str, str]:
    findings = {"microphone": checkup.recording.source}
    if checkup.levels:
        findings["samples"] = f"{checkup.rate:.0f} a second, {checkup.recording.overruns} overruns"
        findings["levels"] = f"speech {checkup.levels.speech:.0f} dBFS, noise {checkup.levels.noise:.0f} dBFS"
        findings["heard"] = "; ".join(map(describe, checkup.heard)) or "no word"
    if checkup.load is not None:
        findings["load"] = f"{checkup.load:.0%} of real time"
    return findings


@click.command("doctor")
@options.port
@click.option(
    "--seconds", type=options.Number(1, 60), default=3, show_default=True, metavar="S", help="How long to listen."
)
@click.option("--save", type=options.PATH, metavar="FILE", help="Keep what the board heard, as a WAV file.")
def command(port: str | None, seconds: float, save: Path | None) -> None:
    """Listen through a board's microphone, and name any fault.

    The faults are no signal, wrong channel, clipping, too quiet, wrong sample rate and overruns. Any of them makes
    the exit status 1.
    """
    with open_repl(port) as repl:
        runtime = Runtime.of(repl)
        print_line(f"{'board':11} {runtime}")
        with serve(repl) as session:
            print_line(f"Say a few words now; the board listens for {seconds:g} s.", error=True)
            checkup = examine(session, seconds, live=not runtime.is_circuitpython)
    for name, finding in _findings(checkup).items():
        print_line(printable(f"{name:11} {finding}"))
    for fault in checkup.faults:
        print_line(printable(f"FAULT       {fault.name}: {fault.advice}"))
    if not checkup.faults:
        print_line("No fault found.")
    if save:
        soundfile.write(wav := io.BytesIO(), checkup.recording.samples, SAMPLE_RATE, format="WAV")
        write_whole(save, wav.getvalue())
    sys.exit(bool(checkup.faults))
