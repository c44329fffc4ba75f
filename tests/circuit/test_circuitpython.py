"""Real CircuitPython 9 on the emulated RP2040. Its ulab is older than that in WebAssembly, and its floats shorter."""

import numpy as np
import pytest

from keta_host.board.circuitpy_package import SETTINGS, SETTINGS_PATH, circuitpython_files
from keta_host.board.connect import open_repl, serve
from keta_host.board.emulated import flashed
from keta_host.board.flash import Order, flash
from keta_host.emulator import Image, Pico
from keta_host.inputs.manifest import read_manifest
from keta_host.link.repl import Repl
from keta_host.model import encode_model, load_model, save_model
from keta_host.training.recipe import Analysis, Recipe
from keta_host.training.trainer import train_manifest
from support.demo import DEMO, json_lines, keta
from support.microphones import demo, lines_until, quiet
from support.ulab_cases import assert_exact_after_features, extreme_case, random_case


@pytest.fixture
def uf2(image):
    return image("circuitpython-9")


def assert_same_words(uf2, entry, *options):
    board, reference = (
        keta("recognize", entry.path, "--json", *options, *port) for port in (["--port", f"emulator:{uf2}"], [])
    )
    assert board.exit_code == 0, board.stderr
    words = [[line["words"] for line in json_lines(done.stdout)] for done in (board, reference)]
    assert words[0] == words[1] == [list(entry.words)]


def test_the_built_in_model_gives_the_references_words(uf2, data):
    assert_same_words(uf2, next(e for e in read_manifest(data / "an4/dev-digits.tsv") if e.path.stem == "cen3-mjdr-b"))


def test_an_enrolled_model_gives_the_references_words(uf2, derived, tmp_path):
    speaker = derived / "fsdd/jackson"
    trained = train_manifest(read_manifest(speaker / "enroll.tsv"), Recipe(analysis=Analysis.PLAIN))
    save_model(trained, tmp_path / "own.keta")
    shortest = min(read_manifest(speaker / "strings.tsv"), key=lambda entry: entry.path.stat().st_size)
    assert_same_words(uf2, shortest, "--model", tmp_path / "own.keta")


def test_every_stage_after_the_features_is_exact(uf2):
    """All but the first model are lent to the board through its drive."""
    cases = [random_case(5, 16), random_case(7, 16), extreme_case(7, 5, width=64, rows=44)]
    with open_repl(f"emulator:{uf2}", cases[0][0]) as repl:
        for model, samples in cases:
            with serve(repl, model) as session:
                session.open("stages")
                assert session.kernels == "ulab"
                assert_exact_after_features(session, model, samples)


def test_flash_makes_a_new_board_ready(uf2):
    order = Order(encode_model(load_model()))
    with Pico(Image.load(uf2)) as pico:
        repl = Repl(pico)
        assert flash(repl, order).outcomes["code.py"] == "written"
        assert pico.image().files().items() >= (circuitpython_files() | {"digits.keta": order.model}).items()
        assert set(flash(repl, order).outcomes.values()) == {"unchanged"}


def test_a_drive_that_boot_py_has_taken_is_written_through_the_console(uf2, monkeypatch):
    package = {"lib/keta/__init__.py": b"Recognizer = open"}
    monkeypatch.setattr("keta_host.board.flash._try_model", lambda repl, path: repl.run(f"open({path!r})"))
    monkeypatch.setattr("keta_host.board.flash.circuitpython_files", lambda strip: package)
    with Pico(Image.load(uf2).with_files({"boot.py": b"import storage\nstorage.remount('/', False)"})) as pico:
        flash(repl := Repl(pico), Order(b"a model"))
        repl.run("os.sync()")
        assert pico.flash_writes > 10
        assert pico.image().files().items() >= (package | {"digits.keta": b"a model"}).items()


def held_to_120_kb(uf2):
    """Of 165.8 kB, the Python stack takes 46.2 more than its usual 1.5. It is set aside before the heap."""
    image = flashed(Image.load(uf2), load_model())
    return image.with_files(image.files() | {SETTINGS_PATH: SETTINGS + b"CIRCUITPY_PYSTACK_SIZE = 47700\n"})


def test_the_flashed_program_hears_one_number_after_another_in_120_kb(uf2):
    with Pico(held_to_120_kb(uf2)) as pico:
        with Repl(pico) as repl:
            assert repl.evaluate("__import__('gc').mem_free()") < 120_000
        lines_until(pico, "this board records", 20)
        for number in "5550142", "836":
            pico.play(np.append(quiet(0.5), demo(number)))
            assert lines_until(pico, "", 60) == [number]
            pico.run(4)  # the front end is loaded again


def test_what_monitor_saves_of_a_long_number_replays(uf2, tmp_path):
    port, log = f"emulator:{uf2},play={DEMO / '5550142.flac'}", tmp_path / "board.log"
    watched = keta("monitor", "--port", port, "--features", "--log", log, "--json")
    assert [line["text"] for line in json_lines(watched.stdout)] == ["5550142"], watched.stderr
    replayed = keta("replay", log)
    assert replayed.exit_code == 0, replayed.output
    assert "same       5550142" in replayed.stdout


def test_ejecting_the_drive_cannot_restart_the_program_before_the_words_are_saved(uf2):
    """The drive is read-only to the program, so saving asks for it to be ejected."""
    code = """
import supervisor
from keta.enroll import Enroller, Take, saving
def prompt(text):
    print("eject" in text, supervisor.runtime.autoreload)
    saving._write = lambda *_: None
saving.SECONDS_TO_EJECT, saving._hand_over = 1, len
enroller = Enroller("words.keta", prompt=prompt)
enroller.add("on", [Take(bytearray(i % 100 for i in range(2000)), 20)])
try:
    enroller.save()
except Exception:
    print(supervisor.runtime.autoreload)
enroller.save()
print(supervisor.runtime.autoreload)"""
    with open_repl(f"emulator:{uf2}") as repl:
        assert repl.run(code, 60).split() == ["True", "False", "False", "True"]
