from pathlib import Path

import numpy as np
import pytest
import soundfile

from keta_host.errors import KetaError
from keta_host.inputs.manifest import Entry
from keta_host.model import FrontEnd
from keta_host.phones.alignment import Sentence
from keta_host.phones.discriminant import discriminants
from keta_host.phones.features import Projection
from keta_host.phones.hmm import PAUSE
from keta_host.phones.mixtures import Mixtures
from keta_host.phones.training import Speech, read_speech, train_on
from keta_host.phones.tying import tie
from keta_host.reference import analyze
from keta_host.typed.dictionary import parse_dictionary
from support.phones import TONES, dictionary_text, say

DICTIONARY = parse_dictionary(dictionary_text(), "toy.dic")


def test_a_flat_start_finds_every_phone_and_its_contexts(toy):
    assert toy.phones == ("SIL", *sorted(TONES))
    assert toy.heard[1:].min() > 10
    assert len(toy.hmms.moves) > 3 * len(toy.phones)
    assert np.count_nonzero(toy.hmms.mixtures.weights, axis=0).max() > 1


def test_contexts_cross_word_boundaries_unless_a_pause_parts_the_words(toy):
    rng = np.random.default_rng(0)
    sentence = Sentence([toy.ways(word, toy.dictionary[word]) for word in ("sea", "moo")])

    def triphones(samples):
        features = toy.hmms.projection.apply(analyze(samples, toy.front_end).vectors)
        contexts = sentence.align(toy.hmms, features).contexts
        return list(dict.fromkeys("-".join(toy.phones[p] for p in row[:3]) for row in contexts if row[1] != PAUSE))

    assert triphones(say("sea moo", rng)) == ["SIL-S-IY", "S-IY-M", "IY-M-UW", "M-UW-SIL"]
    apart = np.concatenate([say("sea", rng), say("moo", rng)])
    assert triphones(apart) == ["SIL-S-IY", "S-IY-SIL", "SIL-M-UW", "M-UW-SIL"]
    assert sentence.align(toy.hmms, np.zeros((7, toy.hmms.mixtures.means.shape[2]), np.float32)) is None


def test_a_state_is_split_only_where_context_matters_and_data_allows():
    rng, phones = np.random.default_rng(0), ("SIL", "AA", "M", "N", "NG", "S")
    contexts = np.column_stack(
        [rng.choice([2, 3, 5], 900), np.ones(900, int), rng.choice([2, 5], 900), np.zeros(900, int)]
    )
    features = rng.normal(size=(900, 8)).astype(np.float32) + 3 * (contexts[:, :1] == 5).astype(np.float32)
    after = tie(phones, features, contexts, 100, 100)[:, 1, :, 0]
    assert len(np.unique(after)) == 2
    assert after[2, 2] == after[3, 5] != after[5, 2]
    assert len(np.unique(tie(phones, features, contexts, 100, 500)[:, 1, :, 0])) == 1


def test_a_mixture_finds_two_modes_and_gives_true_densities():
    rng = np.random.default_rng(0)
    features = (rng.normal(size=(2000, 1)) + rng.choice([-4, 4], (2000, 1), p=[0.25, 0.75])).astype(np.float32)
    mixtures, states = Mixtures.flat(1, features), np.zeros(2000, int)
    for _ in range(40):
        mixtures = mixtures.fitted(features, states, 2)
    assert sorted(mixtures.means.ravel()) == pytest.approx([-4, 4], abs=0.2)
    assert sorted(mixtures.weights.ravel()) == pytest.approx([0.25, 0.75], abs=0.03)
    grid = np.linspace(-12, 12, 2401, dtype=np.float32)[:, None]
    assert np.exp(-mixtures.costs(grid)).sum() * 0.01 == pytest.approx(1, abs=1e-3)


def test_the_projection_ignores_what_does_not_tell_classes_apart():
    rng = np.random.default_rng(0)
    classes = rng.integers(2, size=2000)
    vectors = 64 + rng.normal(size=(2000, 3)) * [20, 2, 20] + np.outer(classes, [0, 10, 0])
    [weights] = abs(discriminants([vectors], [classes], 0, 1).matrix.T)
    assert weights[1] > 30 * max(weights[0], weights[2])


@pytest.mark.parametrize("cuts", [[], [0, 1, 2, 2, 30], [5, 9, 38, 39]])
def test_features_do_not_depend_on_the_blocks(cuts):
    rng = np.random.default_rng(0)
    projection, vectors = Projection(3, rng.normal(size=(28, 5)), np.zeros(5)), rng.integers(128, size=(40, 4))
    assert np.allclose(np.concatenate(list(projection.stream(np.split(vectors, cuts)))), projection.apply(vectors))


def test_a_word_that_the_dictionary_lacks_is_named_before_audio_is_read():
    entries = [Entry(Path("a.wav"), ("Moo", "zebra"), ""), Entry(Path("b.wav"), ("yak",), "")]
    with pytest.raises(KetaError, match=r"toy.dic lacks 'zebra', 'yak'.* a\.wav"):
        read_speech(entries, DICTIONARY, "toy.dic")


def test_transcripts_may_have_numerals_capitals_and_punctuation(corpus):
    dictionary = parse_dictionary("FOUR F AO R\nZERO Z IH R OW\nSTOP S T AA P\n", "d")
    [speech] = read_speech([Entry(corpus / "train0.wav", ("Stop,", "404."), "")], dictionary, "d")
    assert speech.words == ("stop", "four", "zero", "four")


def test_a_recording_over_the_limit(tmp_path):
    soundfile.write(tmp_path / "long.wav", np.zeros(61 * 16000, np.int16), 16000)
    with pytest.raises(KetaError, match=r"long\.wav is over the limit of 60 s"):
        read_speech([Entry(tmp_path / "long.wav", ("moo",), "")], DICTIONARY, "toy.dic")


def test_scant_speech_trains_the_same_every_time_and_a_clipped_recording_is_named(caplog):
    rng = np.random.default_rng(0)
    speech = [Speech(text, say(text, rng), tuple(text.split())) for text in ("moo", "sea", "ah moo") * 3]
    speech += [Speech("clipped.wav", np.zeros(900, np.int16), ("tom",)), Speech("room", np.zeros(900, np.int16), ())]
    one, other = (train_on(speech, DICTIONARY, FrontEnd(), None) for _ in range(2))
    assert np.array_equal(one.hmms.mixtures.means, other.hmms.mixtures.means)
    assert np.isfinite(one.hmms.mixtures.means).all()
    assert "T" not in one.phones and "clipped.wav" in caplog.text
    with pytest.raises(KetaError, match="phones need minutes"):
        train_on(speech[:2], DICTIONARY, FrontEnd(), None)
