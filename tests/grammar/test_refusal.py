"""A check digit may mend a number's length, but hardly its digits."""

from dataclasses import replace

import numpy as np
import pytest

from keta_host.grammar import with_grammar
from keta_host.model import Settings, decode_model, encode_grammar, encode_model
from keta_host.reference.costs import FrameCosts
from keta_host.reference.search import TwoLevelSearch
from keta_host.search import make_search
from support.grammars import model_of, sentences_of

NUMERALS = tuple("0123456789")
PLAIN = model_of(NUMERALS, settings=Settings(grammar_allowance=60))
MODEL = replace(PLAIN, templates=tuple(replace(template, longest=1) for template in PLAIN.templates))


def hear(name, spec, frames):
    """A frame is a word long, and gives the costs of some digits and of a gap. Everything else costs 500."""
    search = TwoLevelSearch(with_grammar(MODEL, spec)) if name == "two-level" else make_search(name, MODEL, spec)
    for costs in frames:
        gap = costs.get("gap", 500)
        search.step(FrameCosts(np.array([costs.get(digit, 500) for digit in NUMERALS]), gap, gap, 0, False))
    result = search.finish()
    return result.text, result.accepted


@pytest.mark.parametrize("name", ["two-level", "cyk", "astar"])
@pytest.mark.parametrize(
    ("spec", "middle", "accepted"),
    [
        ("luhn:3", {"3": 0}, True),
        ("luhn:3", {"3": 20, "4": 0}, True),
        ("luhn:3", {"3": 21, "4": 0}, False),
        ("luhn:3", {"3": 170, "gap": 0}, True),
        ("luhn:3", {"3": 190, "gap": 0}, False),
        ("luhn:3", {"3": 170, "4": 100, "gap": 0}, False),
        ("digits:3", {"3": 50, "gap": 0}, True),
        ("digits:3", {"3": 70, "gap": 0}, False),
        ("range:830-839", {"3": 70, "4": 0}, False),
    ],
)
def test_what_is_mended_and_what_is_refused(name, spec, middle, accepted):
    assert hear(name, spec, [{"8": 0}, middle, {"6": 0}]) == ("836", accepted)


@pytest.mark.parametrize("name", ["two-level", "cyk", "left-to-right", "island", "astar"])
def test_a_last_digit_that_no_state_predicts_is_still_a_near_miss(name):
    assert hear(name, "luhn:3", [{"8": 0}, {"3": 0}, {"5": 0, "6": 30}]) == ("836", False)


def test_near_misses_add_no_sentence_and_survive_a_file(tmp_path):
    model = with_grammar(MODEL, "luhn:2-3")
    assert len(sentences_of(model.grammar, 4, NUMERALS)) == 10 + 100
    (tmp_path / "table").write_bytes(encode_grammar(model.grammar, model.words))
    assert with_grammar(MODEL, str(tmp_path / "table")).grammar == decode_model(encode_model(model)).grammar
