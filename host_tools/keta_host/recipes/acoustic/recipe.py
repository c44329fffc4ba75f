"""From the corpora to a model."""

from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np
import torch

from keta_host.errors import KetaError
from keta_host.model import Model
from keta_host.recipes.acoustic.assemble import assemble
from keta_host.recipes.acoustic.batches import Batch, batches
from keta_host.recipes.acoustic.corpus import load_clips, load_noises
from keta_host.recipes.acoustic.features import FRONT_END
from keta_host.recipes.acoustic.fit import fit
from keta_host.recipes.acoustic.network import LOOK_AHEAD, Network
from keta_host.recipes.acoustic.objective import Objective
from keta_host.recipes.acoustic.scenes import Studio

_WARM_UP = 100  # steps
_HORIZON = 33000  # the step by which the first stage's rate would have fallen to nothing


def _learning_rates(steps: int) -> list[float]:
    return [min((step + 1) / _WARM_UP, 1, (1 - step / _HORIZON) / 0.7) for step in range(steps)]


def _settling_rates(steps: int) -> list[float]:
    return [0.6 * min((step + 1) / _WARM_UP, (1 - step / steps) ** 1.5) for step in range(steps)]


def build(data: Path, steps: int, settling_steps: int, seed: int, leave_out: Collection[str] = ()) -> Model:
    """Learn at a high rate, then settle at a falling one and end quantised. `leave_out` names words never to hear."""
    clips = load_clips(data)
    if unknown := set(leave_out) - {clip.text for clip in clips if clip.source == "arabic"}:
        raise KetaError(f"cannot leave out {', '.join(sorted(unknown))}: arabic/train.tsv has no such word")
    units = 1 + max(int(clip.labels.units.max()) for clip in clips)
    torch.set_num_threads(1)  # the layers are too small to share out, and one thread adds in one order
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    heard, noises = [clip for clip in clips if clip.text not in leave_out], load_noises(data)

    def scenes(stage: int, cropped: int) -> Iterator[Batch]:
        rng = np.random.default_rng(2 * seed + stage)
        return batches(Studio(heard, noises, LOOK_AHEAD, rng), rng, cropped)

    network, objective = Network(FRONT_END.size), Objective(units)
    fit(network, objective, scenes(0, cropped=0), _learning_rates(steps), quantised=0)
    fit(network, objective, scenes(1, cropped=3), _settling_rates(settling_steps), quantised=-(-settling_steps // 5))
    return assemble(network.export(), objective.export())
