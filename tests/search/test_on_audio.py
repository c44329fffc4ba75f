"""The searches on the synthetic demo audio, through the command line."""

import numpy as np
import pytest

from keta_host.grammar import with_grammar
from keta_host.inputs.audio import read_audio
from keta_host.model import load_model
from keta_host.reference import recognize
from keta_host.search import make_search, work
from support.demo import DEMO, DEMO_WAV, json_lines, keta

PC_SEARCHES = ["cyk", "left-to-right", "island", "astar"]
SEARCHES = pytest.mark.parametrize("search", ["two-level", *PC_SEARCHES])


def run(audio, grammar, search, *options):
    [line] = json_lines(keta("recognize", audio, "--grammar", grammar, "--search", search, "--json", *options).stdout)
    return line


@SEARCHES
def test_a_sentence_is_heard_with_its_tags(search):
    line = run(DEMO / "5550142.flac", "phone.gram", search)
    assert (line["text"], line["accepted"], line["tags"]) == ("5550142", True, ["local"])
    assert ("tree" in line) == (search not in ("two-level", "astar"))


@SEARCHES
@pytest.mark.parametrize("grammar", ["digits:3", "digits:5", "luhn:4", "range:5000-5999"])
def test_a_number_that_does_not_fit_is_refused(search, grammar):
    line = run(DEMO / "0915.flac", grammar, search)
    assert line["words"] and not line["accepted"]


@SEARCHES
def test_a_valid_check_digit_is_accepted(search):
    line = run(DEMO / "836.flac", "luhn:3", search)
    assert (line["text"], line["accepted"]) == ("836", True)


@SEARCHES
@pytest.mark.parametrize("grammar", ["luhn:7", "luhn:6-8"])
def test_a_wrong_check_digit_is_not_mended_into_another_number(search, grammar):
    line = run(DEMO / "5550142.flac", grammar, search)
    assert line["words"] and not line["accepted"]


@pytest.mark.parametrize("search", PC_SEARCHES)
def test_a_search_stops_at_its_limit(search, monkeypatch):
    monkeypatch.setattr(work, "MOST_STEPS", 2000)
    done = keta("recognize", DEMO_WAV, "--grammar", "luhn:4", "--search", search, "--beam", 0)
    assert done.exit_code == 1 and "limit of 2,000 steps" in done.stderr and "--beam" in done.stderr


def test_islands_with_no_beam_reach_the_true_limit():
    done = keta("recognize", DEMO_WAV, "--search", "island", "--beam", 0)
    assert done.exit_code == 1 and "limit of 10,000,000 steps" in done.stderr


def test_the_alternatives_are_distinct_and_in_order():
    line = run(DEMO_WAV, "digits:3-5", "astar", "--nbest", 4)
    alternatives = line["alternatives"]
    assert alternatives[0].items() < line.items() and len({tuple(own["words"]) for own in alternatives}) == 4
    assert [own["cost"] for own in alternatives] == sorted(own["cost"] for own in alternatives)


@pytest.mark.parametrize("search", PC_SEARCHES)
def test_each_utterance_of_a_recording_is_timed_as_by_the_board_s_search(search):
    model, pause = load_model(), np.zeros(32000, np.int16)
    samples = np.concatenate([pause, read_audio(DEMO_WAV), pause, read_audio(DEMO / "0915.flac"), pause])
    expected = list(recognize(with_grammar(model, "digits:4"), samples))
    found = list(recognize(model, samples, make_search(search, model, "digits:4")))
    assert [result.text for result in found] == ["4027", "0915"]
    for ours, theirs in zip(found, expected, strict=True):
        assert all(abs(a.start - b.start) <= 3 for a, b in zip(ours.segments, theirs.segments, strict=True))
