import numpy as np
import pytest

from keta_host.errors import KetaError
from keta_host.grammar.arpa import estimate, format_arpa
from keta_host.inputs.audio import read_audio
from keta_host.phones import open_decoder
from keta_host.phones.utterances import LONGEST, utterances
from support.demo import DEMO
from support.phones import say

SEARCHES = ("one-pass", "two-pass")


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def jsgf(folder, expansion):
    (folder / "g.jsgf").write_text(f"#JSGF V1.0;\ngrammar g;\npublic <s> = {expansion};\n")
    return str(folder / "g.jsgf")


@pytest.mark.parametrize("search", SEARCHES)
def test_new_sentences_and_words_that_nobody_said(toy, rng, search):
    decoder = open_decoder(toy, search)
    for text in ["tom keys", "moo suit ah", "cot aim sea met", "ah team", "moss"]:
        [result] = decoder.recognize(say(text, rng))
        assert (result.text, result.accepted) == (text, True)


@pytest.mark.parametrize("search", SEARCHES)
def test_a_wrong_check_digit_is_not_mended_into_another_number(search):
    [wrong] = open_decoder(None, search, "luhn:7").recognize(read_audio(DEMO / "5550142.flac"))
    assert (wrong.text, wrong.accepted, wrong.reason) == ("5550142", False, "failed check")
    [right] = open_decoder(None, search, "luhn:3").recognize(read_audio(DEMO / "836.flac"))
    assert (right.text, right.accepted) == ("836", True)


@pytest.mark.parametrize("search", SEARCHES)
def test_rule_names_give_slots(toy, rng, tmp_path, search):
    [result] = open_decoder(toy, search, jsgf(tmp_path, "<who> keys {k}; <who> = tom | moo")).recognize(
        say("tom keys", rng)
    )
    assert (result.text, result.tags, result.slots) == ("tom keys", ("k",), {"who": "tom"})


@pytest.mark.parametrize(
    ("search", "limit"),
    [("one-pass", "beam.MOST_STEPS"), ("two-pass", "beam.MOST_PATHS"), ("two-pass", "second_pass.MOST_EXPANSIONS")],
)
def test_a_search_stops_at_its_limit(toy, rng, monkeypatch, search, limit):
    monkeypatch.setattr(f"keta_host.phones.{limit}", 2)
    with pytest.raises(KetaError, match=r"passed its limit of 2 .* --beam"):
        list(open_decoder(toy, search, beam=0).recognize(say("moo suit ah", rng)))


def test_with_beams_off_the_searches_agree_on_speech(toy, rng):
    one, two = (open_decoder(toy, search, beam=0) for search in SEARCHES)
    for text in ("ah moo", "cot"):
        samples = say(text, rng, 0.04)
        assert list(one.recognize(samples)) == list(two.recognize(samples)) != []


def test_a_stream_is_cut_at_pauses_whatever_its_blocks(toy, rng):
    first, second = say("tom sea", rng, 1.5), say("moo", rng, 1.5)
    samples, decoder = np.concatenate([first, second]), open_decoder(toy)
    results = list(decoder.recognize(np.array_split(samples, 41)))
    assert [result.words for result in results] == [["tom", "sea"], ["moo"]]
    assert [r.segments[0].start / 50 for r in results] == pytest.approx([1.5, len(first) / 16000 + 1.5], abs=0.07)
    assert results[1].segments[0].end / 50 == pytest.approx(len(samples) / 16000 - 1.5, abs=0.07)
    assert [r.words for r in decoder.recognize(samples)] == [r.words for r in results]


@pytest.mark.parametrize("length", [0, 1, 400, 16000])
def test_no_speech_gives_no_result(toy, rng, length):
    assert list(open_decoder(toy).recognize(rng.normal(0, 30, length).astype(np.int16))) == []


def test_endless_speech_is_cut_at_its_quietest_and_no_frame_is_lost():
    costs = np.column_stack([np.full(4000, 9.0), np.zeros(4000)])
    costs[1200:1210, 0] = 0
    pieces = [(first, len(frames)) for first, frames in utterances(np.split(costs, 40), np.array([0]), 50)]
    assert 1200 <= pieces[1][0] < 1210
    assert max(count for _, count in pieces) <= LONGEST
    assert [first + count for first, count in pieces] == [*(first for first, _ in pieces[1:]), 4000]


def test_nbest_lists_different_sentences_by_cost(toy, rng):
    [result] = open_decoder(toy, nbest=4).recognize(say("moo tom", rng, 0.1))
    assert result.alternatives[0].words == result.words == ["moo", "tom"]
    assert len({other.text for other in result.alternatives}) == 4
    assert [other.cost for other in result.alternatives] == sorted(other.cost for other in result.alternatives)


@pytest.mark.parametrize("search", SEARCHES)
def test_only_the_trigram_can_choose_between_homophones(toy, rng, tmp_path, search):
    texts = ["tom ah sea", "cot ah see"] * 20
    (tmp_path / "lm.arpa").write_text(format_arpa(estimate(text.upper().split() for text in texts)))
    (tmp_path / "more.dic").write_text("see S IY1\n")
    decoder = open_decoder(toy, search, str(tmp_path / "lm.arpa"), tmp_path / "more.dic")
    assert [next(decoder.recognize(say(f"{word} ah sea", rng))).text for word in ("tom", "cot")] == texts[:2]


def test_the_language_weight_scales_the_language(toy, rng):
    samples = say("keys met", rng)
    low, middle, high = (next(open_decoder(toy, weight=weight).recognize(samples)).cost for weight in (0, 2, 4))
    assert high - middle == pytest.approx(middle - low, abs=2) and middle > low + 20


@pytest.mark.parametrize("search", SEARCHES)
def test_a_grammar_gives_its_tags_and_refuses_other_speech(toy, rng, tmp_path, search):
    decoder = open_decoder(toy, search, jsgf(tmp_path, "(tom {who=tom} | moo) [aim] keys {done}"))
    [result] = decoder.recognize(say("tom keys", rng))
    assert (result.words, result.tags, result.accepted) == (["tom", "keys"], ("who=tom", "done"), True)
    for text in ("suit cot sea", "tom"):
        results = list(decoder.recognize(say(text, rng)))
        assert results and not any(result.accepted for result in results)


def test_a_word_that_the_dictionary_lacks_is_named(toy, tmp_path, caplog):
    with pytest.raises(KetaError, match=r"g\.jsgf: .* lacks 'zebra'"):
        open_decoder(toy, grammar_spec=jsgf(tmp_path, "moo | zebra"))
    (tmp_path / "lm.arpa").write_text(format_arpa(estimate([["moo", "yak", "<unk>"]])))
    assert open_decoder(toy, grammar_spec=str(tmp_path / "lm.arpa")).words == ("moo",)
    assert "lacks 'yak':" in caplog.text


def test_a_phone_that_training_lacked_has_a_stand_in_or_is_named(toy, rng, tmp_path):
    (tmp_path / "more.dic").write_text("zoo Z UW\nlow L OW\n")
    decoder = open_decoder(toy, None, jsgf(tmp_path, "zoo | moo"), tmp_path / "more.dic")
    assert next(decoder.recognize(say("suit", rng)[:8000])).words == ["zoo"]
    with pytest.raises(KetaError, match="'low' needs the phone L"):
        open_decoder(toy, None, jsgf(tmp_path, "low"), tmp_path / "more.dic")


@pytest.mark.parametrize(
    "options", [{"search": "cyk"}, {"search": "one-pass", "nbest": 2}, {"nbest": 0}, {"weight": -1}, {"beam": -1}]
)
def test_impossible_options(toy, options):
    with pytest.raises(KetaError):
        open_decoder(toy, **options)
