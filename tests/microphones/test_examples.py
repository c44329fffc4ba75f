"""Every example, unchanged, as the program of an emulated board that hears synthetic speech."""

import contextlib
from pathlib import Path

import numpy as np
import pytest

from support.demo import keta
from support.microphones import demo, emulated, lines_until, quiet

EXAMPLES = Path(__file__).parents[2] / "firmware/examples"


@pytest.fixture
def start(image):
    with contextlib.ExitStack() as stack:

        def boot(example, *sounds, runtime="micropython-1.28", files=None):
            program = {"main.py": (EXAMPLES / f"{example}.py").read_bytes()}
            pico = stack.enter_context(emulated(image(runtime), files=program | (files or {})))
            for sound in sounds:
                pico.play(np.append(demo(sound), quiet(0.9)) if isinstance(sound, str) else sound)
            return pico

        yield boot


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_an_example_is_short(path):
    assert len(path.read_text().splitlines()) <= (10 if path.stem == "simpletest" else 39)


@pytest.mark.parametrize("name", ["push", "switch_grammar"])
def test_the_microphone_is_opened_before_the_model_is_loaded(name):
    """An ESP32's heap grows into the memory that its I2S driver needs."""
    text = (EXAMPLES / f"{name}.py").read_text()
    assert text.index("keta.microphone(") < text.index("keta.Recognizer(")


def test_simpletest(start):
    lines = lines_until(start("simpletest", "0915"), "0915 ", 8)
    assert lines[0] == "Listening to the analogue microphone on pin 26" and len(lines) == 2


def test_push(start):
    assert lines_until(start("push", "0915"), "0915", 8) == ["0915 accepted overruns: 0"]


def test_with_asyncio(start):
    lines = lines_until(start("with_asyncio", "0915"), "0915", 8)
    assert len(lines) > 2 and set(lines[:-1]) == {"tick"}


def test_switch_grammar(start, tmp_path):
    for name, length in (("room", 3), ("code", 4)):
        assert keta("grammar", f"digits:{length}", "--table", tmp_path / f"{name}.keta").exit_code == 0
    pico = start("switch_grammar", "836", "0915", files={path.name: path.read_bytes() for path in tmp_path.iterdir()})
    assert lines_until(pico, "has code", 12) == ["Which room?", "Which code?", "Room 836 has code 0915"]


def test_enroll_words(start):
    """Any two sounds will do for words."""
    sounds = {"on": demo("836")[5000:16000], "off": demo("0915")[4000:14000]}
    pico = start("enroll_words")
    prompts = []
    while (prompt := lines_until(pico, "Say", 10)[-1]) != "Say on or off":  # it may ask for a take once more
        prompts.append(prompt)
        pico.play(np.append(quiet(0.3), sounds[prompt.split()[1]]))
    assert [prompt for prompt in prompts if "of 3" in prompt] == [
        f"Say {word} ({take} of 3)" for word in sounds for take in (1, 2, 3)
    ]
    pico.power_cycle()
    assert lines_until(pico, "Say", 10) == ["Say on or off"]
    pico.play(np.append(quiet(0.3), sounds["off"]))
    assert lines_until(pico, "o", 5) == ["off"]


def test_pin_pad(start):
    pico = start("pin_pad", "0915", quiet(1), "4027")
    pico.wire_i2c(0x70)
    assert lines_until(pico, "OPEn", 15)[-2:] == ["no", "OPEn"]
    pico.run(0.05)
    shown = [bytes(write[1:10:2]).replace(b"\0", b"").hex() for write in pico.i2c_writes if len(write) == 17]
    assert shown[-2:] == ["663f5b07", "5c737954"]
    assert "663f5b" in shown, "the digits appear as they are said"


def test_stock_counter_goes_on_from_its_log_and_without_a_display(start):
    pico = start("stock_counter", "0915", "0915", files={"stock.csv": b"0915,1\n7,1\n"})
    warning, *lines = lines_until(pico, "count 3", 12)
    assert "going on without the display" in warning and lines == ["Part 0915 count 2", "Part 0915 count 3"]
    pico.run(0.3)
    assert pico.image().files()["stock.csv"] == b"0915,1\n7,1\n0915,2\n0915,3\n"


def test_keyboard(start):
    pico = start("keyboard", "0915", runtime="circuitpython-9")
    assert "is deaf while it decodes" in lines_until(pico, "0915", 40)[-2]
    pico.run(0.3)
    assert [report[3] for report in pico.hid_reports] == [39, 0, 38, 0, 30, 0, 34, 0, 40, 0]  # after the report's id
