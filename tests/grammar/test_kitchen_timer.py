"""The kitchen timer, unchanged, as the program of an emulated Pico that hears synthetic speech."""

import re
import shlex
from pathlib import Path

import numpy as np

from support.demo import keta
from support.flite import speak
from support.microphones import emulated, lines_until, quiet

PROGRAM = (Path(__file__).parents[2] / "firmware/examples/kitchen_timer.py").read_text()


def test_it_sets_rings_and_stops_only_after_its_wake_phrase(image, tmp_path):
    grammar, *options = shlex.split(re.search(r"keta flash --grammar (.*)", PROGRAM)[1])
    assert keta("grammar", grammar, *options, "-o", tmp_path / "model.keta").exit_code == 0
    files = {"main.py": PROGRAM.encode(), "digits.keta": (tmp_path / "model.keta").read_bytes()}
    with emulated(image("micropython-1.28"), files=files) as pico:

        def say(*phrases):
            pico.play(np.concatenate([*(speak(tmp_path, phrase) for phrase in phrases), quiet(1)]))

        say("stop the timer")
        say("hey kitchen", "set the timer for three seconds")
        assert lines_until(pico, "Set", 15) == ["Set for 3 seconds"]
        set_at = pico.now()
        assert lines_until(pico, "Time", 4) == ["Time is up"] and 2.9 < pico.now() - set_at < 3.1
        say("hey kitchen", "cancel the timer")
        assert lines_until(pico, "Stopped", 8) == ["Stopped"]
