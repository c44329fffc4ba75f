"""Samples, in blocks of any size, to a ring of the latest frames' vectors."""

from array import array

from keta import kernels
from keta.compat import const
from keta.errors import KetaError
from keta.frontend import FrontEnd
from keta.model import Model
from keta.transform import Transform

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

HOP = 320
_RECENT = const(17)  # frames: the present one, and those before it that may be asked for
_FULL = const(2 * 513)  # bytes: the window's 512 samples, and one before for pre-emphasis
_KEPT = const(_FULL - 2 * 320)
_BYTES = (bytes, bytearray)


def _item_size(samples: "Any") -> int:
    try:
        size = len(bytes(memoryview(samples)[:1]))
    except TypeError:
        size = 3
    if size > 2:
        raise KetaError('samples must be 16-bit: an array("h"), a memoryview or little-endian bytes')
    return size


class Analyzer:
    """Calls `on_frame(frame)` once a vector can be made: the transform's output, then the features.

    A byte of activity and one of level follow it. The transform runs only for the vectors that are asked for.
    """

    def __init__(self, model: Model, on_frame: "Callable[[int], None]") -> None:
        self._on_frame = on_frame
        self._look_ahead, self._features_at, self.size = model.look_ahead, model.transform_size, model.vector_size
        self.stride = self.size + 4
        self._span = bytearray(_FULL)
        self._take = array("i", (0, 0, 0))  # the first is how much of the span is filled
        self._slide = array("i", (0, _FULL - _KEPT, _KEPT))
        self._known: Any = array("h")
        self._known_before = self._known
        self.front_end = FrontEnd(model)
        self.transform = Transform(model) if model.layers else None
        self._ring = _RECENT + (self.transform.reach if self.transform else 0)
        self.vectors = bytearray(self._ring * self.stride)
        self.start()

    def start(self) -> None:
        self._take[0] = _KEPT
        self._frames = 0
        self.front_end.start()
        self._restart_transform()

    def offset(self, frame: int) -> int:
        """Where the present frame, or one of the 16 before it, lies in `vectors`."""
        if self.transform and not self._first <= frame < self._heard - self._look_ahead:
            self._transform_to(frame)
        return frame % self._ring * self.stride

    def activity(self, frame: int) -> int:
        return self.vectors[frame % self._ring * self.stride + self.size]

    def level(self, frame: int) -> int:
        """In steps of about 1 dB, plus 128 if the samples clip."""
        return self.vectors[frame % self._ring * self.stride + self.size + 1]

    def vector(self, frame: int) -> bytes:
        """A copy of a recent frame's vector. Within the look-ahead, only its features are known."""
        start = self.offset(frame) if frame + self._look_ahead < self._frames else frame % self._ring * self.stride
        return bytes(self.vectors[start : start + self.size])

    def feed(self, samples: "Any", count: "int | None" = None) -> None:
        left = 2 * len(samples) if samples is self._known else self._bytes_in(samples)
        if count is not None:
            if not 0 <= 2 * count <= left:
                raise KetaError("the count is %d, but the buffer holds %d samples" % (count, left // 2))
            left = 2 * count
        take = self._take
        take[1] = 0
        while left:
            size = _FULL - take[0]
            if left < size:
                size = left
            take[2] = size
            kernels.copy(take, self._span, samples)
            take[0] += size
            take[1] += size
            left -= size
            if take[0] == _FULL:
                take[0] = _KEPT
                self._frame()

    def finish(self) -> None:
        """Hold the last sample until every frame with any audio in it is out, then start afresh."""
        filled = self._take[0] & -2
        if self._frames or filled > _KEPT:
            held = bytes(self._span[filled - 2 : filled]) * HOP
            self._take[0] = filled
            self.feed(held, (_KEPT - filled) // 2 % HOP)
            for _ in range(self._look_ahead):
                self.feed(held)
        self.start()

    def _bytes_in(self, samples: "Any") -> int:
        """Measuring an item allocates, so the last two buffers of 16-bit items are remembered."""
        if isinstance(samples, _BYTES):
            return len(samples)
        if samples is not self._known_before and _item_size(samples) < 2:
            return len(samples)
        self._known_before, self._known = self._known, samples
        return 2 * len(samples)

    def _frame(self) -> None:
        frame = self._frames
        if not frame:
            self._hold_first_sample()
        self._frames = frame + 1
        self.front_end.step(self._span, self.vectors, frame % self._ring * self.stride + self._features_at)
        kernels.copy(self._slide, self._span, self._span)
        frame -= self._look_ahead
        if frame >= 0:
            self._on_frame(frame)

    def _restart_transform(self) -> None:
        self._first = self._heard = 0
        if self.transform:
            self.transform.start()

    def _transform_to(self, frame: int) -> None:
        if frame < self._first:
            self._restart_transform()
        last = frame + self._look_ahead
        if self._heard != last:
            self._first = frame
            self._heard = max(self._heard, last - self._ring + _RECENT)
        while self._heard <= last:
            self._hear(frame, last - self._heard)

    def _hear(self, frame: int, early: int) -> None:
        source = self._heard % self._ring * self.stride + self._features_at
        self.transform.step(self.vectors, source, frame % self._ring * self.stride, early)  # type: ignore[union-attr]
        self._heard += 1

    def _hold_first_sample(self) -> None:
        """It stands for the time before the audio began."""
        span = self._span
        for index in range(_KEPT):
            span[index] = span[_KEPT + (index & 1)]
