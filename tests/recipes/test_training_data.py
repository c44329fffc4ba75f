"""Labels, the front end's twin and the scenes that training hears."""

import subprocess
import sys
from itertools import groupby

import numpy as np
import pytest

from keta_host.files import bundled
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.model import HOP, FrontEnd
from keta_host.reference import analyze

for module in ("numba", "pocketsphinx", "scipy"):
    pytest.importorskip(module, reason="needs the train extra")

from keta_host.recipes.acoustic import features  # noqa: E402
from keta_host.recipes.acoustic.align import Aligner, segment_takes  # noqa: E402
from keta_host.recipes.acoustic.corpus import Clip  # noqa: E402
from keta_host.recipes.acoustic.scenes import Studio  # noqa: E402
from keta_host.recipes.acoustic.targets import DIGITS, FIRST_ROWS, FOREIGN_PARTS, ROOM, TICK, UNKNOWN  # noqa: E402


@pytest.fixture(scope="module")
def clips():
    aligner = Aligner()
    spoken = [(entry, read_audio(entry.path)) for entry in read_manifest(bundled("templates/demo/manifest.tsv"))]
    return [Clip("flite", entry.text, audio, aligner.align(audio, entry.words)) for entry, audio in spoken]


def digits_of(rows):
    return [digit for digit, _ in groupby(np.searchsorted(FIRST_ROWS, rows[rows < ROOM], side="right") - 1)]


@pytest.mark.parametrize("gain", [1, 0.01])
def test_twin_stays_within_a_step_of_the_front_end(clips, gain):
    samples = np.rint(clips[0].samples * gain).astype(np.int16)
    ends = np.arange(HOP, len(samples) + 1, HOP)
    sums = features.spectra(samples.astype(np.float32), ends) @ features.filterbank(np.arange(features.BINS))
    twin = features.features(features.levels(sums)[None], np.zeros(1, np.int64))[0]
    errors = np.abs(twin - analyze(samples, FrontEnd()).vectors[: len(ends)])
    assert errors.mean() < 0.3
    assert np.percentile(errors, 99) <= 1


def test_alignment_goes_through_each_digit_in_order(clips):
    for clip in clips:
        rows, units, words = clip.labels
        assert [list(DIGITS)[digit] for _, _, digit in words] == clip.text.split()
        for start, end, digit in words:
            assert digits_of(rows[start:end]) == [digit]
            assert (np.diff(rows[start:end]) >= 0).all()
        assert np.array_equal(units == UNKNOWN, rows == ROOM)


def test_a_recording_too_short_for_its_text_is_dropped(clips):
    assert Aligner().align(clips[0].samples[:1600], ("seven",) * 9) is None


def test_takes_of_a_foreign_word_share_their_units(clips):
    start, end, _ = clips[0].labels.words[-1]
    word = clips[0].samples[start * TICK : end * TICK]
    early, late = segment_takes([np.pad(word, (10 * TICK, 50 * TICK)), np.pad(word, (50 * TICK, 10 * TICK))], 200)
    assert np.array_equal(np.roll(early.units, 40), late.units)
    assert [unit for unit, _ in groupby(early.units)] == [UNKNOWN, *range(200, 200 + FOREIGN_PARTS), UNKNOWN]


def test_scenes_are_seeded_and_their_frames_spell_their_digits(clips):
    def scenes():
        studio = Studio(clips, [np.random.default_rng(1).normal(0, 99, 16000)], 9, np.random.default_rng(0), variety=12)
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
