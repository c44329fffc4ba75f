"""Real digit strings in simulated trouble. These are tests: training has wider troubles of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from keta_host.corpora.folder import powers, speech_level
from keta_host.model import HOP, SAMPLE_RATE

_SPEECH = -26  # dB of full scale


def _gain(decibels: float) -> float:
    return 10 ** (decibels / 20)


def _levelled(sound: np.ndarray, decibels: float) -> np.ndarray:
    return sound * (_gain(decibels) / speech_level(sound, HOP, 20))


@dataclass
class Setting:
    """One recording, and the means to spoil it. `talk` gives another speaker's sentence on each call."""

    recorded: np.ndarray
    talk: Callable[[], np.ndarray]
    rng: Generator

    def __post_init__(self) -> None:
        self.speech = _levelled(self.recorded - self.recorded.mean(), _SPEECH)
        quietest = powers(self.speech, HOP).argsort()
        self._pauses = np.array([self.speech[HOP * at :][:HOP] for at in quietest[: max(len(quietest) // 5, 3)]])

    def room_tone(self, length: int) -> np.ndarray:
        """Noise like the recording's own pauses."""
        colour = abs(np.fft.rfft(self._pauses * np.hanning(HOP))).mean(axis=0)
        colours = np.interp(np.fft.rfftfreq(length), np.fft.rfftfreq(HOP), colour)
        tone = np.fft.irfft(np.fft.rfft(self.rng.standard_normal(length)) * colours, length)
        return tone * (self._pauses.std() / tone.std())

    def between(self, before: int = 1, after: int = 1) -> np.ndarray:
        """The speech between so many seconds of its room."""
        return np.concatenate([self.room_tone(before * SAMPLE_RATE), self.speech, self.room_tone(after * SAMPLE_RATE)])


def _bang(setting: Setting) -> np.ndarray:
    """A door at full scale, a second before speech at -45 dB."""
    sound, half = setting.between(before=2) * _gain(-19), SAMPLE_RATE // 2
    sound[half : 2 * half] += (setting.rng.standard_normal(half) / np.exp(np.arange(half) / 900)).clip(-1, 1)
    return sound


def _beep(setting: Setting) -> np.ndarray:
    """A sine or square prompt tone of 300 to 3,000 Hz, 10 dB over the speech, that ends as the recording begins."""
    rng, sound = setting.rng, setting.between()
    length, hertz = int(SAMPLE_RATE * rng.uniform(0.12, 0.5)), 300 * 10 ** rng.uniform(0, 1)
    harmonics = np.arange(1, max(7000 // hertz, 2) if rng.random() < 0.5 else 2, 2)
    tone = np.sin(np.outer(np.arange(length), harmonics) * (2 * np.pi * hertz / SAMPLE_RATE)) @ (1 / harmonics)
    ramp = np.interp(np.arange(length), [0, 80, length - 81, length - 1], [0, 1, 1, 0])
    sound[SAMPLE_RATE - length : SAMPLE_RATE] += _levelled(tone * ramp, _SPEECH + 10)
    return sound


def _radio(under: int, setting: Setting) -> np.ndarray:
    """Talk without a break, so many dB under the speaker, from 3 s before to 4 s after."""
    sound, talk = setting.between(3, 4), np.zeros(0)
    while len(talk) < len(sound):
        talk = np.append(talk, _levelled(setting.talk(), _SPEECH - under))
    return sound + talk[: len(sound)]


def _echo(seconds: float, direct: int, setting: Setting) -> np.ndarray:
    """The time to fall 60 dB, and the dB of the direct sound over the rest. The room's noise is 25 dB down."""
    taps, dry = int(seconds * SAMPLE_RATE), setting.between()
    tail = setting.rng.standard_normal(taps) * np.geomspace(1, _gain(-60), taps)
    tail[: 3 * SAMPLE_RATE // 1000] = 0
    response = np.append(_gain(direct), tail[1:] / np.linalg.norm(tail))
    size = 1 << (len(dry) + taps).bit_length()
    wet = np.fft.irfft(np.fft.rfft(dry, size) * np.fft.rfft(response, size))[: len(dry)]
    tone = setting.room_tone(len(wet))
    return _levelled(wet, _SPEECH) + tone * (_gain(_SPEECH - 25) / tone.std())


def _clipped(setting: Setting) -> np.ndarray:
    sound = setting.between()
    return (sound * (_gain(18) / abs(sound).max())).clip(-1, 1)


def _wifi(setting: Setting) -> np.ndarray:
    """A beacon every 102.4 ms puts 4 ms of static on the supply, as loud as the speech."""
    sound = setting.between()
    for start in range(0, len(sound) - 64, 1638):
        sound[start : start + 64] += setting.rng.normal(0, _gain(_SPEECH), 64)
    return sound


def _adc(setting: Setting) -> np.ndarray:
    """Speech that peaks at 80 steps, with 50 Hz buzz, on an RP2040's ADC that rests on a code 9 steps too wide."""
    sound, harmonics = setting.between(), np.arange(1, 20)
    phases = np.outer(np.arange(len(sound)), harmonics) * (2 * np.pi * 50 / SAMPLE_RATE) + harmonics**2
    steps = sound * (80 / abs(sound).max()) + np.sin(phases) @ (1 / harmonics) + setting.rng.standard_normal(len(sound))
    return (np.rint(steps - steps.clip(-4.5, 4.5)) + 1536 - 2048) / 2048


TROUBLES: dict[str, Callable[[Setting], np.ndarray]] = {
    "quiet": Setting.between,
    "bang": _bang,
    "beep": _beep,
    "room": partial(_echo, 0.4, 2),
    "wifi": _wifi,
    "adc": _adc,
    "talk25": partial(_radio, 25),
    "hall": partial(_echo, 0.6, -6),
    "clipped": _clipped,
    "talk15": partial(_radio, 15),
}


def troubled(name: str, strings: Sequence[np.ndarray], talk: Sequence[Callable[[], np.ndarray]]) -> list[np.ndarray]:
    """The same on every run. Each of `talk` reads one sentence."""
    rng = np.random.default_rng(0)
    return [TROUBLES[name](Setting(sound, lambda: talk[int(rng.integers(len(talk)))](), rng)) for sound in strings]
