"""The derived test sets."""

import numpy as np
import pytest

from keta_host.corpora.folder import Sample, read_sample, speech_level
from keta_host.corpora.splicing import in_noise, write_enrolment
from keta_host.corpora.trouble import TROUBLES, troubled
from keta_host.inputs.manifest import read_manifest
from support.scenes import scene, spoken

SPEECH = scene(0.3, "4027", 0.3) / 32768


def decibels(sound):
    return 20 * np.log10(speech_level(sound, 320, 20))


def test_strings_use_only_the_takes_that_were_not_enrolled(tmp_path):
    time = np.arange(2000) / 8000
    hertz = {(word, take): 400 * (1 + word) + 1600 * (take > 2) for word in range(3) for take in range(5)}
    words = [Sample(np.pad(np.sin(2 * np.pi * f * time) / 2, 900), 8000, f"w{w}", "ann") for (w, _), f in hertz.items()]
    write_enrolment(tmp_path, words)
    for name, take, count in (("enroll", 0, 9), ("strings", 3, 30)):
        entries = read_manifest(tmp_path / f"ann/{name}.tsv")
        assert len(entries) == count
        for entry in entries:
            first = read_sample(entry.path).sound[4400:6000]
            assert 5 * abs(np.fft.rfft(first)).argmax() == hertz[int(entry.words[0][1]), take]


def test_noise_lies_so_many_decibels_down():
    [noisy] = in_noise([Sample(SPEECH, 16000)], [np.random.default_rng(0).normal(size=99999)], 10)
    assert 20 * np.log10(speech_level(SPEECH, 160, 30) / noisy.sound[:8000].std()) == pytest.approx(10, abs=0.3)


def test_each_trouble_differs_and_is_the_same_on_every_run():
    def run():
        return {name: troubled(name, [SPEECH], [lambda: spoken("836") / 32768])[0] for name in TROUBLES}

    first, again = run(), run()
    assert all(np.array_equal(first[name], again[name]) for name in TROUBLES)
    assert len({sound.tobytes() for sound in first.values()}) == 10
    assert decibels(first["talk25"][:48000]) == pytest.approx(-51, abs=1.5)
    assert decibels(first["bang"][32000:]) == pytest.approx(-45, abs=0.5)
    assert len(np.unique(first["adc"])) < 170
