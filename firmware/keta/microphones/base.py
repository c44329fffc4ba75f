"""What every microphone shares: a late start, closing, and noticing lost audio."""

from keta import kernels
from keta.errors import KetaError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

RATE = 16000
PER_MS = RATE // 1000
HOP = 20 * PER_MS  # a frame's samples, without importing the stages for it


def kernel(name: str) -> "Any":
    return getattr(__import__("keta.kernels.%s.microphone" % kernels.backend, None, None, (name,)), name)


class Microphone:
    """A source of 16 kHz samples. Capture starts at the first read, so loading a model after opening loses nothing.

    `depth` is how many samples may wait to be read, and `overruns` counts the times that more did.
    """

    kind = ""

    def __init__(self, name: str, depth: int) -> None:
        self.overruns = 0
        self.depth = depth
        self._name = name
        self._started = self._closed = False
        self._buffer: Any = self  # the last that `_ready` passed

    def readinto(self, buffer: "Any") -> "int | None":
        """Put samples in an array("h"). Returns how many: 0 if none has come yet, and None once closed."""
        raise NotImplementedError

    def flush(self) -> None:
        """Forget what was heard since the last read, as after a prompt or a long job. No overrun is counted."""
        if self._started:
            self._skip()

    def close(self) -> None:
        if not self._closed:
            self._release()
            self._started, self._closed, self._buffer = False, True, self

    def __enter__(self) -> "Microphone":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __str__(self) -> str:
        return self._name

    def _ready(self, buffer: "Any") -> bool:
        """Before a read into a new buffer. Native code fills it, and would pass the end of one with narrower items."""
        try:
            item = len(bytes(memoryview(buffer)[:1]))
        except TypeError:
            item = 0
        if item != 2:
            raise KetaError('a microphone reads into an array("h") of at least one sample, or a memoryview of one')
        if self._closed:
            return False
        if not self._started:
            self._start()
            self._started = True
        self._buffer = buffer
        return True

    def _overrun(self) -> None:
        self.overruns += 1
        self.flush()

    def _start(self) -> None:
        """Begin to capture."""

    def _skip(self) -> None:
        """Go on from the newest sample."""

    def _release(self) -> None:
        """Stop the hardware and give it back."""
