"""The microphones' kernels, in viper on MicroPython and in Thumb on an emulated CPU, and the I2S gain control."""

import json
from array import array

import numpy as np
import pytest

from keta_host.board.capture import decimated, narrowed
from support.firmware import run_micropython
from support.microphones import readings
from support.thumb import thumb_kernels


def on_viper(name, source, control, count):
    code = f"""
from array import array
from keta.kernels.viper.microphone import {name}
samples, control = array("h", [77] * {count + 1}), {control!r}
print([{name}(samples, {source!r}, control), list(samples), list(control)])"""
    return json.loads(run_micropython(code))


@pytest.fixture(scope="module", params=["viper", "thumb"])
def run(request):
    if request.param == "viper":
        return on_viper
    kernels = thumb_kernels()

    def on_thumb(name, source, control, count):
        samples = array("h", [77] * (count + 1))
        return [kernels[name](samples, source, control), list(samples), list(control)]

    return on_thumb


def decimate(run, codes, half_excess=4):
    count = len(codes) * 2 // 3
    control = array("i", [0, count, half_excess] + [0] * 25)
    return np.array(run("decimate", array("H", codes.tolist()), control, count)[1][24:-1])


@pytest.mark.parametrize("wide_steps", [9, 1])
def test_readings_are_decimated_in_blocks_of_any_size(run, wide_steps):
    rng = np.random.default_rng(wide_steps)
    near_wide = rng.integers(0, 4, 90) * 1024 + rng.integers(509, 515, 90)
    codes = np.concatenate([rng.integers(0, 4096, 60), near_wide, np.arange(90) // 15 % 2 * 4095])
    control, samples = array("i", [0, 0, wide_steps // 2] + [0] * 25), []
    for count in (1, 1, 2, 3, 50, 1, 102):
        control[0], control[1] = len(samples), count
        returned, block, state = run("decimate", array("H", codes.tolist()), control, count)
        assert (returned, block.pop()) == (count, 77)
        control, samples = array("i", state), samples + block
    assert samples == decimated(codes, wide_steps).tolist()
    assert {-32768, 32767} <= set(samples)


@pytest.mark.parametrize("hertz", [100, 1000, 4000, 7000, 9000, 10500, 11900, 14000, 17000])
def test_the_band_passes_and_what_would_fold_into_it_does_not(run, hertz):
    tone = 16000 * np.sin(2 * np.pi * hertz / 24000 * np.arange(996))
    folded = 9000 <= hertz <= 15000
    gain = 20 * np.log10(decimate(run, readings(tone)).std() / tone.std())
    assert gain < -38 if folded else abs(gain) < 0.35  # 17 kHz is the lowest that reaches the band


def test_the_wide_codes_are_corrected(run):
    """A quiet tone around a MAX9814's rest crosses one of them."""
    tone = 900 * np.sin(2 * np.pi * 300 / 24000 * np.arange(996))
    ideal = decimated(readings(tone, 1), 1)[24:]
    raw, corrected = ((decimate(run, readings(tone), half_excess) - ideal).std() for half_excess in (0, 4))
    assert corrected < 12 < 50 < raw


@pytest.mark.parametrize(("first", "stride", "shift", "bits"), [(0, 1, 3, 24), (1, 2, 2, 30), (5, 1, 6, 31)])
def test_words_are_narrowed(run, first, stride, shift, bits):
    words = np.random.default_rng(bits).integers(-1 << bits, 1 << bits, 200)
    words[first + 2 * stride], words[first + 3 * stride] = (-1 << bits), (1 << bits) - 1
    offset = -(1 << bits - 4)
    control = array("i", (first, 90, stride, shift, offset))
    sizes, samples, control = run("narrow_words", array("i", words.tolist()), control, 90)
    expected = narrowed(words[first::stride][:90], shift, offset)
    assert (samples, sizes, control[4]) == ([*expected[0], 77], *expected[1:])


def peaks(amplitudes, offset=0):
    """The peak of each block that a 1 kHz tone gives, at these shares of the microphone's range."""
    return json.loads(
        run_micropython(f"""
import math
from array import array
from keta.microphones.i2s import Narrower
narrower, samples, peaks = Narrower(8, 1), array("h", range(320)), []
narrower.control[1] = 320
for amplitude in {amplitudes}:
    words = array("i", [int(2**31 * ({offset} + amplitude * math.sin(n * math.pi / 8))) for n in range(320)])
    peaks.append(narrower.convert(samples, words, narrower.control) and max(map(abs, samples)))
print(peaks)""")
    )


def test_a_sound_under_the_sixteenth_bit_survives_an_offset():
    heard = peaks([0.5 / 32768] * 20, offset=-0.06)
    assert heard[:15] == [0] * 15
    assert all(4 <= peak <= 5 for peak in heard[15:])


def test_a_shout_is_not_clipped_and_the_gain_comes_back():
    heard = peaks([0.01] * 16 + [0.9] + [0.01] * 760)
    assert heard[15] == pytest.approx(8 * 328, rel=0.02)
    assert heard[16] == pytest.approx(0.9 * 32768, rel=0.02)
    assert [heard[n] for n in (200, 300, 600, 776)] == pytest.approx([328, 656, 1311, 2622], rel=0.02)
