"""A causal depthwise convolution. PyTorch's own takes as long over its gradient as all the rest of a step."""

from typing import Any

import numba
import numpy as np
import torch
from torch import Tensor


@numba.njit(cache=True, fastmath=True)
def _forward(values: np.ndarray, taps: np.ndarray, bias: np.ndarray, dilation: int, sums: np.ndarray) -> None:
    scenes, frames, channels = values.shape
    for scene in range(scenes):
        for frame in range(frames):
            out = sums[scene, frame]
            for channel in range(channels):
                out[channel] = bias[channel]
            for tap in range(min(len(taps), frame // dilation + 1)):
                past, weights = values[scene, frame - tap * dilation], taps[tap]
                for channel in range(channels):
                    out[channel] += weights[channel] * past[channel]


@numba.njit(cache=True, fastmath=True)
def _backward(
    values: np.ndarray, taps: np.ndarray, slopes: np.ndarray, dilation: int, by_values: np.ndarray, by_taps: np.ndarray
) -> None:
    scenes, frames, channels = values.shape
    for scene in range(scenes):
        for frame in range(frames):
            now, by_now = values[scene, frame], by_values[scene, frame]
            for channel in range(channels):
                by_now[channel] = 0
            for tap in range(min(len(taps), (frames - 1 - frame) // dilation + 1)):
                later, weights, by_weights = slopes[scene, frame + tap * dilation], taps[tap], by_taps[tap]
                for channel in range(channels):
                    by_now[channel] += weights[channel] * later[channel]
                for channel in range(channels):
                    by_weights[channel] += now[channel] * later[channel]


class _Depthwise(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, values: Tensor, taps: Tensor, bias: Tensor, dilation: int) -> Tensor:
        context.values, context.taps, context.dilation = values.detach().numpy(), taps.detach().numpy(), dilation
        sums = torch.empty_like(values)
        _forward(context.values, context.taps, bias.detach().numpy(), dilation, sums.numpy())
        return sums

    @staticmethod
    def backward(context: Any, *outputs: Tensor) -> tuple[Tensor, Tensor, Tensor, None]:
        values, taps, slopes = context.values, context.taps, outputs[0].contiguous()
        by_values, by_taps = torch.empty_like(slopes), torch.zeros(taps.shape)
        _backward(values, taps, slopes.numpy(), context.dilation, by_values.numpy(), by_taps.numpy())
        return by_values, by_taps, slopes.sum(dim=(0, 1)), None


def depthwise(values: Tensor, weight: Tensor, bias: Tensor, dilation: int) -> Tensor:
    """Over scenes by frames by channels. `weight[:, k]` reads the frame k * dilation ago, and the past is zero."""
    return _Depthwise.apply(values.contiguous(), weight.T.contiguous(), bias, dilation)
