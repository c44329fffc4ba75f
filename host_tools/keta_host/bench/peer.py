"""The recogniser to beat: desktop PocketSphinx, with its en-us model and a digit loop."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from keta_host.errors import import_extra
from keta_host.model import SAMPLE_RATE

_GRAMMAR = """#JSGF V1.0;
grammar digits;
public <digits> = (zero | one | two | three | four | five | six | seven | eight | nine | oh)+;
"""
# With its defaults it makes several times the errors.
_TUNING = {"lm": None, "wip": 1e-3, "bestpath": False, "beam": 1e-80, "pbeam": 1e-80, "wbeam": 1e-60}
_LOWEST_THRESHOLD = 1e-30  # for a key phrase; each detection has its score, to choose a higher one by
_PADDING = SAMPLE_RATE // 4
_FAINT = 12  # of 32,768. Noise in the padding alone would be a step in the room's sound, which it takes for digits


class Peer:
    def __init__(self, grammar: Path | None = None, phrases: Sequence[str] = (), **settings: object) -> None:
        """A JSGF file, key phrases, or any settings such as `lm` and `dict` take the place of the digit loop."""
        self._decoder = import_extra("pocketsphinx", "peer").Decoder(loglevel="FATAL", **(settings or _TUNING))
        if phrases:
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder) / "phrases").write_text("".join(f"{p} /{_LOWEST_THRESHOLD}/\n" for p in phrases))
                self._decoder.add_kws("own", str(path))
        elif not settings:
            self._decoder.add_jsgf_string("own", grammar.read_text("utf-8") if grammar else _GRAMMAR)
        if not settings:
            self._decoder.activate_search("own")

    def spot(self, samples: np.ndarray) -> list[tuple[str, float]]:
        """Each key phrase that it finds, with its score."""
        self.recognize(samples)
        return [(segment.word.strip(), segment.prob) for segment in self._decoder.seg() or ()]

    def recognize(self, samples: np.ndarray) -> list[str]:
        """The words in one recording, which is padded because the decoder needs silence at both ends."""
        noise = np.random.default_rng(0).normal(0, _FAINT, len(samples) + 2 * _PADDING)
        padded = np.rint(np.pad(samples, _PADDING) + noise).clip(-32768, 32767).astype(np.int16)
        self._decoder.reinit_feat()  # or the noise estimate of one recording would carry over to the next
        self._decoder.start_utt()
        self._decoder.process_raw(padded.tobytes(), full_utt=True)
        self._decoder.end_utt()
        best = self._decoder.hyp()
        return best.hypstr.split() if best else []
