"""The transform's layers, all in 16 bits. A stored weight is its value plus 128."""

from math import sqrt
from struct import unpack_from

from ulab import numpy as np

from keta.container import new_buffer
from keta.kernels.ulab import number, view
from keta.kernels.ulab.features import store
from keta.kernels.ulab.products import blocks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

KERNELS = ("prepare_transform", "transform")
_0, _8, _127, _128, _LESS_128 = map(number, (0, 8, 127, 128, -128))
# In 256ths a sum of products is within 8,128. A bias beyond this saturates any output, and with it nothing wraps.
_BIAS = 24500
_MIXED, _HISTORIES = 64, 192  # the memory has the input, then a depthwise layer's or the head's output, then these


class Outputs:
    """As many of a layer's outputs as fit one block."""

    def __init__(self, weights: bytearray, memory: bytearray, control: tuple, block: tuple, residual: int) -> None:
        offset, _, _, self._shift, _, target, _ = control
        first, self.weights, self.products = block
        height = len(self.weights)
        biases = unpack_from("<%di" % height, weights, offset + 4 * first)
        self._upper_biases = np.array([min(max(bias >> 8, -_BIAS), _BIAS) for bias in biases], dtype=np.int16)
        self._lower_biases = view(weights, np.uint8, 4 * height, offset + 4 * first)[::4]
        self._target = view(memory, np.uint8, height, target + first)
        self._residual = view(memory, np.uint8, height, residual + first) if residual else None

    def finish(self, upper: "Any", lower: "Any") -> None:
        upper += self._upper_biases
        lower += self._lower_biases
        shift = self._shift
        if shift >= 8:
            upper += np.right_shift(lower, _8)
            values = np.right_shift(upper, shift - 8) if shift > 8 else upper
        else:
            # The lower part is under 66 * 256, so an upper part outside these bounds saturates the output.
            half = 1 << shift >> 1
            values = np.clip(upper, number(-67 - half), number(1 + half))
            values *= 256 >> shift
            values += np.right_shift(lower, shift)
        if self._residual is not None:
            values += self._residual
        self._target -= self._target
        self._target += np.clip(values, _0, _127)


def prepare_layer(weights: bytearray, memory: bytearray, control: tuple, is_depthwise: bool) -> tuple:
    """Its blocks and its inputs; for a depthwise layer, which is always one block, also the history's two ends."""
    offset, width, inputs, _, source, _, dilation = control
    folds, residual = (0, 0) if is_depthwise else (1, control[6])
    matrix = blocks(weights, offset + 4 * width, width, inputs, folds)
    outputs = [Outputs(weights, memory, control, block, residual) for block in matrix]
    if not is_depthwise:
        return outputs, view(memory, np.uint8, inputs, source)
    frames = (inputs - 1) * dilation + 1
    newer, older = (view(memory, np.uint8, frames * width, at) for at in (source, source + width))
    return outputs[0], newer.reshape((frames, width))[::dilation].T, memoryview(newer), memoryview(older)


def pointwise(layer: tuple) -> None:
    """The weights' 128 comes off the sums, which is cheaper than taking it off each."""
    outputs, inputs = layer
    total = sum(memoryview(inputs))
    for block in outputs:
        products = block.products.fill(inputs)
        products *= block.weights
        upper, lower = block.products.parts()
        upper -= (total + 1) >> 1
        if total & 1:
            lower += _128
        block.finish(upper, lower)


def depthwise(layer: tuple) -> None:
    """Filter each channel over its history, then move the history back by a frame."""
    block, taps, newer, older = layer
    products = block.products.fill(_LESS_128)
    products += block.weights
    products *= taps
    block.finish(*block.products.parts())
    older[:] = newer  # a memmove


def to_radius(outputs: "Any", radius: int, vectors: bytearray, target: int) -> None:
    values = outputs - 64.0
    square = int(np.dot(values, values))  # at most 2^18
    gain = (radius << 8) // (int(sqrt(square + 0.5)) + 1)  # the half keeps a rounded root off a whole number
    values *= gain / 256
    values += 64.5
    store(np.maximum(np.floor(values), 0), vectors, target)


def prepare_transform(model: "Any", reaches: "list[int]") -> "tuple[list, bytearray]":
    """A block's history has the newest frame first. The layer before writes there, and `depthwise` moves it on.

    A layer's control is the offset of its biases, outputs, inputs or taps, shift, offsets of its input and output; and
    the offset of the residual (0 for none), or for a depthwise layer the dilation.
    """
    layers, controls = model.layers, []
    source, residual, end = 0, 0, _HISTORIES
    for index in range(0, len(layers) - 2, 2):
        offset, width, taps, shift, dilation, delay = layers[index + 1]
        controls += [layers[index][:4] + (source, end, residual), (offset, width, taps, shift, end, _MIXED, dilation)]
        source, residual = _MIXED, end + (delay + 1) * width
        end += ((taps - 1) * dilation + 2) * width
    controls += [layers[-2][:4] + (source, end, residual), layers[-1][:4] + (end, _MIXED, 0)]
    memory, steps = new_buffer(end + layers[-2][1]), []
    for index, control in enumerate(controls):
        is_depthwise = index % 2 == 1 and index + 1 < len(controls)
        layer = prepare_layer(model.sections[b"XFRM"], memory, control, is_depthwise)
        steps.append((reaches[index >> 1], depthwise if is_depthwise else pointwise, layer))
    return [0] * 7 + [model.radius, model.feature_size, model.transform_size, steps, memory], memory


def transform(plan: list, weights: bytearray, vectors: bytearray) -> int:
    source, own, target, early, fresh, ring, end, radius, features, size, steps, memory = plan
    if fresh:
        view(memory, np.uint8, len(memory))[:] = 0
    while early >= 0:
        memory[:features] = vectors[source : source + features]
        for reach, run, layer in steps:
            if early <= reach:
                run(layer)
        vectors[target + size + features + 2] = vectors[source + features + 1]
        source, early = (source + features + 4) % ring, early - 1
    plan[:5] = [source, (own + features + 4) % ring, max((target + size + features + 4) % end, ring), 0, 0]
    to_radius(view(memory, np.uint8, size, _MIXED), radius, vectors, target)
    vectors[target + size : target + size + features + 2] = vectors[own : own + features + 2]
    return target
