"""Synthetic speech of any words, from the Flite synthesiser."""

import shutil
import subprocess

import numpy as np
import pytest

from keta_host.inputs.audio import read_audio


def speak(folder, text, voice="rms"):
    """With a little silence on both sides. The test is skipped without the program."""
    if not shutil.which("flite"):
        pytest.skip("needs flite")
    subprocess.run(["flite", "-voice", voice, "-t", text, "-o", folder / "flite.wav"], check=True)
    return np.pad(read_audio(folder / "flite.wav") // 2, (1600, 3200))
