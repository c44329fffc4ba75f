"""The firmware's analysis on real MicroPython: a transform that runs only on demand, and each frame's level."""

import json

import numpy as np
import pytest

from support.analysis_cases import analysis_case, expected_answers
from support.firmware import run_micropython, write_case


@pytest.mark.parametrize("seed", range(12))
def test_vectors_on_demand_are_those_of_running_always(tmp_path, seed):
    model, samples, requests = analysis_case(np.random.default_rng(seed), 200)
    arguments = (*write_case(tmp_path, model, samples), requests)
    output = run_micropython(f"from ask_analyzer import ask; ask(*{arguments!r})")
    assert list(map(json.loads, output.splitlines())) == expected_answers(model, samples, requests)
