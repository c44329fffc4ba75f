"""The front end: samples into the span, and a full span to features."""

from array import array

from ulab import numpy as np

from keta.container import half
from keta.kernels.ulab import view
from keta.kernels.ulab.features import features
from keta.kernels.ulab.spectrum import prepare_spectrum, spectrum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

KERNELS = ("fill", "prepare_front_end", "features")


def fill(span: bytearray, samples: "Any", taken: int, given: int) -> int:
    filled = half(span, 0)
    if filled == 1028:
        filled = 388
        span[:filled] = span[640:1028]
    size = min(given - taken, 1028 - filled)
    span[filled : filled + size] = memoryview(view(samples, np.uint8, size, taken))
    span[1], span[0] = divmod(filled + size, 256)
    return taken + size if filled + size == 1028 else 0


def prepare_front_end(model: "Any") -> tuple:
    tables, sums = prepare_spectrum(model.edges, model.pre_emphasis)
    level_at = model.feature_size + 1
    # After the gain, the peak and the last mean come the room's levels, in 16 bits.
    control = array(
        "i", [model.channels, model.logarithmic, model.depth, model.decay] + [0] * (3 + model.channels // 2)
    )

    def front_end(span: bytearray, vectors: bytearray, offset: int) -> None:
        if span[1028]:
            span[1028], control[5], control[6] = 0, 0, -1
            span[2:388] = bytes(span[388:390]) * 193
        vectors[offset + level_at] = spectrum(span, tables, sums)
        features(control, sums, vectors, offset)

    return bytearray(1030), front_end
