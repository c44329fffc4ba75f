"""The fuzzer's targets, without the fuzzer: each takes its seeds."""

import pytest
from fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_every_seed_is_read_to_its_end(tmp_path, name):
    read, make_seeds = TARGETS[name]
    assert min(read(seed, tmp_path / "input") for seed in make_seeds()) > 0
