"""The transform in PyTorch. Once `quantise` is called, it computes just what the board does."""

import math

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from keta_host.model import CENTRE, TOP, Block, Layer, Transform
from keta_host.recipes.acoustic.depthwise import depthwise

WIDTH = 64
SIZE = 32
RADIUS = 64
_TAPS = 5
_BLOCKS = ((1, 2), (2, 2), (2, 2), (3, 3))  # dilation and delay
LOOK_AHEAD = sum(delay for _, delay in _BLOCKS)
_ONE = 16  # the integer that stands for an activation of 1
_MIXED_ZERO = 16  # the integer that stands for 0 after a depthwise layer
_HAS_BFLOAT16 = bool(torch.cpu.get_capabilities().get("avx512_bf16"))


def rough_linear(values: Tensor, weight: Tensor, bias: Tensor | None = None) -> Tensor:
    """In bfloat16 where the processor has it, which is three times as quick and about as coarse as the board."""
    with torch.autocast("cpu", torch.bfloat16, enabled=_HAS_BFLOAT16):
        return functional.linear(values, weight, bias).float()


def _as(value: Tensor, exact: Tensor) -> Tensor:
    """`exact`, with the gradient of `value`."""
    return exact.detach() + (value - value.detach())


def _held(values: Tensor, zero: int) -> Tensor:
    return functional.hardtanh(values, -zero / _ONE, (TOP - zero) / _ONE)


class _Layer(nn.Module):
    """With a dilation it is a causal depthwise layer, whose inputs are taps. Otherwise it is pointwise."""

    def __init__(self, inputs: int, outputs: int, gain: float = 1, dilation: int = 0) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.randn(outputs, inputs) * gain / math.sqrt(inputs))
        self.bias = nn.Parameter(torch.zeros(outputs))
        self.dilation = dilation
        self.shift: int | None = None

    def quantise(self) -> None:
        """Choose the shift, letting the very largest weights clip."""
        self.shift = min(int(math.log2(127 / self.weight.detach().abs().quantile(0.997).item())), 10)

    def _integers(self, shift: int) -> tuple[Tensor, Tensor]:
        return (self.weight * 2**shift).round().clamp(-127, 127), (self.bias * _ONE * 2**shift).round()

    def forward(self, values: Tensor) -> Tensor:
        weight: Tensor = self.weight
        bias: Tensor = self.bias
        if self.shift is not None:
            whole_weight, whole_bias = self._integers(self.shift)
            weight, bias = _as(weight, whole_weight / 2**self.shift), _as(bias, whole_bias / _ONE / 2**self.shift)
        if self.dilation:
            sums = depthwise(values, weight, bias, self.dilation)
        else:
            sums = (rough_linear if self.shift is None else functional.linear)(values, weight, bias)
        if self.shift is not None:
            sums.data.mul_(_ONE).add_(0.5).floor_().div_(_ONE)  # unseen by the gradient, which passes straight through
        return sums

    def export(self, input_zero: int, output_zero: int) -> Layer:
        if self.shift is None:
            raise ValueError("the layer is not quantised")
        weights, bias = (values.detach().numpy().astype(np.int64) for values in self._integers(self.shift))
        bias += (output_zero << self.shift) + (1 << self.shift >> 1) - input_zero * weights.sum(axis=1)
        return Layer(weights, bias, self.shift)


class Network(nn.Module):
    def __init__(self, features: int) -> None:
        super().__init__()
        self.stem = _Layer(features, WIDTH)
        self.depthwise = [_Layer(_TAPS, WIDTH, 1, dilation) for dilation, _ in _BLOCKS]
        self.pointwise = [_Layer(WIDTH, WIDTH, 0.5) for _ in _BLOCKS]
        self.blocks = nn.ModuleList(self.depthwise + self.pointwise)
        self.head = _Layer(WIDTH, SIZE)

    def quantise(self) -> None:
        for layer in self.modules():
            if isinstance(layer, _Layer):
                layer.quantise()

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor]:
        """Vectors of unit length for all but the last LOOK_AHEAD frames, and their lengths before that scaling."""
        values = _held(self.stem((features - CENTRE) / _ONE), 0)
        for along, across, (_, delay) in zip(self.depthwise, self.pointwise, _BLOCKS, strict=True):
            mixed = _held(along(values), _MIXED_ZERO)
            values = _held(across(mixed) + functional.pad(values, (0, 0, delay, -delay)), 0)
        outputs = _held(self.head(values)[:, LOOK_AHEAD:], CENTRE)
        lengths = (outputs.square().sum(dim=-1, keepdim=True) + 1e-6).sqrt()
        vectors = outputs / lengths
        if self.head.shift is not None:
            whole = outputs.detach() * _ONE
            gains = (RADIUS << 8) // (whole.square().sum(dim=-1, keepdim=True).sqrt().floor() + 1)
            vectors = _as(vectors, (whole * gains / 256 + 0.5).floor().clamp(-CENTRE, TOP - CENTRE) / RADIUS)
        return vectors, lengths

    def export(self) -> Transform:
        blocks = tuple(
            Block(along.export(0, _MIXED_ZERO), across.export(_MIXED_ZERO, 0), dilation, delay)
            for along, across, (dilation, delay) in zip(self.depthwise, self.pointwise, _BLOCKS, strict=True)
        )
        return Transform(self.stem.export(CENTRE, 0), blocks, self.head.export(0, CENTRE), RADIUS)
