"""What PyTorch trains is what the board runs."""

import numpy as np
import pytest

from keta_host.model import CENTRE, COST_PER_NAT, decode_model, encode_model
from keta_host.reference.costs import row_costs
from keta_host.reference.transform import TransformStream

torch = pytest.importorskip("torch", reason="needs the train extra")
pytest.importorskip("scipy", reason="needs the train extra")

from keta_host.recipes.acoustic.assemble import SETTINGS, assemble  # noqa: E402
from keta_host.recipes.acoustic.batches import Batch  # noqa: E402
from keta_host.recipes.acoustic.depthwise import depthwise  # noqa: E402
from keta_host.recipes.acoustic.fit import fit  # noqa: E402
from keta_host.recipes.acoustic.network import LOOK_AHEAD, RADIUS, Network  # noqa: E402
from keta_host.recipes.acoustic.objective import Objective  # noqa: E402
from keta_host.recipes.acoustic.targets import FIRST_ROWS, PHONE_UNITS, ROOM, ROWS, UNKNOWN  # noqa: E402


@pytest.mark.parametrize(("seed", "spread"), [(0, 10), (1, 30), (2, 200)])
def test_quantised_network_equals_the_reference(seed, spread):
    torch.manual_seed(seed)
    network = Network(28)
    for name, parameter in network.named_parameters():
        if name.endswith("bias"):
            torch.nn.init.normal_(parameter, std=0.5)
    network.quantise()
    features = np.random.default_rng(seed).normal(CENTRE, spread, (80, 28)).clip(0, 127).astype(np.uint8)
    vectors, _ = network(torch.from_numpy(features).float()[None])
    transform = decode_model(encode_model(assemble(network.export(), Objective(PHONE_UNITS).export()))).transform
    expected = TransformStream(transform).push(features)[LOOK_AHEAD:]
    assert np.array_equal(CENTRE + RADIUS * vectors[0].detach().numpy(), expected)


@pytest.mark.parametrize("dilation", [1, 3])
def test_depthwise_equals_a_convolution(dilation):
    torch.manual_seed(0)
    inputs = values, weight, bias = [torch.randn(shape, requires_grad=True) for shape in ((2, 11, 8), (8, 5), (8,))]
    padded = torch.nn.functional.pad(values.transpose(1, 2), (4 * dilation, 0))
    expected = torch.conv1d(padded, weight.flip(1)[:, None], bias, dilation=dilation, groups=8).transpose(1, 2)
    found, slopes = depthwise(values, weight, bias, dilation), torch.randn(2, 11, 8)
    torch.testing.assert_close(found, expected)
    torch.testing.assert_close(
        torch.autograd.grad(found, inputs, slopes), torch.autograd.grad(expected, inputs, slopes)
    )


def test_exported_costs_are_the_trained_logits():
    torch.manual_seed(0)
    objective = Objective(PHONE_UNITS)
    torch.nn.init.normal_(objective.bias)
    vectors = torch.nn.functional.normalize(torch.randn(50, 32))
    costs = row_costs(np.rint(CENTRE + RADIUS * vectors.numpy()), objective.export(), SETTINGS)
    difference = costs / COST_PER_NAT + objective.logits(vectors).detach().numpy()
    assert np.abs(difference - difference.mean(axis=1, keepdims=True)).max() < 0.6


def test_fitting_learns_a_toy_word():
    rows = np.full(40, ROOM)
    rows[5:23] = np.repeat(np.arange(FIRST_ROWS[1], FIRST_ROWS[2]), 3)
    features = np.random.default_rng(0).integers(40, 90, (ROWS, 28))[rows]
    labels = torch.from_numpy(rows[None, :-LOOK_AHEAD])
    batch = Batch(torch.from_numpy(features[None]).float(), labels, torch.full_like(labels, UNKNOWN), [[1]])
    torch.manual_seed(0)
    network, objective = Network(28), Objective(PHONE_UNITS + 8)
    fit(network, objective, iter([batch] * 40), np.linspace(0.5, 0, 40), quantised=5)
    vectors = TransformStream(network.export()).push(features)[LOOK_AHEAD:]
    assert np.array_equal(row_costs(vectors, objective.export(), SETTINGS).argmin(axis=1), rows[:-LOOK_AHEAD])
