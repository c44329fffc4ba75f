"""`python -m keta_host.recipes.acoustic`: train the built-in models."""

from pathlib import Path

import click

from keta_host.errors import KetaError, import_extra
from keta_host.recipes import options


@click.command()
@options.data
@click.option("--output", "-o", type=options.PATH, required=True, help="A folder, or the default model's file in one.")
@click.option("--steps", type=click.IntRange(0), default=9000, show_default=True, help="Batches to learn from.")
@click.option("--settling", type=click.IntRange(1), default=26000, show_default=True, help="Batches to settle on.")
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, show_default=True)
@click.option("--leave-out", multiple=True, metavar="WORD", help="An Arabic word, beside the digits, not to train on.")
def main(data: Path, output: Path, steps: int, settling: int, seed: int, leave_out: tuple[str, ...]) -> None:
    """Train both sizes of the transform with their rows, from the `train` manifests. A run resumes where it stopped."""
    try:
        for module in ("torch", "scipy", "numba"):
            import_extra(module, "train")
        from keta_host.recipes.acoustic.finishing import build
        from keta_host.recipes.acoustic.recipe import Plan, Run

        run = Run(data, Plan(learning=steps, settling=settling), seed, leave_out)
        for path in build(run, data, output if output.suffix == ".keta" else output / "digits.keta"):
            click.echo(f"Wrote {path}")
    except KetaError as error:
        raise click.ClickException(str(error)) from error


if __name__ == "__main__":
    main()
