"""Audio to results, with a phone model."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from keta_host.errors import KetaError
from keta_host.model import COST_PER_NAT, SAMPLE_RATE, Word
from keta_host.phones.alignment import Sentence
from keta_host.phones.beam import Beam
from keta_host.phones.hmm import PAUSE
from keta_host.phones.language import Language, NgramLanguage
from keta_host.phones.lexicon import WordHmms
from keta_host.phones.model import PhoneModel
from keta_host.phones.searches import OnePass, TwoPass
from keta_host.phones.trellis import WordSequence
from keta_host.phones.utterances import utterances
from keta_host.reference import Analyzer
from keta_host.result import Result, Segment, interpret, is_valid
from keta_host.search_names import MAX_NBEST, PHONE_SEARCHES
from keta_host.typed.dictionary import Dictionary, look_up

_BLOCK = 4 * SAMPLE_RATE  # bounds the memory that a long recording takes
_NGRAM_PATIENCE, _GRAMMAR_PATIENCE = 50, 90  # frames: a sentence of a grammar is lost if it is cut in two
_ALLOWANCE = 10.0  # confidence is one half where speech costs this many nats a frame more than its best states


class Decoder:
    def __init__(
        self,
        model: PhoneModel,
        language: Language,
        dictionary: Dictionary,
        search: str = "two-pass",
        nbest: int | None = None,
        beam: Beam = Beam(),  # noqa: B008
        strictness: int = 50,
    ) -> None:
        if search not in PHONE_SEARCHES:
            raise KetaError(f"a phone model's searches are {' and '.join(PHONE_SEARCHES)}, not {search}")
        if nbest is not None and (search != "two-pass" or not 1 <= nbest <= MAX_NBEST):
            raise KetaError(f"--nbest needs --search two-pass, and a number from 1 to {MAX_NBEST}")
        if not 0 <= strictness <= 100:
            raise KetaError(f"the strictness is {strictness}, and must be from 0 to 100")
        self._model, self._language, self._nbest, self._strictness = model, language, nbest, strictness
        self.words = tuple(word.lower() for word in language.words)
        self._lexicon = lexicon = WordHmms(model.hmms, [model.ways(w, look_up(dictionary, w)) for w in language.words])
        self._search = (
            OnePass(lexicon, language, beam) if search == "one-pass" else TwoPass(lexicon, language, beam, nbest or 1)
        )
        self._pause_states = model.hmms.tying[PAUSE, PAUSE, PAUSE]

    def recognize(self, blocks: np.ndarray | Iterable[np.ndarray]) -> Iterator[Result]:
        """Each utterance in a recording, given whole or as a stream of blocks of 16-bit samples."""
        hmms = self._model.hmms
        vectors = self._vectors([blocks] if isinstance(blocks, np.ndarray) else blocks)
        costs = map(hmms.mixtures.costs, hmms.projection.stream(vectors))
        relative = (block - block.min(axis=1, keepdims=True) for block in costs)
        patience = _NGRAM_PATIENCE if isinstance(self._language, NgramLanguage) else _GRAMMAR_PATIENCE
        for first_frame, utterance in utterances(relative, self._pause_states, patience):
            readings = self._search.readings(utterance)
            if readings[0].words:
                results = [self._result(reading, first_frame, utterance) for reading in readings]
                yield results[0] if self._nbest is None else replace(results[0], alternatives=tuple(results))

    def _vectors(self, blocks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        analyzer = Analyzer(self._model.front_end, self._model.transform)
        for block in blocks:
            for start in range(0, len(block), _BLOCK):
                yield analyzer.push(block[start : start + _BLOCK]).vectors
        yield analyzer.finish().vectors

    def _result(self, reading: WordSequence, first_frame: int, costs: np.ndarray) -> Result:
        """Aligning the words again gives their boundaries, so neither search has to keep them."""
        alignment = Sentence([self._lexicon.ways[word] for word in reading.words]).align_costs(self._model.hmms, costs)
        assert alignment is not None, "a search has already found a path"
        segments = []
        for place, word in enumerate(reading.words):
            frames = np.flatnonzero(alignment.words == place)
            cost = round(COST_PER_NAT * float(alignment.costs[frames].sum()))
            segments.append(
                Segment(self.words[word], first_frame + int(frames[0]), first_frame + int(frames[-1]) + 1, cost)
            )
        percent, total = 0, alignment.costs.sum()
        if reading.cost < np.inf:
            lag = alignment.costs.sum() / max((alignment.words >= 0).sum(), 1)
            percent, total = max(int(100 * _ALLOWANCE / (_ALLOWANCE + lag)), 1), reading.cost
        symbols, tags = [Word.named(segment.word).symbol for segment in segments], self._language.tags(reading.words)
        reason = "unsure" if percent else "wrong length"
        if percent and not is_valid(symbols, tags):
            percent, reason = 0, "failed check"
        accepted = percent >= max(self._strictness, 1)
        return Result(
            tuple(segments),
            accepted=accepted,
            confidence=percent / 100,
            cost=round(COST_PER_NAT * float(total)),
            reason=None if accepted else reason,
            **interpret(symbols, tags),
        )
