"""keta verify"""

import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import click

from keta_host.board.connect import open_micropython, open_repl, serve
from keta_host.board.installed import read_model
from keta_host.board.verify import Verdict, verify
from keta_host.cli import options
from keta_host.engines import prepare_model
from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.inputs.audio import stream_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.printing import describe, print_line, printable


def _summary(verdict: Verdict) -> str:
    if verdict.difference:
        return f"differs first at {verdict.difference}"
    agreement = f"values off by at most {verdict.deviation}" if verdict.deviation else "no difference"
    return f"{agreement} in {verdict.frames} frames: {'; '.join(map(describe, verdict.results)) or '(nothing heard)'}"


@click.command("verify")
@click.argument("audio", nargs=-1, type=options.PATH)
@options.port
@click.option("--model", "-m", type=options.PATH, metavar="FILE", help="A model.  [default: the board's own]")
@options.grammar
@options.wake
@options.pause
@options.dictionary
@click.option("--engine", type=click.Choice(["micropython"]), help="Check the firmware on this PC, with no board.")
@click.option("--kernels", type=click.Choice(["thumb", "viper"]), help="A back end.  [default: the board's best]")
@click.option(
    "--tolerance",
    type=click.IntRange(0, 127),
    metavar="N",
    help="How far a feature may be off.  [default: the back end's own]",
)
def command(
    audio: tuple[Path, ...],
    port: str | None,
    model: Path | None,
    grammar: str | None,
    wake: str | None,
    pause: float | None,
    dictionary: str | None,
    engine: str | None,
    kernels: str | None,
    tolerance: int | None,
) -> None:
    """Compare a board with the reference, frame by frame.

    With no AUDIO, keta's synthetic demo is used. Any difference makes the exit status 1.
    """
    if engine and port:
        raise click.UsageError("--engine micropython runs on this PC, and cannot go with --port")
    if engine and kernels == "thumb":
        raise click.UsageError("the Thumb kernels need an ARM board: try --port emulator:IMAGE.uf2")
    files = {str(path): path for path in audio}
    files = files or {f"demo {e.path.name}": e.path for e in read_manifest(bundled("templates/demo/manifest.tsv"))}
    failed = False
    prepare = partial(prepare_model, grammar=grammar, wake=wake, pause=pause, dictionary=dictionary)
    with ExitStack() as stack:
        chosen = prepare(model) if model or engine else None
        if chosen and engine:
            session = stack.enter_context(open_micropython(chosen))
        else:
            repl = stack.enter_context(open_repl(port, chosen))
            chosen = chosen or prepare(read_model(repl))
            session = stack.enter_context(serve(repl, chosen))
        session.open("stages", kernels=kernels)
        print_line(f"{session.console.name}, with the {session.kernels} kernels", error=True)
        for name, path in files.items():
            try:
                verdict = verify(session, chosen, stream_audio(path), tolerance)
            except KetaError as error:
                if session.console.lost:
                    raise
                print_line(f"Error: {error}", error=True)
                failed = True
            else:
                print_line(printable(f"{name}: {_summary(verdict)}"))
                failed |= verdict.difference is not None
    sys.exit(failed)
