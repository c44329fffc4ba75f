"""The built-in model: its budget, what it refuses, and that it has not grown worse on real speech.

The bounds leave room for one training run to differ from the next. docs/benchmarks.md has the measured figures.
"""

import numpy as np
import pytest
from click.testing import CliRunner

from keta_host.bench import accuracy, accuracy_sets
from keta_host.bench.accuracy import listener, score
from keta_host.bench.accuracy_sets import CONDITIONS, DIGIT_SETS, OTHER_SETS, Recording
from keta_host.cli import main
from keta_host.engines import open_engine
from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.model import SAMPLE_RATE, load_model
from keta_host.recipes.acoustic.settings import SETTINGS
from keta_host.recipes.acoustic.texts import DIGIT_NAMES

TIME = np.arange(3 * SAMPLE_RATE) / SAMPLE_RATE
HISS = np.random.default_rng(0).standard_normal(len(TIME))


@pytest.fixture(scope="module")
def listen():
    with open_engine() as engine:
        yield listener(engine)


@pytest.fixture(scope="module")
def demo():
    return [Recording(e.words, read_audio(e.path)) for e in read_manifest(bundled("templates/demo/manifest.tsv"))]


def test_model_fits_its_budget_and_its_recipe():
    model = load_model()
    assert bundled("templates/digits.keta").stat().st_size < 48_000
    assert model.transform.multiply_adds <= 25_000
    assert [word.name for word in model.words] == list(DIGIT_NAMES)
    assert model.settings == load_model("large").settings == SETTINGS
    assert model.transform.multiply_adds < load_model("large").transform.multiply_adds <= 60_000


@pytest.mark.parametrize("condition", CONDITIONS)
def test_demo_is_recognised(listen, demo, condition):
    assert score(listen, demo, condition).errors == 0


@pytest.mark.parametrize("before", [0 * HISS, 10 * HISS, 30000 * (TIME % 2.2 < 0.01) * HISS.clip(-1, 1)])
def test_digits_follow_a_long_silence_or_a_bang(listen, demo, before):
    words, samples = demo[0]
    assert listen(np.concatenate([before.astype(np.int16), samples // 4])) == list(words)


@pytest.mark.parametrize(
    "sound",
    [
        0 * HISS,
        3000 * HISS,
        40 * HISS.cumsum(),
        8000 * np.sin(2 * np.pi * 440 * TIME) * (TIME % 1 < 0.3),
        8000 * np.sign(np.sin(2 * np.pi * 100 * TIME)),
        6000 * HISS * np.exp(-30 * (TIME % 0.7)),
    ],
    ids=["silence", "hiss", "rumble", "beeps", "buzz", "knocks"],
)
def test_noise_is_not_a_number(listen, sound):
    assert listen(sound.astype(np.int16)) == []


@pytest.mark.parametrize(
    ("name", "stride", "bound"),
    [
        ("AN4 digit strings", 1, 0.025),
        ("Speech Commands digits", 1, 0.08),
        ("FSDD digits, 8 kHz", 2, 0.13),
        ("AN4 strings, noise at 10 dB", 2, 0.06),
    ],
)
def test_word_error_of_the_best_guess_on_unheard_speakers(data, name, stride, bound):
    with open_engine(strictness=0) as engine:
        assert score(listener(engine), DIGIT_SETS[name](data)[::stride]).word_error <= bound


@pytest.mark.parametrize(
    ("name", "bound"),
    [("Speech Commands, other words", 0.13), ("AN4 sentences with no digit", 0.03), ("noise alone", 0)],
)
def test_other_sounds_are_refused(listen, data, name, bound):
    recordings = OTHER_SETS[name](data)
    assert score(listen, recordings).accepted <= bound * len(recordings)


def test_command_puts_the_peer_beside_keta(monkeypatch, tmp_path, demo, caplog):
    pytest.importorskip("pocketsphinx", reason="needs the peer extra")
    words, samples = demo[0]
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(accuracy, "DIGIT_SETS", {"mislabelled": lambda _: [Recording(("nine", *words[1:]), samples)]})
    sentences = accuracy_sets.OTHER_SETS["everyday sentences, synthetic"]
    monkeypatch.setattr(accuracy, "OTHER_SETS", {"digits": lambda _: demo[:1], "sentences": sentences})
    run = CliRunner().invoke(main, ["bench", "accuracy", "--data", str(tmp_path)])
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in run.stdout.splitlines()]
    assert rows[0][:4] == ["word error", "words", "PocketSphinx", "keta"]
    assert rows[2] == ["mislabelled", "4", *["25.0%"] * 4]
    assert rows[6:] == [["digits", "1", "4", "100.0%"], []]
    assert "needs the program espeak-ng" in caplog.text + run.stderr


def test_missing_corpus_is_named(tmp_path):
    with pytest.raises(KetaError, match=r"has no an4/dev-digits\.tsv"):
        DIGIT_SETS["AN4 digit strings"](tmp_path)
