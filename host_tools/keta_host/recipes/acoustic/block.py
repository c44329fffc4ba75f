"""A residual block and its gradient, a scene at a time so that all stays in the cache. PyTorch takes twice as long.

The loops run over flat runs of frames, with the taps repeated to match, which is what the compiler vectorises well.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
import torch
from torch import Tensor

from keta_host.model import TOP

TAPS = 5
ONE = 16  # the integer that stands for an activation of 1
MIXED_ZERO = 8  # the integer that stands for 0 after a depthwise layer
_RUN = 8  # frames
_LOW, _MIXED_HIGH, _HIGH = (np.float32(value / ONE) for value in (-MIXED_ZERO, TOP - MIXED_ZERO, TOP))
_ONE, _HALF, _ZERO = np.float32(ONE), np.float32(0.5), np.float32(0)
_compiled = numba.njit(cache=True, fastmath=True, error_model="numpy")


class Shape(NamedTuple):
    dilation: int
    delay: int
    rounded: bool  # whether sums are rounded as the board's are. The gradient passes straight through


@_compiled
def _taps(padded: np.ndarray, start: int, step: int, taps: np.ndarray, bias: np.ndarray, sums: np.ndarray) -> None:
    a, b, c = padded[start:], padded[start + step :], padded[start + 2 * step :]
    d, e = padded[start + 3 * step :], padded[start + 4 * step :]
    ta, tb, tc, td, te = taps[0], taps[1], taps[2], taps[3], taps[4]
    for i in range(len(bias)):
        sums[i] = bias[i] + ta[i] * a[i] + tb[i] * b[i] + tc[i] * c[i] + td[i] * d[i] + te[i] * e[i]


@_compiled
def _round(sums: np.ndarray) -> None:
    for i in range(len(sums)):
        sums[i] = np.floor(sums[i] * _ONE + _HALF) / _ONE


@_compiled
def _forward(
    values: np.ndarray, layers: tuple[np.ndarray, ...], shape: Shape, mixed: np.ndarray, outputs: np.ndarray
) -> None:
    taps, tap_bias, weight, bias = layers
    scenes, frames, width = values.shape
    size, past = frames * width, (TAPS - 1) * shape.dilation * width
    padded = np.zeros(past + size, np.float32)
    now, kept, biases = padded[past:], padded[past - shape.delay * width :], bias[0]
    for scene in range(scenes):
        given, middle, out = values[scene].reshape(size), mixed[scene].reshape(size), outputs[scene].reshape(size)
        for i in range(size):
            now[i] = given[i]
        for start in range(0, size, _RUN * width):
            _taps(padded, past + start, -shape.dilation * width, taps, tap_bias[0], middle[start:])
        if shape.rounded:
            _round(middle)
        for i in range(size):
            middle[i] = min(max(middle[i], _LOW), _MIXED_HIGH)
        np.dot(mixed[scene], weight, outputs[scene])
        for i in range(size):
            out[i] += biases[i]
        if shape.rounded:
            _round(out)
        for i in range(size):
            out[i] = min(max(out[i] + kept[i], _ZERO), _HIGH)


@_compiled
def _backward(
    seen: tuple[np.ndarray, ...], taps: np.ndarray, weight: np.ndarray, shape: Shape, by_values: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    values, mixed, outputs, slopes = seen
    scenes, frames, width = values.shape
    size, step, run = frames * width, shape.dilation * width, _RUN * width
    by_sums, by_mixed = np.zeros(size + TAPS * step, np.float32), np.zeros(size + TAPS * step, np.float32)
    by_taps, by_weight = np.zeros((TAPS, run), np.float32), np.zeros((width, width), np.float32)
    by_tap_bias, by_bias = np.zeros(size, np.float32), np.zeros(size, np.float32)
    for scene in range(scenes):
        given, middle, out = values[scene].reshape(size), mixed[scene].reshape(size), outputs[scene].reshape(size)
        slope, by_given = slopes[scene].reshape(size), by_values[scene].reshape(size)
        for i in range(size):
            by_sums[i] = slope[i] * np.float32((out[i] > _ZERO) & (out[i] < _HIGH))
            by_bias[i] += by_sums[i]
        table = by_sums[:size].reshape(frames, width)
        by_weight += table.T @ mixed[scene]
        np.dot(table, weight, by_mixed[:size].reshape(frames, width))
        for i in range(size):
            by_mixed[i] *= np.float32((middle[i] > _LOW) & (middle[i] < _MIXED_HIGH))
            by_tap_bias[i] += by_mixed[i]
        for start in range(0, size, run):
            _taps(by_mixed, start, step, taps, by_sums[start + shape.delay * width :][:run], by_given[start:])
            for tap in range(TAPS):
                earlier, later, total = given[start:], by_mixed[start + tap * step :], by_taps[tap]
                for i in range(run):
                    total[i] += earlier[i] * later[i]
    return by_taps, by_tap_bias, by_weight, by_bias


class _Block(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, shape: Shape, values: Tensor, *parameters: Tensor) -> Tensor:
        taps, tap_bias, weight, bias = (parameter.detach() for parameter in parameters)
        tiled = taps.T.repeat(1, _RUN), tap_bias.repeat(1, _RUN), weight.T.contiguous(), bias.repeat(1, values.shape[1])
        mixed, outputs = torch.empty_like(values), torch.empty_like(values)
        _forward(values.detach().numpy(), tuple(t.numpy() for t in tiled), shape, mixed.numpy(), outputs.numpy())
        context.shape = shape
        context.save_for_backward(values, mixed, outputs, tiled[0], weight)
        return outputs

    @staticmethod
    def backward(context: Any, *slopes: Tensor) -> tuple[Tensor | None, ...]:
        *seen, taps, weight = (tensor.detach().numpy() for tensor in context.saved_tensors)
        by_values, width = torch.empty(seen[0].shape), len(weight)
        found = _backward((*seen, slopes[0].contiguous().numpy()), taps, weight, context.shape, by_values.numpy())
        by_taps, by_tap_bias, by_weight, by_bias = map(torch.from_numpy, found)
        by_taps = by_taps.view(TAPS, _RUN, width).sum(dim=1).T.contiguous()
        return None, by_values, by_taps, by_tap_bias.view(-1, width).sum(0), by_weight, by_bias.view(-1, width).sum(0)


def block(shape: Shape, values: Tensor, depthwise: tuple[Tensor, Tensor], pointwise: tuple[Tensor, Tensor]) -> Tensor:
    """Over scenes by frames by channels. A layer is its weights and biases. Tap k reads k * dilation frames ago."""
    frames = values.shape[1]
    padded = torch.nn.functional.pad(values, (0, 0, 0, -frames % _RUN)) if frames % _RUN else values.contiguous()
    outputs = _Block.apply(shape, padded, *depthwise, *pointwise)
    return outputs[:, :frames] if frames % _RUN else outputs
