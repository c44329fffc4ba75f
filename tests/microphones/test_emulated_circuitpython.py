"""analogbufio, audiobusio and the display on real CircuitPython, on the emulated RP2040."""

import numpy as np
import pytest

from keta_host.link.repl import BoardCodeError, Repl
from support.microphones import emulated

READ = """
import keta, time
from array import array
def read(microphone, size):
    samples, at = array("h", range(size)), 0
    while at < size:
        count = microphone.readinto(memoryview(samples)[at : at + 300])
        at += count
        if not count:
            time.sleep(0.01)
    return list(samples)
"""


@pytest.fixture(scope="module")
def board(image):
    """One for all the tests, since it is slow to boot."""
    with emulated(image("circuitpython-9")) as pico:
        repl = Repl(pico)
        repl.run(READ, 30)
        yield pico, repl


def test_analogue_samples_are_exact_and_a_loss_is_counted(board):
    pico, repl = board
    pico.wire_analog(2048, wide_codes=False)
    pico.play((np.arange(48000) % 4096 - 2048) * 16)
    repl.run("""
microphone = keta.microphone(live=True)
def slips(size):
    samples = read(microphone, size)
    return sum((samples[at + 1] - samples[at]) % 65536 != 16 for at in range(0, size - 1))
first = read(microphone, 2)
clean = slips(2600), microphone.overruns
time.sleep(0.14)
later = slips(700), microphone.overruns > clean[1]
microphone.close()""", 20)  # fmt: skip
    assert repl.evaluate("(first, clean, later)") == ([-32768, -32752], (0, 0), (0, True))


def test_a_wrong_pin_is_named(board):
    with pytest.raises(BoardCodeError, match=r"^.*: KetaError: cannot open the analog microphone .*Invalid pin"):
        board[1].run("keta.microphone(pin=5)", 20)


def test_push_to_talk_records_from_a_pdm_microphone(board):
    pico, repl = board
    pico.run(pico.unplayed / 16000)  # what an earlier test left
    pico.wire_pdm(23, 22)
    pico.drive(15, high=True)
    pico.play(8000 * np.sin(np.arange(64000) * 2 * np.pi * 500 / 16000))
    said = repl.run(
        "m = keta.microphone('pdm', clock=23, data=22, button=15, seconds=1)\nm.readinto(b := array('h', [0]))", 20
    )
    assert "while the button is held" in said and repl.evaluate("m.state") == "waiting"
    pico.drive(15, high=False)
    repl.start("m.readinto(b)")
    pico.run(0.25)
    pico.drive(15, high=True)
    repl.follow()
    assert repl.evaluate("(m.state, m.overruns)") == ("decoding", 0)
    spectrum = np.abs(np.fft.rfft(repl.evaluate("read(m, 1280)")[320:])) / 480
    repl.run("m.close()")
    assert spectrum.argmax() == 30 and spectrum[30] == pytest.approx(4000, rel=0.1)  # the microphone has half the gain


def test_the_display(board):
    pico, repl = board
    assert "going on without the display: No pull up" in repl.run("from keta.display import Display\nd = Display()", 20)
    pico.drive(4, high=True)
    pico.drive(5, high=True)
    assert repl.run("d.show('1')") == "" and repl.evaluate("d.present") is False
    pico.wire_i2c(0x70)
    repl.run("d.show('')")  # rp2040js lays the last refusal on the next write
    pico.i2c_writes.clear()
    repl.run("d.show('42')")
    assert pico.i2c_writes == [b"\x21", bytes([0, 0, 0, 0, 0, 0, 0, 0x66, 0, 0x5B, *[0] * 7]), b"\xef", b"\x81"]
