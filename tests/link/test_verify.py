"""Each stage of a real trace is spoiled in turn, and must be the one that is named."""

from dataclasses import replace

import numpy as np
import pytest

from keta_host.board.connect import open_micropython
from keta_host.board.verify import verify
from keta_host.link.messages import Frame, Step, Vector
from keta_host.result import Result
from support.demo import DEMO, keta
from support.models import babble, random_model


def nudged(values, index):
    return values ^ (np.arange(len(values)) == index).astype(values.dtype)


def spoil(session, kind, frame, change):
    trace = session.trace

    def spoiled(blocks):
        for message in trace(blocks):
            if isinstance(message, kind) and getattr(message, "number", None) == frame:
                message = change(message)
            if message is not None:
                yield message

    session.trace = spoiled
    session.open("stages")


@pytest.mark.parametrize(
    ("kind", "frame", "change", "named"),
    [
        (Frame, 30, lambda m: replace(m, features=nudged(m.features, 5)), "frame 30 (0.60 s), front end: feature 5 is"),
        (Frame, 31, lambda m: replace(m, activity=m.activity ^ 1), "frame 31 (0.62 s), front end: activity is"),
        (Frame, 7, lambda _: None, "frame 5 (0.10 s), transform: the output is ready"),
        (Vector, 9, lambda m: replace(m, values=nudged(m.values, 2)), "frame 9 (0.18 s), transform: output 2 is"),
        (Step, 20, lambda m: replace(m, rows=(*m.rows[:-1], 600)), "frame 20 (0.40 s), distances: the cost of row"),
        (Step, 20, lambda m: replace(m, silent=not m.silent), "frame 20 (0.40 s), distances: silence is"),
        (Step, 25, lambda m: replace(m, words=(*m.words, (1, 2, 3))), "level 1: (word, start, cost) of hypothesis"),
        (Step, 26, lambda m: replace(m, tokens=()), "level 2: (cost, state) of token 0 is absent on the board"),
        (Step, 12, lambda _: None, "frame 12 (0.24 s), controller: the next step is to wait on the board"),
        (Result, None, lambda m: replace(m, confidence=0.0), "result: confidence is 0.0 on the board"),
        (Result, None, lambda _: None, "is to wait on the board and to give '0915' in the reference"),
    ],
)
def test_the_first_frame_and_stage_are_named(session, model, speech, kind, frame, change, named):
    spoil(session, kind, frame, change)
    assert named in str(verify(session, model, [speech[:32000]]).difference)


def test_a_board_with_other_settings_differs_where_they_first_matter(session, model, speech):
    session.open("stages")
    narrow = replace(model, settings=replace(model.settings, word_beam=10))
    assert verify(session, narrow, [speech]).difference.stage == "level 1"
    verdict = verify(session, model, [speech])
    assert verdict.difference is None
    assert [result.text for result in verdict.results] == ["0915", "836"]


def test_a_tolerance_lets_small_errors_pass_and_says_so(session, model, speech):
    session.open("stages")
    nearly = replace(model, front_end=replace(model.front_end, depth=model.front_end.depth + 1))
    assert verify(session, nearly, [speech]).difference.stage == "front end"
    verdict = verify(session, nearly, [speech], tolerance=20)
    assert verdict.difference is None
    assert 0 < verdict.deviation <= 20


@pytest.mark.parametrize("seed", range(4))
def test_a_sound_board_never_differs(micropython, seed):
    rng = np.random.default_rng(seed)
    audio = babble(rng, 120)
    model = random_model(rng, audio)
    with open_micropython(model) as session:
        session.open("stages")
        for blocks in [audio], [], [audio[:1]], [audio[:640]]:
            assert verify(session, model, blocks).difference is None


def test_the_command_names_a_bad_file_and_goes_on(micropython, kept, tmp_path):
    arguments = "verify", "--engine", "micropython", "--model", kept / "version1.keta"
    done = keta(*arguments, tmp_path / "missing.wav", DEMO / "0915.flac")
    assert (done.exit_code, "missing.wav" in done.stderr) == (1, True)
    assert done.stdout.endswith(" frames: 0915 {long}\n")
    done = keta(*arguments)
    assert (done.exit_code, done.stdout.count("no difference")) == (0, 4)
