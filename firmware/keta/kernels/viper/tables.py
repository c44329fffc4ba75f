"""Makes the tables of the viper and Thumb analysis. It is in memory only while it does."""

from array import array
from struct import pack_into

from keta import kernels
from keta.compat import const
from keta.model import Model

_STEP_COS, _STEP_SIN = 1099428836573, 13492699036  # of 2 pi / 512, in Q40
_TURNS_AT = const(3080)
_SHAPE_AT = const(4104)
_CONTROL_AT = const(4620)
_PLAN_STAGES = const(13)
_STAGE_SIZE = const(13)


def _quarter_sine() -> array:
    """round(32767 * sin(2 pi k / 512)) for k from 0 to 128, by turning a Q40 vector: not every board has doubles."""
    sines, cos, sin = array("h", range(129)), 1 << 40, 0
    for index in range(129):
        sines[index] = (32767 * sin + (1 << 39)) >> 40
        cos, sin = (cos * _STEP_COS - sin * _STEP_SIN) >> 40, (sin * _STEP_COS + cos * _STEP_SIN) >> 40
    return sines


def span_buffer(model: Model) -> bytearray:
    """All that the front end works on, from these bytes:

       0  the span, as keta.frontend describes it. The filterbank's sums overwrite its oldest samples, from byte 4
    1032  256 complex points, of 32-bit parts
    3080  the 16-bit cosine and sine of 2 pi k / 512 in Q11, at the place that is k with its 8 bits reversed
    4104  the first 257 values of the Hann window, in Q15
    4620  the control array, which ends with the room's level in each channel
    then  bytes: for each band its number of bins, and each bin's place and its rise in 64ths
    """
    edges = [4 * edge for edge in model.edges]  # quarters of a hertz, of which a bin has 125
    firsts = [(edge + 124) // 125 for edge in edges]
    at = _CONTROL_AT + 32 + 4 * model.channels
    buffer, places = bytearray(at + model.channels + 1 + 2 * (firsts[-1] - firsts[0]) + 3 & -4), bytearray(256)
    control = model.channels, model.logarithmic, model.depth, model.decay, 0, 0, 0, model.pre_emphasis
    pack_into("<8i", buffer, _CONTROL_AT, *control)
    sines = _quarter_sine()
    for k in range(257):
        cos = sines[128 - k] if k <= 128 else -sines[k - 128]
        pack_into("<H", buffer, _SHAPE_AT + 2 * k, (32767 - cos) >> 1)
        if k < 256:
            places[k] = places[k >> 1] >> 1 | (k & 1) << 7
            pack_into("<2h", buffer, _TURNS_AT + 4 * places[k], (cos + 8) >> 4, (sines[min(k, 256 - k)] + 8) >> 4)
    for band in range(model.channels + 1):
        buffer[at] = firsts[band + 1] - firsts[band]
        at += 1
        for k in range(firsts[band], firsts[band + 1]):
            buffer[at], buffer[at + 1] = places[k], 64 * (125 * k - edges[band]) // (edges[band + 1] - edges[band])
            at += 2
    return buffer


def transform_plan(model: Model, reaches: "list[int]") -> array:
    """The plan, whose indices `layers` names, and after it the memory that its byte offsets point to.

    A stage is a pointwise layer, in a block with the depthwise layer before it. Its outputs go to a ring, which is as
    long as the next stage's taps reach, with older frames at higher offsets. Biases are counted in words. The zeros
    are the residual of a stage that has none.
    """
    layers = model.layers
    stages = layers[::2] + layers[-1:]
    filters = [(0,) * 6] + layers[1:-1:2] + [(0,) * 6] * 2
    widest = max(model.feature_size, layers[0][1], model.transform_size)
    zeros = 2 * (_PLAN_STAGES + _STAGE_SIZE * len(stages)) + 2 & -4
    terms = zeros + 2 * widest
    sums = terms + 6 * widest + 12  # two terms of 12 bytes for four inputs, and one to end them
    last = _PLAN_STAGES + _STAGE_SIZE * (len(stages) - 1)
    values = [0] * 7 + [model.radius, zeros, zeros + widest, terms, sums, last]
    end = sums + (4 * widest if kernels.backend == "viper" else 0)  # Thumb keeps its sums in registers
    for index, (biases, outputs, inputs, shift, _, _) in enumerate(stages):
        tap_biases, _, taps, tap_shift, dilation, delay = filters[index]
        ring, following = end, filters[index + 1]
        end += ((following[2] - 1) * following[4] + 1) * outputs
        values += [reaches[index], biases >> 2, outputs, inputs, shift, tap_biases >> 2, taps, tap_shift]
        values += [dilation * inputs, delay * inputs, ring, end, ring]
    plan = array("H", range(end // 2))
    for index in range(len(plan)):
        plan[index] = values[index] if index < len(values) else 0
    return plan
