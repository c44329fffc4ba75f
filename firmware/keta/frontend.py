"""The front end: a span of samples to features, to activity above the room's level, and to loudness."""

from array import array

from keta import kernels
from keta.compat import const
from keta.model import Model

SPAN_FULL = const(1028)  # bytes
SPAN_KEPT = const(388)  # of those, from one frame to the next


def _bands(edges: "tuple[int, ...]") -> array:
    """The number of bands and the first bin; then for each band its number of bins, and their rises in 64ths."""
    table = array("H", (len(edges) - 1, (4 * edges[0] + 124) // 125))
    for band in range(len(edges) - 1):
        low, high = 4 * edges[band], 4 * edges[band + 1]  # quarters of a hertz, of which a bin has 125
        bins = range((low + 124) // 125, (high + 124) // 125)
        table.append(len(bins))
        for index in bins:
            table.append(64 * (125 * index - low) // (high - low))
    return table


class FrontEnd:
    """`step(span, vectors, offset)` writes a full span's features there, and then a byte of activity and one of level.

    The span is 16-bit values: how many of its bytes are filled, a sample for pre-emphasis, and the window's 512. The
    byte after it is set until the audio's first frame. The rest of its buffer is the back end's.
    """

    def __init__(self, model: Model) -> None:
        self.span, self.step = kernels.prepare_front_end(model, _bands(model.edges))

    def start(self) -> None:
        self.span[SPAN_FULL] = 1
