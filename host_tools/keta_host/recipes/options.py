"""What the recipes' command lines share."""

from pathlib import Path

import click

PATH = click.Path(path_type=Path)
data = click.option(
    "--data",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    envvar="KETA_DATA",
    required=True,
    help="The folder of speech corpora.",
)
