"""Typed words: from spelling to rows of the table, on both engines."""

from dataclasses import replace

import numpy as np
import pytest

from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.inputs.audio import read_audio
from keta_host.model import decode_model, encode_model, load_model
from keta_host.model.container import unpack
from keta_host.model.units import PHONES, UNITS, phone_units
from keta_host.reference import recognize
from keta_host.typed import can_type, is_known, pronounce, type_words
from keta_host.typed.dictionary import read_dictionary
from keta_host.typed.guess import guess
from support.demo import DEMO_WAV, keta
from support.firmware import assert_same_trace, firmware_trace, reference_trace


def respelt(name):
    """The model with no word for 4 or 7 but typed ones."""
    model = load_model(name)
    kept = tuple(t for t in model.templates if model.words[t.word].name not in ("four", "seven"))
    return type_words(replace(model, templates=kept), ["fore", "sevven", "stop", "lights on"])[0]


@pytest.mark.parametrize("name", ["digits", "large"])
def test_typed_words_are_heard_among_learned_ones_by_both_engines(tmp_path, name):
    model, samples = respelt(name), read_audio(DEMO_WAV)
    [result] = recognize(model, samples)
    assert result.words == ["fore", "oh", "two", "sevven"]
    assert_same_trace(firmware_trace(tmp_path, model, samples), reference_trace(model, samples))


def test_a_unit_knows_only_the_kind_of_its_neighbour():
    cat, cap, bat = (phone_units(word.split())[1] for word in ("K AE T", "K AE P", "B AE T"))
    assert cat[:2] == cap[:2] and cat[2] != cap[2]
    assert cat[1:] == bat[1:] and cat[0] != bat[0]
    assert phone_units(["G", "AE", "D"])[1] == cat
    assert max(unit for a in PHONES for b in PHONES for units in phone_units([a, b]) for unit in units) == UNITS - 1


def test_a_file_holds_each_row_once():
    model = type_words(load_model(), ["start", "starts", "restart"])[0]
    data = encode_model(model)
    shared = np.concatenate([t.rows.vectors for t in model.templates if t.shared])
    assert np.frombuffer(unpack(data)[b"UNIT"], "<u2")[0] == len(np.unique(shared, axis=0)) < 0.6 * len(shared)
    for stored, given in zip(decode_model(data).templates, model.templates, strict=True):
        assert np.array_equal(stored.rows.vectors, given.rows.vectors)
        assert (stored.shared, stored.rows.bias.tolist()) == (given.shared, given.rows.bias.tolist())


@pytest.mark.parametrize(
    ("text", "phones", "known"),
    [
        ("Stop!", "S T AA P", True),
        ("café", "K AH F EY", True),
        ("R2-D2", "AA R T UW D IY T UW", True),
        ("lights_off", "L AY T S AO F", True),
        ("rgb", "AA R JH IY B IY", False),
        ("zorblax", "Z AO R B L AE K S", False),
    ],
)
def test_spellings(text, phones, known):
    assert (" ".join(pronounce(text)[0]), is_known(text)) == (phones, known)


def test_guesses_match_the_dictionary_without_looking_the_word_up():
    dictionary = read_dictionary("cmudict")
    words = [word for word in dictionary if word.isalpha()][::4500]
    assert 0.5 < np.mean([guess(word) in dictionary[word] for word in words]) < 0.9


def test_a_guess_is_printed_and_a_dictionary_adds_to_cmudict(tmp_path):
    output, own = tmp_path / "m.keta", tmp_path / "own.dic"
    guessed = keta("train", "--words", "zorblax,stop", "-o", output)
    assert guessed.exit_code == 0 and "zorblax Z AO R B L AE K S" in guessed.stderr
    own.write_text("zorblax Z AO1 R B\n")
    assert keta("train", "--words", "zorblax,stop", "--dictionary", own, "-o", output).stderr == ""
    model = load_model(output)
    assert [(model.words[t.word].name, len(t.rows)) for t in model.templates[-2:]] == [("zorblax", 9), ("stop", 9)]


@pytest.mark.parametrize(
    ("word", "cause"),
    [("停止", "cannot guess how"), ("?!", "no letters"), ("odd", "the phone 'QQ'"), ("la " * 21, "40 phones")],
)
def test_refusals(tmp_path, word, cause):
    (tmp_path / "d").write_text("go G OW\nno N OW\nodd AA QQ\n")
    with pytest.raises(KetaError, match=cause):
        type_words(load_model(), [word], tmp_path / "d")


def test_only_models_from_todays_transforms_have_a_table():
    assert can_type(respelt("large"))
    assert not can_type(load_model(bundled("templates/digits-1.keta")))
