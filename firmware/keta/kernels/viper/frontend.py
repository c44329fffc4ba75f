"""The front end: samples into the span, and a full span to features. `tables` lays out the span's buffer."""

from keta.kernels.viper import const, micropython, ptr8, ptr16, ptr32, spectrum, uint
from keta.kernels.viper.features import features

KERNELS = ("fill", "front_end")
_SPAN_FULL = const(1028)
_SPAN_KEPT = const(388)
_CONTROL_AT = const(4620)
# Indices into the front end's control array.
_PEAK = const(5)
_LAST_MEAN = const(6)


@micropython.viper
def _move(target: ptr8, source: ptr8, to: int, at: int, size: int) -> object:
    target = ptr8(uint(target) + to)
    source = ptr8(uint(source) + at)
    if int((uint(target) | uint(source)) & 3) == 0:
        while size >= 8:
            ptr32(target)[0] = ptr32(source)[0]
            ptr32(target)[1] = ptr32(source)[1]
            target = ptr8(uint(target) + 8)
            source = ptr8(uint(source) + 8)
            size -= 8
    for index in range(size):
        target[index] = source[index]


@micropython.viper
def fill(span: object, samples: object, taken: int, given: int) -> int:
    """Add bytes to the span, which first slides if it is full. Returns the number now taken if it fills, or 0."""
    head = ptr16(span)
    filled = head[0]
    if filled == _SPAN_FULL:
        _move(span, span, 0, _SPAN_FULL - _SPAN_KEPT, _SPAN_KEPT)
        filled = _SPAN_KEPT
    size = given - taken if given - taken < _SPAN_FULL - filled else _SPAN_FULL - filled
    _move(span, samples, filled, taken, size)
    head[0] = filled + size
    return taken + size if filled + size == _SPAN_FULL else 0


@micropython.viper
def front_end(span: object, vectors: object, offset: object) -> object:
    """Write the features at this offset, and the activity and the level in the two bytes after them."""
    if ptr8(span)[_SPAN_FULL]:
        _begin(span, span)
    spectrum.window(span, span, spectrum.emphasise(span, span))
    spectrum.fft(span, span)
    spectrum.untangle(span, span)
    spectrum.filterbank(span, span)
    return features(span, span, vectors, offset, spectrum.loudness(span))


@micropython.viper
def _begin(samples: ptr16, control: ptr32) -> object:
    """The first sample stands for the time before the audio began."""
    control = ptr32(uint(control) + _CONTROL_AT)
    control[_PEAK] = 0
    control[_LAST_MEAN] = -1
    samples[_SPAN_FULL >> 1] = 0
    for index in range(1, _SPAN_KEPT >> 1):
        samples[index] = samples[_SPAN_KEPT >> 1]
