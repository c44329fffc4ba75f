"""Right, refused and wrong."""

import json

from keta_host.result import Result
from keta_host.verdicts import Heard, ranking
from support.demo import DEMO, keta


def heard(*guesses):
    return Heard(tuple((Result(confidence=confidence, accepted=True), right) for confidence, right in guesses))


def test_a_second_accepted_result_makes_a_recording_wrong():
    recording = heard((0.9, True), (0.4, False))
    assert [recording.verdict(strictness) for strictness in (40, 41, 90, 91)] == ["wrong", "right", "right", "refused"]
    assert Heard((), is_empty=True).verdict() == "right"


def test_ranking_counts_a_tie_as_half():
    assert ranking([heard((0.9, True)), heard((0.5, True)), heard((0.5, False))]) == 0.75


def test_eval_counts_each_kind(tmp_path):
    rows = [("4027.wav", "four zero two seven"), ("836.flac", "836"), ("0915.flac", "0916")]
    (tmp_path / "m.csv").write_text("path,text\n" + "".join(f"{DEMO / name},{text}\n" for name, text in rows))
    report = json.loads(keta("eval", tmp_path / "m.csv", "-g", "digits:4", "--json").stdout)
    assert [report[kind] for kind in ("right", "silent", "wrong")] == [1, 1, 1]
