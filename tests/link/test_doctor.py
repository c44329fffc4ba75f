"""The rules, on recordings with each fault. tests/link/test_emulated.py has them on an emulated board."""

import zipfile

import numpy as np
import pytest

from keta_host.board.capture import decimated
from keta_host.board.doctor import examine, known_phrase, mains_hum
from keta_host.engines import prepare_model
from keta_host.link.session import Recording
from support.demo import keta
from support.microphones import readings


class Board:
    """Stands in for a session, since MicroPython's unix port has no microphone."""

    def __init__(self, samples, other=None, rate=16000, overruns=0, load=0.2):
        self.sides, self.rate, self.overruns, self.load = {"left": samples, "right": other}, rate, overruns, load
        self.busy_seconds = 0

    def recording(self, _, channel="left"):
        samples = np.clip(self.sides[channel], -32768, 32767).astype(np.int16)
        i2s = self.sides["right"] is not None
        return Recording(samples, len(samples) / self.rate, self.overruns, "the microphone", channel if i2s else None)

    def recognize(self, blocks):
        self.busy_seconds += self.load * len(blocks[0]) / 16000
        return []


HISS = np.random.default_rng(0).normal(0, 20, 48000)
ZEROS = np.zeros(48000)


def hum(hertz, amplitude):
    return sum(amplitude / n * np.sin(2 * np.pi * n * hertz * np.arange(48000) / 16000) for n in (1, 2, 3, 5))


def filtered(sound):
    """Through the analogue driver."""
    return decimated(readings(np.interp(np.arange(72000) / 1.5, np.arange(48000), sound + HISS)))[16:]


@pytest.mark.parametrize(
    ("board", "faults"),
    [
        (lambda s: Board(s + HISS), []),
        (lambda s: Board(s / 100 + HISS / 10 - 2000), []),
        (lambda s: Board(s * 1.9), []),
        (lambda s: Board(20000 * np.sin(np.arange(48000) / 3.1) * (np.arange(48000) > 20000)), []),
        (lambda s: Board(s, rate=15900), []),
        (lambda s: Board(ZEROS[:0]), ["no signal"]),
        (lambda s: Board(ZEROS + 500), ["no signal"]),
        (lambda s: Board(HISS - 32500), ["no signal"]),
        (lambda s: Board(ZEROS, other=-(HISS > 0).astype(int)), ["no signal"]),
        (lambda s: Board(ZEROS - 1, other=HISS), ["wrong channel"]),
        (lambda s: Board(s * 6.0), ["clipping"]),
        (lambda s: Board(np.clip(s, -32768, 5000) + HISS), ["clipping"]),
        (lambda s: Board(filtered(np.clip(s * 3.0, -12000, 12000))), ["clipping"]),
        (lambda s: Board(filtered(s * 6.0)), ["clipping"]),
        (lambda s: Board(filtered(s)), []),
        (lambda s: Board(s + HISS + hum(50.1, 1000)), ["hum"]),
        (lambda s: Board(s + HISS + hum(59.9, 4000)), ["hum"]),
        (lambda s: Board(s + HISS + hum(60, 30)), []),
        (lambda s: Board(s + 70 * HISS), ["noise"]),
        (lambda s: Board(HISS), ["too quiet"]),
        (lambda s: Board(s / 200 + HISS), ["too quiet"]),
        (lambda s: Board(np.rint(s / 200 / 16) * 16), ["too quiet"]),
        (lambda s: Board(s, rate=8000), ["wrong sample rate"]),
        (lambda s: Board(s, rate=17000), ["wrong sample rate"]),
        (lambda s: Board(s, rate=14000, overruns=2), ["overruns"]),
        (lambda s: Board(s, load=1.1), ["overruns"]),
        (lambda s: Board(s * 6.0, rate=22050), ["wrong sample rate", "clipping"]),
    ],
)
def test_each_fault_and_no_other_is_named(speech, board, faults):
    assert [fault.name for fault in examine(board(speech[:48000]), 3).faults] == faults


@pytest.mark.parametrize("hertz", [50, 60])
def test_hum_is_measured_under_speech(speech, hertz):
    level = 20 * np.log10(hum(hertz, 200).std() / 32768)
    assert mains_hum(speech[:48000] + HISS + hum(hertz, 200)) == (hertz, pytest.approx(level, abs=1))
    assert mains_hum(speech[:48000] + HISS) is None


def test_the_phrase_is_one_that_the_board_can_hear():
    assert known_phrase(prepare_model()) == "4027"
    assert len(known_phrase(prepare_model(grammar="digits:2")).split()) == 2


@pytest.mark.parametrize(
    ("files", "reason"), [({"a": ""}, "holds no recording"), ({"board.log": "", "model.keta": "?"}, "not a keta model")]
)
def test_a_bad_report_is_named(tmp_path, files, reason):
    with zipfile.ZipFile(tmp_path / "case.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    done = keta("replay", tmp_path / "case.zip")
    assert (done.exit_code, "case.zip: " in done.stderr, reason in done.stderr) == (1, True, True)


def test_a_report_is_left_even_with_no_board(tmp_path):
    assert keta("doctor", "--port", tmp_path / "absent", "--report", tmp_path / "case.zip").exit_code == 1
    assert b"there is no port" in zipfile.ZipFile(tmp_path / "case.zip").read("report.json")


def test_real_speech_is_seldom_blamed(data):
    from keta_host.inputs.audio import read_audio
    from keta_host.inputs.manifest import read_manifest

    entries = read_manifest(data / "an4" / "dev-digits.tsv")
    assert len(entries) > 10
    assert sum(bool(examine(Board(read_audio(entry.path)), 3).faults) for entry in entries) <= len(entries) // 20
