from pathlib import Path

import numpy as np
import pytest

from keta_host.board.connect import open_micropython
from keta_host.errors import KetaError
from keta_host.inputs.audio import read_audio
from keta_host.link.unix import micropython_command
from keta_host.model import load_model
from support.demo import DEMO


@pytest.fixture(scope="session")
def kept():
    """The folder of files in format version 1, which every later keta must read."""
    return Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def model(kept):
    return load_model(kept / "version1.keta")


@pytest.fixture(scope="session")
def speech():
    """Two utterances: 0915 and 836."""
    pause = np.zeros(16000, np.int16)
    return np.concatenate([read_audio(DEMO / "0915.flac"), pause, read_audio(DEMO / "836.flac"), pause])


@pytest.fixture(scope="session")
def micropython():
    try:
        return micropython_command()
    except KetaError:
        pytest.skip("needs the unix port of MicroPython")


@pytest.fixture
def session(micropython, model):
    with open_micropython(model) as session:
        yield session
