"""The firmware with every viper kernel as RV32 machine code, which an ESP32-C3 and a Pico 2's RISC-V cores run."""

import importlib
from array import array

import numpy as np
import pytest

from keta import kernels
from keta_host.board.capture import decimated, narrowed
from keta_host.files import firmware_folder
from keta_host.model import load_model
from support.firmware import assert_same_trace, parse_trace, reference_trace, write_case
from support.microphones import demo
from support.models import babble, random_model
from support.riscv import riscv_kernels
from support.trace_firmware import trace


@pytest.fixture(scope="module")
def riscv(tmp_path_factory):
    with riscv_kernels(tmp_path_factory.mktemp("riscv")) as found:
        yield found


@pytest.fixture
def check(riscv, monkeypatch, tmp_path, capsys):
    used = set()
    monkeypatch.setattr(kernels, "_loaded", list(kernels._loaded))
    for stage in "layers", "rival", "rows", "voice":
        kernels.need(stage)
    for path in (firmware_folder() / "kernels/viper").glob("[a-z]*.py"):
        for module in kernels, importlib.import_module(f"keta.kernels.viper.{path.stem}"):
            for name, kernel in riscv.items():
                if getattr(vars(module).get(name), "__module__", "").startswith("keta.kernels.viper"):
                    monkeypatch.setattr(module, name, lambda *a, n=name, k=kernel: used.add(n) or k(*a))

    def compare(model, samples, blocks):
        trace(*write_case(tmp_path, model, samples), blocks)
        assert_same_trace(parse_trace(capsys.readouterr().out), reference_trace(model, samples))
        assert {"fft", "advance_words"} <= used and len(used) > 10

    return compare


@pytest.mark.parametrize("seed", range(200, 208))
def test_random_models(check, seed):
    rng = np.random.default_rng(seed)
    samples = babble(rng, 300 if seed % 4 == 0 else 80)
    check(random_model(rng, samples), samples, rng.integers(1, 2000, 5).tolist())


def test_speech_and_extremes(check):
    squares = [np.where(np.arange(1000) // period % 2, 32767, -32768) for period in (1, 3, 256)]
    check(load_model(), np.concatenate([demo("836"), *squares, np.zeros(1000)]).astype(np.int16), [640])


def test_the_microphones_kernels(riscv):
    readings, samples = np.random.default_rng(0).integers(0, 4096, 300), array("h", range(200))
    riscv["decimate"](samples, array("H", readings.tolist()), array("i", [0, 200, 4] + [0] * 25))
    assert list(samples) == decimated(readings).tolist()
    words = (readings[:200] - 2048) << 18
    sizes = riscv["narrow_words"](samples, array("i", words.tolist()), control := array("i", (0, 200, 1, 3, 0)))
    expected = narrowed(words, 3)
    assert (list(samples), sizes, control[4]) == (expected[0].tolist(), *expected[1:])
