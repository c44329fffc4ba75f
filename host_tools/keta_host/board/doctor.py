"""Listens through a board's microphone, and names what is wrong with it."""

from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from keta_host.errors import KetaError
from keta_host.grammar.sample import sample_sentences
from keta_host.link.session import Recording, Session
from keta_host.model import HOP, SAMPLE_RATE, Model
from keta_host.result import Result

_RATE_TOLERANCE = 0.02  # timing a recording of a few seconds is good to well under this
_LEAST_CONTRAST = 15  # dB of speech over the noise, under which errors climb steeply
_CLIPPED_SHARE = 0.001
_RAIL = 31000  # an analogue input that rests beyond this is not driven by a microphone's amplifier
_ADC_STEP = 16  # of 12 bits in 16, which the analogue driver's filter smooths out of the samples
_MOST_LOAD = 0.9
_LEAST_OVER_HUM = 20  # dB
_MOST_NOISE = -45  # dBFS: above it the noise is at fault, and below it the speech
_LEAST_CLIPPED_RANGE = 2048
_OVERSHOOT = 20  # hundredths of the samples' range
_NUMBER = "4027"


class Fault(NamedTuple):
    name: str
    advice: str


_OVERRUNS = Fault(
    "overruns",
    "samples were lost while the board did nothing but record: stop any timer or thread that boot.py starts, and on a"
    " board without native USB record less with --seconds",
)


def _decibels(amplitude: float) -> float:
    return 20 * float(np.log10(amplitude / 32768))


@dataclass(frozen=True)
class Levels:
    """Of frames of 20 ms without their offset, in dB under full scale."""

    speech: float
    noise: float

    @classmethod
    def of(cls, samples: np.ndarray, least_step: int = 1) -> "Levels":
        """No noise is taken to be finer than the converter's step."""
        step = max(np.diff(np.unique(samples).astype(int)).min(), least_step)
        frames = samples[: len(samples) // HOP * HOP].reshape(-1, HOP).std(axis=1)
        return cls(*map(_decibels, np.percentile(np.maximum(frames, step / 2), [97, 10])))


class Hum(NamedTuple):
    hertz: int
    level: float  # in dB under full scale


def mains_hum(samples: np.ndarray) -> Hum | None:
    """Lines at the harmonics of the mains, up to 1 kHz, that last through the recording as a voice's do not."""
    size = SAMPLE_RATE // 5  # whole cycles of both frequencies, in bins of 5 Hz
    if len(samples) < 3 * size:
        return None
    stretches = np.lib.stride_tricks.sliding_window_view(samples.astype(float), size)[:: size // 2]
    spectra = abs(np.fft.rfft((stretches - stretches.mean(1, keepdims=True)) * np.hanning(size))) * 8**0.5 / size
    lasting = np.percentile(spectra, 25, axis=0)  # the RMS of a line at each bin
    found = []
    for hertz in 50, 60:
        bins = np.arange(hertz, 1000, hertz) // 5
        beside = np.median([lasting[bins + away] for away in (-5, -4, -3, 3, 4, 5)], axis=0)
        if len(lines := lasting[bins][lasting[bins] > 5 * beside + 0.5]):
            found.append(Hum(hertz, _decibels(float(np.sqrt(np.sum(lines**2))))))
    return max(found, key=lambda hum: hum.level, default=None)


@dataclass
class Checkup:
    recording: Recording
    faults: list[Fault] = field(default_factory=list)
    levels: Levels | None = None  # None, like the load, without a signal
    load: float | None = None  # the share of real time that recognising the recording took
    heard: list[Result] = field(default_factory=list)
    clipped: float = 0  # the share of the samples
    hum: Hum | None = None

    @property
    def rate(self) -> float:
        return len(self.recording.samples) / max(self.recording.seconds, 0.001)


def has_signal(samples: np.ndarray) -> bool:
    """A data line that nothing drives reads all zeros or all ones."""
    return len(samples) >= HOP and int(samples.max()) - int(samples.min()) > 1 and abs(np.median(samples)) < _RAIL


def clipped_share(samples: np.ndarray) -> float:
    """Samples piled up near either extreme, wherever that is.

    An amplifier clips short of the converter's limit, and the analogue driver's filter overshoots a flat top.
    """
    values = samples.astype(int)
    counts = np.histogram(values, 100)[0]
    if np.ptp(values) < _LEAST_CLIPPED_RANGE or len(np.unique(values)) < len(counts):
        return 0.0  # far from any limit, where a pile is one of the ADC's wide codes
    piled = 0
    for side in counts, counts[::-1]:
        top = int(side[:_OVERSHOOT].argmax())
        # A pure tone has 4.5 times as many in its outermost hundredth as five further in.
        if side[top] > 6 * side[top + 3 : top + 8].mean() + 4:
            piled += side[: top + 2].sum()
    return piled / len(values)


def _no_signal(recording: Recording) -> Fault:
    if len(recording.samples) < HOP:
        return Fault("no signal", f"{recording.source} gives no samples: check its pins in keta_board.py")
    if recording.channel:
        return Fault("no signal", f"{recording.source} is silent on both channels: check its power, SD, SCK and WS")
    return Fault("no signal", f"{recording.source} does not move: check its power, and that OUT goes to that pin")


def _level_fault(checkup: Checkup) -> Fault | None:
    """Only the first, since each of these upsets the measure of the next."""
    if (share := clipped_share(checkup.recording.samples)) >= _CLIPPED_SHARE:
        return Fault("clipping", f"{share:.1%} of the samples are at the limit: lower the gain, or step back")
    if not (levels := checkup.levels):
        return None
    if checkup.hum and (margin := levels.speech - checkup.hum.level) < _LEAST_OVER_HUM:
        finding = f"the loudest sound is {margin:.0f} dB over a hum of {checkup.hum.hertz} Hz"
        return Fault("hum", f"{finding}: twist the microphone's wires with its ground, and keep them short")
    if (contrast := levels.speech - levels.noise) >= _LEAST_CONTRAST:
        return None
    finding = f"the loudest sound is {contrast:.0f} dB over the noise, and speech needs {_LEAST_CONTRAST}"
    if levels.noise > _MOST_NOISE:
        return Fault("noise", f"{finding}: move away from the noise; if the room is quiet, look for a loose wire")
    return Fault("too quiet", f"{finding}: speak during the test, and come closer or raise the gain")


def hearing_fault(checkup: Checkup, asked: str) -> Fault | None:
    """Of a recording with no other fault, in which the words or digits `asked` were to be said."""
    accepted = [result for result in checkup.heard if result.accepted]
    readings = " ".join(r.text for r in accepted), " ".join(word for r in accepted for word in r.words)
    if _letters(asked) in map(_letters, readings):
        return None
    remedy = "say it at your usual pace, as soon as you are asked. If that fails too, send the file of --report"
    return Fault("misheard", f"it did not hear {asked}: {remedy}")


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text)).casefold()


def known_phrase(model: Model) -> str:
    """A number if the model hears any digits, and otherwise something that it can hear."""
    if model.settings.wake_word:
        return model.words[model.settings.wake_word - 1].name
    if model.grammar:
        numbers = min(islice(sample_sentences(model.grammar), 8), key=lambda sentence: abs(len(sentence[0]) - 3))[0]
        return " ".join(model.words[number].name for number in numbers)
    return _NUMBER if set(_NUMBER) <= {word.symbol for word in model.words} else model.words[0].name


def signal_faults(checkup: Checkup) -> list[Fault]:
    """Of a recording that has a signal."""
    recording, faults = checkup.recording, []
    if recording.gapless and recording.overruns:
        faults.append(_OVERRUNS)
    elif recording.gapless and abs(checkup.rate / SAMPLE_RATE - 1) > _RATE_TOLERANCE:
        advice = f"the microphone gives {checkup.rate:.0f} samples a second, and keta needs {SAMPLE_RATE}"
        faults.append(Fault("wrong sample rate", advice + ": change no clock or divider once it is open"))
    faults += filter(None, [_level_fault(checkup)])
    if checkup.load is not None and checkup.load > _MOST_LOAD:
        advice = f"recognising takes {checkup.load:.0%} of real time, so live audio will be lost"
        faults.append(Fault("overruns", advice + ": use fewer words or a smaller grammar, or raise the clock"))
    return faults


def examine(session: Session, seconds: float, live: bool = True) -> Checkup:
    """Someone should speak meanwhile. A board that is not `live` records first, and so may take its time."""
    checkup = Checkup(recording := session.recording(seconds))
    if not has_signal(recording.samples):
        other = {"left": "right", "right": "left"}.get(recording.channel or "")
        if recording.overruns and len(recording.samples) < HOP:
            checkup.faults.append(_OVERRUNS)
        elif other and has_signal(session.recording(min(seconds, 1), channel=other).samples):
            wire = "GND" if other == "right" else "3V3"
            advice = f'the microphone is on the {other}: tie its L/R pin to {wire}, or set "channel": "{other}"'
            checkup.faults.append(Fault("wrong channel", advice + " in keta_board.py"))
        else:
            checkup.faults.append(_no_signal(recording))
        return checkup
    checkup.levels = Levels.of(recording.samples, _ADC_STEP if "analogue" in recording.source else 1)
    checkup.clipped, checkup.hum = clipped_share(recording.samples), mains_hum(recording.samples)
    busy = session.busy_seconds
    try:
        checkup.heard = list(session.recognize([recording.samples]))
        if live:
            checkup.load = (session.busy_seconds - busy) * SAMPLE_RATE / len(recording.samples)
    except KetaError as error:
        if session.console.lost:
            raise
        checkup.faults.append(Fault("no usable model", f"{error}. keta flash puts one there"))
    checkup.faults += signal_faults(checkup)
    return checkup
