"""Runs a transform over a whole recording a block at a time, so that only one block's weights are in memory."""

import gc

from ulab import numpy as np

from keta.kernels.ulab import view
from keta.kernels.ulab.layers import depthwise, pointwise, prepare_layer, to_radius
from keta.microphones.circuit.pages import Pages
from keta.storage import locate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_OUTPUT_AT, _MIXED_AT, _HISTORY_AT = 0, 128, 256  # in a block's memory, since a layer has at most 128 outputs


def _size(layer: tuple) -> int:
    return layer[1] * (4 + layer[2])


def _prepared(path: str, layer: tuple, weights: bytearray, at: int, memory: bytearray, places: tuple) -> tuple:
    """A depthwise layer's weights go behind the pointwise one's, at `at`."""
    with open(locate(path), "rb") as file:
        file.seek(layer[0])
        file.readinto(memoryview(weights)[at : at + _size(layer)])
    return prepare_layer(weights, memory, (at,) + layer[1:4] + places, at > 0)


def _run(path: str, spread: "tuple | None", layer: tuple, weights: bytearray, values: Pages) -> "Iterator[None]":
    """A pointwise layer alone, or with a depthwise one before it as a residual block."""
    gc.collect()
    width = layer[2]
    memory, places = bytearray(_HISTORY_AT + width), (_HISTORY_AT, _OUTPUT_AT, 0)
    if spread:
        taps, _, dilation, delay = spread[2:]
        memory = bytearray(_HISTORY_AT + ((taps - 1) * dilation + 2) * width)
        first = _prepared(path, spread, weights, _size(layer), memory, (_HISTORY_AT, _MIXED_AT, dilation))
        places = _MIXED_AT, _OUTPUT_AT, _HISTORY_AT + (delay + 1) * width
    second = _prepared(path, layer, weights, 0, memory, places)
    for frame in range(values.count):
        memory[_HISTORY_AT : _HISTORY_AT + width] = values.get(frame)[:width]
        if spread:
            depthwise(first)
        pointwise(second)
        values.put(frame, memory[: layer[1]])
        yield


def transform(shape: "Any", values: Pages, records: Pages, weights: bytearray) -> "Iterator[None]":
    """`values` has the features, with room for any layer's outputs, and `weights` room for any block's.

    Each record gets its frame's output.
    """
    layers = shape.paged_layers
    last, size = len(layers) - 1, layers[-1][1]
    blocks = [(None, layers[0])] + [layers[at : at + 2] for at in range(1, last, 2)] + [(None, layers[last])]
    for spread, layer in blocks:
        yield from _run(shape.path, spread, layer, weights, values)
    output = bytearray(size)
    for frame in range(values.count - shape.look_ahead):
        to_radius(view(values.get(frame + shape.look_ahead), np.uint8, size), shape.radius, output, 0)
        records.put(frame, output)
