"""The firmware with every Thumb kernel in place, on an emulated CPU, against the reference."""

import importlib
import json
from array import array

import numpy as np
import pytest

from keta import kernels
from keta.kernels.viper import upkeep, voice
from keta_host.files import bundled
from keta_host.inputs.audio import read_audio
from keta_host.model import load_model
from support.analysis_cases import analysis_case, expected_answers
from support.ask_analyzer import ask
from support.firmware import assert_same_trace, parse_trace, reference_trace, write_case
from support.models import babble, random_model
from support.thumb import thumb_kernels
from support.trace_firmware import trace

STAGES = (*kernels._STAGES, "layers", "rival", "rows", "upkeep", "voice")


def install(thumb, monkeypatch):
    for stage in STAGES:
        kernels.need(stage)  # or it would later replace them
    for name, kernel in thumb.items():
        monkeypatch.setattr(kernels, name, kernel, raising=False)


@pytest.fixture(scope="module")
def thumb():
    return thumb_kernels()


@pytest.fixture
def check(thumb, monkeypatch, tmp_path, capsys):
    install(thumb, monkeypatch)

    def compare(model, samples, blocks):
        trace(*write_case(tmp_path, model, samples), blocks)
        assert_same_trace(parse_trace(capsys.readouterr().out), reference_trace(model, samples))

    return compare


def test_every_stage_is_assembled(thumb):
    modules = [importlib.import_module(f"keta.kernels.viper.{stage}") for stage in (*STAGES, "microphone")]
    assert set(thumb) == {name for module in modules for name in module.KERNELS}


@pytest.mark.parametrize("seed", range(100, 124))
def test_random_models(check, seed):
    rng = np.random.default_rng(seed)
    samples = babble(rng, 300 if seed % 6 == 0 else 80)
    check(random_model(rng, samples), samples, rng.integers(1, 2000, 5).tolist())


def test_speech_and_extremes(check):
    squares = [np.where(np.arange(1000) // period % 2, 32767, -32768) for period in (1, 2, 3, 16, 256)]
    pieces = [read_audio(bundled("templates/demo/4027.wav")), *squares, np.zeros(1000), np.full(1000, -32768)]
    check(load_model(), np.concatenate(pieces).astype(np.int16), [640])


@pytest.mark.parametrize("seed", range(20, 28))
def test_vectors_on_demand(thumb, monkeypatch, tmp_path, capsys, seed):
    install(thumb, monkeypatch)
    model, samples, requests = analysis_case(np.random.default_rng(seed), 150)
    ask(*write_case(tmp_path, model, samples), requests)
    assert list(map(json.loads, capsys.readouterr().out.splitlines())) == expected_answers(model, samples, requests)


def test_no_access_is_unaligned(check, monkeypatch):
    install(thumb_kernels(aligned=True), monkeypatch)
    samples = babble(np.random.default_rng(0), 12)
    check(load_model(), samples, [1, 640, 3, 50, 334, 700])


def test_the_voice_is_followed_as_its_twin_follows_it(thumb):
    """Trained settings seldom reach the discount, or a louder voice."""
    rng, seen = np.random.default_rng(0), set()
    for _ in range(20):
        settings = array("i", rng.integers(0, rng.choice([4, 40, 500], 32)).tolist())
        states = [array("i", [0] * 18 + [rng.integers(2), rng.integers(17), 50]) for _ in range(2)]
        states[1][:], histories = states[0], [bytearray(148), bytearray(148)]
        for frame in range(60):
            level = int(rng.integers(4, 24)) + 50 * (5 <= frame < 15) + 100 * (45 <= frame < 55)
            given = [*rng.integers(0, 512, 3).tolist(), 1, level if rng.random() < 0.97 else 256]
            vectors = bytes([0, rng.integers(256), level + rng.choice([0, 128])])
            for backend, state, history in zip((thumb, vars(voice)), states, histories, strict=True):
                state[:5] = array("i", given)
                backend["weigh_frame"](state, settings, vectors)
                weighed = state[voice._GAP_COST]
                backend["follow_voice"](state, settings, vectors, history)
            assert (states[0], histories[0]) == (states[1], histories[1])
            seen |= {("discount", state[voice._GAP_COST] < weighed), ("nearer", state[voice._IS_NEARER] > 0)}
    assert len(seen) == 4


@pytest.mark.parametrize("seed", range(4))
def test_tokens_are_collected_as_its_twin_collects_them(thumb, seed):
    rng, first, end = np.random.default_rng(seed), 52, 400
    store = rng.integers(0, 1 << 16, (end, 10), np.uint16)
    store[first:, 7] = [rng.choice([0, *range(first, token)]) for token in range(first, end)]
    store.reshape(-1, 2)[:256] = rng.integers([first, 0], [end - 3, 4], (256, 2))
    marks = (rng.random(256) < 0.1).astype(np.uint8)
    results = []
    for collect_tokens in thumb["collect_tokens"], upkeep.collect_tokens:
        results.append([bytearray(store), bytearray(b"\xff" * 2 * end), bytearray(marks), array("i", [end - 3, 3])])
        collect_tokens(*results[-1])
    assert results[0] == results[1]
    assert first < results[0][3][0] < end - 3
