"""Running the firmware on the unix port of MicroPython, and what the reference says it should print."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import astuple
from pathlib import Path

import pytest

from keta_host.files import firmware_folder
from keta_host.model import save_model
from keta_host.reference import analyze, recognize
from keta_host.reference.search import TwoLevelSearch


def run_micropython(code, heap="8M"):
    """What the code prints. It can import keta, and the modules of this folder."""
    program = shutil.which("micropython", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    if program is None:
        pytest.skip("needs the unix port of MicroPython")
    paths = f"{firmware_folder().parent}:{Path(__file__).parent}:.frozen"
    command = [program, "-X", f"heapsize={heap}", "-c", code]
    done = subprocess.run(command, env={"MICROPYPATH": paths}, capture_output=True, encoding="utf-8", timeout=600)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    return done.stdout


def write_case(folder, model, samples):
    """The paths of the model and of the raw audio."""
    save_model(model, folder / "model.keta")
    (folder / "audio.raw").write_bytes(samples.astype("<i2").tobytes())
    return str(folder / "model.keta"), str(folder / "audio.raw")


def parse_trace(output):
    return sorted(map(json.loads, output.splitlines()), key=lambda line: ["vector", "step", "result"].index(line[0]))


def firmware_trace(folder, model, samples, blocks=(640,)):
    arguments = (*write_case(folder, model, samples), list(blocks))
    return parse_trace(run_micropython(f"from trace_firmware import trace; trace(*{arguments!r})"))


def reference_trace(model, samples):
    vectors, activity = analyze(samples, model.front_end, model.transform)
    lines = [["vector", frame, vectors[frame].tolist(), int(activity[frame])] for frame in range(len(vectors))]

    class Traced(TwoLevelSearch):
        def step(self, costs):
            room = super().step(costs)
            hypotheses = [[h.word, h.start, h.cost] for h in self.hypotheses]
            tokens = [[token.cost, token.state, token.text, token.margin] for token in self.sentences.tokens]
            lines.append(["step", self.first_frame + self.frames, hypotheses, tokens])
            return room

    for r in list(recognize(model, samples, Traced(model))):
        segments = [list(astuple(segment)) for segment in r.segments]
        verdict = [r.text, r.accepted, round(100 * r.confidence), r.cost, list(r.tags), r.reason, r.wake, r.clipped]
        lines.append(["result", segments, *verdict])
    return lines


def assert_same_trace(actual, expected):
    for got, wanted in zip(actual, expected, strict=False):
        assert got == wanted
    assert len(actual) == len(expected)
