"""A search by its name, set up for a model and a grammar."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from keta_host.errors import KetaError
from keta_host.grammar import Lexicon, compile_table
from keta_host.grammar.automaton import Effort
from keta_host.grammar.check_digits import has_check_digit
from keta_host.grammar.compiler import grammar_for, language_weight, typed_for
from keta_host.grammar.jsgf import Jsgf
from keta_host.grammar.source import Compiled, Source
from keta_host.grammar.statistical import Arpa, Examples
from keta_host.inputs.labels import fold
from keta_host.model import COST_PER_NAT, NO_BEAM, Grammar, Model
from keta_host.search.astar import ENVELOPE, MOST_EXPANSIONS, AStarParser, Rescorer
from keta_host.search.cyk import CykParser
from keta_host.search.island import IslandParser
from keta_host.search.lattice import LatticeSearch, Parser
from keta_host.search.left_to_right import LeftToRightParser
from keta_host.search.normal_form import NormalForm
from keta_host.search.productions import from_jsgf, from_table
from keta_host.search.spotting import Tolerance
from keta_host.search_names import LATTICE_SEARCHES, SPOTTING_SEARCHES

SPOTTING_PARSERS = dict(zip(SPOTTING_SEARCHES, (LeftToRightParser, IslandParser), strict=True))
LATTICE_STARTS, LATTICE_BEAM = 6, 600  # a PC can afford a fuller lattice than a board
CYK_BEAM = 300
SPOTTING_WIDTH = 20
FIRST_PASS_WIDTH = 100
MISSING_WORD_COST = 10 * COST_PER_NAT
_HESITATIONS = ("uh", "um", "uhm", "er", "erm", "ah", "eh", "hmm")


def make_search(
    name: str,
    model: Model,
    grammar_spec: str | None = None,
    nbest: int | None = None,
    *,
    weight: float | None = None,
    beam: int | None = None,
    rescore: str | None = None,
    fillers: Iterable[str] | None = None,
    missing: Iterable[str] | None = None,
    dictionary: Path | str | None = None,
) -> LatticeSearch:
    """Without a grammar, the model's own. A beam of 0 turns off the search's beams, but not those of level 1.

    The beam is a cost for cyk, a number of partial sentences for left-to-right and island, and the envelope for astar.
    The search's `model` has the grammar's words typed in.
    """
    if name not in LATTICE_SEARCHES:
        raise KetaError(f"there is no search named {name!r}: choose from {', '.join(LATTICE_SEARCHES)}")
    if name != "astar" and (nbest is not None or rescore is not None):
        raise KetaError(f"--nbest and --rescore need --search astar, not {name}")
    if name not in SPOTTING_PARSERS and (fillers or missing):
        raise KetaError(f"--fillers and --missing need --search left-to-right or island, not {name}")
    scale = language_weight(weight)
    if rescore is not None and grammar_spec is None and model.grammar is None:
        model = typed_for(model, rescore, dictionary=dictionary)[0]
    model, source, lexicon = typed_for(model, grammar_spec, dictionary=dictionary)
    names = [word.name for word in model.words]

    checked, table = has_check_digit(source), None
    if not isinstance(source, Jsgf) and not rescore:
        source = Compiled(source.name, table := compile_table(source, lexicon, scale), model.words)
    elif model.settings.most_margin and not rescore:
        with suppress(KetaError):  # not every grammar has a table
            table = compile_table(source, lexicon, scale)

    parser: Parser
    if name == "astar":
        parser = _astar(model, source, lexicon, scale, nbest or 1, beam, rescore)
    elif name == "cyk":
        cost = CYK_BEAM if beam is None else beam
        parser = CykParser(normal_form(source, lexicon, scale), names, cost or None)
    else:
        grammar = normal_form(source, lexicon, scale, _numbers(lexicon, missing or (), "--missing"))
        tolerance = Tolerance(0, 0, None) if beam == 0 else Tolerance()
        fillers = [word for word in names if fold(word) in _HESITATIONS] if fillers is None else fillers
        tolerance = replace(tolerance, fillers=_numbers(lexicon, fillers, "--fillers"))
        parser = SPOTTING_PARSERS[name](grammar, names, SPOTTING_WIDTH if beam is None else beam or None, tolerance)
    own = model.settings
    generous = replace(own, starts=max(own.starts, LATTICE_STARTS), word_beam=max(own.word_beam, LATTICE_BEAM))
    return LatticeSearch(replace(model, settings=generous, grammar=table), parser, nbest is not None, checked)


def normal_form(source: Source, lexicon: Lexicon, weight: float, missing: Iterable[int] = ()) -> NormalForm:
    if isinstance(source, Jsgf):
        productions = from_jsgf(source.roots, lexicon, weight)
    else:
        productions = from_table(compile_table(source, lexicon, weight))
    productions.assume(missing, MISSING_WORD_COST)
    grammar = NormalForm(productions, Effort(source.name))
    if not grammar.lexical:
        raise KetaError(f"{source.name}: the grammar has no sentence with a word in it")
    return grammar


def _numbers(lexicon: Lexicon, given: Iterable[str], option: str) -> frozenset[int]:
    return frozenset(word for name in given for choice in lexicon.require(name, option) for word in choice)


def _astar(
    model: Model, source: Source, lexicon: Lexicon, weight: float, nbest: int, beam: int | None, rescore: str | None
) -> AStarParser:
    rescorer = None
    if rescore is not None:
        longer, _ = grammar_for(model, rescore)
        if not isinstance(longer, Arpa | Examples):
            raise KetaError(f"--rescore takes an ARPA file or trigram:FILE, and {longer.name} is neither")
        new, old = longer.costs(lexicon, weight), None
        if isinstance(source, Arpa | Examples):
            old = source.costs(lexicon, weight)
        elif isinstance(source, Compiled) and source.grammar == Grammar.loop(len(model.words)):
            old = new.truncated(2)
        if old:
            source = Compiled(source.name, old.table(Effort(source.name)), model.words)
        rescorer = Rescorer(new, old)
    table = compile_table(source, lexicon, weight)
    settings = replace(model.settings, width=FIRST_PASS_WIDTH)
    if beam == 0:
        settings = replace(settings, width=len(table.arcs), sentence_beam=NO_BEAM)
    # With an exact heuristic, N sentences need N hypotheses of each length.
    envelope = max(ENVELOPE, 2 * nbest) if beam is None else beam or None
    first_pass = replace(model, grammar=table, settings=settings)
    return AStarParser(first_pass, nbest, envelope, rescorer, MOST_EXPANSIONS + 50 * nbest if rescorer else None)
