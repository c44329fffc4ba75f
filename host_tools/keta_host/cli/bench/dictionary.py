"""`keta bench dictionary`."""

from pathlib import Path

import click

from keta_host.bench.dictionary import PARTS, tables
from keta_host.cli import options


@click.command("dictionary")
@options.data
@click.option("--only", type=click.Choice(PARTS), multiple=True, help="Print this table alone. May be repeated.")
@click.option("--phones", type=options.PATH, metavar="FILE", help="A phone model from an4/train.tsv, to save training.")
@click.option(
    "--held-out", type=options.PATH, metavar="FILE", help="A phone model to fit typed words from, to compare."
)
@click.option("--peer/--no-peer", default=True, show_default=True, help="Run PocketSphinx on the same recordings.")
def command(data: Path, only: tuple[str, ...], phones: Path | None, held_out: Path | None, peer: bool) -> None:
    """Phone models: word error beside PocketSphinx, speed with 20,000 words, and typed words."""
    for text in tables(data, only or PARTS, phones, held_out, peer):
        click.echo(text + "\n")
