"""Takes commands from a PC on the console. Each is answered by any number of lines, and then `ok` or `error`."""

import gc
import sys
import time
from array import array
from binascii import a2b_base64

import keta
from keta import kernels
from keta.clock import ms_since, ticks_ms
from keta.errors import KetaError
from keta.protocol import parse, send, text_of
from keta.report import Reporter, send_result
from keta.stream import Pump

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CHUNK = 640  # samples in a line of a recording
_MOST_CHUNKS = 250
_RESERVE = 16000  # bytes, in one piece, that a recording leaves for printing, and a model for ulab
_NAP = 0.004  # seconds between looks at a microphone that had nothing
_SILENCE_MS = 2000  # a microphone that gives no sample for this long never will


def _chunks(count: int) -> "list[array]":
    """As many as the heap has room for, up to this count."""
    reserve, silence = bytearray(_RESERVE), bytes(2 * _CHUNK)
    chunks = [array("h", silence)]
    try:
        while len(chunks) < count:
            chunks.append(array("h", silence))
    except MemoryError:
        pass
    del reserve
    gc.collect()
    return chunks


def _fill(chunk: array, microphone: "Any") -> bool:
    """False if the samples stop coming."""
    filled, heard = 0, ticks_ms()
    while filled < _CHUNK:
        count = microphone.readinto(memoryview(chunk)[filled:] if filled else chunk)
        if count:
            filled, heard = filled + count, ticks_ms()
        elif count is None or ms_since(heard) > _SILENCE_MS:
            return False
        else:
            time.sleep(_NAP)
    return True


class Server:
    """The method `on_KIND` takes that command's value, and returns the fields of its `ok`."""

    def __init__(self) -> None:
        self._request: Any = None
        self._recognizer: Any = None

    def answer(self, kind: str, value: "Any") -> None:
        try:
            command = getattr(self, "on_" + kind, None)
            if command is None:
                raise KetaError("this board's keta has no command %r: run keta flash" % kind)
            send("ok", command(value) or {})
        except KetaError as error:
            send("error", {"message": str(error)})
        except Exception as error:
            self._recognizer = None  # its state is unknown, and a MemoryError needs the room
            send("error", {"message": "%s: %s" % (type(error).__name__, error)})

    def on_open(self, value: dict) -> dict:
        self._recognizer = None
        if value.get("kernels"):
            kernels.select(value["kernels"])
        self._request = value
        if value.get("load", True):
            self._recognizer = self._load_to_fit()
        return {"kernels": kernels.backend, "keta": keta.__version__}

    def on_audio(self, value: list) -> dict:
        samples, start = a2b_base64(value[1]), ticks_ms()
        self._opened().feed(samples)
        self._drop_results()
        return {"ms": ms_since(start)}

    def on_finish(self, _: None) -> None:
        recognizer, beat = self._opened(), ticks_ms()
        for _ in getattr(recognizer, "decode", tuple)():  # an overlay's work, which is long
            if ms_since(beat) >= 1000:
                beat = ticks_ms()
                send("alive", {"overruns": 0})
        recognizer.finish()
        self._drop_results()

    def on_listen(self, _: None) -> None:
        """Until the PC interrupts it. A line each second shows that the board is alive."""
        if self._request is None:
            raise KetaError("no model is open")
        self._recognizer = None  # the pump loads its own, and where memory is short drops it while recording
        gc.collect()
        microphone = keta.microphone()
        try:
            pump, beat = Pump(lambda: self._load(prints_results=False), microphone), ticks_ms()
            if "audio" in self._request["trace"] and not isinstance(pump.recognizer, Reporter):
                raise KetaError("there is too little memory to log the samples: log the features alone")
            while (count := pump.step()) is not None:
                while result := pump.result(refused=True):  # it refuses an utterance that lost audio
                    send_result(result)
                if not count:
                    time.sleep(_NAP)
                if ms_since(beat) >= 1000:
                    beat = ticks_ms()
                    send("alive", {"overruns": microphone.overruns})
        finally:
            microphone.close()

    def on_record(self, value: dict) -> dict:
        """Samples wait in memory for as long as it lasts, since a UART carries a quarter of what a microphone gives."""
        self._recognizer = None
        gc.collect()
        microphone = keta.microphone(live=True, **value["options"])
        try:
            wanted = (value["samples"] + _CHUNK - 1) // _CHUNK
            ring = _chunks(min(wanted, _MOST_CHUNKS))
            return self._record(microphone, ring, wanted, value["skip"] // _CHUNK)
        finally:
            microphone.close()

    def _record(self, microphone: "Any", ring: "list[array]", wanted: int, skipped: int) -> dict:
        def send_chunk(number: int) -> None:
            send("audio", (number * _CHUNK, text_of(ring[number % len(ring)])))

        overruns = 0  # those while the microphone wakes up do not count, unless it never does
        if all(_fill(ring[0], microphone) for _ in range(skipped)):
            overruns = microphone.overruns
        else:
            wanted = 0
        start = ticks_ms()
        taken = sent = 0
        while taken < wanted:
            if taken - sent == len(ring):
                send_chunk(sent)
                sent += 1
            if not _fill(ring[taken % len(ring)], microphone):
                break
            taken += 1
            if not taken % 25:
                send("alive", {"overruns": microphone.overruns - overruns})
        fields = {"ms": ms_since(start), "overruns": microphone.overruns - overruns}
        fields["source"], fields["channel"] = str(microphone), getattr(microphone, "channel", None)
        fields["gapless"] = microphone.depth > 0  # otherwise the driver hears nothing between reads, at its best
        for number in range(sent, taken):
            send_chunk(number)
        return fields

    def _load(self, prints_results: bool = True) -> Reporter:
        trace = self._request["trace"]
        reporter = Reporter(self._request["model"], "features" in trace, "audio" in trace, "stages" in trace)
        reporter.prints_results = prints_results
        return reporter

    def _load_to_fit(self) -> "Any":
        if kernels.backend != "ulab" or "audio" in self._request["trace"]:
            return self._load()
        from keta.microphones.circuit.overlay import load_within

        return load_within(self._load, _RESERVE)

    def _opened(self) -> Reporter:
        if self._recognizer is None:
            raise KetaError("no model is open")
        return self._recognizer

    def _drop_results(self) -> None:
        while self._recognizer.result():  # each was printed as it was made
            pass


def serve() -> None:
    """Until standard input ends, or Ctrl-C. A damaged command is not acted on, so the PC can send it again."""
    server = Server()
    send("ok", {})
    while True:
        try:
            line = sys.stdin.readline()
            if not line:
                return
            if len(line) < 3:  # the other half of a line ending
                continue
            kind, value = parse(line)
        except (ValueError, UnicodeError):
            send("again", None)
        else:
            server.answer(kind, value)
