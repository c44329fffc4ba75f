"""A grammar compiled for a model."""

from collections.abc import Iterable
from dataclasses import replace

from keta_host.errors import KetaError
from keta_host.grammar.automaton import Effort, count_arcs
from keta_host.grammar.check_digits import CHECK_DIGIT_WIDTH, has_check_digit, with_near_misses
from keta_host.grammar.jsgf import Jsgf
from keta_host.grammar.lexicon import DEFAULT_WEIGHT, MAX_LANGUAGE_WEIGHT, Lexicon
from keta_host.grammar.optimize import optimize
from keta_host.grammar.source import Compiled, Source
from keta_host.grammar.spec import read_grammar
from keta_host.model import Grammar, Model, Word
from keta_host.model.limits import MAX_ARCS, MAX_STATES, check_grammar


def language_weight(weight: float | None) -> float:
    if weight is not None and not 0 <= weight <= MAX_LANGUAGE_WEIGHT:
        raise KetaError(f"the language weight is {weight}, and must be from 0 to {MAX_LANGUAGE_WEIGHT}")
    return DEFAULT_WEIGHT if weight is None else weight


def compile_table(source: Source, words: Lexicon | Iterable[Word | str], weight: float | None = None) -> Grammar:
    """The smallest table found, which may still be too large for a board.

    A weight in it is `weight` * COST_PER_NAT for each nat of the grammar's log probabilities.
    """
    lexicon = words if isinstance(words, Lexicon) else Lexicon(words)
    effort = Effort(source.name)
    table = optimize(source.table(lexicon, language_weight(weight), effort), effort)
    if not count_arcs(table):
        raise KetaError(f"{source.name}: the grammar has no sentence with a word in it")
    return table


def grammar_for(model: Model, spec: str | None, encoding: str | None = None) -> tuple[Source, Lexicon]:
    """What `compile_table` needs, for any search over a model's words. With no name, the model's own grammar."""
    lexicon = Lexicon(model.words)
    if spec is None:
        return Compiled("the model's grammar", model.grammar or Grammar.loop(len(model.words)), model.words), lexicon
    return read_grammar(spec, lexicon, encoding), lexicon


def with_grammar(model: Model, spec: str, weight: float | None = None, encoding: str | None = None) -> Model:
    """The model with the grammar of a file or built-in name in place of its own, fit for a board."""
    source, lexicon = grammar_for(model, spec, encoding)
    table = compile_table(source, lexicon, weight)
    settings = model.settings
    if has_check_digit(source):
        table = with_near_misses(table, lexicon)
        settings = replace(settings, width=max(settings.width, CHECK_DIGIT_WIDTH))
    states, arcs = len(table.arcs), count_arcs(table)
    if states > MAX_STATES or arcs > MAX_ARCS:
        place = f"{source.name}:{source.roots[0].line}" if isinstance(source, Jsgf) else source.name
        raise KetaError(
            f"{place}: the grammar is too large for a board: it has {states:,} states and {arcs:,} arcs, and "
            f"the limits are {MAX_STATES:,} and {MAX_ARCS:,}. On the PC, --search astar can take it"
        )
    try:
        check_grammar(table, len(model.words))
    except KetaError as error:
        raise KetaError(f"{source.name}: {error}") from error
    return replace(model, grammar=table, settings=settings)
