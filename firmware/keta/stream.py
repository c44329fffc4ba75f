"""Runs a recogniser over a source of samples."""

import time
from array import array

from keta.errors import KetaError
from keta.recognizer import Recognizer
from keta.result import Result

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    Loadable = str | Recognizer | Callable[[], Recognizer]

HOP = 320
IDLE_MS = 10  # between looks at a source that had nothing
_IDLE_SECONDS = IDLE_MS / 1000
_DOUBT = 15 * HOP  # an utterance that opens this soon after lost audio may have begun in it, given the look-ahead
_OVER = 1 << 29  # more samples than any utterance has
_PARTIAL_EVERY = 10 * HOP  # a partial result allocates, so it is not made every frame


class Pump:
    """Moves samples from a source to a recogniser, a block at a time.

    A source is an iterable of blocks; or a file of raw 16-bit samples; or a microphone, whose `readinto(buffer)` gives
    the number of samples it wrote, 0 if it has none yet and None at the end, and whose `overruns` counts its losses.
    One that records first and plays back later counts `recordings`, and the end of each ends the utterance.
    """

    def __init__(
        self,
        model: "Loadable",
        source: "Any",
        on_partial: "Callable[[str], object] | None" = None,
        pause: "float | None" = None,
        on_wake: "Callable[[bool], object] | None" = None,
    ) -> None:
        load = (lambda: Recognizer(model, pause)) if isinstance(model, str) else model
        if pause is not None and not isinstance(model, str):
            raise KetaError("listen takes a pause only with a model's path: give it to the Recognizer instead")
        self._on_wake, self._awake = on_wake, False
        self.recognizer: Any = model
        if callable(load) and hasattr(source, "spare"):
            from keta.microphones.circuit.overlay import load_beside

            self.recognizer, source = load_beside(load, source)
        elif callable(load):
            self.recognizer = load()
        self._source = source
        self._on_partial = on_partial
        self._overruns = getattr(source, "overruns", None)
        self._recordings = getattr(source, "recordings", None)
        self._block = array("h", range(HOP))
        self._doubt: int | None = None  # samples since audio was lost, until the utterance that it spoilt is over
        self._unshown = 0  # samples
        self._shown = ""
        self._blocks = None
        if hasattr(source, "readinto"):
            self._read = self._read_file if hasattr(source, "readline") else source.readinto
        else:
            self._blocks = iter((source,) if isinstance(source, (array, bytes, bytearray, memoryview)) else source)

    def step(self) -> "int | None":
        """The size of the block that was fed: 0 if none was ready, and None once the source has ended."""
        source = self._source
        if self._blocks is None:
            count = self._read(self._block)
            if count:
                self.recognizer.feed(self._block, count)
        else:
            count = self._feed_block(self._blocks)
        if self._overruns is not None and self._overruns != source.overruns:
            self._overruns, self._doubt = source.overruns, 0
            print("keta: audio was lost, so any utterance under way is refused; overruns so far:", source.overruns)
        if count is None or (self._recordings is not None and self._recordings != source.recordings):
            self._recordings = getattr(source, "recordings", None)
            self.recognizer.finish()
            self._unshown = _PARTIAL_EVERY  # text that came to nothing is cleared at once
            if self._doubt is not None:
                self._doubt = _OVER
        elif count:
            if self._doubt is not None:
                self._doubt += count
            if self._on_partial:
                self._unshown += count
        return count

    def result(self, refused: bool = False) -> "Result | None":
        """The next accepted utterance, or with `refused` the next of any. Call it after each step until it gives None.

        A number with a hole in it can still look like a number, so one that lost audio is refused.
        """
        recognizer = self.recognizer
        while result := recognizer.result():
            if result.wake:
                self._tell(True)
            elif self._doubt is not None:
                result.accepted, result.reason, self._doubt = False, "audio lost", None
            self._show(result.text if result.accepted else "")
            self._shown = ""  # the program may show something else now
            if result.accepted or refused:
                return result
        if self._awake and not recognizer.awake:
            self._tell(False)
        if self._doubt is not None and self._doubt >= (_OVER if recognizer.listening else _DOUBT):
            self._doubt = None
        if self._unshown >= _PARTIAL_EVERY:
            self._unshown = 0
            partial = recognizer.partial()
            self._show(partial.text if partial else "")
        return None

    def _tell(self, awake: bool) -> None:
        self._awake = awake
        if self._on_wake:
            self._on_wake(awake)

    def _show(self, text: str) -> None:
        if self._on_partial and text != self._shown:
            self._shown = text
            self._on_partial(text)

    def _feed_block(self, blocks: "Iterator[Any]") -> "int | None":
        for block in blocks:
            self.recognizer.feed(block)
            return len(block)
        return None

    def _read_file(self, block: "array[int]") -> "int | None":
        """A stream counts bytes, and has the other meanings for 0 and None."""
        size = self._source.readinto(block)
        return 0 if size is None else size // 2 or None


def listen(
    model: "Loadable",
    source: "Any",
    refused: bool = False,
    on_partial: "Callable[[str], object] | None" = None,
    pause: "float | None" = None,
    on_wake: "Callable[[bool], object] | None" = None,
) -> "Iterator[Result]":
    """Each accepted utterance from a source; with `refused`, the others too.

    `model` is a path, a Recognizer, or a function that makes one, which a board short of memory calls many times.
    `on_partial` is given the text heard so far each time it changes, and "" if it comes to nothing. `pause` is the
    seconds of silence that end an utterance. A wake phrase gives a result whose `wake` is true; `on_wake` is given
    True then, and False when the grammar stops listening.
    """
    pump = Pump(model, source, on_partial, pause, on_wake)
    count: int | None = 0
    while count is not None:
        count = pump.step()
        while result := pump.result(refused):
            yield result
        if count == 0:
            time.sleep(_IDLE_SECONDS)
