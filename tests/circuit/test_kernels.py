"""The ulab kernels, on real ulab in WebAssembly, against the reference: every value of every frame."""

import json
from dataclasses import replace

import numpy as np
import pytest

from keta_host.board.circuitpy_package import circuitpython_files
from keta_host.board.verify import TOLERANCES, Comparison, Difference, verify
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.link.messages import Frame
from keta_host.model import FrontEnd, encode_model, load_model
from keta_host.reference import analyze, recognize
from keta_host.reference.spectrum import SPAN, filter_weights, magnitudes, windowed
from keta_host.result import Result
from support.demo import DEMO_WAV, DEMO_WORDS
from support.models import babble
from support.ulab_cases import assert_exact_after_features, extreme_case, random_case


@pytest.mark.parametrize("seed", range(16))
def test_random_models(ulab, seed):
    model, samples = random_case(seed, 360 if seed % 8 == 0 else 70)
    assert_exact_after_features(ulab.session(model, "stages"), model, samples)


@pytest.mark.parametrize("shift", [0, 3, 6, 7, 8, 9, 13, 15])
def test_the_largest_layers_sums_and_templates(ulab, shift):
    model, samples = extreme_case(shift, 14)
    assert_exact_after_features(ulab.session(model, "stages"), model, samples)


@pytest.mark.parametrize("beam", [0, 2426, 2427, 1 << 20])
def test_beams_on_both_sides_of_16_bits(ulab, beam):
    model, samples = random_case(5, 60)
    model = replace(model, settings=replace(model.settings, metric=1, distance_shift=2, word_beam=beam, starts=2))
    assert_exact_after_features(ulab.session(model, "stages"), model, samples)


@pytest.mark.parametrize("front_end", [FrontEnd(), FrontEnd((32, 40, 900, 7999), True, 32, 400, 40)])
def test_features_are_exact_given_the_references_sums(ulab, front_end):
    """So the FFT is the only source of difference."""
    samples = np.concatenate([babble(np.random.default_rng(1), 40), np.zeros(1600, np.int16)])
    padded = np.concatenate([np.repeat(samples[:1], SPAN - 320), samples])
    frames, gains = windowed(np.lib.stride_tricks.sliding_window_view(padded, SPAN)[::320], front_end.pre_emphasis)
    sums = ((magnitudes(frames) @ filter_weights(front_end.edges)) | 1) << (22 - gains[:, None])
    control = [front_end.channels, 1, front_end.depth, front_end.decay, 0, 0, -1] + [0] * 2 * front_end.channels
    printed = ulab.run(
        f"""
from array import array
from ulab import numpy as np
control, vector = array("i", {control}), bytearray({front_end.size + 1})
for sums in {sums.astype(float).tolist()}:
    keta.kernels.features(control, np.array(sums), vector, 0)
    print(list(vector))
"""
    )
    expected = np.column_stack(analyze(samples, front_end))[: len(sums)]
    assert list(map(json.loads, printed.splitlines())) == expected.tolist()


@pytest.mark.parametrize("level", [0, 1, -32768, 32767])
@pytest.mark.parametrize("front_end", [FrontEnd(), FrontEnd.classic()])
def test_digital_silence_is_exact_at_any_offset(ulab, front_end, level):
    model = replace(load_model(), front_end=front_end, transform=None)
    template = model.templates[0]
    rows = replace(template.rows, vectors=template.rows.vectors[:, :12])
    model = replace(model, templates=(replace(template, rows=rows),), words=model.words[:1], silence=rows, garbage=rows)
    verdict = verify(ulab.session(model, "stages"), model, [np.full(1600, level, np.int16)], tolerance=0)
    assert (verdict.difference, verdict.frames) == (None, 5)


def test_verify_applies_the_tolerance_to_features_alone(ulab):
    model, samples = load_model(), read_audio(DEMO_WAV)
    session = ulab.session(model, "stages")
    verdict = verify(session, model, [samples])
    assert verdict.difference is None
    assert 0 < verdict.deviation <= TOLERANCES["ulab"]
    assert [list(result.words) for result in verdict.results] == [DEMO_WORDS]
    assert verify(session, model, [samples], tolerance=0).difference.stage == "front end"

    other = replace(model, transform=replace(model.transform, radius=model.transform.radius + 1))
    comparison = Comparison(other, TOLERANCES["ulab"])
    with pytest.raises(Difference, match="transform"):
        for message in session.trace([samples]):
            comparison.take(message)


def test_the_words_do_not_change_on_real_speech(ulab, data):
    model = load_model()
    session = ulab.session(model, "features")
    for entry in read_manifest(data / "an4/dev-digits.tsv"):
        samples = read_audio(entry.path)
        messages = list(session.trace([samples]))
        expected = np.column_stack(analyze(samples, model.front_end))
        actual = [[*frame.features, frame.activity] for frame in messages if isinstance(frame, Frame)]
        assert abs(np.array(actual, int)[: len(expected)] - expected).max() <= TOLERANCES["ulab"]
        heard = [message.words for message in messages if isinstance(message, Result)]
        sure = [result.words for result in recognize(model, samples) if result.confidence > 0.6]  # a near tie may turn
        assert heard == sure or not sure, entry.path.name


def test_recognisers_share_nothing_and_leave_nothing(ulab):
    (first, samples), (second, _) = random_case(4, 60), random_case(6, 60)
    files = {"a": encode_model(first), "b": encode_model(second), "audio": samples.tobytes()}
    printed = ulab.run(
        """
def heard(*names):
    audio, recognizers = open("audio", "rb").read(), [keta.Recognizer(name) for name in names]
    for at in range(0, len(audio), 640):
        for recognizer in recognizers:
            recognizer.feed(audio[at : at + 640])
    recognizers[0].finish()
    return [(result.segments, result.cost, result.percent) for result in recognizers[0]._results]
print(heard("a"))
print(heard("a", "b"))
print(len(keta.kernels.ulab.products._recent))
""",
        files,
    )
    alone, together, kept = printed.splitlines()
    assert alone == together != "[]"
    assert int(kept) <= 3


@pytest.mark.parametrize("strip", [True, False])
def test_every_module_compiles(ulab, strip):
    files = {f"compiled/{path}": source for path, source in circuitpython_files(strip).items()}
    code = f"print(len([compile(open(path).read(), path, 'exec') for path in {list(files)}]))"
    assert int(ulab.run(code, files)) == len(files) > 30
