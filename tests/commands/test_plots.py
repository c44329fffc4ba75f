"""The pictures of `keta recognize` and `keta eval`."""

import itertools
import re
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from keta_host.inputs.audio import read_audio
from keta_host.model import FrontEnd, Word, load_model, save_model
from keta_host.plots.confusions import MAX_WORDS, confusion_matrix
from keta_host.plots.recognition import filterbank
from keta_host.plots.rivals import find_rivals, margins
from keta_host.reference.level1 import Hypothesis
from keta_host.scoring import Score
from support.demo import DEMO, DEMO_WAV, DEMO_WORDS, keta

pytest.importorskip("matplotlib")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # a missing glyph or a collapsed layout


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def texts(svg):
    """matplotlib puts each text in a comment beside its outlines."""
    ElementTree.parse(svg)
    return re.findall(r"<!-- (.*?) -->", Path(svg).read_text(encoding="utf-8"))


def test_a_recognition_shows_its_words_and_their_rivals():
    assert keta("recognize", DEMO_WAV, "--plot", "out.svg").stdout == "4027\n"
    assert {*DEMO_WORDS, "five", "filterbank (kHz)"} < set(texts("out.svg"))


def test_a_bare_option_never_draws_over_its_input():
    shutil.copy(DEMO_WAV, "take.wav")
    keta("recognize", "--plot", "take.wav")
    keta("eval", "--plot", DEMO / "manifest.tsv")
    assert Path("take.wav").read_bytes() == DEMO_WAV.read_bytes()
    assert Path("take.png").read_bytes()[:4] == Path("confusions.png").read_bytes()[:4] == b"\x89PNG"


def test_each_file_has_its_picture_even_a_pipe_or_one_sample():
    soundfile.write("tick.wav", [0.0], 16000)
    keta("recognize", "-", "tick.wav", "--plot", "out.svg", input=DEMO_WAV.read_bytes())
    assert "seven" in texts("out-1.svg")
    assert "tick.wav:  (nothing heard)" in texts("out-2.svg")


def test_labels_stay_text():
    model = load_model()
    names = {"four": r"$\frac{$", "oh": '<"a"&-->\n', "two": "二 два صفر \U0010fffd", "seven": "long " * 150}
    save_model(replace(model, words=tuple(Word.named(names.get(w.name, w.name)) for w in model.words)), "odd.keta")
    for command, source in (("recognize", DEMO_WAV), ("eval", DEMO / "manifest.tsv")):
        assert keta(command, source, "--model", "odd.keta", "--plot", "out.svg").exit_code == 0
        assert r"$\frac{$" in texts("out.svg")
        assert any("два" in text for text in texts("out.svg"))


def test_what_would_stop_the_picture_is_said_before_recognising(monkeypatch):
    run = keta("recognize", DEMO_WAV, "--plot", "out.doc")
    assert (run.stdout, ".png" in run.stderr) == ("", True)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    run = keta("recognize", DEMO_WAV, "--plot")
    assert (run.stdout, '".[plot]"' in run.stderr) == ("", True)


@pytest.mark.parametrize("front_end", [FrontEnd(), FrontEnd.classic()])
def test_a_tone_lights_its_own_channel_and_frames(front_end):
    tone = 9000 * np.sin(2 * np.pi * front_end.edges[8] * np.arange(3200) / 16000)
    levels = filterbank(np.pad(tone, 3200).astype(np.int16), front_end)
    assert (levels.shape[1], levels[:, 15].argmax()) == (30, 7)
    assert levels[:, :10].max() == levels.min() < levels[7, 10]


def test_the_nearest_rivals_are_the_words_themselves():
    rivals = find_rivals(load_model(), read_audio(DEMO_WAV))
    assert [r.word for r in sorted(rivals, key=lambda r: r.start) if r.margin == 0] == DEMO_WORDS


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(1, 3), st.integers(0, 30)), min_size=1, max_size=6),
    st.lists(st.integers(0, 12), min_size=8, max_size=8),
)
def test_margins_are_those_of_trying_every_reading(spans, gaps):
    hypotheses = [Hypothesis(word, start, start + length, cost) for word, (start, length, cost) in enumerate(spans)]
    costs = {}
    for count in range(len(spans) + 1):
        for reading in itertools.combinations(hypotheses, count):
            frames = [frame for h in reading for frame in range(h.start, h.end)]
            if len(set(frames)) == len(frames):
                costs[reading] = sum(h.cost for h in reading) + sum(gaps) - sum(gaps[frame] for frame in frames)
    through = [min(cost for reading, cost in costs.items() if h in reading) for h in hypotheses]
    assert margins(hypotheses, gaps) == [cost - min(costs.values()) for cost in through]


def test_the_matrix_of_confusions():
    score = Score()
    for said, heard in (("aab", "abb"), ("x", "a"), ("b", ""), ("", "c")):
        score.add_words(said, heard)
    said, heard, counts = confusion_matrix(score, ["b", "a", "c"])
    assert (said, heard) == (["b", "a", "x"], ["b", "a", "c"])
    assert counts.tolist() == [[1, 0, 0, 1], [1, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]


def test_a_large_vocabulary_keeps_its_most_confused_words():
    words, score = [f"w{number}" for number in range(100)], Score()
    score.add_words(words, [*words[:-1], "w98"])
    said, _, _ = confusion_matrix(score, words)
    assert (len(said), said[-2:]) == (MAX_WORDS, ["w98", "w99"])
