"""Jordan's Muon optimiser. PyTorch's own works in bfloat16, which most processors only emulate, slowly."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

_MOMENTUM = 0.95


def _orthogonal(matrices: Tensor) -> Tensor:
    """Five Newton-Schulz steps bring every singular value of each matrix near 1."""
    tall = matrices.shape[1] > matrices.shape[2]
    values = matrices.mT if tall else matrices
    values = values / (values.norm(dim=(1, 2), keepdim=True) + 1e-7)
    for _ in range(5):
        gram = values @ values.mT
        values = values.baddbmm(gram.baddbmm(gram, gram, beta=-4.775, alpha=2.0315), values, beta=3.4445)
    return values.mT if tall else values


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: Iterable[Tensor], lr: float, weight_decay: float) -> None:
        super().__init__(matrices, {"lr": lr, "weight_decay": weight_decay})

    @torch.no_grad()
    def step(self, closure: Any = None) -> None:  # type: ignore[override]
        [group], by_shape = self.param_groups, defaultdict(list)
        for matrix in group["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
            by_shape[matrix.shape].append((matrix, matrix.grad.lerp(momentum, _MOMENTUM)))
        for (outputs, inputs), pairs in by_shape.items():
            rate = group["lr"] * max(1, outputs / inputs) ** 0.5
            for (matrix, _), move in zip(pairs, _orthogonal(torch.stack([move for _, move in pairs])), strict=True):
                matrix.mul_(1 - group["lr"] * group["weight_decay"]).sub_(move, alpha=rate)
