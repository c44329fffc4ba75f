"""The cache of test sets and alignments."""

import pytest

from keta_host.cache import cached_folder
from keta_host.corpora import derived_sets
from keta_host.errors import KetaError


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache" / "keta"


def test_a_folder_is_filled_once():
    cached_folder("set", lambda folder: (folder / "file").write_text("first"))
    again = cached_folder("set", lambda folder: (folder / "file").write_text("second"))
    assert (again / "file").read_text() == "first"


def test_a_missing_corpus_is_named_and_leaves_nothing(tmp_path, cache):
    with pytest.raises(KetaError, match=r"has no arabic/dev\.tsv"):
        derived_sets(tmp_path)
    assert not list(cache.iterdir())
