from dataclasses import replace

import numpy as np
import pytest

from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.model import FrontEnd, Grammar, Layer, load_model
from keta_host.phones import add_typed_words, load_phones
from keta_host.phones.spaces import converted, examples_for, same_layers
from keta_host.reference import analyze, recognize
from keta_host.scoring import Score
from keta_host.training.recipe import Analysis, Recipe
from keta_host.training.takes import Take
from keta_host.training.trainer import train
from support.demo import DEMO, DEMO_WAV, DEMO_WORDS
from support.firmware import firmware_trace, reference_trace
from support.phones import say

COMMANDS = ["enter", "rubout", "yes", "no", "stop"]


@pytest.fixture(scope="module")
def digits():
    """The first release's, into which words are fitted from its phone model."""
    return load_model(bundled("templates/digits-1.keta"))


@pytest.fixture(scope="module")
def phones():
    return load_phones(bundled("templates/phones-1.keta"))


@pytest.fixture(scope="module")
def commands(digits, phones):
    model, warnings = add_typed_words(digits, COMMANDS, phone_model=phones)
    assert not warnings
    return model


def heard(model, samples):
    return [word for result in recognize(model, samples) if result.accepted for word in result.words]


def without(model, name):
    """The word keeps its place, under another name and with no template."""
    number = [word.name for word in model.words].index(name)
    words = tuple(word._replace(name="gone") if word.name == name else word for word in model.words)
    return replace(model, words=words, templates=tuple(t for t in model.templates if t.word != number))


def test_the_two_shipped_models_share_their_analysis():
    digits, phones = load_model(), load_phones()
    assert phones.front_end == digits.front_end
    assert same_layers(phones.transform, digits.transform), "run make phones"
    assert phones.transform.radius == digits.transform.radius


def test_a_typed_word_is_heard_among_learned_ones(digits, phones):
    lacking, samples = without(digits, "seven"), read_audio(DEMO_WAV)
    assert "seven" not in heard(lacking, samples)
    [result] = recognize(add_typed_words(lacking, ["seven"], phone_model=phones)[0], samples)
    assert (result.words, result.text, result.accepted) == (DEMO_WORDS, "4027", True)


def test_typed_words_leave_the_digits_alone(digits, commands):
    for entry in read_manifest(DEMO / "manifest.tsv"):
        samples = read_audio(entry.path)
        assert heard(commands, samples) == heard(digits, samples) != []


def test_the_firmware_agrees_bit_for_bit(digits, phones, tmp_path):
    model = add_typed_words(without(digits, "seven"), [*COMMANDS, "seven"], phone_model=phones)[0]
    samples = read_audio(DEMO_WAV)
    assert firmware_trace(tmp_path, model, samples) == reference_trace(model, samples)


def test_real_commands_from_new_speakers(data, commands):
    score = Score()
    for entry in read_manifest(data / "commands/dev-other.tsv"):
        if entry.words[0] in COMMANDS:
            score.add(entry.words, recognize(commands, read_audio(entry.path)))
    assert score.words > 30 and score.word_error < 0.2


@pytest.mark.parametrize("analysis", [Analysis.PLAIN, Analysis.CLASSIC])
def test_words_can_be_typed_into_an_enrolled_model_on_another_front_end(toy, corpus, analysis):
    rng = np.random.default_rng(0)
    takes = [Take(word, say(word, rng), (word,)) for word in ("sea", "cot", "suit") * 3]
    model, warnings = add_typed_words(train(takes, Recipe(analysis=analysis)), ["moss", "team"], None, toy)
    assert model.front_end != toy.front_end and "no transform" in warnings[-1]
    said = ["moss", "cot", "team", "sea"]
    assert [word for word in said for result in recognize(model, say(word, rng)) for word in result.words] == said


def test_converted_features_come_close_to_the_other_front_ends(phones):
    other, samples = FrontEnd(pre_emphasis=20, depth=120), read_audio(DEMO_WAV)
    given, wanted = (analyze(samples, front_end).vectors.astype(float) for front_end in (phones.front_end, other))
    assert abs(converted(given[None], phones.front_end, other)[0] - wanted).mean() < 0.6 * abs(given - wanted).mean()


def test_a_joined_model_gets_rows_over_both_parts_at_its_own_radius(digits, phones):
    samples = read_audio(DEMO / "836.flac")
    joined = train([Take("a", samples, ("number",))] * 3, Recipe(base=digits, analysis=Analysis.JOINED))
    model = add_typed_words(joined, ["seven"], phone_model=phones)[0]
    assert model.templates[-1].rows.vectors.shape[1] == digits.vector_size
    assert "seven" in [word for result in recognize(model, read_audio(DEMO_WAV)) for word in result.words]
    halved = examples_for(replace(joined, transform=replace(joined.transform, radius=32)), phones)
    assert np.linalg.norm(halved[:, :, : digits.transform.size] - 64.0, axis=2).mean() == pytest.approx(32, abs=1.5)


def test_another_transform_is_refused_with_the_remedy(digits, phones, toy):
    head = digits.transform.head
    other = replace(digits, transform=replace(digits.transform, head=Layer(head.weights[::-1], head.bias, head.shift)))
    for model, phone_model in ((other, phones), (digits, toy)):
        with pytest.raises(KetaError, match="a transform that the phone model was not trained on: train phones"):
            add_typed_words(model, ["moss"], phone_model=phone_model)


def test_warnings(digits, phones, tmp_path):
    (tmp_path / "d").write_text("toy T OY1\ntoo T UW1\nlights L AY T S\non AA N\n")
    ruled = replace(digits, grammar=Grammar.loop(2))
    model, warnings = add_typed_words(ruled, ["toy", "too", "Nine", "Lights on", "toy"], tmp_path / "d", phones)
    assert [word.name for word in model.words[len(digits.words) :]] == ["toy", "too", "Lights on"]
    expected = ["has 'Nine' already", "'toy' needs the phone OY, which training barely saw", "like 'two'", "grammar"]
    assert [part in warning for part, warning in zip(expected, warnings, strict=True)] == [True] * 4


def test_a_stand_in_is_named(toy, tmp_path):
    rng = np.random.default_rng(0)
    model = train([Take("sea", say("sea", rng), ("sea",))] * 3, Recipe(analysis=Analysis.PLAIN))
    (tmp_path / "d").write_text("zoo Z UW\n")
    assert "Z, which training never saw, so S stands in" in add_typed_words(model, ["zoo"], tmp_path / "d", toy)[1][0]


def test_refusals(digits, phones, tmp_path):
    (tmp_path / "d").write_text("go G OW\nlong" + " L AA" * 21)
    for words, message in (
        (["long"], "40 phones"),
        ([f"go{n}" for n in range(999)], "1,000"),
    ):
        with pytest.raises(KetaError, match=message):
            add_typed_words(digits, words, tmp_path / "d", phones)
