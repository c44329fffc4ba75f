"""The sequence loss against a sum over every path."""

import math
from collections import defaultdict

import numpy as np
import pytest

pytest.importorskip("numba", reason="needs the train extra")

from keta_host.recipes.acoustic.sequence import ENTRY, GAP, sequence_loss
from keta_host.recipes.acoustic.targets import FIRST_ROWS


def odds_of_strings(odds):
    totals = defaultdict(float)

    def between_words(frame, digits, product):
        if frame == len(odds):
            totals[digits] += product
            return
        between_words(frame + 1, digits, product * odds[frame, GAP])
        for digit, first in enumerate(FIRST_ROWS[:-1]):
            in_row(frame, first, (*digits, digit), product * ENTRY)

    def in_row(frame, row, digits, product):
        end = FIRST_ROWS[digits[-1] + 1]
        if frame + end - row > len(odds):
            return
        product *= odds[frame, row]
        in_row(frame + 1, row, digits, product)
        if row + 1 < end:
            in_row(frame + 1, row + 1, digits, product)
        else:
            between_words(frame + 1, digits, product)

    between_words(0, (), 1.0)
    return totals


ODDS = np.random.default_rng(0).lognormal(size=(1, 11, GAP + 1))


@pytest.mark.parametrize("digits", [(), (7,), (2, 2), (10, 1)])
def test_loss_is_the_log_share_of_the_string(digits):
    totals = odds_of_strings(ODDS[0])
    assert sequence_loss(ODDS, [list(digits)])[0] == pytest.approx(math.log(sum(totals.values()) / totals[digits]))


def test_gradient_matches_a_small_step():
    step = 1e-6 * np.random.default_rng(1).standard_normal(ODDS.shape)
    loss, gradient = sequence_loss(ODDS, [[2, 8]])
    assert sequence_loss(ODDS * np.exp(step), [[2, 8]])[0] - loss == pytest.approx((gradient * step).sum(), rel=1e-3)


def test_a_string_too_long_for_its_frames_teaches_nothing():
    loss, gradient = sequence_loss(ODDS, [[7, 7]])
    assert loss == 0
    assert not gradient.any()
