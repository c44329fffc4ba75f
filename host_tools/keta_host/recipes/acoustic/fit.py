"""The training loop. Both sizes learn from the same scenes, and the small one also from the large one."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from tqdm import tqdm

from keta_host.recipes.acoustic.batches import Batch
from keta_host.recipes.acoustic.features import FRONT_END
from keta_host.recipes.acoustic.muon import Muon
from keta_host.recipes.acoustic.network import Network
from keta_host.recipes.acoustic.objective import Objective, Opinion

SIZES = {"large": (88, 40), "digits": (56, 32)}  # each model's width and the size of its vectors; the teacher is first
_SAVE_EVERY = 1000  # steps


class Learner:
    """Muon moves the matrices, and Adam the rest."""

    def __init__(self, width: int, size: int, counts: np.ndarray) -> None:
        self.network, self.objective = Network(FRONT_END.size, width, size), Objective(size, counts)
        network = self.network
        matrices = [layer.weight for layer in (network.stem, *network.pointwise, network.head)]
        self._parameters = [*network.parameters(), *self.objective.parameters()]
        biases = [self.objective.bias, self.objective.part_bias]  # far from 0 by design, so they do not decay
        others = [p for p in self._parameters if all(p is not taken for taken in (*matrices, *biases))]
        groups = [{"params": others, "weight_decay": 0.01}, {"params": biases, "weight_decay": 0}]
        self._optimisers = [
            Muon(matrices, lr=0.008, weight_decay=0.015),
            torch.optim.AdamW(groups, lr=0.01, betas=(0.9, 0.98), fused=True),
        ]
        self._parts: list[Any] = [self.network, self.objective, *self._optimisers]
        self.recent = torch.zeros(4)  # losses

    def step(self, batch: Batch, rate: float, teacher: Opinion | None) -> Opinion:
        losses, opinion = self.objective(*self.network(batch.features), batch, teacher)
        losses.sum().backward()
        torch.nn.utils.clip_grad_norm_(self._parameters, 3.0, foreach=True)
        for optimiser in self._optimisers:
            for group in optimiser.param_groups:
                group["lr"] = optimiser.defaults["lr"] * rate
            optimiser.step()
            optimiser.zero_grad()
        self.recent.lerp_(losses.detach(), 0.005 if self.recent.any() else 1.0)
        return opinion

    def state(self) -> list:
        return [self.network.shifts, *(part.state_dict() for part in self._parts)]

    def restore(self, state: list) -> None:
        self.network.shifts = state[0]
        for part, saved in zip(self._parts, state[1:], strict=True):
            part.load_state_dict(saved)


def restore(learners: Sequence[Learner], checkpoint: Path) -> int:
    """The number of steps that were done."""
    if not checkpoint.exists():
        return 0
    done, *states = torch.load(checkpoint)
    for learner, state in zip(learners, states, strict=True):
        learner.restore(state)
    return done


def fit(
    learners: Sequence[Learner],
    batches: Callable[[int], Iterator[Batch]],
    rates: Sequence[float],
    quantised: int,
    checkpoint: Path,
) -> None:
    """One step for each of the `rates`, which scale the learning rates. The last `quantised` steps are in integers.

    It goes on from the checkpoint if there is one, with the `batches` that begin at that step.
    """
    done = restore(learners, checkpoint)
    if done == len(rates):
        return
    stream = batches(done)
    for step in (progress := tqdm(range(done, len(rates)), checkpoint.stem, len(rates), initial=done, mininterval=10)):
        batch, teacher = next(stream), None
        for learner in learners:
            if step == len(rates) - quantised:
                learner.network.quantise()
            opinion = learner.step(batch, rates[step], teacher)
            teacher = teacher or opinion
        if step % 100 == 0:
            losses = ("row {:.3f}, unit {:.3f}, sequence {:.3f}".format(*one.recent.tolist()) for one in learners)
            progress.set_postfix_str("; ".join(losses), refresh=False)
        if (step + 1) % _SAVE_EVERY == 0 or step + 1 == len(rates):
            torch.save([step + 1, *(learner.state() for learner in learners)], checkpoint.with_suffix(".draft"))
            checkpoint.with_suffix(".draft").replace(checkpoint)
