"""The front end: a span of samples to features, to activity above the room's level, and to loudness."""

from keta import kernels
from keta.compat import const
from keta.model import Model

SPAN_FULL = const(1028)  # bytes
SPAN_KEPT = const(388)  # of those, from one frame to the next


class FrontEnd:
    """`step(span, vectors, offset)` writes a full span's features there, and then a byte of activity and one of level.

    The span is 16-bit values: how many of its bytes are filled, a sample for pre-emphasis, and the window's 512. The
    byte after it is set until the audio's first frame. The rest of its buffer is the back end's.
    """

    def __init__(self, model: Model) -> None:
        self.span, self.step = kernels.prepare_front_end(model)

    def start(self) -> None:
        self.span[SPAN_FULL] = 1
