import numpy as np
import pytest

from keta_host.inputs.manifest import read_manifest
from keta_host.model import FrontEnd
from keta_host.phones import load_phones, save_phones
from keta_host.typed.dictionary import read_dictionary
from support.phones import dictionary_text, sentences, write_corpus


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    """A folder with train.tsv, its recordings and toy.dic."""
    folder, rng = tmp_path_factory.mktemp("toy"), np.random.default_rng(1)
    write_corpus(folder, "train", sentences(rng, 160), rng)  # enough frames for a state to split by context
    (folder / "toy.dic").write_text(dictionary_text())
    return folder


@pytest.fixture(scope="session")
def toy_file(corpus):
    from keta_host.phones.training import read_speech, train_on

    dictionary = read_dictionary(corpus / "toy.dic")
    speech = read_speech(read_manifest(corpus / "train.tsv"), dictionary, "toy.dic")
    save_phones(train_on(speech, dictionary, FrontEnd(), None), corpus / "toy.keta")
    return corpus / "toy.keta"


@pytest.fixture(scope="session")
def toy(toy_file):
    return load_phones(toy_file)
