"""The training loop."""

from collections.abc import Iterator, Sequence

import torch
from tqdm import tqdm

from keta_host.recipes.acoustic.batches import Batch
from keta_host.recipes.acoustic.network import Network
from keta_host.recipes.acoustic.objective import Objective


def fit(
    network: Network, objective: Objective, batches: Iterator[Batch], rates: Sequence[float], quantised: int
) -> None:
    """One step for each of the `rates`, which scale the learning rates. The last `quantised` steps are in integers.

    Muon moves the matrices, and Adam the rest.
    """
    matrices = [layer.weight for layer in (network.stem, *network.pointwise, network.head)]
    others = [p for p in (*network.parameters(), *objective.parameters()) if all(p is not m for m in matrices)]
    optimisers = [
        torch.optim.Muon(matrices, lr=0.01, weight_decay=0.02),
        torch.optim.AdamW(others, lr=0.015, betas=(0.9, 0.98), weight_decay=0.01, fused=True),
    ]
    full_rates = [optimiser.defaults["lr"] for optimiser in optimisers]
    recent = torch.zeros(4)
    for step, rate in enumerate(progress := tqdm(rates, "training", mininterval=5)):
        if step == len(rates) - quantised:
            network.quantise()
        batch = next(batches)
        losses = objective(*network(batch.features), batch)
        losses.sum().backward()
        torch.nn.utils.clip_grad_norm_([*matrices, *others], 3.0)
        for optimiser, full_rate in zip(optimisers, full_rates, strict=True):
            optimiser.param_groups[0]["lr"] = full_rate * rate
            optimiser.step()
            optimiser.zero_grad()
        recent.lerp_(losses.detach(), max(0.005, 1 / (step + 1)))
        progress.set_postfix_str("frame {:.3f}, unit {:.3f}, sequence {:.3f}".format(*recent.tolist()), refresh=False)
