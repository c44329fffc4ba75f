"""The folder of speech corpora, and the test sets that are made from it. templates/README.md has its layout."""

from keta_host.corpora.folder import corpus_file
from keta_host.corpora.sets import derived_sets, trouble_sets

__all__ = ["corpus_file", "derived_sets", "trouble_sets"]
