import importlib
import subprocess
import sys

import pytest

from keta_host import moved


@pytest.mark.parametrize("old", moved.MODULES)
def test_a_moved_module_is_the_same_module(old):
    new = importlib.import_module(moved.MODULES[old])
    assert importlib.import_module(old) is new
    assert new.__spec__.name == moved.MODULES[old]


def test_every_form_of_import_works_in_a_fresh_interpreter():
    program = """
from keta_host.link.connect import open_board
from keta_host.link import installed
import keta_host.emulator.port
from keta_host.training.builtin.texts import __name__ as name
print(open_board.__module__, installed.__name__, keta_host.emulator.port.flashed.__module__, name)
"""
    names = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert names == [
        f"keta_host.{n}" for n in ("board.connect", "board.installed", "board.emulated", "recipes.acoustic.texts")
    ]


@pytest.mark.parametrize("old", ["keta_host.phones.builtin", "keta_host.training.builtin"])
def test_a_moved_program_runs(old):
    assert "--data" in subprocess.check_output([sys.executable, "-m", old, "--help"], text=True)


@pytest.mark.parametrize("name", moved.NAMES)
def test_a_renamed_class_is_the_same_class(name):
    module = importlib.import_module(name)
    for old, new in moved.NAMES[name].items():
        assert getattr(module, old) is getattr(module, new)


def test_a_module_that_never_was_is_not_found():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("keta_host.training.builtin.nothing")
