"""Right or silent: the built-in model among other talk, pauses and overload. The speech is synthetic."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from keta_host.engines import prepare_model
from keta_host.errors import KetaError
from keta_host.model import HOP, Rows, Settings, Steps, Template, Word, load_model
from keta_host.reference import Recognizer, recognize
from keta_host.reference.costs import FrameCosts
from keta_host.reference.search import TwoLevelSearch
from support.demo import DEMO_WAV, json_lines, keta
from support.firmware import assert_same_trace, firmware_trace, reference_trace, run_micropython, write_case
from support.scenes import scene, spoken


@pytest.fixture
def heard(tmp_path):
    """Every result, once both engines have agreed on every frame."""

    def run(samples, **options):
        model = prepare_model(**options)
        assert_same_trace(firmware_trace(tmp_path, model, samples), reference_trace(model, samples))
        return list(recognize(model, samples))

    return run


def accepted(results):
    return [result.text for result in results if result.accepted]


def closes_after(samples, **options):
    """The seconds of audio from the last word of the first accepted result until it is given."""
    recognizer = Recognizer(prepare_model(**options))
    for end in range(HOP, len(samples), HOP):
        for result in filter(lambda result: result.accepted, recognizer.push(samples[end - HOP : end])):
            return (end / HOP - result.segments[-1].end) / 50
    return np.inf


def test_a_fainter_voice_gives_no_digits_and_does_not_hold_the_result_back(heard):
    faint = 0.06 * np.concatenate([spoken("5550142"), spoken("0915")])
    samples = scene(0.3, faint[:30000], 0.35, "4027", faint, hiss=3)
    assert accepted(heard(samples))[0] == "4027"
    assert closes_after(samples) < 1.5
    deaf = replace(load_model(), settings=replace(load_model().settings, far=127, nearer=127))
    assert "4027" not in accepted(recognize(deaf, samples))


@pytest.mark.parametrize("gain", [0.14, 0.3])
def test_a_faint_start_of_a_number_is_not_dropped_for_the_rest(heard, gain):
    results = heard(scene(0.3, gain * spoken("836")[:9000], "4027", 0.3, hiss=3))
    assert [result.text for result in results] == ["834027"]


def test_a_pause_ends_a_number_only_when_it_is_long_enough(heard):
    samples = scene(0.3, "4027", 1.3, "836", 0.3)
    assert accepted(heard(samples)) == ["4027", "836"]
    assert accepted(heard(samples, pause=2)) == ["4027836"]


def test_a_boards_program_sets_the_pause(tmp_path):
    files = write_case(tmp_path, load_model(), scene(0.3, "4027", 1.3, "836"))
    code = f"""import json, keta
model, audio = {files!r}
try:
    keta.Recognizer(model, pause=0)
except keta.KetaError as error:
    print(json.dumps([str(error)] + [result.text for result in keta.listen(model, open(audio, "rb"), pause=2)]))"""
    assert json.loads(run_micropython(code)) == ["the pause is 0, and must be from 0.3 to 20 seconds", "4027836"]


def test_a_complete_sentence_does_not_wait_out_the_pause():
    samples = scene(0.3, "4027", 2)
    assert closes_after(samples, grammar="digits:4") < 0.65 < 0.85 < closes_after(samples, grammar="digits:4-5")


@pytest.mark.parametrize(
    ("number", "grammar", "reason"),
    [
        ("836", "digits:4", "wrong length"),
        ("5550142", "digits:6", "wrong length"),
        ("5550142", "luhn:7", "failed check"),
    ],
)
def test_a_refusal_says_why(heard, number, grammar, reason):
    result = heard(scene(0.3, number, 0.3), grammar=grammar)[0]
    assert (result.accepted, result.reason) == (False, reason)


def test_overload_and_noise_are_named(heard):
    [loud] = heard(scene(0.3, 30.0 * spoken("4027"), 0.3), strictness=100)
    [noisy] = heard(scene(0.3, "4027", 0.3, hiss=1500), strictness=100)
    assert [(result.reason, result.clipped) for result in (loud, noisy)] == [("too loud", True), ("too noisy", False)]


def test_the_command_prints_the_reason():
    assert keta("recognize", DEMO_WAV, "-g", "digits:5").stdout.endswith(", wrong length)\n")
    assert json_lines(keta("recognize", DEMO_WAV, "-g", "digits:5", "--json").stdout)[0]["reason"] == "wrong length"
    assert "reason" not in json_lines(keta("recognize", DEMO_WAV, "--json").stdout)[0]


def test_the_margin_is_the_cost_of_the_best_different_text():
    """Against every way of spelling five frames, where "zero" and "oh" are the same text."""
    names, rng = ("zero", "oh", "one"), np.random.default_rng(0)
    templates = tuple(Template(word, Rows.of(np.zeros((1, 4))), Steps.ADVANCE, 1, 1, entry_cost=9) for word in range(3))
    settings = Settings(most_margin=500)
    model = replace(load_model(), words=tuple(map(Word.named, names)), templates=templates, settings=settings)
    for costs in rng.integers(60, size=(30, 5, 4)).tolist():
        search, texts = TwoLevelSearch(model), {}
        for *rows, gap in costs:
            search.step(FrameCosts(np.array(rows), gap, gap, 0, False))
        for path in product(range(4), repeat=5):
            text, cost = (
                "".join(("0", "0", "1", "")[p] for p in path),
                sum(c[p] + 9 * (p < 3) for c, p in zip(costs, path, strict=True)),
            )
            texts[text] = min(texts.get(text, cost), cost)
        best, second = sorted(texts.values())[:2]
        assert (search.sentences.tokens[0].cost, search.sentences.tokens[0].margin) == (best, second - best)


WAKE = "eight three six"


def test_nothing_is_accepted_without_the_wake_phrase(heard):
    assert heard(scene(0.3, "4027", 1, "0915", 0.3), wake=WAKE) == []


@pytest.mark.parametrize("gap", [0, 1.5])
def test_the_grammar_listens_once_after_the_wake_phrase(heard, gap):
    results = heard(scene(0.3, "0915", 0.5, "836", gap, "4027", 1.2, "0915"), wake=WAKE)
    assert [(result.wake, result.text, result.accepted) for result in results] == [
        (True, WAKE, True),
        (False, "4027", True),
    ]


def test_a_program_is_told_of_waking_and_of_falling_asleep(tmp_path):
    files = write_case(tmp_path, prepare_model(wake=WAKE), scene(0.3, "836", 6, "4027", 1, "836", "4027", 1.5))
    code = f"""import json, keta
model, audio = {files!r}
seen = []
for result in keta.listen(model, open(audio, "rb"), on_wake=seen.append):
    seen.append(result.text)
print(json.dumps(seen))"""
    assert json.loads(run_micropython(code)) == [True, WAKE, False, True, WAKE, "4027", False]


def test_a_short_wake_phrase_is_warned_of_and_an_empty_one_refused(caplog):
    prepare_model(wake="go")
    assert "'go' is short for a wake phrase" in caplog.text
    with pytest.raises(KetaError, match="--wake takes a phrase"):
        prepare_model(wake=" ")
