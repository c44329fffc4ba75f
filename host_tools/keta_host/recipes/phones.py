"""Rebuilds templates/phones.keta: `python -m keta_host.recipes.phones --help`."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import click

from keta_host.corpora import corpus_file
from keta_host.errors import KetaError
from keta_host.model import load_model
from keta_host.phones.file import save_phones
from keta_host.phones.training import Speech, train_on
from keta_host.recipes.acoustic.corpus import load_seed
from keta_host.recipes.acoustic.targets import DIGITS
from keta_host.typed.dictionary import CMUDICT, Dictionary, read_dictionary

_REAL = ("an4", "commands")
_MOST_TAKES = 70  # of one text, or a few digits would outweigh everything else


def english_speech(data: Path, dictionary: Dictionary, without: Collection[str]) -> Iterator[Speech]:
    """The recordings that the digits were trained on, without their labels.

    People say barely 150 words in them. The synthetic voices bring the other phones and contexts.
    """
    takes: Counter[str] = Counter()
    for clip in load_clips(data):
        words, synthetic = tuple(clip.text.split()), clip.source not in _REAL
        if any(word in without or word not in dictionary for word in words):
            continue
        takes[clip.text] += not synthetic
        if takes[clip.text] <= _MOST_TAKES and not (synthetic and set(words) <= set(DIGITS)):
            yield Speech(clip.text, clip.samples, words, synthetic)


@click.command()
@options.data
@options.model
@click.option("--without", default="", metavar="A,B,...", help="Leave out all speech that has one of these words.")
@click.option("--seed", default=0, show_default=True, help="For the noise that is added to copies of the speech.")
@click.option("-o", "--output", type=options.PATH, required=True)
def main(data: Path, model: Path | None, without: str, seed: int, output: Path) -> None:
    """Train the built-in phone model on the transform of --model."""
    try:
        base, an4 = load_model(model), read_dictionary(corpus_file(data, "an4/an4.dic"))
        dictionary = read_dictionary(CMUDICT) | an4
        speech = list(english_speech(data, dictionary, without.split(",")))
        trained = train_on(speech, dictionary, base.front_end, base.transform, seed)
        own = an4 | {word: dictionary[word] for one in speech if not one.synthetic for word in one.words}
        trained = replace(trained, dictionary=own)
        save_phones(trained, output)
    except KetaError as error:
        raise click.ClickException(str(error)) from error
    click.echo(f"Wrote {output}: {trained.summary()}")


if __name__ == "__main__":
    main()
