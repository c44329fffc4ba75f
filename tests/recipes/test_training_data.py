"""Labels, the front end's twin and the scenes that training hears."""

import subprocess
import sys
from itertools import groupby

import numpy as np
import pytest

from keta_host.files import bundled
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.model import HOP
from keta_host.reference import analyze

for module in ("numba", "pocketsphinx", "scipy"):
    pytest.importorskip(module, reason="needs the train extra")

from keta_host.recipes.acoustic import features  # noqa: E402
from keta_host.recipes.acoustic.align import FOREIGN_PARTS, TICK, Aligner, segment_takes  # noqa: E402
from keta_host.recipes.acoustic.corpus import Recording  # noqa: E402
from keta_host.recipes.acoustic.scenes import Studio, Surroundings  # noqa: E402
from keta_host.recipes.acoustic.targets import DIGITS, FIRST_ROWS, NONE, ROOM, label  # noqa: E402
from keta_host.recipes.acoustic.texts import Texts, reserved_words  # noqa: E402


@pytest.fixture(scope="module")
def clips():
    aligner = Aligner()
    spoken = [(entry, read_audio(entry.path)) for entry in read_manifest(bundled("templates/demo/manifest.tsv"))]
    return label(
        [Recording("flite", entry.speaker, audio, aligner.align(audio, entry.words)) for entry, audio in spoken]
    )


def digits_of(rows):
    return [digit for digit, _ in groupby(np.searchsorted(FIRST_ROWS, rows[rows < ROOM], side="right") - 1)]


@pytest.mark.parametrize("gain", [1, 0.01])
def test_twin_stays_within_a_step_of_the_front_end(clips, gain):
    samples = np.rint(clips[0].recording.samples * gain).astype(np.int16)
    ends = np.arange(HOP, len(samples) + 1, HOP)
    sums = features.spectra(samples.astype(np.float32), ends) @ features.filterbank(np.arange(features.BINS))
    twin = features.features(features.levels(sums)[None], np.zeros(1, np.int64))[0]
    errors = np.abs(twin - analyze(samples, features.FRONT_END).vectors[: len(ends)])
    assert errors.mean() < 0.3
    assert np.percentile(errors, 99) <= 1


def test_alignment_goes_through_each_digit_in_order(clips):
    for clip in clips:
        recording, rows, units, words = clip
        assert [list(DIGITS)[digit] for _, _, digit in words] == [word.name for word in recording.words]
        for start, end, digit in words:
            assert digits_of(rows[start:end]) == [digit]
            assert (np.diff(rows[start:end]) >= 0).all()
        assert np.array_equal(units == NONE, rows == ROOM)


def test_a_recording_too_short_for_its_text_is_dropped(clips):
    assert Aligner().align(clips[0].recording.samples[:1600], ("seven",) * 9) is None


def test_takes_of_a_foreign_word_share_their_units(clips):
    start, end, _ = clips[0].words[-1]
    word = clips[0].recording.samples[start * TICK : end * TICK]
    early, late = segment_takes("x", [np.pad(word, (10 * TICK, 50 * TICK)), np.pad(word, (50 * TICK, 10 * TICK))])
    assert [edge + 40 for edge in early.edges] == list(late.edges)
    assert len(set(early.edges)) == FOREIGN_PARTS + 1


def test_the_words_of_the_typed_test_sets_are_never_synthesised(tmp_path):
    (tmp_path / "orders").mkdir()
    (tmp_path / "orders/orders.gram").write_text("public <order> = twenty | fine;")
    rng, texts = np.random.default_rng(0), Texts(reserved_words(tmp_path))
    said = {word for _ in range(4000) for word in texts.draw(rng).split()}
    assert {"thirty", "line"} <= said and not {"twenty", "fine"} & said


def test_scenes_are_seeded_and_their_frames_spell_their_digits(clips, monkeypatch):
    monkeypatch.setattr("keta_host.recipes.acoustic.phrases._SHORTEST_TAKE", 0)  # the demo has one brief "oh"

    def scenes():
        rng, noises = np.random.default_rng(0), [np.random.default_rng(1).normal(0, 99, 16000)]
        studio = Studio(clips, Surroundings(clips, noises, noises, rng, variety=12), 9, rng)
        return [studio.scene(cropped=index % 3 == 0) for index in range(60)]

    first = scenes()
    for scene, again in zip(first, scenes(), strict=True):
        assert np.array_equal(scene.levels, again.levels)
        assert digits_of(scene.rows) == [digit for digit, _ in groupby(scene.digits)]
    assert {digit for scene in first for digit in scene.digits} == set(range(len(DIGITS)))
    assert any(not scene.digits for scene in first)


def test_a_folder_without_corpora_is_named(tmp_path):
    pytest.importorskip("torch", reason="needs the train extra")
    command = [sys.executable, "-m", "keta_host.recipes.acoustic", "--data", tmp_path, "-o", tmp_path / "model.keta"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 1
    assert "has no an4/train.tsv" in run.stderr
    assert "Traceback" not in run.stderr
