"""From transcribed recordings and a dictionary to a phone model."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import soxr
from tqdm import tqdm

from keta_host.errors import KetaError
from keta_host.grammar.arpa import estimate as estimate_ngram
from keta_host.grammar.arpa import format_arpa
from keta_host.inputs.audio import stream_audio
from keta_host.inputs.labels import Vocabulary, fold
from keta_host.inputs.manifest import Entry
from keta_host.model import HOP, SAMPLE_RATE, FrontEnd, Transform
from keta_host.phones import estimation
from keta_host.phones.alignment import Alignment
from keta_host.phones.hmm import STATES, Hmms
from keta_host.phones.model import MAX_PHONES, PhoneModel
from keta_host.reference import analyze
from keta_host.typed.dictionary import SILENCE, Dictionary, lacking, look_up, named

MAX_RECORDING_SECONDS = 60
MAX_HOURS = 20
_LEAST_SECONDS = 5
_EXAMPLES = 24  # frames kept of each tied state
_COPY_HOURS = 3  # more speech than this has variety enough of its own
_SPEEDS = (0.9, 1.1)
_FILLER_MARKS = "<+[!"  # as in <sil>, ++NOISE++, [COUGH] and !SIL

_log = logging.getLogger(__name__)


class Speech(NamedTuple):
    name: str
    samples: np.ndarray
    words: tuple[str, ...]
    synthetic: bool = False  # then it counts neither toward the n-gram nor as a phone that was heard
    of_task: bool = True  # otherwise it is only there for its sounds, and the n-gram leaves it out


def read_speech(entries: Sequence[Entry], dictionary: Dictionary, source: str) -> list[Speech]:
    """Every transcript is checked before any audio is read."""
    vocabulary = Vocabulary(dictionary)
    # A phrase that the dictionary lists is still so many words to the n-gram.
    transcripts = [tuple(fold(word).replace(" ", "_") for word in vocabulary.spell(entry.text)) for entry in entries]
    if missing := [
        (word, e)
        for e, words in zip(entries, transcripts, strict=True)
        for word in words
        if not look_up(dictionary, word)
    ]:
        raise KetaError(f"{lacking(source, (word for word, _ in missing))}. The first is said in {missing[0][1].path}")
    speech, total = [], 0
    for entry, words in zip(tqdm(entries, "reading", unit="file", disable=None, leave=False), transcripts, strict=True):
        speech.append(Speech(str(entry.path), _read_short(entry), words))
        total += len(speech[-1].samples)
        if total > MAX_HOURS * 3600 * SAMPLE_RATE:
            raise KetaError(f"the recordings are over the limit of {MAX_HOURS} hours for training phones")
    return speech


def _read_short(entry: Entry) -> np.ndarray:
    blocks, count = [np.zeros(0, np.int16)], 0
    for block in stream_audio(entry.path):
        blocks.append(block)
        count += len(block)
        if count > MAX_RECORDING_SECONDS * SAMPLE_RATE:
            raise KetaError(
                f"{entry.path} is over the limit of {MAX_RECORDING_SECONDS} s for training: cut it into sentences"
            )
    return np.concatenate(blocks)


def train_on(
    speech: Sequence[Speech], dictionary: Dictionary, front_end: FrontEnd, transform: Transform | None, seed: int = 0
) -> PhoneModel:
    """The dictionary has every word that is said. The same speech always gives the same model."""
    spoken = {word: look_up(dictionary, word) for word in {word for one in speech for word in one.words}}
    speech = _long_enough(speech, spoken)
    said = sorted({phone for one in speech for word in one.words for way in spoken[word] for phone in way} - {SILENCE})
    phones = (SILENCE, *said)
    if not said:
        raise KetaError("the transcripts hold no words to train phones on")
    if len(phones) > MAX_PHONES:
        raise KetaError(f"the words have {len(said)} different phones, and the limit is {MAX_PHONES - 1}")
    numbers = {phone: number for number, phone in enumerate(phones)}

    recordings, real = [], []
    for one, samples, original in _with_copies(speech, np.random.default_rng(seed)):
        words = tuple(tuple(tuple(numbers[phone] for phone in way) for way in spoken[word]) for word in one.words)
        recording = estimation.Recording(*analyze(samples, front_end, transform), words, not original)
        if len(recording.vectors) >= estimation.fewest_frames(words):
            recordings.append(recording)
            real.append(original and not one.synthetic)
    with tqdm(desc="training", total=estimation.ROUNDS, unit="round", disable=None, leave=False) as progress:
        hmms, alignments = estimation.estimate(phones, recordings, transform.size if transform else 0, progress)

    heard = _count_phones(
        [alignment for alignment, counts in zip(alignments, real, strict=True) if counts], len(phones)
    )
    examples, ngram = _examples(hmms, recordings, alignments), _ngram(speech, dictionary, set(phones))
    return PhoneModel(front_end, transform, phones, heard, hmms, examples, dictionary, ngram)


def _ngram(speech: Sequence[Speech], dictionary: Dictionary, phones: set[str]) -> str:
    """Each different sentence counts once, as a prompt that many speakers read is no likelier for that.

    A dictionary that is hardly larger than the transcripts was written for the task, so all its words may be said.
    """
    sentences = dict.fromkeys(one.words for one in speech if one.words and one.of_task and not one.synthetic)
    for_task = len(dictionary) <= 2 * len({word for words in sentences for word in words})
    others = [
        word.replace(" ", "_")
        for word, ways in (dictionary if for_task else {}).items()
        if word[0] not in _FILLER_MARKS and any(phones.issuperset(way) for way in ways)
    ]
    return format_arpa(estimate_ngram(sentences, 3, others))


def _long_enough(speech: Sequence[Speech], spoken: Dictionary) -> list[Speech]:
    fits = [len(one.samples) >= HOP * estimation.fewest_frames([spoken[w] for w in one.words]) for one in speech]
    if not all(fits):
        names = named((one.name for one, fit in zip(speech, fits, strict=True) if not fit), 3)
        _log.warning("Left out as too short for what their transcripts say: %s", names)
    kept = [one for one, fit in zip(speech, fits, strict=True) if fit]
    if (seconds := sum(len(one.samples) for one in kept) / SAMPLE_RATE) < _LEAST_SECONDS:
        raise KetaError(
            f"there are {seconds:.1f} s of speech, and phones need minutes: for a few words, leave out --dictionary"
        )
    return kept


def _with_copies(speech: Sequence[Speech], random: np.random.Generator) -> Iterator[tuple[Speech, np.ndarray, bool]]:
    """Each recording as it is, and then a sentence as if a larger or smaller speaker said it in a noisier room."""
    scarce = sum(len(one.samples) for one in speech) < _COPY_HOURS * 3600 * SAMPLE_RATE
    for one in tqdm(speech, "analysing", unit="file", disable=None, leave=False):
        yield one, one.samples, True
        for speed in _SPEEDS if scarce and len(one.words) > 1 and one.of_task and not one.synthetic else ():
            samples = soxr.resample(one.samples.astype(np.float32), SAMPLE_RATE * speed, SAMPLE_RATE)
            yield one, _noisy(samples, random), False


def _noisy(samples: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """With noise between white and brown, 10 to 50 dB down."""
    size = 1 << len(samples).bit_length()
    slope = (1 + np.arange(size // 2 + 1) * SAMPLE_RATE / size / 100) ** -random.uniform(0, 1)
    noise = np.fft.irfft(np.fft.rfft(random.standard_normal(size)) * slope)[: len(samples)]
    mixed = samples + noise * (samples.std() / noise.std() * 10 ** (random.uniform(-50, -10) / 20))
    return np.rint(mixed).clip(-32768, 32767).astype(np.int16)


def _count_phones(alignments: Iterable[Alignment], phones: int) -> np.ndarray:
    counts = np.zeros(phones, np.int64)
    for alignment in alignments:
        np.add.at(counts, alignment.contexts[alignment.contexts[:, 3] + alignment.moves >= STATES, 1], 1)
    return counts


def _examples(hmms: Hmms, recordings: Sequence[estimation.Recording], alignments: Sequence[Alignment]) -> np.ndarray:
    """For each tied state, frames from all over the training speech."""
    vectors = np.concatenate([recording.vectors for recording in recordings])
    states = hmms.tying[tuple(np.concatenate([alignment.contexts for alignment in alignments]).T)]
    examples = []
    for state in range(len(hmms.moves)):
        own = vectors[states == state]
        own = own if len(own) else vectors
        examples.append(own[(2 * np.arange(_EXAMPLES) + 1) * len(own) // (2 * _EXAMPLES)])
    return np.array(examples)
