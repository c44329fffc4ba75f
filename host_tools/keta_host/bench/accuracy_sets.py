"""The recordings behind `keta bench accuracy`: digits to recognise, and other sounds to refuse."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from keta_host.corpora import corpus_file, derived_sets
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.model import SAMPLE_RATE
from keta_host.recipes.acoustic import voices
from keta_host.recipes.acoustic.texts import DIGIT_NAMES

_NOISE_PIECE = 3 * SAMPLE_RATE

# Training never hears these. Many hold "to", "for", "won" or "ate", as everyday speech does.
SENTENCES = (
    "I was going to call you before dinner but the train was late again",
    "Could you put the kettle on while I look for the biscuits",
    "The weather should be fine tomorrow so we might walk down to the river",
    "She said that nobody had told her about the meeting on Thursday",
    "We ate so much at the wedding that nobody wanted to dance",
    "Please remember to lock the back door when you leave the house",
    "My brother won a prize for the photograph he took in Scotland",
    "There is a new bakery on the corner that sells very good bread",
    "I do not know where the children have left their shoes this time",
    "He has been trying to fix that old bicycle since the start of the summer",
    "If you turn left at the lights you will see the library on your right",
    "They are thinking of moving closer to her parents after the baby is born",
    "What time does the film begin and how long will it take to get there",
    "The dog next door was barking all night and I hardly slept at all",
    "You can borrow my umbrella as long as you bring it back by the weekend",
    "It is much too cold in here so would you mind closing the window",
    "Our teacher asked us to write a short story about a journey by sea",
    "I think the shop is closed on Sundays but we can always try",
    "Nobody expected the match to go on for quite so long in that heat",
    "When the phone rang I was standing in line at the post office",
    "Let me know whether you would rather have soup or salad with your lunch",
    "The doctor says that I need more exercise and a little less coffee",
    "Someone has parked a green van right across the end of our drive",
    "We should probably leave early because the roads will be busy tonight",
    "Have you seen my glasses anywhere I am sure I left them on the table",
)


class Recording(NamedTuple):
    words: tuple[str, ...]
    samples: np.ndarray


def _recordings(manifest: Path, keep: Callable[[tuple[str, ...]], bool] = bool) -> list[Recording]:
    return [Recording(entry.words, read_audio(entry.path)) for entry in read_manifest(manifest) if keep(entry.words)]


def _scaled(samples: np.ndarray, gain: float, offset: int) -> np.ndarray:
    return np.rint(samples * gain + offset).clip(-32768, 32767).astype(np.int16)


CONDITIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "as recorded": lambda samples: samples,
    "30 dB quieter": lambda samples: _scaled(samples, 10 ** (-30 / 20), 0),
    "DC offset": lambda samples: _scaled(samples, 1.0, 32768 // 4),
}

DIGIT_SETS: dict[str, Callable[[Path], list[Recording]]] = {
    "AN4 digit strings": lambda data: _recordings(corpus_file(data, "an4/dev-digits.tsv")),
    "Speech Commands digits": lambda data: _recordings(corpus_file(data, "commands/dev-digits.tsv")),
    "FSDD digits, 8 kHz": lambda data: _recordings(corpus_file(data, "fsdd/dev.tsv")),
    "children's digit strings": lambda data: _recordings(corpus_file(data, "ocean/dev-digits.tsv")),
    "AN4 strings, noise at 20 dB": lambda data: _recordings(derived_sets(data) / "noise/snr20.tsv"),
    "AN4 strings, noise at 10 dB": lambda data: _recordings(derived_sets(data) / "noise/snr10.tsv"),
    "AN4 strings, noise at 5 dB": lambda data: _recordings(derived_sets(data) / "noise/snr5.tsv"),
}


def _sentences(_: Path) -> list[Recording]:
    rng = np.random.default_rng(0)
    speakers = (voices.espeak, voices.espeak, voices.flite, voices.flite)
    return [Recording(tuple(text.split()), speak(text, rng)) for text in SENTENCES for speak in speakers]


def _noises(data: Path) -> list[Recording]:
    """Each whole, and in pieces, since a recogniser that has just started knows least about the room."""
    noises = [read_audio(path) for path in sorted(corpus_file(data, "noise/dev").glob("*.flac"))]
    pieces = [noise[start : start + _NOISE_PIECE] for noise in noises for start in range(0, len(noise), _NOISE_PIECE)]
    return [Recording((), samples) for samples in noises + pieces]


OTHER_SETS: dict[str, Callable[[Path], list[Recording]]] = {
    "Speech Commands, other words": lambda data: _recordings(corpus_file(data, "commands/dev-other.tsv")),
    "AN4 sentences with no digit": lambda data: _recordings(
        corpus_file(data, "an4/dev.tsv"), set(DIGIT_NAMES).isdisjoint
    ),
    "everyday sentences, synthetic": _sentences,
    "noise alone": _noises,
}
