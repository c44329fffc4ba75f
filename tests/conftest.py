"""Fixtures for what a fresh machine may lack. A test that asks for a missing one is skipped, with the reason."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from keta_host.corpora import derived_sets
from support.images import image_path

settings.register_profile(
    "keta", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("keta")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def data():
    """The folder of real speech."""
    folder = Path(os.environ.get("KETA_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "an4").is_dir():
        pytest.skip("needs the speech corpora: set KETA_DATA")
    return folder


@pytest.fixture(scope="session")
def derived(data):
    """The spliced and noisy sets made from the real speech."""
    return derived_sets(data)


@pytest.fixture(scope="session")
def image():
    """Finds a firmware image by its name in support/images.py."""

    if not shutil.which("node"):
        pytest.skip("needs Node.js")

    def find(name):
        if not image_path(name).is_file():
            pytest.skip(f"needs the firmware image {name}: run make images")
        return image_path(name)

    return find
