"""The model file on the PC and on the board: both read what was written, and both refuse the same faults."""

import json
import struct
from dataclasses import replace

import numpy as np
import pytest

from keta_host.errors import KetaError
from keta_host.model import Settings, Word, decode_model, encode_grammar, encode_model, load_model, save_model
from keta_host.model.container import pack, unpack
from support.firmware import run_micropython
from support.models import babble, random_model

LOAD_EACH = """
import json, keta
for path in {paths!r}:
    try:
        recognizer = keta.Recognizer(path)
        recognizer.feed(open({audio!r}, "rb").read())
        recognizer.finish()
        print("null")
    except keta.KetaError as error:
        print(json.dumps(str(error)))
"""


def some_model(seed):
    rng = np.random.default_rng(seed)
    return random_model(rng, babble(rng, 30))


def refusals(folder, files):
    """For each file, what the PC says and what the board says; None where it loads, and on the board runs."""
    paths = [str(folder / f"{index}.keta") for index in range(len(files))]
    said = []
    for path, data in zip(paths, files, strict=True):
        with open(path, "wb") as file:
            file.write(data)
        try:
            said.append(load_model(path) and None)
        except KetaError as error:
            said.append(str(error))
    (folder / "audio.raw").write_bytes(babble(np.random.default_rng(0), 12).tobytes())
    (folder / "load.py").write_text(LOAD_EACH.format(paths=paths, audio=str(folder / "audio.raw")))
    printed = run_micropython(f"exec(open({str(folder / 'load.py')!r}).read())", heap="64M")
    return list(zip(said, map(json.loads, printed.splitlines()), strict=True))


@pytest.mark.parametrize("seed", range(12))
def test_round_trip(seed):
    model = some_model(seed)
    again = decode_model(encode_model(model))
    assert encode_model(again) == encode_model(model)
    for part in ("front_end", "words", "settings", "grammar"):
        assert getattr(again, part) == getattr(model, part)


def test_each_fault_is_named_on_both_sides(tmp_path):
    model = some_model(1)
    good = encode_model(model)
    sections = unpack(good)
    faults = [
        (b"", "not a keta model"),
        (b"RIFF" + good[4:], "not a keta model"),
        (good[:7], "cut short"),
        (good[:-1], "cut short"),
        (good + b"\0", "corrupt"),
        (good[:200] + bytes([good[200] ^ 1]) + good[201:], "corrupt"),
        (good[:4] + struct.pack("<I", 3) + good[8:], "format 3, newer"),
        (pack({name: data for name, data in sections.items() if name != b"ROWS"}), "no ROWS section"),
        (pack(sections | {b"ROWS": sections[b"ROWS"][:8]}), "shorter than its contents"),
        (encode_grammar(next(filter(None, (some_model(s).grammar for s in range(9)))), model.words * 4), "table alone"),
    ]
    for (host, board), (_, cause) in zip(refusals(tmp_path, [data for data, _ in faults]), faults, strict=True):
        assert cause in host
        assert cause in board


def test_unknown_sections_and_later_settings_are_passed_over(tmp_path):
    sections = unpack(encode_model(some_model(2)))
    later = pack(sections | {b"NEXT": b"12345", b"CONF": sections[b"CONF"] + bytes(8)})
    assert refusals(tmp_path, [later]) == [(None, None)]


def test_fuzzed_sections_with_a_valid_checksum(tmp_path):
    """The board runs whatever it accepts, so a value that slipped through would crash a kernel."""
    rng, files = np.random.default_rng(0), []
    for seed in range(12):
        sections = unpack(encode_model(some_model(seed)))
        for _ in range(120):
            name = list(sections)[rng.integers(len(sections))]
            halves = np.frombuffer(sections[name], "<u2").copy()
            at = rng.integers(min(len(halves), rng.choice([4, 24, 9999])))
            halves[at] = rng.choice([0, 1, 2, 3, 4, 255, 256, 0x7FFF, 0xFFFF, int(halves[at]) + 1 & 0xFFFF])
            files.append(pack(sections | {name: halves[: len(halves) - 2 * (rng.random() < 0.05)].tobytes()}))
    outcomes = refusals(tmp_path, files)
    assert [pair for pair in outcomes if (pair[0] is None) != (pair[1] is None)] == []
    assert 300 < sum(host is None for host, _ in outcomes) < len(files) - 300


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"settings": Settings(starts=0)}, "setting starts is 0"),
        ({"words": (Word.named("a\0b"),) * 4}, "NUL"),
        ({"words": (Word.named("a"),) * 1001}, "number of words is 1001"),
    ],
)
def test_an_impossible_model_does_not_replace_a_good_one(tmp_path, change, cause):
    model, path = some_model(3), tmp_path / "model.keta"
    save_model(model, path)
    with pytest.raises(KetaError, match=cause):
        save_model(replace(model, **change), path)
    assert path.read_bytes() == encode_model(model)


def test_a_model_does_not_replace_another_kind_of_file(tmp_path):
    (tmp_path / "take.wav").write_bytes(b"RIFF")
    with pytest.raises(KetaError, match="would be overwritten"):
        save_model(some_model(3), tmp_path / "take.wav")
    assert (tmp_path / "take.wav").read_bytes() == b"RIFF"


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(KetaError, match=r"cannot read the model .*absent"):
        load_model(tmp_path / "absent")
    code = "import keta\ntry:\n keta.Recognizer('absent')\nexcept keta.KetaError as error:\n print(error)"
    assert run_micropython(code) == "cannot read absent: no such file\n"
