"""A grammar compiled for a model."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from keta_host.errors import KetaError
from keta_host.grammar.automaton import Effort, TooLargeError, count_arcs, trim
from keta_host.grammar.check_digits import CHECK_DIGIT_WIDTH, has_check_digit, with_near_misses
from keta_host.grammar.jsgf import Jsgf
from keta_host.grammar.jsgf.slots import NO_SLOTS
from keta_host.grammar.lacking import type_lacking
from keta_host.grammar.lexicon import DEFAULT_WEIGHT, MAX_LANGUAGE_WEIGHT, Lexicon
from keta_host.grammar.optimize import optimize
from keta_host.grammar.source import Compiled, Source
from keta_host.grammar.spec import read_grammar
from keta_host.grammar.statistical import Arpa, Examples
from keta_host.model import Grammar, Model, Word
from keta_host.model.limits import MAX_ARCS, MAX_STATES, check_grammar

_log = logging.getLogger(__name__)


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
    try:
        table = optimize(source.table(lexicon, language_weight(weight), effort), effort)
    except TooLargeError:
        if not isinstance(source, Jsgf) or not source.plain:
            raise
        table = compile_table(Jsgf(source.name, source.plain), lexicon, weight)
        _log.warning(NO_SLOTS, source.name)
    if not count_arcs(table):
        raise KetaError(f"{source.name}: the grammar has no sentence with a word in it")
    return table


def grammar_for(model: Model, spec: str | None, encoding: str | None = None) -> tuple[Source, Lexicon]:
    """What `compile_table` needs, for any search over a model's words. With no name, the model's own grammar."""
    lexicon = Lexicon(model.words)
    if spec is None:
        table = model.grammar or _without_wake(Grammar.loop(len(model.words)), model)
        return Compiled("the model's grammar", table, model.words), lexicon
    return read_grammar(spec, lexicon, encoding, slots=True), lexicon


def _without_wake(table: Grammar, model: Model) -> Grammar:
    """A grammar that takes any of the model's words does not mean its wake phrase."""
    wake = model.settings.wake_word - 1
    return Grammar(tuple(tuple(arc for arc in arcs if arc.word != wake) for arcs in table.arcs), table.finals)


def typed_for(
    model: Model, spec: str | None, encoding: str | None = None, dictionary: Path | str | None = None
) -> tuple[Model, Source, Lexicon]:
    """The same, after the model with the grammar's other words typed in, if it can take them."""
    source, _ = grammar_for(model, spec, encoding)
    model = type_lacking(model, source, dictionary)
    return model, source, Lexicon(model.words)


def with_grammar(
    model: Model,
    spec: str,
    weight: float | None = None,
    encoding: str | None = None,
    dictionary: Path | str | None = None,
) -> Model:
    """The model with the grammar of a file or built-in name in place of its own, fit for a board.

    The words that it lacks are typed in, if it can take them. `dictionary` adds to CMUdict.
    """
    model, source, lexicon = typed_for(model, spec, encoding, dictionary)
    table = compile_table(source, lexicon, weight)
    if isinstance(source, Arpa | Examples):
        table = trim(_without_wake(table, model), Effort(source.name))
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
