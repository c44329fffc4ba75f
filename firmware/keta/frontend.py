"""The front end: a span of samples to features, and to activity above the room's level."""

from array import array

from keta import kernels
from keta.compat import const
from keta.model import Model

# Indices into the front end's control array.
_GAIN = const(4)
_PEAK = const(5)
_LAST_MEAN = const(6)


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
    def __init__(self, model: Model) -> None:
        arrays = kernels.prepare_spectrum(_bands(model.edges))
        self._shape, self._turns, self._bands, self._points, self._bins, self._sums = arrays
        self._pre_emphasis, self._level_at = model.pre_emphasis, model.feature_size + 1
        # The last mean is -1 at the start. Then come the room's level in each channel, and scratch for its own.
        self._control = array("i", [model.channels, model.logarithmic, model.depth, model.decay, 0, 0, -1])
        self._control.extend(array("i", range(2 * model.channels)))

    def start(self) -> None:
        self._control[_PEAK] = 0
        self._control[_LAST_MEAN] = -1

    def step(self, span: bytearray, vectors: bytearray, offset: int) -> None:
        """Write the features at this offset, and the activity and the level in the two bytes after them."""
        points = self._points
        self._control[_GAIN] = kernels.window(span, self._shape, points, self._pre_emphasis)
        kernels.fft(points, self._turns)
        kernels.magnitudes(points, self._turns, self._bins)
        kernels.filterbank(self._bands, self._bins, self._sums)
        kernels.features(self._control, self._sums, vectors, offset)
        vectors[offset + self._level_at] = kernels.loudness(span)
