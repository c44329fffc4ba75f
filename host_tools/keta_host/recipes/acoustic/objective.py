"""The rows that are learned with the transform, and the loss that trains both.

There are two sets of rows, which share those of silence: digits and garbage, and the table of units. The odds of each
set are trained to add up to 1 by themselves. So a row's cost is its negative log posterior plus one constant, rows of
both sets compare, and the board need not measure the rows that no path uses.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from keta_host.model import COST_PER_NAT
from keta_host.model.units import KINDS, UNITS, UNITS_PER_PHONE
from keta_host.recipes.acoustic.batches import Batch
from keta_host.recipes.acoustic.network import RADIUS
from keta_host.recipes.acoustic.sequence import sequence_loss
from keta_host.recipes.acoustic.settings import DISTANCE_SHIFT
from keta_host.recipes.acoustic.targets import FIRST_ROWS, FOREIGN, GARBAGE, NONE, ROOM, ROWS, UNSURE

SHARPNESS = 2 * RADIUS**2 / (COST_PER_NAT << DISTANCE_SHIFT)  # nats for each unit of cosine
_UNIT_WEIGHT = 1.0
_FOREIGN_WEIGHT = 0.4
_SEQUENCE_WEIGHT = 10.0  # of one scene's loss, against one frame's
_SEQUENCE_SCALE = 0.3  # frames overlap in what they hear, so their evidence counts for less than it claims
_MARGIN = 0.25  # nats a frame by which the right word must win
_TOTAL_WEIGHT = 0.1  # the pull on the logarithm of a set's total odds
_TAUGHT = 0.5  # the share of a pupil's target that is its teacher's opinion
_SPEECH_STRIDE, _SILENCE_STRIDE = 3, 12  # neighbours say much the same, so the table learns from so few of the frames
RARE = 30  # ticks: a unit heard less is left out of training, and falls back on its phone

# The word of each label, where silence and garbage count as one more; and the rows that each label allows.
_WORDS = torch.from_numpy(np.searchsorted(FIRST_ROWS, np.arange(UNSURE + 1), side="right") - 1)
_RIVALS = _MARGIN * (_WORDS[:, None] != _WORDS[: ROOM + 1])
_RIVALS[UNSURE, :ROOM] = -30
_ALLOWED = torch.eye(UNSURE + 1, ROWS)
_ALLOWED[ROOM:GARBAGE, ROOM:GARBAGE] = _ALLOWED[FOREIGN, GARBAGE:] = _ALLOWED[UNSURE] = 1
# The part of a phone that each unit is: its onset, middle or offset.
PARTS = 3 * (np.arange(UNITS) // UNITS_PER_PHONE) + np.sign(np.arange(UNITS) % UNITS_PER_PHONE - KINDS) + 1


class Opinion(NamedTuple):
    """Posteriors, for a pupil to learn from."""

    rows: Tensor
    units: Tensor


def _posteriors(logits: Tensor) -> tuple[Tensor, Tensor]:
    """With the gain that turns them into the gradient of the log of the total, and of the pull on it."""
    odds = logits.exp()
    totals = odds.sum(dim=-1, keepdim=True)
    return odds.div_(totals), 1 + 2 * _TOTAL_WEIGHT * totals.log().clamp(-2, 2)


def _carried(loss: Tensor, logits: Tensor, slopes: Tensor) -> Tensor:
    """`loss`, with this gradient by the logits. It is worked out here in far fewer passes than autograd's."""
    carrier = logits.flatten() @ slopes.flatten()
    return loss + (carrier - carrier.detach())


def _row_losses(logits: Tensor, batch: Batch, teacher: Opinion | None) -> tuple[Tensor, Tensor, Tensor]:
    """Cross-entropy, the sequence loss, and the posteriors."""
    with torch.no_grad():
        gaps, gap_rows = logits[..., ROOM:].max(dim=-1, keepdim=True)
        scores = torch.cat([logits[..., :ROOM], gaps], dim=-1).mul_(_SEQUENCE_SCALE)
        odds = scores.add_(functional.embedding(batch.rows, _RIVALS)).exp_()
        string_loss, by_score = sequence_loss(odds.numpy(), batch.digits)

        posteriors, gain = _posteriors(logits)
        targets = functional.embedding(batch.rows, _ALLOWED).mul_(posteriors)
        right = targets.sum(dim=-1, keepdim=True)
        targets.div_(right)
        if teacher:
            targets.lerp_(teacher.rows, _TAUGHT)
        slopes = (posteriors * gain).sub_(targets)
        by_logit = torch.from_numpy(by_score).mul_(_SEQUENCE_WEIGHT * _SEQUENCE_SCALE)
        slopes[..., :ROOM] += by_logit[..., :ROOM]
        slopes.scatter_add_(-1, ROOM + gap_rows, by_logit[..., ROOM:])
    return _carried(-right.log().sum(), logits, slopes), torch.tensor(_SEQUENCE_WEIGHT * string_loss), posteriors


class Objective(nn.Module):
    """`counts` is how many ticks of each unit training has, the foreign ones too."""

    def __init__(self, size: int, counts: np.ndarray) -> None:
        super().__init__()
        self.rows = nn.Parameter(torch.randn(ROWS, size) * 0.3)
        self.bias = nn.Parameter(torch.full((ROWS,), -8.0))
        # A unit is its part's vector and bias, plus an offset for its context.
        self.parts = nn.Parameter(torch.randn(PARTS.max() + 1, size) * 0.3)
        self.part_bias = nn.Parameter(torch.full((PARTS.max() + 1,), -8.0))
        self.contexts = nn.Parameter(torch.zeros(UNITS, size))
        self.context_bias = nn.Parameter(torch.zeros(UNITS))
        self.foreign = nn.Parameter(torch.randn(len(counts) - UNITS, size) * 0.3)
        self._length = 1.2 * size**0.5  # of the head's output: it fills seven bits and seldom clips
        trained = np.flatnonzero(counts[:UNITS] >= RARE)
        self._trained = torch.from_numpy(trained)
        # How often a context comes is added in training only, so that it is no part of the unit's cost.
        shares = counts[trained] / np.bincount(PARTS, counts[:UNITS])[PARTS[trained]]
        self._context_odds = torch.from_numpy(np.log(shares)).float()
        self._columns = torch.full((len(counts) + 1,), NONE)  # of each unit, after the two of silence
        self._columns[self._trained] = GARBAGE - ROOM + torch.arange(len(trained))

    def table(self) -> tuple[Tensor, Tensor]:
        """Every unit's direction and bias."""
        directions = functional.normalize(self.parts[PARTS] + 0.4 * self.contexts)
        return directions, self.part_bias[PARTS] + 0.4 * self.context_bias

    def _unit_loss(self, vectors: Tensor, batch: Batch, teacher: Opinion | None) -> tuple[Tensor, Tensor]:
        rows, columns = batch.rows.flatten(), self._columns[batch.units.flatten()]
        silent = (rows >= ROOM) & (rows < GARBAGE)
        speech, silence = (columns != NONE).nonzero()[::_SPEECH_STRIDE, 0], silent.nonzero()[::_SILENCE_STRIDE, 0]
        directions, bias = (values[self._trained] for values in self.table())
        directions = torch.cat([functional.normalize(self.rows[ROOM:GARBAGE]), directions])
        bias = torch.cat([self.bias[ROOM:GARBAGE], bias + self._context_odds])
        logits = functional.linear(vectors.index_select(0, torch.cat([speech, silence])), SHARPNESS * directions, bias)
        with torch.no_grad():
            posteriors, gain = _posteriors(logits)
            weights = torch.tensor([_SPEECH_STRIDE] * len(speech) + [_SILENCE_STRIDE] * len(silence)) * _UNIT_WEIGHT
            slopes, own = posteriors * (gain * weights[:, None]), weights * (1 - _TAUGHT if teacher else 1)
            if teacher:
                slopes.addcmul_(teacher.units, (own - weights)[:, None])
            labels = torch.arange(len(speech)), columns[speech]
            slopes[labels] -= own[: len(speech)]
            quiet = posteriors[len(speech) :, : GARBAGE - ROOM]
            slopes[len(speech) :, : GARBAGE - ROOM] -= own[len(speech) :, None] * quiet / quiet.sum(1, keepdim=True)
            loss = -_SPEECH_STRIDE * posteriors[labels].log().sum()
        return _carried(loss, logits, slopes), posteriors

    def forward(
        self, vectors: Tensor, lengths: Tensor, batch: Batch, teacher: Opinion | None = None
    ) -> tuple[Tensor, Opinion]:
        """The row, unit and sequence losses and the rest, each for one frame."""
        logits = functional.linear(vectors, SHARPNESS * functional.normalize(self.rows), self.bias)
        row_loss, string_loss, row_posteriors = _row_losses(logits, batch, teacher)
        vectors, units = vectors.flatten(0, 1), batch.units.flatten()
        unit_loss, unit_posteriors = self._unit_loss(vectors, batch, teacher)
        own = (units >= UNITS).nonzero()[:, 0]
        logits = vectors.index_select(0, own) @ (SHARPNESS * functional.normalize(self.foreign)).T
        rest = _FOREIGN_WEIGHT * functional.cross_entropy(logits, units[own] - UNITS, reduction="sum")
        rest = rest + 0.1 * (lengths / self._length).log().square().sum()
        losses = torch.stack([row_loss, unit_loss, string_loss, rest]) / batch.rows.numel()
        return losses, Opinion(row_posteriors, unit_posteriors)
