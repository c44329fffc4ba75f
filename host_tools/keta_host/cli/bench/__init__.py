"""`keta bench`: speed on a board, and by name the other measurements."""

from pathlib import Path

import click

from keta_host.bench.speed import measure_speed
from keta_host.board.connect import EMULATOR, open_repl
from keta_host.cli import LazyGroup, options
from keta_host.engines import prepare_model
from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.inputs.audio import read_audio

_SUITES = ("accuracy", "trouble", "speaking", "enrolment", "grammars", "searches", "dictionary")


@click.group("bench", cls=LazyGroup, package=__name__, names=_SUITES, invoke_without_command=True)
@click.option(
    "--image", envvar="KETA_IMAGE", show_envvar=True, metavar="UF2", help="Firmware for an emulated Pico or Pico 2."
)
@options.port
@options.model
@options.grammar
@options.wake
@options.pause
@options.dictionary
@click.option("--kernels", type=click.Choice(["thumb", "viper", "ulab"]), help="[default: the board's best]")
@click.option("--audio", type=options.PATH, multiple=True, help="A recording; repeatable.  [default: a synthetic one]")
@click.pass_context
def command(
    context: click.Context,
    image: str | None,
    port: str | None,
    model: Path | None,
    grammar: str | None,
    wake: str | None,
    pause: float | None,
    dictionary: str | None,
    kernels: str | None,
    audio: tuple[Path, ...],
) -> None:
    """Measure cycles a frame and the heap on a board, or run a named benchmark."""
    if context.invoked_subcommand:
        return
    if not port and not image:
        raise KetaError(
            "give a board as --port, or a MicroPython image for the emulated Pico as --image "
            f"(from micropython.org/download/RPI_PICO), or name a benchmark: {', '.join(_SUITES)}"
        )
    prepared = prepare_model(model, grammar, wake=wake, pause=pause, dictionary=dictionary)
    recordings = [read_audio(path) for path in audio or [bundled("templates/demo/4027.wav")]]
    with open_repl(port or f"{EMULATOR}{image}", prepared) as repl:
        click.echo(measure_speed(repl, prepared, recordings, kernels).report())
