"""The PC's end of the protocol: commands to the firmware's server, and what comes back."""

import logging
from base64 import b64encode
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import numpy as np

from keta_host.errors import KetaError
from keta_host.link.console import Console
from keta_host.link.messages import Audio, Message, Reply, read_message
from keta_host.link.protocol import DamagedLine, encode_line, plain
from keta_host.model import SAMPLE_RATE
from keta_host.printing import printable
from keta_host.result import Result

_BLOCK = 640  # samples in a line; the board holds three copies of it for a moment
_TRIES = 4
_LOADING = 6  # times the console's timeout, for a command that loads code or a model
_SETTLING = SAMPLE_RATE // 5  # samples that a microphone is given to wake up
_PROGRAM_ENDED = "\x04"  # the raw REPL prints this between a program's output and its traceback

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Recording:
    samples: np.ndarray
    seconds: float  # that they took, by the board's clock
    overruns: int
    source: str  # the microphone and its pins, in words
    channel: str | None  # left or right, for I2S
    gapless: bool = True  # whether the driver can capture without a break, so that its pace means something


class Session:
    """Talks to `keta.remote.serve`, which has just been started on the console, about the model at a path there."""

    def __init__(self, console: Console, model_path: str) -> None:
        self.console = console
        self.kernels = ""  # the back end in use, once the model is open
        self.busy_seconds = 0.0  # that the board has spent on the audio sent so far
        self.on_line: Callable[[str], object] = lambda _: None  # is shown each line from the board
        self._model_path = model_path
        self._trace: tuple[str, ...] = ()
        self._fresh = False  # whether the model is open, and at the start of a recording
        self._chatter: deque[str] = deque(maxlen=12)
        self._answer(_LOADING)

    def open(self, *trace: str, kernels: str | None = None, load: bool = True) -> None:
        """Load the model afresh, or leave that to `listen`. `trace` is any of features, audio and stages."""
        self._trace, self._fresh = trace, False
        request = {"model": self._model_path, "trace": trace, "kernels": kernels, "load": load}
        reply = self._command("open", request, _LOADING)[1]
        self._fresh, self.kernels = load, str(reply.get("kernels"))
        if reply.get("keta") != version("keta"):
            _log.warning("the board has keta %s, and this PC %s: run keta flash", reply.get("keta"), version("keta"))

    def recognize(self, blocks: Iterable[np.ndarray]) -> Iterator[Result]:
        """Each utterance of one recording, as it ends."""
        return (message for message in self.trace(blocks) if isinstance(message, Result))

    def trace(self, blocks: Iterable[np.ndarray]) -> Iterator[Message]:
        """Each block as it is sent, and then all that the board says about it."""
        if not self._fresh:
            self.open(*self._trace, kernels=self.kernels or None)
        self._fresh, first = False, 0  # a recording left half sent must not run into the next
        size = _BLOCK // 2 if self.kernels == "ulab" else _BLOCK  # CircuitPython's heap is nearly full
        for block in [blocks] if isinstance(blocks, np.ndarray) else blocks:
            for start in range(0, len(block), size):
                samples = block[start : start + size].astype("<i2")
                messages, reply = self._command("audio", [first, b64encode(samples.tobytes()).decode()])
                self.busy_seconds += reply.get("ms", 0) / 1000
                yield Audio(first, samples)
                yield from (message for message in messages if not isinstance(message, Audio))
                first += len(samples)
        messages = self._command("finish", None, _LOADING)[0]
        self._fresh = True
        yield from messages

    def listen(self) -> Iterator[str]:
        """The lines that the board prints as it listens to its microphone. Only a reset stops it."""
        self.console.write(encode_line("listen", None))
        seconds = _LOADING * self.console.timeout
        while not self.console.exhausted:
            line = self._line(self.console.now() + seconds)
            if self.kernels != "ulab":  # which may load the model again after each recording
                seconds = self.console.timeout
            try:
                reply = read_message(line)
            except DamagedLine:
                reply = None
            if not isinstance(reply, Reply):
                yield line
            elif reply.kind == "again":
                self.console.write(encode_line("listen", None))
            else:
                self._check(reply)
                return

    def record(self, seconds: float) -> np.ndarray:
        """16-bit samples from the board's microphone."""
        recording = self.recording(seconds)
        if len(recording.samples) < round(seconds * SAMPLE_RATE):
            raise KetaError(f"the microphone of {self.console.name} gives no samples: run keta doctor")
        if recording.overruns and recording.gapless:
            raise KetaError(
                f"{self.console.name} lost audio: it cannot hold {seconds:g} s, nor send it in time."
                " Record less at once, or use the PC's microphone"
            )
        return recording.samples

    def recording(self, seconds: float, **options: Any) -> Recording:
        """The same with its faults, if any, left for the caller. The options go to `keta.microphone`."""
        count, self._fresh = round(seconds * SAMPLE_RATE), False
        messages, reply = self._command("record", {"samples": count, "skip": _SETTLING, "options": options}, _LOADING)
        samples = np.zeros(0, np.int16)
        for message in messages:
            if isinstance(message, Audio):
                if message.first != len(samples):
                    raise self._garbled()
                samples = np.concatenate([samples, message.samples])
        took = reply["ms"] / 1000 * min(count / max(len(samples), 1), 1)
        return Recording(samples[:count], took, reply["overruns"], reply["source"], reply["channel"], reply["gapless"])

    def _command(self, kind: str, value: Any, patience: int = 1) -> tuple[list[Message], dict[str, Any]]:
        for _ in range(_TRIES):
            self.console.write(encode_line(kind, value))
            messages, reply = self._answer(patience)
            if reply.kind != "again":
                return messages, reply.fields
        raise self._garbled()

    def _answer(self, patience: int) -> tuple[list[Message], Reply]:
        """Others' prints are passed over, and do not count as a sign of life."""
        messages: list[Message] = []
        deadline = self.console.now() + patience * self.console.timeout
        while True:
            line = self._line(deadline)
            try:
                message = read_message(line)
            except DamagedLine as error:
                raise self._garbled() from error
            if isinstance(message, Reply):
                return messages, self._check(message)
            if message is not None:
                messages.append(message)
                deadline = self.console.now() + self.console.timeout

    def _line(self, deadline: float) -> str:
        try:
            data = self.console.read_until(b"\n", deadline - self.console.now())
        except KetaError as error:
            raise KetaError("\n".join([str(error), *self._chatter])) from error
        if data is None:
            raise self.console.hung()
        line = data.decode(errors="replace").rstrip("\r\n")
        self.on_line(line)
        if line.startswith(_PROGRAM_ENDED):
            rest = self.console.read_until(_PROGRAM_ENDED.encode(), 1) or b""
            said = [line, *rest.decode(errors="replace").splitlines()]
            raise KetaError("\n".join([f"keta stopped on {self.console.name}:", *map(plain, said)]).strip())
        if "@keta" in line:
            self._chatter.clear()
        else:
            self._chatter.append(printable(plain(line)))
        return line

    def _check(self, reply: Reply) -> Reply:
        if reply.kind == "error":
            raise KetaError(f"on {self.console.name}: {printable(reply.fields['message'])}")
        return reply

    def _garbled(self) -> KetaError:
        return KetaError(
            f"lines between this PC and {self.console.name} arrive damaged: close any other program that uses the port,"
            " stop any timer of boot.py that prints, or try another cable"
        )
