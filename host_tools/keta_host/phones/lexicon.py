"""A vocabulary's pronunciations, and the distinct HMMs that their phones have in context."""

from collections.abc import Sequence

import numpy as np

from keta_host.phones.hmm import STATES, Hmms
from keta_host.phones.model import Ways


class WordHmms:
    def __init__(self, hmms: Hmms, ways: Sequence[Ways]) -> None:
        self.ways = ways  # of each word
        self.moves = hmms.moves.astype(np.float64)
        self.phones = len(hmms.tying)
        triples = hmms.tying.reshape(-1, STATES).astype(np.int64)
        codes = np.ravel_multi_index(tuple(triples.T), (len(hmms.moves),) * STATES)
        _, examples, numbers = np.unique(codes, return_index=True, return_inverse=True)
        self.states = triples[examples]  # of each HMM
        self.hmm = numbers.reshape(hmms.tying.shape[:3])  # by left context, phone and right context
