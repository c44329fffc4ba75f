"""`keta eval`: word and string error on transcribed recordings."""

import json
from pathlib import Path
from typing import Any

import click

from keta_host.cli import options
from keta_host.cli.plotting import PlotCommand
from keta_host.engines import open_engine
from keta_host.errors import KetaError
from keta_host.evaluation import check_export, evaluate, to_csv, to_json, to_text
from keta_host.files import write_whole
from keta_host.inputs.manifest import read_manifest
from keta_host.plots.confusions import plot_confusions
from keta_host.plots.figure import check_picture
from keta_host.printing import print_line, printable


@click.command("eval", cls=PlotCommand)
@click.argument("manifests", metavar="MANIFEST...", nargs=-1, required=True, type=options.PATH)
@options.recognition
@options.port
@options.encoding
@options.as_json
@click.option("--top", type=click.IntRange(0), default=5, metavar="N", help="Lines in each list.  [default: 5]")
@click.option("--csv", type=options.PATH, metavar="FILE", help="Write a row for each file, for a spreadsheet.")
@click.option(
    "--plot",
    metavar="[PICTURE]",
    help="Draw the confusions, and what each strictness gives.  [default: confusions.png]",
)
def command(
    manifests: tuple[Path, ...],
    encoding: str | None,
    as_json: bool,
    top: int,
    csv: Path | None,
    plot: str | None,
    **setup: Any,
) -> None:
    """Measure word and string error on transcribed recordings.

    MANIFEST is a table with the columns path, text and (optionally) speaker, or a folder of <word>/*.wav. A refused
    utterance counts as wrong. A file that cannot be read is named and left out, and the exit status is 1.
    """
    entries = [entry for manifest in manifests for entry in read_manifest(manifest, encoding)]
    picture = None if plot is None else check_picture(Path(plot or "confusions.png"))
    if csv:
        check_export(csv)
    with open_engine(**setup) as engine:
        evaluation = evaluate(engine, entries)
    if not evaluation.score.files:
        raise KetaError("no recording could be read: a manifest's paths start from the manifest's own folder")
    print_line(json.dumps(to_json(evaluation, top)) if as_json else to_text(evaluation, top))
    if csv:
        write_whole(csv, to_csv(evaluation))
    if picture:
        strictness = engine.model.settings.strictness if engine.model else setup["strictness"]
        plot_confusions(evaluation.score, [word.name for word in engine.words], picture, evaluation.heard, strictness)
        print_line(printable(f"Drew {picture}"), error=True)
    if evaluation.faults:
        raise click.exceptions.Exit(1)
