"""The firmware's server on MicroPython's unix port."""

from dataclasses import replace

import numpy as np
import pytest

from keta_host import reference
from keta_host.board.connect import open_micropython
from keta_host.errors import KetaError
from keta_host.link.session import Session
from keta_host.link.unix import UnixPort
from keta_host.model import Word
from support.demo import DEMO, keta


def test_results_are_the_references_however_the_audio_is_cut(session, model, speech):
    expected = list(reference.recognize(model, speech))
    assert [result.text for result in expected] == ["0915", "836"]
    assert list(session.recognize([speech])) == expected
    assert list(session.recognize([])) == []
    assert list(session.recognize(np.split(speech, [0, 1, 2, 700, 30001]))) == expected


def test_a_result_comes_before_the_audio_ends(session, speech):
    blocks = iter(np.array_split(speech, 20))
    assert next(session.recognize(blocks)).text == "0915"
    assert len(list(blocks)) >= 8


def test_an_abandoned_recording_does_not_run_into_the_next(session, model, speech):
    def cut_short():
        yield speech[:9000]
        raise KetaError("the file is cut short")

    with pytest.raises(KetaError, match="cut short"):
        list(session.recognize(cut_short()))
    assert list(session.recognize([speech])) == list(reference.recognize(model, speech))


def test_labels_stay_text(micropython, model, speech):
    words = tuple(Word.named(f"\"{word.name}'\n\x04\\ 名🙂 @keta1 ok {{}} *00000000") for word in model.words)
    model = replace(model, words=words)
    with open_micropython(model) as session:
        results = list(session.recognize([speech]))
    assert results == list(reference.recognize(model, speech))
    assert len(results) == 2


def damage_writes(session, chosen):
    write, count = session.console.write, iter(range(10**6))
    session.console.write = lambda data: write(data[:12] + b"\xff" + data[13:] if chosen(next(count)) else data)


def test_a_damaged_command_is_sent_again(session, model, speech):
    damage_writes(session, lambda number: number % 3 == 0)
    assert list(session.recognize([speech])) == list(reference.recognize(model, speech))


def test_a_line_that_damages_everything_is_named(session):
    damage_writes(session, lambda _: True)
    with pytest.raises(KetaError, match="arrive damaged"):
        session.open()


def test_the_boards_refusal_is_passed_on_and_the_server_goes_on(session, speech):
    with pytest.raises(KetaError, match="on MicroPython: no microphone is set up"):
        session.record(1)
    assert len(list(session.recognize([speech]))) == 2


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("print('booting')\n1 / 0", r"(?s)MicroPython ended.*booting.*ZeroDivisionError"),
        ("print('@keta1 ok {} *00000000')\ninput()", "arrive damaged"),
        ("print('\\x04Traceback\\nMemoryError\\n\\x04')\ninput()", "(?s)keta stopped on MicroPython.*MemoryError"),
        ("import time\nfor _ in range(999): print('tick'); time.sleep(0.01)", "stopped answering"),
    ],
    ids=["ends", "garbles", "raises", "only chatters"],
)
def test_a_server_that_fails(micropython, tmp_path, script, message):
    (tmp_path / "main.py").write_text(script)
    with UnixPort(tmp_path / "main.py") as console, pytest.raises(KetaError, match=message):
        if "tick" in script:
            console.timeout = 0.1
        Session(console, "digits.keta")


def test_both_engines_print_the_same(micropython, kept):
    arguments = "recognize", DEMO / "0915.flac", "--json", "--model", kept / "version1.keta", "--engine"
    assert '"text": "0915"' in keta(*arguments, "reference").stdout
    assert keta(*arguments, "micropython").stdout == keta(*arguments, "reference").stdout
