"""CircuitPython's record-then-decode, on real ulab in WebAssembly. A file stands for the microphone."""

import contextlib
import json

import numpy as np
import pytest

from keta_host.files import bundled
from keta_host.model import load_model
from keta_host.reference import recognize
from support.microphones import RECORDING, demo, quiet
from support.ulab import WebAssembly


@pytest.fixture(scope="module")
def ulab():
    with contextlib.closing(WebAssembly()) as ulab:
        ulab.run("", {"digits.keta": bundled("templates/digits.keta").read_bytes()})
        yield ulab


@pytest.fixture
def run(ulab):
    def lines(code, *sounds):
        sound = np.concatenate([quiet(1), *sounds, quiet(1.5)])
        sound = (sound + np.random.default_rng(0).normal(0, 3, len(sound))).clip(-32768, 32767).astype("<i2")
        return ulab.run(RECORDING + code, {"sound": sound.tobytes()}).splitlines()

    return lines


def tone(seconds, hertz=700, amplitude=3000):
    return amplitude * np.sin(2 * np.pi * hertz / 16000 * np.arange(round(16000 * seconds)))


def trimmed(sound):
    loud = np.flatnonzero(np.abs(sound) > 300)
    return sound[loud[0] : loud[-1]]


def texts(lines):
    return [line.rpartition(" ")[0] for line in lines if not line.startswith("keta:")]


@pytest.mark.parametrize("amplitude", [100, 3000, 32000])
def test_a_sound_comes_back_at_its_level_with_15_db_to_spare(run, amplitude):
    notice, made = run("recordings(microphone())", tone(0.4, amplitude=amplitude))
    assert "records up to 15 s when it hears a sound" in notice
    [sound] = json.loads(made)
    power = np.abs(np.fft.rfft(sound[15 * 320 + 800 :][:3200]) / 1600) ** 2
    assert np.sqrt(power[140]) == pytest.approx(amplitude, rel=0.05)
    assert power.sum() - power[140] < power[140] / 32


def test_a_click_starts_nothing_a_pause_is_shortened_and_a_long_one_ends_the_recording(run):
    sounds = tone(0.01), quiet(0.5), tone(0.2), quiet(0.9), tone(0.2), quiet(1.5), tone(0.2)
    made = json.loads(run("recordings(microphone())", *sounds)[1])
    assert [len(sound) / 16000 for sound in made] == pytest.approx([0.3 + 0.4 + 2 * 0.48, 0.3 + 0.2 + 0.48], abs=0.05)


def test_each_recording_gives_a_result(run):
    lines = run("listen(microphone())", demo("4027"), quiet(1.2), demo("0915"))
    assert texts(lines) == ["4027 True", "0915 True"] and len(lines) == 3


def test_eighteen_digits_fit_in_45_kb(run):
    sounds = [piece for name in ("5550142", "0915", "5550142") for piece in (trimmed(demo(name)), quiet(0.85))]
    assert sum(map(len, sounds)) > 8 * 16000
    assert texts(run("Heap.free = 12_000 + 45_000\nlisten(microphone())", *sounds)) == ["555014209155550142 True"]


def test_an_overlay_changes_no_result(run):
    sounds = demo("4027"), quiet(1.2), demo("0915")
    plain = run("listen(microphone())", *sounds)[1:]
    overlaid = run("Heap.free = 60_000\nlisten(m := microphone())\nassert m.emptied is not None", *sounds)[1:]
    assert overlaid == plain and texts(plain) == ["4027 True", "0915 True"]


def test_a_plain_recogniser_works_after_an_overlay_has_dropped_its_code(run):
    code = (
        "Heap.free = 60_000\nlisten(microphone())\nprint(next(keta.listen('/digits.keta', open('/sound', 'rb'))).text)"
    )
    assert run(code, demo("836"))[-1] == "836"


def test_a_recording_that_is_flushed_half_played_leaves_nothing_behind(run):
    code = """
from keta.stream import Pump
Heap.free, m = 60_000, microphone()
pump = Pump("/digits.keta", m)
while m.state != "decoding":
    pump.step()
for _ in range(60):
    pump.step()
m.flush()
while pump.step() is not None:
    if result := pump.result(True):
        print(result.text)"""
    assert run(code, demo("4027"), quiet(1.2), demo("0915"))[1:] == ["0915"]


def test_the_reference_hears_the_words_in_what_is_played_back(run):
    [sound] = json.loads(run("Heap.free = 12_000 + 18_000\nrecordings(microphone())", demo("5550142"))[1])
    assert [result.text for result in recognize(load_model(), np.array(sound, np.int16))] == ["5550142"]


@pytest.mark.parametrize("free", [1_000_000, 60_000])
def test_a_recording_that_is_cut_or_has_a_hole_is_refused(run, free):
    lines = run(f"Heap.free = {free}\nlisten(microphone(seconds=1.2))", demo("5550142"))
    assert "cut at 1.2 s" in lines[1] and texts(lines)[0].endswith("False")
    lines = run(
        f"Heap.free = {free}\nlisten(microphone(Capture(overrun_at=26000)))", demo("4027"), quiet(2), demo("0915")
    )
    assert texts(lines) == ["4027 False", "0915 True"]


def test_listening_goes_on_when_the_recogniser_finds_no_room_beside_a_recording(run):
    code = """
Heap.free, loads = 60_000, []
def load():
    loads.append(None)
    if len(loads) == 2:
        raise keta.KetaError("too little memory")
    return keta.Recognizer("/digits.keta")
for result in keta.listen(load, microphone()):
    print(result.text)"""
    _, warning, heard = run(code, tone(0.3), quiet(1.2), demo("0915"))
    assert "is dropped" in warning and heard == "0915"


I2S = """
import sys
class I2SIn:
    '''No image with audioi2sin is at hand. This takes its arguments, and has the sound on the right, over an offset.'''
    def __init__(self, bit_clock, word_select, data, *, sample_rate, bit_depth, mono, left_justified):
        assert (sample_rate, bit_depth, mono) == (16000, 32, False)
        self.sound = iter(array("h", open("/sound", "rb").read()))
    def record(self, words, count):
        for at in range(0, count, 2):
            words[at], words[at + 1] = 0, (next(self.sound) << 14) - (1 << 26)
        return count
sys.modules["audioi2sin"] = I2SIn.I2SIn = I2SIn
from keta.microphones.circuit.i2s import I2sMicrophone
m, block, peaks = I2sMicrophone(0.0, 1.0, 2.0, "right"), array("h", range(320)), []
for _ in range(90):
    m.readinto(block)
    peaks.append(max(map(abs, block)))
print(peaks)
"""


def test_i2s_words_lose_their_offset_and_are_amplified_without_clipping(run):
    peaks = json.loads(run(I2S, tone(0.3, 1000, 100), tone(0.3, 1000, 30000), tone(0.3, 1000, 100))[0])
    assert max(peaks[:25]) < 30 and [peaks[at] for at in (38, 53, 68)] == pytest.approx([200, 30000, 100], rel=0.15)


def test_too_little_memory_is_named(run):
    code = "Heap.free = 15_000\ntry: recordings(microphone())\nexcept keta.KetaError as error: print(error)"
    assert "too little memory to record" in run(code)[0]


def test_a_reader_that_keeps_up_goes_live_and_back_after_a_loss(run):
    states = run(
        """
m, block, states = microphone(Capture(depth=16000, overrun_at=60000)), array("h", range(320)), []
while m.readinto(block) is not None:
    if [m.state] != states[-1:]:
        states.append(m.state)
print(*states, m.overruns)""",
        tone(0.3),
        quiet(2),
    )
    assert "keeps up" in states[1] and "records up to" in states[2]
    assert states[3] == "waiting decoding live waiting 1"


def test_the_tape_gives_up_the_least_worthy_high_layers_first(run):
    [kept] = run("""
Heap.free = tape.SLOT_BYTES * 112
reel = tape.Tape(200, 0)
for block in range(80):
    reel.append(bytes([block]) * 82, bytes([block + 100]) * 82, 1 + block % 3)
reel.remove(5)
print([[layer[0] for layer in reel.layers(block) if layer] for block in range(reel.length)])""")
    kept = json.loads(kept)
    assert [layers[0] for layers in kept] == [block for block in range(80) if block != 5]
    assert all(high == low + 100 for low, *highs in kept for high in highs)
    assert {layers[0] % 3 for layers in kept if len(layers) == 1} == {0, 1}
    assert {layers[0] % 3 for layers in kept if len(layers) == 2} == {1, 2}
