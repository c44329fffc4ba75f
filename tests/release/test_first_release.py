"""What the first release stored still opens, and gives the same results."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from keta_host.engines import open_engine
from keta_host.files import bundled
from keta_host.inputs.audio import read_audio
from keta_host.model import encode_model, load_model
from keta_host.phones import add_typed_words
from keta_host.reference import recognize
from support.demo import DEMO, DEMO_WAV, keta
from support.firmware import run_micropython, write_case

DATA = Path(__file__).parent / "data"
RESULTS = json.loads((DATA / "results.json").read_text())
DIGITS = bundled("templates/digits-1.keta")
SETUPS = {
    "digits-1.keta": {"model": DIGITS},
    "enrolled.keta": {"model": DATA / "enrolled.keta"},
    "typed.keta": {"model": DATA / "typed.keta"},
    "three.table": {"model": DIGITS, "grammar": str(DATA / "three.table")},
}


def assert_as_released(name, **setup):
    with open_engine(**setup) as engine:
        for audio, expected in RESULTS[name].items():
            found = [result.to_json() for result in engine.recognize([read_audio(DEMO / audio)])]
            assert [{field: result[field] for field in expected[0]} for result in found] == expected


@pytest.mark.parametrize("engine", ["reference", "micropython"])
@pytest.mark.parametrize("name", SETUPS)
def test_models_and_tables_keep_their_results(name, engine):
    assert_as_released(name, engine=engine, **SETUPS[name])


def test_the_phone_model_keeps_its_results():
    assert_as_released("phones-1.keta", model=bundled("templates/phones-1.keta"), grammar="digits")


@pytest.mark.parametrize("path", [DIGITS, DATA / "enrolled.keta", DATA / "typed.keta"], ids=lambda path: path.name)
def test_a_model_is_written_again_byte_for_byte(path):
    assert encode_model(load_model(path)) == path.read_bytes()


@pytest.mark.parametrize("model", [DIGITS, None], ids=["its own digits", "today's"])
def test_a_board_switches_to_the_table(tmp_path, model):
    files = (*write_case(tmp_path, load_model(model), read_audio(DEMO / "836.flac")), str(DATA / "three.table"))
    code = f"""import keta
model, audio, table = {files!r}
recognizer = keta.Recognizer(model)
recognizer.use_grammar(table)
print(*[result.text for result in keta.listen(recognizer, open(audio, "rb"))])"""
    assert run_micropython(code) == "836\n"


def test_its_log_replays_with_no_model_named():
    run = keta("replay", DATA / "digits.log")
    assert (run.exit_code, run.stdout.split()[2:]) == (0, ["same", "836"])
    assert "another model" not in run.stderr


def test_words_can_still_be_typed_into_its_model():
    digits = load_model(DIGITS)
    words = tuple(word._replace(name="gone") if word.name == "seven" else word for word in digits.words)
    lacking = replace(digits, words=words, templates=tuple(t for t in digits.templates if words[t.word].name != "gone"))
    [result] = recognize(add_typed_words(lacking, ["seven"])[0], read_audio(DEMO_WAV))
    assert (result.words[-1], result.text, result.accepted) == ("seven", "4027", True)
