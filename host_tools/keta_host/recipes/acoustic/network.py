"""The transform in PyTorch. Once `quantise` is called, it computes just what the board does."""

import math

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from keta_host.model import CENTRE, TOP, Block, Layer, Transform
from keta_host.recipes.acoustic.block import MIXED_ZERO, ONE, TAPS, Shape, block

RADIUS = 64
_BLOCKS = ((1, 2), (1, 1), (2, 2), (2, 2), (3, 3), (3, 0))  # dilation and delay
LOOK_AHEAD = sum(delay for _, delay in _BLOCKS)


def _as(value: Tensor, exact: Tensor) -> Tensor:
    """`exact`, with the gradient of `value`."""
    return exact.detach() + (value - value.detach())


def _held(values: Tensor, zero: int) -> Tensor:
    return functional.hardtanh(values, -zero / ONE, (TOP - zero) / ONE)


class _Layer(nn.Module):
    """A pointwise layer, or the weights of a depthwise one, whose inputs are taps."""

    def __init__(self, inputs: int, outputs: int, gain: float = 1) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.randn(outputs, inputs) * gain / math.sqrt(inputs))
        self.bias = nn.Parameter(torch.zeros(outputs))
        self.shift: int | None = None

    def quantise(self) -> None:
        """Choose the shift, letting the very largest weights clip."""
        self.shift = min(int(math.log2(127 / self.weight.detach().abs().quantile(0.997).item())), 10)

    def _integers(self, shift: int) -> tuple[Tensor, Tensor]:
        return (self.weight * 2**shift).round().clamp(-127, 127), (self.bias * ONE * 2**shift).round()

    def used(self) -> tuple[Tensor, Tensor]:
        """The weights and biases, rounded if the layer is quantised."""
        if self.shift is None:
            return self.weight, self.bias
        weight, bias = self._integers(self.shift)
        return _as(self.weight, weight / 2**self.shift), _as(self.bias, bias / ONE / 2**self.shift)

    def forward(self, values: Tensor) -> Tensor:
        sums = functional.linear(values, *self.used())
        if self.shift is not None:
            sums.data.mul_(ONE).add_(0.5).floor_().div_(ONE)  # unseen by the gradient, which passes straight through
        return sums

    def export(self, input_zero: int, output_zero: int) -> Layer:
        if self.shift is None:
            raise ValueError("the layer is not quantised")
        weights, bias = (values.detach().numpy().astype(np.int64) for values in self._integers(self.shift))
        bias += (output_zero << self.shift) + (1 << self.shift >> 1) - input_zero * weights.sum(axis=1)
        return Layer(weights, bias, self.shift)


class Network(nn.Module):
    def __init__(self, features: int, width: int, size: int) -> None:
        super().__init__()
        self.stem = _Layer(features, width)
        self.depthwise = [_Layer(TAPS, width) for _ in _BLOCKS]
        self.pointwise = [_Layer(width, width, 0.5) for _ in _BLOCKS]
        self.blocks = nn.ModuleList(self.depthwise + self.pointwise)
        self.head = _Layer(width, size)

    @property
    def _layers(self) -> list[_Layer]:
        return [self.stem, *self.depthwise, *self.pointwise, self.head]

    @property
    def shifts(self) -> list[int | None]:
        return [layer.shift for layer in self._layers]

    @shifts.setter
    def shifts(self, shifts: list[int | None]) -> None:
        for layer, shift in zip(self._layers, shifts, strict=True):
            layer.shift = shift

    def quantise(self) -> None:
        for layer in self._layers:
            layer.quantise()

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor]:
        """Vectors of unit length for all but the last LOOK_AHEAD frames, and their lengths before that scaling."""
        values = _held(self.stem((features - CENTRE) / ONE), 0)
        for along, across, (dilation, delay) in zip(self.depthwise, self.pointwise, _BLOCKS, strict=True):
            values = block(Shape(dilation, delay, along.shift is not None), values, along.used(), across.used())
        outputs = _held(self.head(values)[:, LOOK_AHEAD:], CENTRE)
        lengths = (outputs.square().sum(dim=-1, keepdim=True) + 1e-6).sqrt()
        vectors = outputs / lengths
        if self.head.shift is not None:
            whole = outputs.detach() * ONE
            gains = (RADIUS << 8) // (whole.square().sum(dim=-1, keepdim=True).sqrt().floor() + 1)
            vectors = _as(vectors, (whole * gains / 256 + 0.5).floor().clamp(-CENTRE, TOP - CENTRE) / RADIUS)
        return vectors, lengths

    def export(self) -> Transform:
        blocks = tuple(
            Block(along.export(0, MIXED_ZERO), across.export(MIXED_ZERO, 0), dilation, delay)
            for along, across, (dilation, delay) in zip(self.depthwise, self.pointwise, _BLOCKS, strict=True)
        )
        return Transform(self.stem.export(CENTRE, 0), blocks, self.head.export(0, CENTRE), RADIUS)
