"""Cycles a frame, by stage, and the heap, measured on a board or an emulated one."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tqdm import tqdm

from keta_host.bench.floor import Work, frame_work
from keta_host.bench.table import table
from keta_host.board.installed import lend_model
from keta_host.board.runtime import Runtime
from keta_host.board.verify import TOLERANCES
from keta_host.errors import KetaError
from keta_host.link.repl import Repl
from keta_host.model import FRAMES_PER_SECOND, HOP, Model
from keta_host.reference import Recognizer

_STAGES = ("front end", "transform", "distances", "level 1", "level 2", "rival readings")
_FRAME_MICROSECONDS = 1_000_000 // FRAMES_PER_SECOND
_CHUNK = HOP  # samples in one command; its text must fit a nearly full heap
_PATIENCE = 120
_LOAD = """import gc
gc.collect()
before = gc.mem_alloc()
import keta
if {kernels!r}:
    keta.kernels.select({kernels!r})
recognizer = keta.Recognizer({path!r})
gc.collect()
heap = gc.mem_alloc() - before
try:
    from machine import freq
    hertz = freq()
except ImportError:
    from microcontroller import cpu
    hertz = cpu.frequency
"""


@dataclass(frozen=True)
class Speed:
    runtime: str
    kernels: str
    megahertz: float
    heap: int
    times: np.ndarray  # microseconds: frames by the whole pipeline and then each stage
    recorded: np.ndarray  # which frames are of a recording, not of the pause after it
    latencies: list[int]  # the time of each frame that gave a result
    agrees: bool
    work: list[Work]

    @property
    def load(self) -> float:
        """The mean share of real time."""
        return float(self.times[self.recorded, 0].mean() / _FRAME_MICROSECONDS)

    def report(self) -> str:
        def row(name: str, times: np.ndarray) -> list[str]:
            mean = times[self.recorded].mean()
            cycles = (f"{round(time * self.megahertz, -2):,.0f}" for time in (mean, times.max()))
            return [name, *cycles, f"{mean / _FRAME_MICROSECONDS:.1%}"]

        stages = [*map(row, _STAGES, self.times.T[1:]), row("whole pipeline", self.times[:, 0])]
        floor = sum(work.amount * work.cycles for work in self.work)
        floors = [[w.name, f"{w.amount:,.0f}", f"{w.cycles:g}", f"{w.amount * w.cycles:,.0f}"] for w in self.work]
        share = f"{floor:,.0f} ({floor / self.megahertz / _FRAME_MICROSECONDS:.1%})"
        latency = f"{max(self.latencies) / 1000:.1f} ms at worst" if self.latencies else "no result"
        return "\n\n".join(
            [
                f"{self.runtime}, {self.megahertz:g} MHz, {self.kernels} kernels, {self.recorded.sum()} frames",
                table(["stage", "mean cycles", "worst cycles", "of real time"], stages),
                table(["floor", "a frame", "best cycles each", "cycles"], [*floors, ["all", "", "", share]]),
                f"heap, code included: {self.heap / 1000:.1f} kB\n"
                f"result after the closing silence: {latency}\n"
                f"words{'' if self.kernels in TOLERANCES else ' and costs'} equal the reference's: "
                f"{'yes' if self.agrees else 'NO'}",
            ]
        )


def _with_pauses(model: Model, recordings: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """One stream in which silence closes each recording, and which of its frames are the recordings'."""
    wait = model.settings.patience if model.grammar else model.settings.hangover
    pause = wait + (model.transform.look_ahead if model.transform else 0) + 5
    pieces, recorded = [], []
    for samples in recordings:
        frames = -(-len(samples) // HOP)
        if frames:
            pieces.append(np.pad(samples, (0, (frames + pause) * HOP - len(samples)), "edge"))
            recorded += [True] * frames + [False] * pause
    if not pieces:
        raise KetaError("there is no audio to measure on")
    return np.concatenate(pieces), np.array(recorded)


def _frames(repl: Repl, stream: np.ndarray, title: str) -> Iterator[tuple]:
    for start in tqdm(range(0, len(stream), _CHUNK), title, leave=False, disable=None):
        encoded = base64.b64encode(stream[start : start + _CHUNK].astype("<i2").tobytes())
        yield from repl.evaluate(f"stopwatch.feed({encoded!r})", _PATIENCE)


def measure_speed(repl: Repl, model: Model, recordings: list[np.ndarray], kernels: str | None = None) -> Speed:
    """The audio goes through twice: whole frames are timed on their own, so that the stages' timers do not count."""
    stream, recorded = _with_pauses(model, recordings)
    runtime = Runtime.of(repl)
    with lend_model(repl, model) as path:
        repl.reset()  # lending imports keta, whose code must count in the heap
        repl.run(_LOAD.format(path=path, kernels=kernels), _PATIENCE)
    backend, hertz, heap = repl.evaluate("(keta.kernels.backend, hertz, heap)")
    repl.run(Path(__file__).with_name("stopwatch.py").read_text() + "stopwatch = Stopwatch(recognizer)", _PATIENCE)
    whole = list(_frames(repl, stream, "whole frames"))
    repl.run("recognizer.finish()\nrecognizer.result()\nstopwatch.watch_stages()", _PATIENCE)
    times = np.array([spent for spent, _ in _frames(repl, stream, "stages")])
    times[:, 0] = [spent[0] for spent, _ in whole]
    compared = 1 if backend in TOLERANCES else 2  # inexact features move the costs a little
    expected = [(result.words, result.cost)[:compared] for result in Recognizer(model).push(stream)]
    return Speed(
        f"{runtime} ({repl.console.name})",
        backend,
        hertz / 1e6,
        heap,
        times,
        recorded,
        [spent[0] for spent, result in whole if result],
        [result[:compared] for _, result in whole if result] == expected,
        frame_work(model, recordings),
    )
