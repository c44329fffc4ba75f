"""The rows that are learned with the transform, and the loss that trains both."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from keta_host.model import CENTRE, COST_PER_NAT, Rows
from keta_host.recipes.acoustic.assemble import DISTANCE_SHIFT
from keta_host.recipes.acoustic.batches import Batch
from keta_host.recipes.acoustic.network import RADIUS, SIZE, rough_linear
from keta_host.recipes.acoustic.sequence import sequence_loss
from keta_host.recipes.acoustic.targets import FIRST_ROWS, GARBAGE, PHONE_UNITS, ROOM, ROWS, UNKNOWN

_SHARPNESS = 2 * RADIUS**2 / (COST_PER_NAT << DISTANCE_SHIFT)  # nats for each unit of cosine
_UNIT_WEIGHT = 0.4
_SEQUENCE_WEIGHT = 8.0  # of one scene's loss, against one frame's
_SEQUENCE_SCALE = 0.3  # frames overlap in what they hear, so their evidence counts for less than it claims
_MARGIN = 0.25  # nats a frame by which the right word must win
_LENGTH = 1.2 * SIZE**0.5  # of the head's output: it fills seven bits and seldom clips

# The word of each row. Silence and garbage count as one more, and so does UNKNOWN, which indexes the last.
_WORDS = torch.from_numpy(np.searchsorted(FIRST_ROWS, np.arange(ROWS), side="right") - 1)
_RIVALS = _MARGIN * (_WORDS[:, None] != _WORDS[: ROOM + 1])


def _unit_loss(vectors: Tensor, units: Tensor, centres: Tensor, first: int) -> Tensor:
    """Over the frames whose unit is one of these centres, which are numbered from `first`."""
    own = ((units >= first) & (units < first + len(centres))).nonzero()[:, 0]
    logits = vectors.index_select(0, own) @ (_SHARPNESS * functional.normalize(centres)).T
    return functional.cross_entropy(logits, units[own] - first, reduction="sum")


def _row_losses(logits: Tensor, batch: Batch) -> tuple[Tensor, Tensor]:
    """Cross-entropy and the sequence loss. Their gradient is worked out here, in far fewer passes than autograd's."""
    with torch.no_grad():
        gaps, gap_rows = logits[..., ROOM:].max(dim=-1, keepdim=True)
        scores = torch.cat([logits[..., :ROOM], gaps], dim=-1).mul_(_SEQUENCE_SCALE)
        odds = scores.add_(functional.embedding(batch.rows % ROWS, _RIVALS)).exp_()
        string_loss, by_score = sequence_loss(odds.numpy(), batch.digits)

        slopes = logits.softmax(dim=-1)
        # Where any garbage will do, the likeliest is taken for the label.
        rows, open_frames = batch.rows.clone(), batch.rows == UNKNOWN
        rows[open_frames] = GARBAGE + logits[open_frames][:, GARBAGE:].argmax(dim=-1)
        frame_loss = -slopes.gather(-1, rows[..., None]).log().sum()
        slopes.scatter_add_(-1, rows[..., None], -torch.ones_like(gaps))
        by_logit = torch.from_numpy(by_score).mul_(_SEQUENCE_WEIGHT * _SEQUENCE_SCALE)
        slopes[..., :ROOM] += by_logit[..., :ROOM]
        slopes.scatter_add_(-1, ROOM + gap_rows, by_logit[..., ROOM:])
    carrier = logits.flatten() @ slopes.flatten()
    return frame_loss + (carrier - carrier.detach()), torch.tensor(_SEQUENCE_WEIGHT * string_loss)


class Objective(nn.Module):
    def __init__(self, units: int) -> None:
        super().__init__()
        self.rows = nn.Parameter(torch.randn(ROWS, SIZE) * 0.3)
        self.bias = nn.Parameter(torch.zeros(ROWS))
        self.units = nn.Parameter(torch.randn(units, SIZE) * 0.3)

    def logits(self, vectors: Tensor) -> Tensor:
        """Minus each row's cost in nats, give or take a constant."""
        return rough_linear(vectors, _SHARPNESS * functional.normalize(self.rows), self.bias)

    def forward(self, vectors: Tensor, lengths: Tensor, batch: Batch) -> Tensor:
        """The frame, unit, sequence and length losses, each for one frame."""
        frame_loss, string_loss = _row_losses(self.logits(vectors), batch)
        halved, units = vectors[:, ::2].flatten(0, 1), batch.units[:, ::2].flatten()  # neighbours say much the same
        unit_loss = 2 * _unit_loss(halved, units, self.units[:PHONE_UNITS], 0)
        unit_loss += 2 * _unit_loss(halved, units, self.units[PHONE_UNITS:], PHONE_UNITS)
        length_loss = 0.1 * (lengths / _LENGTH).log().square().sum()
        losses = [frame_loss, _UNIT_WEIGHT * unit_loss, string_loss, length_loss]
        return torch.stack(losses) / batch.rows.numel()

    def export(self) -> Rows:
        """All the rows, in the order of `targets`."""
        bias = self.bias.detach().numpy()
        vectors = CENTRE + RADIUS * functional.normalize(self.rows.detach()).numpy()
        return Rows.of(vectors, COST_PER_NAT * (bias.max() - bias))
