"""What PyTorch trains is what the board runs."""

import itertools

import numpy as np
import pytest

from keta_host.model import CENTRE, COST_PER_NAT, Scope, decode_model, encode_model
from keta_host.reference.clues import Clues, UtteranceClues
from keta_host.reference.costs import row_costs
from keta_host.reference.doubts import percent_right
from keta_host.reference.transform import TransformStream

torch = pytest.importorskip("torch", reason="needs the train extra")
pytest.importorskip("scipy", reason="needs the train extra")

from keta_host.model.units import UNITS  # noqa: E402
from keta_host.recipes.acoustic.assemble import assemble  # noqa: E402
from keta_host.recipes.acoustic.batches import Batch  # noqa: E402
from keta_host.recipes.acoustic.block import Shape, block  # noqa: E402
from keta_host.recipes.acoustic.calibration import fit_doubts  # noqa: E402
from keta_host.recipes.acoustic.fit import Learner, fit  # noqa: E402
from keta_host.recipes.acoustic.network import LOOK_AHEAD, RADIUS  # noqa: E402
from keta_host.recipes.acoustic.objective import SHARPNESS  # noqa: E402
from keta_host.recipes.acoustic.targets import FIRST_ROWS, NONE, ROOM, ROWS  # noqa: E402

COUNTS = np.full(UNITS + 8, 1000)
functional = torch.nn.functional


def learner(seed=0):
    torch.manual_seed(seed)
    return Learner(24, 16, COUNTS)


@pytest.mark.parametrize(("seed", "spread"), [(0, 10), (1, 30), (2, 200)])
def test_quantised_network_equals_the_reference(seed, spread):
    network = (own := learner(seed)).network
    for name, parameter in network.named_parameters():
        if name.endswith("bias"):
            torch.nn.init.normal_(parameter, std=0.5)
    network.quantise()
    features = np.random.default_rng(seed).normal(CENTRE, spread, (80, 28)).clip(0, 127).astype(np.uint8)
    vectors, _ = network(torch.from_numpy(features).float()[None])
    transform = decode_model(encode_model(assemble(own, COUNTS)[0])).transform
    expected = TransformStream(transform).push(features)[LOOK_AHEAD:]
    assert np.array_equal(CENTRE + RADIUS * vectors[0].detach().numpy(), expected)


@pytest.mark.parametrize(("dilation", "delay"), [(1, 0), (3, 2)])
def test_a_block_and_its_gradient_equal_pytorchs_own(dilation, delay):
    torch.manual_seed(0)
    inputs = [torch.randn(shape, requires_grad=True) for shape in ((2, 21, 8), (8, 5), (8,), (8, 8), (8,))]
    values, taps, tap_bias, weight, bias = inputs
    padded = functional.pad(values.transpose(1, 2), (4 * dilation, 0))
    mixed = torch.conv1d(padded, taps.flip(1)[:, None], tap_bias, dilation=dilation, groups=8).transpose(1, 2)
    sums = functional.linear(mixed.clamp(-0.5, 119 / 16), weight, bias) + functional.pad(values, (0, 0, delay, -delay))
    expected, slopes = sums.clamp(0, 127 / 16), torch.randn(2, 21, 8)
    found = block(Shape(dilation, delay, False), values, (taps, tap_bias), (weight, bias))
    torch.testing.assert_close(found, expected)
    gradients = (torch.autograd.grad(outputs, inputs, slopes) for outputs in (found, expected))
    torch.testing.assert_close(*gradients, atol=1e-4, rtol=1e-4)


def test_exported_costs_are_the_trained_logits():
    objective = (own := learner()).objective
    torch.nn.init.normal_(objective.bias, -9)
    own.network.quantise()
    model, vectors = assemble(own, COUNTS)[0], functional.normalize(torch.randn(50, 16))
    costs = np.hstack(
        [row_costs(np.rint(CENTRE + RADIUS * vectors.numpy()), t.rows, model.settings) for t in model.templates]
    )
    logits = functional.linear(vectors, SHARPNESS * functional.normalize(objective.rows), objective.bias)
    assert np.ptp(costs / COST_PER_NAT + logits.detach().numpy()[:, :ROOM]) < 1.4


def toy_word():
    rows, units = np.full(40, ROOM), np.full(40, NONE)
    rows[5:23], units[5:23] = np.repeat(np.arange(FIRST_ROWS[1], FIRST_ROWS[2]), 3), np.repeat([30, 400, 700], 6)
    features = np.random.default_rng(0).integers(40, 90, (ROWS, 28))[rows]
    labels = (torch.from_numpy(values[None, :-LOOK_AHEAD]) for values in (rows, units))
    return features, Batch(torch.from_numpy(features[None]).float(), *labels, [[1]])


def test_a_teacher_and_its_pupil_learn_a_toy_word(tmp_path):
    (features, batch), learners = toy_word(), [learner(0), learner(1)]
    fit(learners, lambda _: itertools.repeat(batch), np.linspace(1, 0, 90), 5, tmp_path / "toy.pt")
    for own in learners:
        model, table = assemble(own, COUNTS)
        vectors = TransformStream(model.transform).push(features)[LOOK_AHEAD:]
        assert row_costs(vectors, table.rows, model.settings)[5:23:6].argmin(axis=1).tolist() == [30, 400, 700]
        assert np.array_equal(
            row_costs(vectors[5:23], model.templates[1].rows, model.settings).argmin(axis=1), np.arange(18) // 3
        )


def test_an_interrupted_run_resumes_to_the_same_weights(tmp_path, monkeypatch):
    monkeypatch.setattr("keta_host.recipes.acoustic.fit._SAVE_EVERY", 4)
    batch, rates, whole, resumed = toy_word()[1], [0.5] * 8, learner(), learner(5)
    fit([whole], lambda _: itertools.repeat(batch), rates, 6, tmp_path / "whole.pt")
    with pytest.raises(StopIteration):
        fit([learner()], lambda _: itertools.repeat(batch, 5), rates, 6, tmp_path / "cut.pt")
    fit([resumed], lambda done: itertools.repeat(batch, 8 - done), rates, 6, tmp_path / "cut.pt")
    assert encode_model(assemble(resumed, COUNTS)[0]) == encode_model(assemble(whole, COUNTS)[0])


def test_fitted_doubts_give_the_true_chance():
    rng, found = np.random.default_rng(0), []

    def clues(margin):
        return Clues(UtteranceClues(1, margin, *[0] * 13), [])

    for margin in rng.integers(100, size=3000).tolist():
        found.append((clues(margin), bool(rng.random() < 1 / (1 + np.exp(2 - margin / 10)))))
    doubts = fit_doubts(found, ((Scope.UTTERANCE, ("margin",)),))
    assert [percent_right(doubts, clues(margin)) for margin in (0, 20, 42)] == pytest.approx([12, 50, 90], abs=5)
