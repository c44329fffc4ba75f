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
from keta_host.recipes import options
from keta_host.recipes.acoustic.corpus import SYNTHETIC, load_seed, load_unaligned
from keta_host.recipes.acoustic.targets import DIGITS
from keta_host.typed.dictionary import CMUDICT, Dictionary, read_dictionary

_TASK = ("an4", "commands")  # the model's own dictionary and trigram are these corpora's
_MOST_TAKES = 70  # of one text, or a few digits would outweigh everything else
_BOOKS = 8  # one in so many of LibriSpeech's recordings


def english_speech(data: Path, dictionary: Dictionary, without: Collection[str]) -> Iterator[Speech]:
    """Part of the speech that the transform was trained on, without its labels."""
    takes: Counter[str] = Counter()
    for recording in load_seed(data) + load_unaligned(data, "librispeech")[::_BOOKS]:
        words, synthetic = tuple(word.name for word in recording.words), recording.source in SYNTHETIC
        if any(word in without or word not in dictionary for word in words) or recording.source == "espeak":
            continue
        takes[text := " ".join(words)] += not synthetic
        if takes[text] <= _MOST_TAKES and not (synthetic and set(words) <= set(DIGITS)):
            yield Speech(text, recording.samples, words, synthetic, recording.source in _TASK)


@click.command()
@options.data
@click.option("--model", "-m", type=options.PATH, help="[default: the built-in digits]")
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
        own = an4 | {word: dictionary[word] for one in speech if one.of_task for word in one.words}
        trained = replace(trained, dictionary=own)
        save_phones(trained, output)
    except KetaError as error:
        raise click.ClickException(str(error)) from error
    click.echo(f"Wrote {output}: {trained.summary()}")


if __name__ == "__main__":
    main()
