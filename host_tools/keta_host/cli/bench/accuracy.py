"""`keta bench accuracy`."""

from pathlib import Path

import click

from keta_host.bench.accuracy import tables
from keta_host.cli import options
from keta_host.engines import open_engine


@click.command("accuracy")
@options.data
@options.model
@options.engine
@options.strictness
@options.peer
def command(data: Path, model: Path | None, engine: str | None, strictness: int | None, peer: bool) -> None:
    """Word error and false accepts on unheard speakers, beside PocketSphinx."""
    with open_engine(model, engine=engine, strictness=strictness) as opened:
        for text in tables(opened, data, peer):
            click.echo(text + "\n")
