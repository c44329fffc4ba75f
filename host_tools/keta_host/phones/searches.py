"""The two searches. Each takes an utterance's costs, frames by tied states, and gives its readings, the best first."""

from dataclasses import replace

import numpy as np

from keta_host.phones.beam import Beam
from keta_host.phones.first_pass import TreeNetwork
from keta_host.phones.forward import forward_pass
from keta_host.phones.language import Language
from keta_host.phones.lexicon import WordHmms
from keta_host.phones.one_pass import ChainNetwork
from keta_host.phones.second_pass import SecondPass
from keta_host.phones.trellis import WordSequence

_LIST_MARGINS = 6


class OnePass:
    def __init__(self, lexicon: WordHmms, language: Language, beam: Beam) -> None:
        self._network, self._beam = ChainNetwork(lexicon, language.automaton), beam

    def readings(self, costs: np.ndarray) -> list[WordSequence]:
        return [forward_pass(self._network, costs, self._beam).best]


class TwoPass:
    def __init__(self, lexicon: WordHmms, language: Language, beam: Beam, count: int = 1) -> None:
        if count > 1:  # in clear speech even the second best sentence is far behind
            beam = replace(beam, margin=_LIST_MARGINS * beam.margin)
        self._lexicon, self._suffixes, self._beam, self._count = lexicon, language.suffixes, beam, count
        self._network = TreeNetwork(lexicon, *language.for_first_pass())

    def readings(self, costs: np.ndarray) -> list[WordSequence]:
        """If the second pass finds no sentence, the first one's stands."""
        trellis = forward_pass(self._network, costs, self._beam)
        return SecondPass(self._lexicon, self._suffixes, trellis, costs, self._beam).best(self._count) or [trellis.best]
