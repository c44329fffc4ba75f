"""Samples, in blocks of any size, to a ring of the latest frames' vectors."""

from keta import kernels
from keta.container import half
from keta.errors import KetaError
from keta.frontend import SPAN_KEPT, FrontEnd
from keta.model import Model
from keta.transform import RECENT, Transform

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

HOP = 320
_BYTES = (bytes, bytearray)
_length = len  # a global is found sooner than a built-in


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

    A byte of activity and one of level follow it, and `ahead_at` bytes into it is the level of the frame that lies the
    look-ahead later. The transform runs only for the vectors that are asked for.
    """

    def __init__(self, model: Model, on_frame: "Callable[[int], None]") -> None:
        self._on_frame = on_frame
        self._look_ahead, self.size = model.look_ahead, model.vector_size
        self.stride, self._feature_stride = self.size + 4, model.feature_size + 4
        self._known: Any = bytearray()
        self._known_before = self._known
        self.front_end = FrontEnd(model)
        self._span = self.front_end.span
        self._fill = kernels.fill
        self.transform = Transform(model) if model.layers else None
        # The buffer begins with a ring of features. With no transform, those are the vectors.
        self._ring, self._activity_at = self.transform.frames if self.transform else RECENT, model.feature_size
        self._vectors_at = self._ring * self._feature_stride if self.transform else 0
        self.ahead_at = self.size + (2 if self.transform else 1)
        self.vectors = bytearray(self._vectors_at + RECENT * self.stride)
        self.start()

    def start(self) -> None:
        self._span[1], self._span[0] = divmod(SPAN_KEPT, 256)
        self._frames = 0
        self.front_end.start()
        if self.transform:
            self.transform.start()

    def offset(self, frame: int) -> int:
        """Where the present frame, or one of the 16 before it, lies in `vectors`."""
        transform = self.transform
        if transform is not None and (frame == transform.end or transform.seek(frame)):
            transform.end = frame + 1
            return transform.step(transform.plan, transform.weights, self.vectors)
        return frame % RECENT * self.stride + self._vectors_at

    def activity(self, frame: int) -> int:
        return self.vectors[frame % self._ring * self._feature_stride + self._activity_at]

    def level(self, frame: int) -> int:
        """In steps of about 1 dB, plus 128 if the samples clip."""
        return self.vectors[frame % self._ring * self._feature_stride + self._activity_at + 1]

    def vector(self, frame: int) -> bytes:
        """A copy of a recent frame's vector. Within the look-ahead, zeros stand for the transform's output."""
        if frame + self._look_ahead < self._frames:
            start, size = self.offset(frame), self.size
        else:
            start, size = frame % self._ring * self._feature_stride, self._activity_at
        return bytes(self.size - size) + self.vectors[start : start + size]

    def feed(self, samples: "Any", count: "int | None" = None) -> None:
        """Each name looked up here costs an RP2040 some hundreds of cycles a frame, and each call some thousands."""
        given = _length(samples) << 1 if samples is self._known else self._bytes_in(samples)
        if count is not None:
            if not 0 <= count << 1 <= given:
                raise KetaError("the count is %d, but the buffer holds %d samples" % (count, given // 2))
            given = count << 1
        taken = 0
        while taken < given:
            taken = self._fill(self._span, samples, taken, given)
            if not taken:
                return
            count = self._frames
            self._frames = count + 1
            self.front_end.step(self._span, self.vectors, count % self._ring * self._feature_stride)
            count -= self._look_ahead
            if count >= 0:
                self._on_frame(count)

    def finish(self) -> None:
        """Hold the last sample until every frame with any audio in it is out, then start afresh."""
        span = self._span
        span[0] &= 254
        filled = half(span, 0)
        if self._frames or filled > SPAN_KEPT:
            held = bytes(span[filled - 2 : filled]) * HOP
            self.feed(held, (SPAN_KEPT - filled) // 2 % HOP)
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
