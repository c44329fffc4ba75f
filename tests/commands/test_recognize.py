"""`keta recognize`: its lines, its exit status, and its engines."""

import json
import os
import select
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from keta_host.model import Word, load_model, save_model
from support.demo import DEMO, DEMO_WAV, DEMO_WORDS, KETA, json_lines, keta, keta_process

SAMPLES = soundfile.read(DEMO_WAV, dtype="int16")[0]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("silence.wav", np.zeros(8000), 16000)
    soundfile.write("twice.wav", np.tile(np.pad(SAMPLES, (0, 48000 - len(SAMPLES))), 2), 16000)


def test_one_file_prints_only_its_text():
    run = keta("recognize", DEMO_WAV)
    assert (run.exit_code, run.stdout, run.stderr) == (0, "4027\n", "")


def test_json_has_the_fields_of_the_contract():
    [line] = json_lines(keta("recognize", DEMO_WAV, "--json").stdout)
    assert (line["file"], line["words"], line["text"], line["accepted"]) == (str(DEMO_WAV), DEMO_WORDS, "4027", True)
    assert 0.5 <= line["confidence"] <= 1
    assert line["cost"] >= sum(segment["cost"] for segment in line["segments"]) > 0
    times = [segment[edge] for segment in line["segments"] for edge in ("start", "end")]
    assert times == sorted(times)
    assert 0.1 < times[0] < times[-1] < len(SAMPLES) / 16000


@pytest.mark.parametrize("engine", ["reference", "micropython"])
def test_every_file_has_a_line_in_order_and_bad_ones_are_named(engine, tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "cut.wav").write_bytes((tmp_path / "twice.wav").read_bytes()[:90000])
    files = ["empty.wav", "twice.wav", "cut.wav", "silence.wav", "absent.wav", str(DEMO / "0915.flac")]
    run = keta("recognize", *files, "--json", "--engine", engine)
    lines = json_lines(run.stdout)
    assert [line["file"] for line in lines] == [*files[:2], *files[1:]]
    assert [line["text"] for line in lines] == ["", "4027", "4027", "4027", "", "", "0915"]
    assert ["error" in line for line in lines] == [True, False, False, False, False, True, False]
    assert lines[2]["segments"][0]["start"] > 3
    assert [line.split(": ")[1] for line in run.stderr.splitlines()] == ["empty.wav", "cut.wav", "absent.wav"]
    assert run.exit_code == 1


def test_plain_lines_of_several_files():
    run = keta("recognize", "twice.wav", "silence.wav", "absent.wav")
    expected = ["twice.wav: 4027", "twice.wav: 4027", "silence.wav: (nothing heard)", "absent.wav: (unreadable)"]
    assert run.stdout.splitlines() == expected
    assert keta("recognize", ".").stdout.splitlines() == [expected[2], *expected[:2]]


def test_times():
    second = keta("recognize", "twice.wav", "--times").stdout.splitlines()[1]
    start, end = map(float, second.removesuffix("  4027").split("-"))
    assert 3 < start < end < 3 + len(SAMPLES) / 16000


def test_a_refused_utterance_keeps_its_guess_and_is_no_fault():
    run = keta("recognize", DEMO_WAV, "--grammar", "digits:9")
    assert (run.exit_code, run.stdout[:10]) == (0, "(refused: ")
    [line] = json_lines(keta("recognize", DEMO_WAV, "--grammar", "digits:9", "--json").stdout)
    assert line["words"]
    assert not line["accepted"]


def test_strictness_moves_the_line_between_accepted_and_refused(tmp_path):
    (tmp_path / "near.txt").write_text("4097\n4087\n4037\n")
    model = load_model()
    save_model(replace(model, settings=replace(model.settings, word_beam=9000, sentence_beam=9000)), "wide.keta")
    options = [DEMO_WAV, "-m", "wide.keta", "--grammar", "list:near.txt", "--json"]
    percent = round(100 * json.loads(keta("recognize", *options).stdout)["confidence"])
    lines = [json.loads(keta("recognize", *options, "--strictness", percent + more).stdout) for more in (0, 1)]
    assert [line["accepted"] for line in lines] == [True, False]


@pytest.mark.parametrize("grammar", [[], ["--grammar", "digits:4"]])
def test_the_firmware_prints_what_the_reference_does(grammar):
    options = [DEMO, "twice.wav", "--json", *grammar]
    assert keta("recognize", *options, "--engine", "micropython").stdout == keta("recognize", *options).stdout != ""


def test_through_an_emulated_board(image):
    port = f"emulator:{image('micropython-1.28')}"
    assert keta("recognize", DEMO_WAV, "--json", "--port", port).stdout == keta("recognize", DEMO_WAV, "--json").stdout


@pytest.mark.parametrize("search", ["two-level", "cyk", "left-to-right", "island", "astar"])
def test_every_search_of_the_lattice(search):
    run = keta("recognize", DEMO_WAV, DEMO / "0915.flac", "--search", search, "--grammar", "digits:4", "--json")
    assert [(line["text"], line["accepted"]) for line in json_lines(run.stdout)] == [("4027", True), ("0915", True)]


@pytest.mark.parametrize("search", ["one-pass", "two-pass"])
def test_the_searches_of_the_built_in_phone_model(search):
    pytest.importorskip("numba")
    run = keta("recognize", DEMO / "0915.flac", "--search", search, "--grammar", "digits:4", "--json")
    assert json.loads(run.stdout)["words"] == ["zero", "nine", "one", "five"]


def test_nbest_brings_its_own_search():
    heard, silent = json_lines(keta("recognize", DEMO_WAV, "silence.wav", "--nbest", 3, "--json").stdout)
    assert heard["alternatives"][0]["words"] == DEMO_WORDS
    assert len({tuple(other["words"]) for other in heard["alternatives"]}) == 3
    assert silent["alternatives"] == []
    assert keta("recognize", DEMO_WAV, "--nbest", 3).stdout.startswith("4027\n  1. 4027  (cost ")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--port p --engine reference", "leave one out"),
        ("--port p --nbest 2", "--nbest runs only on the PC"),
        ("--engine micropython --search cyk", "--search cyk runs only on the PC"),
        ("--engine micropython --search two-pass", "a phone model cannot go with --engine micropython"),
        ("--search island --nbest 2", "--search astar|two-pass"),
        ("--search one-pass --nbest 2", "--search astar|two-pass"),
        ("--search cyk --dictionary d", "a --grammar or --wake"),
        ("--fillers oh", "--search left-to-right|island"),
        ("--beam 3", "--beam does not go with the two-level search"),
        ("--language-weight 2", "none was given"),
        ("--language-weight nan", "not a number"),
        ("--strictness 101", "0<=x<=100"),
        ("--model digits.keta --search one-pass", "needs a phone model"),
        ("--model digits.keta --dictionary d", "needs a phone model"),
        ("--model phones.keta --search cyk", "is a phone model"),
        ("--model absent.keta --search one-pass", "cannot read the model"),
        ("--model twice.wav", "not a keta model"),
    ],
)
def test_options_that_make_no_sense(options, cause):
    for name in ("digits.keta", "phones.keta"):
        if name in options:
            shutil.copy(DEMO.parent / name, name)
    run = keta("recognize", DEMO_WAV, *options.split())
    assert cause in run.stderr
    assert (bool(run.exit_code), run.stdout) == (True, "")


def test_a_label_cannot_break_a_line_or_a_narrow_terminal():
    model, label = load_model(), 'a\n"b"\u2028\x1b[0m二'
    save_model(replace(model, words=tuple(Word.named(label + word.name) for word in model.words)), "odd.keta")
    arguments = ["recognize", DEMO_WAV, "--model", "odd.keta"]
    assert json_lines(keta(*arguments, "--json").stdout)[0]["words"] == [label + word for word in DEMO_WORDS]
    [line] = keta_process(*arguments, env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout.splitlines()
    assert line.startswith(rb'a\n"b"\u2028\x1b[0m\u4e8cfour ')


def test_a_live_pipe_gets_its_result_before_it_ends():
    header = DEMO_WAV.read_bytes()[:40] + b"\xff" * 4
    with subprocess.Popen([*KETA, "recognize", "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(header + SAMPLES.tobytes() + bytes(64000))
        process.stdin.flush()
        answered, _, _ = select.select([process.stdout], [], [], 60)
        output, _ = process.communicate()
    assert (bool(answered), output, process.returncode) == (True, b"4027\n", 0)
