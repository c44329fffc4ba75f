"""A grammar is enough: its words are typed in, and what looks like a mistake is pointed out."""

import json
from dataclasses import replace

import pytest
import soundfile

from keta_host.errors import KetaError
from keta_host.grammar import with_grammar
from keta_host.grammar.alike import alike_sentences
from keta_host.grammar.arpa import estimate, format_arpa
from keta_host.model import load_model
from support.demo import json_lines, keta
from support.firmware import run_micropython
from support.flite import speak
from support.grammars import DIGITS, model_of, spoken

MODEL = load_model()
PHONES = ["--search", "two-pass", "--dictionary", "cmudict"]


@pytest.fixture
def spec_of(tmp_path):
    def write(text, prefix=""):
        (tmp_path / "file").write_text(text)
        return f"{prefix}{tmp_path / 'file'}"

    return write


def typed(spec):
    return [word.name for word in with_grammar(MODEL, spec).words[len(MODEL.words) :]]


@pytest.mark.parametrize(
    ("prefix", "text"),
    [
        ("", "public <s> = lamp (bright | dim) [12]; <unused> = radio;"),
        ("list:", "lamp bright\nLamp dim 12\n"),
        ("trigram:", "<s> Lamp bright. </s>\nlamp dim 12\n"),
        ("", format_arpa(estimate([["LAMP", "BRIGHT", "<sil>"], ["DIM", "one", "++COUGH++", "qwzx"]]))),
    ],
    ids=["jsgf", "list", "examples", "arpa"],
)
def test_each_kind_of_file_has_its_words_typed(spec_of, prefix, text):
    assert typed(spec_of(text, prefix)) == ["lamp", "bright", "dim"]


def test_built_in_forms_and_lettered_codes(spec_of):
    assert typed("number:1-12") == ["ten", "eleven", "twelve"] and typed("luhn:4") == []
    assert typed(spec_of("B12\nAB 7\ngo 2\n", "list:")) == ["B", "A", "go"]
    assert {"stop", "forty", "double"} < set(typed(spec_of("4027\nstop\n0915\n", "spoken:list:")))


@pytest.mark.parametrize("prefix", ["list:", "trigram:"])
@pytest.mark.parametrize(
    "title",
    ["Kitchen commands\n", "Say one of these:\n", "my house\n--------\n", "our flat\n\n", "Phrase\n", "Upstairs\n"],
)
def test_a_title_is_not_typed_in(spec_of, caplog, prefix, title):
    assert typed(spec_of(title + "lamp on\nlamp off\n", prefix)) == ["lamp", "on", "off"]
    assert "file:1: passed over as a title" in caplog.text


def test_a_first_phrase_is_no_title_and_a_calculator_has_a_total(spec_of, caplog):
    model = with_grammar(MODEL, spec_of("clear\nadd\ntotal\n", "list:"))
    assert spoken(model.grammar, 2, [word.name for word in model.words]) == {"clear", "add", "total"}
    assert not caplog.text


@pytest.mark.parametrize("prefix", ["list:", "trigram:"])
def test_a_title_above_numbers_is_not_typed_in(spec_of, caplog, prefix):
    assert typed(spec_of("spare wheels\n4027\n0915\n" + "Total\n" * (prefix == "list:"), prefix)) == []
    assert "passed over as a title: 'spare wheels'" in caplog.text


def test_a_misspelt_word_is_pointed_out(spec_of, caplog):
    assert "kitchn" in typed(spec_of("public <s> = kitchen on\n| kitchn off;"))
    assert "file:2: is 'kitchn' spelt right? It is near 'kitchen'." in caplog.text
    for prefix, text, cause in (
        ("", "public <s> = one\n| sevn;", "file:2: the model has no word 'sevn'; the nearest is 'seven'"),
        ("list:", "12\n1O4\n13\n", "file:2: the model has no word '1O4'"),
        ("", "public <s> = one\n| пять;", "file:2: cannot guess how"),
        ("", "lamp on\nlamp (on|off)\n", r"file:2: the model has no word '\(on\|off\)'"),
    ):
        with pytest.raises(KetaError, match=cause):
            typed(spec_of(text, prefix))


def test_a_dictionary_settles_a_word(spec_of, tmp_path, caplog):
    (tmp_path / "own.dic").write_text("sevn S EH V N\n")
    model = with_grammar(MODEL, spec_of("public <s> = sevn;"), dictionary=tmp_path / "own.dic")
    assert model.words[-1].name == "sevn" and not caplog.text


def test_an_n_gram_of_many_words_keeps_to_the_model_s(spec_of, caplog, monkeypatch):
    monkeypatch.setattr("keta_host.grammar.lacking.MOST_NGRAM_WORDS", 2)
    assert typed(spec_of(format_arpa(estimate([["one", "red", "green", "blue"]])))) == []
    assert "at most 2 are typed in" in caplog.text


def test_a_model_that_cannot_type_names_what_it_lacks(spec_of):
    with pytest.raises(KetaError, match="the model has no word 'lamp'"):
        with_grammar(model_of(DIGITS), spec_of("public <s> = lamp;"))


def test_an_n_gram_leaves_the_wake_phrase_out(spec_of):
    model = replace(MODEL, settings=replace(MODEL.settings, wake_word=3))
    table = with_grammar(model, spec_of("one\n", "bigram:")).grammar
    assert {arc.word for arcs in table.arcs for arc in arcs} == set(range(len(MODEL.words))) - {2}


@pytest.mark.parametrize(
    ("rule", "pairs"),
    [
        ("turn (right | write) now", [("turn right now", "turn write now")]),
        ("call (tim | kim | barbara)", [("call kim", "call tim")]),
        ("ice cream | i scream", [("i scream", "ice cream")]),
        ("(light | lights) on", [("light on", "lights on")]),
        ("go (to | two) bed", [("go to bed", "go two bed")]),
        ("(light | lights) {lamp} on", []),
        ("turn right | write it down", []),
        ("lights (on | off)", []),
        ("get (a | an | the) <keta.number:1-99>", []),
    ],
)
def test_sentences_that_sound_alike(spec_of, rule, pairs):
    assert list(alike_sentences(with_grammar(MODEL, spec_of(f"public <s> = {rule};")))) == pairs


def test_the_command_warns_and_estimates_for_a_board(spec_of, caplog):
    spec = spec_of("public <s> = call (tim | kim);")
    pico, c3 = (json.loads(keta("grammar", spec, "--json", *board).stdout) for board in ([], ["--board", "esp32_c3"]))
    assert pico["alike"] == [["call kim", "call tim"]] and "'call kim' and 'call tim' sound too alike" in caplog.text
    assert 2 * pico["share"] < c3["share"] < 1 and pico["heap"] == c3["heap"] < pico["spare_heap"]
    large = json.loads(keta("grammar", spec, "--json", "--model", "large").stdout)
    assert large["cycles"] > pico["cycles"] and large["heap"] > pico["heap"]
    assert "too large for a Pico" in keta("grammar", "spoken:70").stderr
    assert "name the nearest of pico" in keta("grammar", spec, "--board", "uno").stderr


def test_tables_of_typed_words_need_their_model_and_outlast_more_words(tmp_path):
    model, timer, number = (tmp_path / name for name in ("m.keta", "timer.table", "number.table"))
    refused = keta("grammar", "timer.gram", "--table", timer)
    assert refused.exit_code == 1 and "add -o MODEL" in refused.stderr and not timer.exists()
    keta("grammar", "timer.gram", "--table", timer, "-o", model)
    keta("grammar", "number:0-999", "--table", number, "-m", model, "-o", model)
    (tmp_path / "timer").write_bytes(speak(tmp_path, "set the timer to twenty five minutes").tobytes())
    (tmp_path / "number").write_bytes(speak(tmp_path, "three hundred and five").tobytes())
    printed = run_micropython(f"""
import keta
recognizer = keta.Recognizer({str(model)!r})
for name in ({str(tmp_path / "timer")!r}, {str(tmp_path / "number")!r}):
    recognizer.use_grammar(name + ".table")
    recognizer.feed(open(name, "rb").read())
    recognizer.finish()
    result = recognizer.result()
    print(result.text.replace("the ", ""), result.slots, result.value, result.tags)
""")
    assert printed.splitlines() == ["set timer to 25 minutes {'minutes': 25} 25 ['set']", "305 {} 305 []"]


@pytest.mark.parametrize(
    "options",
    [[], ["--engine", "micropython"], ["--search", "cyk"], ["--search", "astar"], PHONES],
    ids=str,
)
@pytest.mark.parametrize(
    ("spec", "said", "meant"),
    [
        ("spoken", "forty three twenty three", {"text": "4323", "words": ["forty", "three", "twenty", "three"]}),
        ("number:-99-99.9", "minus twelve point five", {"text": "-12.5", "value": -12.5}),
        ("timer.gram", "set the timer for ninety seconds", {"slots": {"seconds": 90}, "tags": ["set"]}),
        ("spoken:luhn:4", "forty twenty seven", {"text": "4027", "accepted": False, "reason": "failed check"}),
    ],
    ids=["spoken", "number", "slots", "check"],
)
def test_synthetic_speech_has_its_meaning(tmp_path, spec, said, meant, options):
    soundfile.write(tmp_path / "a.wav", speak(tmp_path, said), 16000)
    [line] = json_lines(keta("recognize", tmp_path / "a.wav", "-g", spec, "--strictness", 0, "--json", *options).stdout)
    assert line == line | {"accepted": True} | meant
