"""`keta grammar`: compile a grammar for a board."""

import json
import logging
from itertools import islice
from pathlib import Path

import click

from keta_host.cli import options
from keta_host.engines import prepare_model
from keta_host.errors import KetaError
from keta_host.grammar import with_grammar
from keta_host.grammar.alike import alike_sentences
from keta_host.grammar.automaton import TooLargeError
from keta_host.grammar.draw import draw
from keta_host.grammar.load import Load
from keta_host.grammar.sample import sample_sentences
from keta_host.grammar.size import Size
from keta_host.model import Model, encode_grammar, load_model, save_model
from keta_host.model.output import check_output, write_output
from keta_host.printing import print_line, printable
from keta_host.result import interpret

_MOST_ALIKE = 10

_log = logging.getLogger(__name__)


@click.command("grammar")
@click.argument("spec", metavar="GRAMMAR")
@options.model
@click.option("--output", "-o", type=options.PATH, metavar="MODEL", help="Write the model with this grammar in it.")
@click.option("--table", type=options.PATH, metavar="FILE", help="Write the table alone, for use_grammar on a board.")
@click.option("--draw", "picture", type=options.PATH, metavar="FILE", help="Draw the table: .svg, .png, .pdf or .dot.")
@click.option("--sample", type=click.IntRange(0), default=0, metavar="N", help="Print N random sentences.")
@click.option("--seed", type=int, default=0, metavar="N", help="Another seed gives other sentences.")
@click.option("--board", "-b", default="pico", metavar="B", help="The board to estimate for.  [default: pico]")
@options.wake
@options.pause
@options.dictionary
@options.language_weight
@click.option("--encoding", metavar="NAME", help="The grammar's code page, if it is not Unicode.")
@options.as_json
def command(
    spec: str,
    model: Path | None,
    output: Path | None,
    table: Path | None,
    picture: Path | None,
    sample: int,
    seed: int,
    board: str,
    wake: str | None,
    pause: float | None,
    dictionary: str | None,
    language_weight: float | None,
    encoding: str | None,
    as_json: bool,
) -> None:
    """Compile a grammar, and print its size, and what it asks of a board.

    \b
    GRAMMAR is a JSGF or ARPA file, or one of:
      digits, digits:N, digits:M-N   any digits, or so many
      spoken, spoken:N, spoken:M-N   the same in groups: "forty two", "double five"
      number:LO-HI                   a quantity: "two hundred and five"
      range:LO-HI                    a number, spoken digit by digit
      luhn:N, ean13                  a number with a check digit
      list:FILE                      one of the file's lines
      bigram:FILE, trigram:FILE      an n-gram of example sentences
    spoken: may also stand before range, luhn, ean13 and list.
    """
    for path in filter(None, (output, table)):
        check_output(path)
    if table and table.resolve() in (path.resolve() for path in (model, output) if path):
        raise click.UsageError(f"writing the table to {table} would replace the model")
    base = load_model(model)
    compiled = with_grammar(base, spec, language_weight, encoding, dictionary)
    added = compiled.words[len(base.words) :]
    compiled = prepare_model(compiled, wake=wake, pause=pause, dictionary=dictionary)
    assert compiled.grammar
    if table and not output and (wake or pause):
        raise click.UsageError("--wake and --pause belong to a model, not to a table: add -o MODEL")
    if table and not output and added:
        raise KetaError(
            f"a table holds no templates, and the model lacks {len(added)} of its words, such as {added[0].name!r}: "
            "add -o MODEL, and put that model on the board. For a second table, give it as both --model and -o"
        )
    size, load = Size.of(compiled), Load.of(compiled, board)
    if picture:
        draw(compiled.grammar, compiled.words, picture)
    if output:
        save_model(compiled, output)
    if table:
        write_output(table, encode_grammar(compiled.grammar, compiled.words))

    alike = _alike(compiled, dictionary)
    report = json.dumps(size._asdict() | load._asdict() | {"alike": alike}) if as_json else f"{size}\n{load}"
    print_line(report, error=bool(sample))
    for warning in load.warnings():
        print_line(warning, error=True)
    for words, tags in islice(sample_sentences(compiled.grammar, seed, marks=True), sample):
        names = [compiled.words[word].name for word in words]
        meant = interpret((compiled.words[word].symbol for word in words), tags)
        line = " ".join(names + [f"{{{tag}}}" for tag in meant["tags"]])
        print_line(json.dumps({"words": names} | meant) if as_json else printable(line))


def _alike(model: Model, dictionary: str | None) -> list[tuple[str, str]]:
    pairs: list[tuple[str, str]] = []
    try:
        for pair in alike_sentences(model, dictionary):
            if len(pairs) == _MOST_ALIKE:
                _log.warning("More sentences than these sound alike.")
                break
            _log.warning("%r and %r sound too alike to be told apart reliably.", *pair)
            pairs.append(pair)
    except TooLargeError:
        _log.warning("The grammar is so large that only some of its sentences were compared for how alike they sound.")
    return pairs
