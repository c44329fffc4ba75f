"""`python -m keta_host.recipes.acoustic`: train the built-in digits."""

from pathlib import Path

import click

from keta_host.cli import options
from keta_host.errors import KetaError, import_extra
from keta_host.model import save_model


@click.command()
@options.data
@click.option("--output", "-o", type=options.PATH, required=True, metavar="FILE", help="The model to write.")
@click.option("--steps", type=click.IntRange(0, 30000), default=13000, show_default=True, help="Batches to learn from.")
@click.option("--settling", type=click.IntRange(1), default=5500, show_default=True, help="Batches to settle on.")
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, show_default=True)
@click.option("--leave-out", multiple=True, metavar="WORD", help="An Arabic word not to train on. May be repeated.")
def main(data: Path, output: Path, steps: int, settling: int, seed: int, leave_out: tuple[str, ...]) -> None:
    """Train the transform and the digit templates together, from the `train` manifests."""
    try:
        for module in ("torch", "scipy", "numba"):
            import_extra(module, "train")
        from keta_host.recipes.acoustic.recipe import build

        save_model(build(data, steps, settling, seed, leave_out), output)
    except KetaError as error:
        raise click.ClickException(str(error)) from error


if __name__ == "__main__":
    main()
