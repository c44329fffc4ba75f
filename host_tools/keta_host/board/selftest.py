"""A short known-answer test of a board's machine code, since a faulty compiler gives wrong words and no error."""

import numpy as np

from keta_host.board.capture import decimated, narrowed
from keta_host.board.connect import serve
from keta_host.board.installed import LOADING_SECONDS
from keta_host.board.verify import verify
from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.inputs.audio import read_audio
from keta_host.link.repl import Repl
from keta_host.model import HOP, Model

_FRAMES = 24  # of speech: enough for a word to end, and a few seconds over a UART
_CURE = (
    "The compiler of its machine code is probably at fault: install the latest MicroPython, run pip install --upgrade"
    " mpy-cross, and run keta flash again"
)
_CAPTURE = """from array import array
from keta.microphones.base import kernel
def run(name, source, control):
    samples = array("h", range(control[1]))
    kernel(name)(samples, source, array("i", control))
    return list(samples)
"""


class SelfTestFailed(KetaError):
    """The board computes wrongly."""


def _capture_fault(repl: Repl) -> str | None:
    readings = np.arange(60) ** 2 * 511 % 4096
    words = (readings - 2048) << 17
    repl.run(_CAPTURE, LOADING_SECONDS)
    for name, source, control, expected in (
        ("decimate", f"array('H', {readings.tolist()})", [0, 40, 4] + [0] * 25, decimated(readings)),
        ("narrow_words", f"array('i', {words.tolist()})", [0, 60, 1, 2, 0], narrowed(words, 2)[0]),
    ):
        if repl.evaluate(f"run({name!r}, {source}, {control})", LOADING_SECONDS) != expected.tolist():
            return f"the microphone's kernel {name} gives other samples than the reference"
    return None


def self_test(repl: Repl, model: Model) -> str:
    """Compares every stage with the reference, and says what passed. `model` is the board's own, on MicroPython."""
    speech = read_audio(bundled("templates/demo/836.flac"))
    start = max(int(np.argmax(abs(speech) > speech.max() // 8)) - 2 * HOP, 0)
    kernels = ""
    try:
        repl.reset()
        with serve(repl) as session:
            session.open("stages", load=False)
            kernels = session.kernels
            fault = verify(session, model, [speech[start : start + _FRAMES * HOP]]).difference
        failure = f"it differs from the reference at {fault}" if fault else _capture_fault(repl)
    except KetaError as error:
        if not repl.console.lost:
            raise
        raise SelfTestFailed(f"the board stopped in its self-test: {error}. If it stops again: {_CURE}") from error
    if failure:
        raise SelfTestFailed(f"the board fails its self-test: {failure}. {_CURE}")
    repl.reset()
    return f"the {kernels} kernels agree with the reference"
