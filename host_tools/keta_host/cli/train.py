"""`keta train`: a model from recordings, or from typed words."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from keta_host.cli import options
from keta_host.inputs.manifest import Entry, read_manifest
from keta_host.model import Model, Steps, encode_model, load_model, save_model
from keta_host.model.output import check_output
from keta_host.printing import print_line, printable
from keta_host.training.recipe import Analysis, Mode, Recipe
from keta_host.training.trainer import train_manifest
from keta_host.training.transcripts import Labels

_RECIPE_OPTIONS = (
    click.option("--output", "-o", type=options.PATH, metavar="MODEL", required=True, help="The file to write."),
    click.option("--add", is_flag=True, help="Add the words to --model. One that it has is replaced."),
    click.option("--adapt", is_flag=True, help="Fit the words of --model to this voice, and add any that it lacks."),
    options.model,
    click.option(
        "--front-end",
        type=click.Choice(Analysis, case_sensitive=False),
        help="joined: the transform of --model beside log-mel features, the most accurate. plain: log-mel alone, the "
        "fastest. classic: 12 channels and the L1 distance.  [default: joined]",
    ),
    click.option("--symbol", multiple=True, metavar="WORD=TEXT", help="What a word adds to the text, as in eins=1."),
)


def recipe_options(function: Callable[..., None]) -> Callable[..., None]:
    """--output, and the arguments of `make_recipe` that `keta enroll` has too."""
    for option in reversed(_RECIPE_OPTIONS):
        function = option(function)
    return function


def make_recipe(
    add: bool, adapt: bool, model: Path | None, front_end: Analysis | None, symbol: tuple[str, ...], **matching: Any
) -> Recipe:
    mode = Mode.ADAPT if adapt else Mode.ADD if add else Mode.NEW
    if add and adapt:
        raise click.UsageError("Give --add or --adapt, not both.")
    if mode != Mode.NEW and front_end:
        raise click.UsageError(f"--{mode.value} keeps the model's own front end: leave out --front-end.")
    if model and mode == Mode.NEW and front_end != Analysis.JOINED:
        raise click.UsageError(
            "Say what --model is for: --add, --adapt, or --front-end joined for its transform alone."
        )
    pairs = [text.rpartition("=")[::2] for text in symbol]
    if not all(word and text for word, text in pairs):
        raise click.UsageError("--symbol takes WORD=TEXT, as in eins=1.")
    base = load_model(model) if model else None
    return Recipe(mode, base, front_end or Analysis.JOINED, symbols=dict(pairs), **matching)


def write(model: Model, output: Path) -> None:
    save_model(model, output)
    counts = {"word": len(model.words), "template": len(model.templates)}
    counts["row"] = sum(len(template.rows) for template in model.templates)
    sizes = ", ".join(f"{count} {name}{'s' * (count > 1)}" for name, count in counts.items())
    print_line(printable(f"Wrote {output}: {sizes}, {len(encode_model(model)) / 1000:.1f} kB"))


def _train_phones(entries: list[Entry], dictionary: str, output: Path, choices: dict[str, Any]) -> None:
    from keta_host import phones

    if choices["add"] or choices["adapt"] or choices["symbol"] or choices["front_end"] == Analysis.CLASSIC:
        raise click.UsageError("Phone models take no --add, --adapt, --symbol or --front-end classic.")
    base = load_model(choices["model"]) if choices["model"] else None
    trained = phones.train_phones(entries, dictionary, base, plain=choices["front_end"] == Analysis.PLAIN)
    phones.save_phones(trained, output)
    print_line(printable(f"Wrote {output}: {trained.summary()}"))


def _add_typed(model: Model, words: str, dictionary: str | None, phone_model: Path | None) -> Model:
    from keta_host import phones

    names = [name.strip() for name in words.split(",") if name.strip()]
    if not names:
        raise click.UsageError('--words takes a list such as "enter,erase,stop".')
    model, warnings = phones.add_typed_words(model, names, dictionary, phone_model)
    for warning in warnings:
        print_line(printable(warning), error=True)
    return model


@click.command("train")
@click.argument("sources", metavar="[MANIFEST|FOLDER]...", nargs=-1, type=options.PATH)
@recipe_options
@click.option(
    "--labels",
    type=click.Choice(Labels, case_sensitive=False),
    default="auto",
    help='Whether a label such as "turn on" is one word of the model or a string of words.  [default: auto]',
)
@click.option(
    "--templates", type=click.IntRange(1, 8), default=3, metavar="N", help="The most for one word.  [default: 3]"
)
@click.option(
    "--recurrence",
    type=click.Choice(["skip", "slope"]),
    default="skip",
    help="skip: stay, advance or skip a row. slope: from half to twice the template's pace.  [default: skip]",
)
@click.option("--window", type=click.IntRange(0, 250), default=0, metavar="FRAMES", help="The adjustment window.")
@click.option("--start-step", type=click.IntRange(1, 8), metavar="FRAMES", help="How often a word may start.")
@click.option("--words", metavar="A,B,...", help="Add these words to --model from their spelling, with no recording.")
@click.option("--dictionary", metavar="DIC", help="Pronunciations beside CMUdict's. With no --words, train phones.")
@click.option("--phones", type=options.PATH, metavar="FILE", help="Fit --words from this phone model instead.")
@options.encoding
def command(
    sources: tuple[Path, ...],
    output: Path,
    labels: Labels,
    recurrence: str,
    words: str | None,
    dictionary: str | None,
    phones: Path | None,
    encoding: str | None,
    **choices: Any,
) -> None:
    """Make a model from recordings: three takes of each word, or transcribed connected speech.

    FOLDER holds <word>/*.wav. MANIFEST is a table with the columns path, text and (optionally) speaker. If anything
    fails, a model that is already at -o stays as it was.
    """
    if not sources and words is None:
        raise click.UsageError("Give a MANIFEST or FOLDER of recordings, or --words.")
    if phones and words is None:
        raise click.UsageError("--phones goes with --words.")
    if not sources and (choices["adapt"] or choices["front_end"] or choices["symbol"]):
        raise click.UsageError("--adapt, --front-end and --symbol need recordings.")
    check_output(output)
    entries = [entry for source in sources for entry in read_manifest(source, encoding)]
    if dictionary and words is None:
        return _train_phones(entries, dictionary, output, choices)
    if entries:
        model = train_manifest(entries, make_recipe(steps=Steps[recurrence.upper()], **choices), labels)
    else:
        model = load_model(choices["model"])
    write(model if words is None else _add_typed(model, words, dictionary, phones), output)
