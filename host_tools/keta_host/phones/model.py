"""A phone model: the HMMs, the analysis they were trained on, and the words that came with them."""

from dataclasses import dataclass

import numpy as np

from keta_host.errors import KetaError
from keta_host.model import FrontEnd, Transform
from keta_host.phones.hmm import Hmms
from keta_host.typed.arpabet import STAND_INS
from keta_host.typed.dictionary import Dictionary, Pronunciation

MAX_PHONES = 128
MAX_TIED_STATES = 4000
MAX_GAUSSIANS = 16  # in one state

Ways = tuple[tuple[int, ...], ...]  # a word's pronunciations, as indices of a model's phones


@dataclass(frozen=True, eq=False)
class PhoneModel:
    front_end: FrontEnd
    transform: Transform | None
    phones: tuple[str, ...]  # silence first
    heard: np.ndarray  # how often people said each phone in training
    hmms: Hmms
    examples: np.ndarray  # [tied state, example] is a frame of training as the board sees it, for making templates
    dictionary: Dictionary
    ngram: str  # a trigram from the transcripts, in ARPA format

    def summary(self) -> str:
        weights = self.hmms.mixtures.weights
        return (
            f"{len(self.phones) - 1} phones, {weights.shape[1]:,} tied states, "
            f"{np.count_nonzero(weights):,} Gaussians, {len(self.dictionary):,} words in the dictionary"
        )

    def stand_in(self, phone: str) -> Pronunciation | None:
        """The phone itself if the model has it, or else the nearest that it has."""
        choices = ((phone,), *STAND_INS.get(phone, ()))
        return next((choice for choice in choices if all(part in self.phones for part in choice)), None)

    def ways(self, word: str, pronunciations: tuple[Pronunciation, ...]) -> Ways:
        """Those of a word's pronunciations that the model can say. There must be one."""
        ways, lacking = [], []
        for pronunciation in pronunciations:
            parts = [self.stand_in(phone) for phone in pronunciation]
            lacking += [phone for phone, part in zip(pronunciation, parts, strict=True) if part is None]
            if all(parts):
                ways.append(tuple(self.phones.index(phone) for part in parts for phone in part or ()))
        if not ways:
            known = " ".join(self.phones[1:])
            raise KetaError(f"{word!r} needs the phone {lacking[0]}, which the phone model lacks: it has {known}")
        return tuple(dict.fromkeys(ways))
