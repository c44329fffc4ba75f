"""`keta bench speaking`."""

from pathlib import Path

import click

from keta_host.bench.speaking import PARTS, tables
from keta_host.cli import options
from keta_host.engines import prepare_model


@click.command("speaking")
@options.data
@options.model
@options.strictness
@options.peer
@click.option("--part", type=click.Choice(PARTS), multiple=True, help="One table; repeatable.  [default: all]")
def command(data: Path, model: Path | None, strictness: int | None, peer: bool, part: tuple[str, ...]) -> None:
    """Coffee orders, numbers with tens, and wake phrases."""
    for text in tables(prepare_model(model, strictness=strictness), data, part or PARTS, peer):
        click.echo(text + "\n")
