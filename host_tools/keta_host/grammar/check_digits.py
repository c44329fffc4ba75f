"""What keeps a check digit from turning a misspoken number into a valid wrong one.

Changing any one digit can make a number valid, so some valid number often fits nearly as well as what was said. The
table therefore follows the invalid numbers of the right length too, into a state that is not final and has no arcs.
A valid reading that such a near miss beats is refused far sooner than one that only mends the length.
"""

from keta_host.grammar.lexicon import Lexicon
from keta_host.grammar.numbers import Numbers
from keta_host.grammar.source import Compiled, Source
from keta_host.meaning import DIGITS
from keta_host.model import Arc, Final, Grammar

CHECK_DIGIT_WIDTH = 40  # ten sums, at each of four places that the speaker may have reached


def has_check_digit(source: Source) -> bool:
    if isinstance(source, Compiled):
        return any(
            not arcs and not final for arcs, final in zip(source.grammar.arcs, source.grammar.finals, strict=True)
        )
    return isinstance(source, Numbers) and source.checked


def with_near_misses(table: Grammar, lexicon: Lexicon) -> Grammar:
    """The same sentences. Where a digit can end one, every other digit leads to the near miss."""
    digits, near_miss = {word for words in lexicon.digits for word in words}, len(table.arcs)
    states = []
    for arcs in table.arcs:
        checks = {arc.word for arc in arcs if table.finals[arc.target]}
        states.append(tuple(sorted([*arcs, *(Arc(word, near_miss) for word in digits - checks if checks)])))
    return Grammar((*states, ()), (*table.finals, None))


def with_failing_sentences(table: Grammar, lexicon: Lexicon) -> Grammar:
    """For a search that weighs no rival: each near miss is a sentence, whose mark fails its check."""
    table = with_near_misses(table, lexicon)
    return Grammar(table.arcs, (*table.finals[:-1], Final(0, (DIGITS + "luhn",))))  # no digits pass no check
