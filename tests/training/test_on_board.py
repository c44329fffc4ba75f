"""Enrolment by the firmware: on the unix port of MicroPython, on real ulab, and on the emulated Pico."""

import shutil
from dataclasses import astuple

import numpy as np
import pytest
import soundfile

from keta.enroll.draft import doubts_section
from keta_host.board.emulated import flashed
from keta_host.emulator import Image, Pico
from keta_host.files import bundled
from keta_host.inputs.audio import read_audio
from keta_host.link.repl import Repl
from keta_host.model import Rows, decode_model, load_model
from keta_host.model.container import Reader
from keta_host.model.file import decode_doubts
from keta_host.training.calibration import calibrated
from keta_host.training.recipe import Analysis, Recipe
from keta_host.training.rescue import rescue_model
from support.demo import DEMO_WAV, DEMO_WORDS, keta
from support.firmware import run_micropython
from support.microphones import emulated as booted
from support.microphones import lines_until
from support.ulab import WebAssembly
from support.vowels import RATE, WORDS, heard, in_room, say, spoken

DIGITS = str(bundled("templates/digits.keta"))
THRICE = [word for word in WORDS for _ in range(3)]
SENTENCE = ["uei", "aia", "aia", "iou"]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def session(said, rng, pause=0.3):
    """Words or sounds, with a pause on each side."""
    sounds = [say(sound, rng) if isinstance(sound, str) else sound for sound in said]
    return in_room(np.concatenate([np.pad(sound, int(pause * RATE)) for sound in sounds]), rng)


@pytest.fixture
def board(tmp_path, rng):
    """Runs code with `source` open on these sayings and `path` naming a model. A KetaError is printed."""

    def run(said, code, heap="400K"):
        session(said, rng).tofile(tmp_path / "said.raw")
        start = f"import keta\nfrom keta.enroll import *\npath = {str(tmp_path / 'm.keta')!r}\n"
        start += f"source = open({str(tmp_path / 'said.raw')!r}, 'rb')\n"
        return run_micropython(f"{start}try:\n {code}\nexcept keta.KetaError as error:\n print(error)", heap)

    return run


@pytest.mark.parametrize("base", [None, DIGITS], ids=["plain", "joined"])
def test_the_board_makes_the_kind_of_model_that_the_pc_does(board, tmp_path, rng, base):
    printed = board(THRICE, f"enroll(path, {WORDS}, source, {base!r})")
    assert printed.splitlines() == [f"Say {word} ({n} of 3)" for word in WORDS for n in (1, 2, 3)]
    model = load_model(tmp_path / "m.keta")
    assert heard(model, spoken(SENTENCE, rng)) == SENTENCE
    assert heard(model, read_audio(DEMO_WAV)) == []

    space = Recipe(analysis=Analysis.JOINED if base else Analysis.PLAIN).space()
    assert model.front_end == space.front_end
    assert not base or model.transform.radius == space.transform.radius
    on_pc = [astuple(calibrated(space, (), (), Rows(), unit).settings) for unit in range(4, 128)]
    assert abs(np.array(on_pc) - astuple(model.settings)).max(axis=1).min() <= 1


def test_bad_takes_are_asked_for_again(board, tmp_path, rng):
    click, drone = np.r_[20000, np.zeros(99)], np.concatenate([say("aia", rng) for _ in range(7)])
    said = [
        click,
        9 * say("aia", rng),
        np.zeros(9 * RATE),
        "aia",
        "uei",
        "aia",
        "aia",
        drone[: int(2.7 * RATE)],
        *["aia"] * 3,
    ]
    printed = board(said, """enroll(path, {'a "b"\\n': '1', 'два': '2'}, source)""")
    for reason in ("was clipped", "was silent", "Take 2 is unlike", "was too long", "too alike"):
        assert printed.count(reason) == 1, printed
    assert dict(load_model(tmp_path / "m.keta").words) == {'a "b"\n': "1", "два": "2"}


def test_words_are_kept_as_they_come_and_can_be_added_to_or_replaced(board, tmp_path, rng):
    assert "the audio ended" in board(THRICE[:7], f"enroll(path, {WORDS}, source, {DIGITS!r})")
    assert [word.name for word in load_model(tmp_path / "m.keta").words] == ["aia", "uei"]
    board(["iou"] * 3 + ["oau"] * 3, "enroll(path, ['iou', 'AIA'], source)")
    model = load_model(tmp_path / "m.keta")
    assert len(model.templates) == 3
    assert heard(model, spoken(["oau", "uei", "iou"], rng)) == ["aia", "uei", "iou"]


def test_words_are_added_to_the_built_in_digits(board, tmp_path, rng):
    shutil.copy(DIGITS, tmp_path / "m.keta")
    board(THRICE, f"enroll(path, {WORDS}, source)")
    both = np.concatenate([read_audio(DEMO_WAV), spoken(SENTENCE, rng)])
    assert heard(load_model(tmp_path / "m.keta"), both) == DEMO_WORDS + SENTENCE


def test_a_model_that_cannot_be_saved_comes_out_on_the_console(board, tmp_path, rng):
    printed = board(THRICE[:3], "enroll(path + '/no/such/folder', ['aia'], source)")
    assert "keta enroll --rescue" in printed
    log, lines = tmp_path / "console.log", printed.splitlines()
    log.write_bytes("".join(f"\x1b[32m[12:00:01]\x1b[0m {line}\r\n" for line in lines).encode("utf-16"))
    assert keta("enroll", "--rescue", log, "-o", tmp_path / "m.keta").exit_code == 0
    assert heard(load_model(tmp_path / "m.keta"), spoken(["aia"], rng)) == ["aia"]
    log.write_text("\n".join(lines[:8] + lines[9:]))
    assert "lacks some of the board's lines" in keta("enroll", "--rescue", log, "-o", tmp_path / "m.keta").stderr


def test_the_loops_without_viper_make_the_same_model(board, tmp_path, rng):
    board(THRICE, f"enroll(path, {WORDS}, source)")
    run_micropython(
        "from keta.enroll import average, enroll, loops\n"
        "average.add, average.advance, average.divide = loops.add, loops.advance, loops.divide\n"
        f"enroll({str(tmp_path / 'other.keta')!r}, {WORDS}, open({str(tmp_path / 'said.raw')!r}, 'rb'))"
    )
    assert (tmp_path / "other.keta").read_bytes() == (tmp_path / "m.keta").read_bytes()


@pytest.mark.parametrize("base", [None, "digits.keta"])
def test_on_ulab(rng, base):
    files = {
        "said.raw": session(THRICE[:6], rng).tobytes(),
        "digits.keta": bundled("templates/digits.keta").read_bytes(),
    }
    with WebAssembly() as ulab:
        ulab.run(
            f"from keta.enroll import enroll\nenroll('m.keta', {WORDS[:2]}, open('said.raw', 'rb'), {base!r})", files
        )
        model = decode_model(bytes.fromhex(ulab.run("print(open('m.keta', 'rb').read().hex())")))
    assert heard(model, spoken(SENTENCE[:3], rng)) == SENTENCE[:3]


@pytest.fixture
def emulated(image):
    if not shutil.which("node"):
        pytest.skip("needs Node.js")
    pytest.importorskip("rp2040py")
    return image


def test_the_emulated_pico_enrols_through_its_microphone_and_keeps_the_words(emulated, rng):
    with Pico(flashed(Image.load(emulated("micropython-1.28")), load_model())) as pico:
        repl = Repl(pico)
        repl.run("import keta\nfrom keta.enroll import enroll\nmicrophone = keta.microphone()", 20)
        repl.start("enroll('words.keta', ['aia', 'uei'], microphone, 'digits.keta'); print('Saved')")

        def in_hiss_until(ending):
            """The emulated ADC has no noise of its own, and a room that falls silent and returns is a sound."""
            for _ in range(50):
                pico.play(in_room([], rng, margin=0.1))
                if printed := pico.read_until(ending, 0.2):
                    return printed
            pytest.fail(f"the board printed {pico.read_waiting()}")

        for word in THRICE[:6]:
            assert f"Say {word}".encode() in in_hiss_until(b"of 3)")
            pico.play(spoken([word], rng, margin=0.2))
        in_hiss_until(b"Saved")
        pico.power_cycle()
        model = decode_model(pico.image().files()["words.keta"])
    assert heard(model, spoken(SENTENCE[:3], rng)) == SENTENCE[:3]


def test_circuitpython_gives_the_remedy_for_its_read_only_drive_and_loses_nothing(emulated, rng, tmp_path):
    program = b"""
import keta
from keta.enroll import enroll, saving
saving.SECONDS_TO_EJECT = 1
try:
    enroll("words.keta", ["aia"], keta.microphone(), takes=1)
except keta.KetaError as error:
    print(error)
"""
    with booted(emulated("circuitpython-9"), files={"code.py": program}) as pico:
        lines_until(pico, "Say aia", 60)
        pico.play(spoken(["aia"], rng, margin=1.2))
        printed = pico.read_until(b"--rescue", 30)
    assert b"eject the CIRCUITPY drive" in printed
    assert b"boot.py" in printed
    (tmp_path / "console.log").write_bytes(printed)
    assert heard(rescue_model(tmp_path / "console.log"), spoken(["aia"], rng)) == ["aia"]


def test_keta_enroll_records_through_the_emulated_pico(emulated, rng, tmp_path):
    soundfile.write(tmp_path / "said.wav", spoken(["aia"], rng, margin=0.2), RATE)
    port = f"emulator:{emulated('micropython-1.28')},play={tmp_path / 'said.wav'}"
    done = keta("enroll", "on", "--takes", 1, "--port", port, "-o", tmp_path / "m.keta")
    assert done.exit_code == 0, done.output
    assert heard(load_model(tmp_path / "m.keta"), spoken(["aia"], rng)) == ["on"]


def test_the_board_and_the_pc_give_a_new_model_the_same_doubts():
    board = decode_doubts(Reader(bytes(doubts_section(45))))
    space = Recipe().space()
    assert board == calibrated(space, (), (), Rows(), 45).doubts
