"""Measures the microphones. From the folder tests:

python -m microphones.measure MICROPYTHON.uf2     what each driver costs
python -m microphones.measure DIGITS.tsv          word error through a model of the ADC, with the filter and without
"""

import sys

import numpy as np
import soxr

from keta_host.board.capture import decimated
from keta_host.inputs.audio import read_audio
from keta_host.inputs.manifest import read_manifest
from keta_host.link.repl import Repl
from keta_host.model import load_model
from keta_host.reference import recognize
from keta_host.scoring import align
from support.microphones import emulated, readings

COST = """
import gc, keta, time
from array import array
recognizer = keta.Recognizer("digits.keta")  # so that what the two share counts as its own
def spin():
    start = time.ticks_us()
    for _ in range(2000):
        pass
    return time.ticks_diff(time.ticks_us(), start)
def measure():
    block, alone = array("h", range(320)), min(spin(), spin())
    gc.collect()
    heap = gc.mem_alloc()
    %s
    gc.collect()
    heap, reading = gc.mem_alloc() - heap, 0
    while not microphone.readinto(block):
        time.sleep_ms(5)
    microphone.flush()
    interrupts = 1 - alone / min(spin(), spin())  # the first warms the flash cache
    time.sleep_ms(110)
    for _ in range(5):
        start = time.ticks_us()
        samples = microphone.readinto(block)
        reading += time.ticks_diff(time.ticks_us(), start) / (5 * samples * 62.5)
    print("%%.1f%%%% of the CPU, %%.1f kB of heap" %% (100 * (reading + interrupts), heap / 1000))
measure()
"""
DRIVERS = {
    "analogue": "microphone = keta.microphone()",
    "I2S": "microphone = keta.microphone('i2s', sck=16, ws=17, sd=18)",
    "machine.I2S": "import keta.microphones.i2s_machine as m; microphone = m.MachineMicrophone(16, 17, 18)",
}


def cost(image):
    with emulated(image) as pico:
        repl = Repl(pico)
        for name, opening in DRIVERS.items():
            print(name + ":", repl.run(COST % opening, 20), end="")
            repl.reset()


# The speech's peak in steps of the ADC, and the level of a noise from 9 to 16 kHz against the speech's own.
SCENES = {"loud": (800, 0), "quiet": (50, 0), "loud, with a hiss above 9 kHz": (800, 1)}
CAPTURES = {
    "perfect": lambda sound: soxr.resample(sound, 48000, 16000),
    "16 kHz": lambda sound: 16 * readings(sound[::3]) - 32768,
    "24 kHz, corrected and filtered": lambda sound: decimated(readings(sound[::2]))[16:],
}


def band(sound, low, high):
    hertz = np.fft.rfftfreq(len(sound), 1 / 48000)
    return np.fft.irfft(np.fft.rfft(sound) * ((low <= hertz) & (hertz < high)), len(sound))


def scene(speech, peak, hiss, rng):
    """The corpora stop at 8 kHz, so the next octave is synthetic: the one below, moved up and 6 dB weaker."""
    sound = soxr.resample(speech - speech.mean(), 16000, 48000)
    sound *= 16 * peak / abs(sound).max()
    sound += band(band(sound, 4000, 8000) * np.cos(2 * np.pi * np.arange(len(sound)) / 8), 8000, 16000)
    noise = band(rng.normal(size=len(sound)), 9000, 16000)
    return sound + hiss * sound.std() / noise.std() * noise + rng.normal(0, 8, len(sound))  # the ADC's half a step


def word_error(manifest):
    model, entries = load_model(), read_manifest(manifest)
    words = sum(len(entry.words) for entry in entries)
    for name, levels in SCENES.items():
        rng, errors = np.random.default_rng(0), dict.fromkeys(CAPTURES, 0)
        for entry in entries:
            sound = scene(read_audio(entry.path), *levels, rng)
            for way, capture in CAPTURES.items():
                results = recognize(model, np.rint(capture(sound)).clip(-32768, 32767).astype(np.int16))
                heard = [word for result in results for word in result.words]
                errors[way] += sum(said != got for said, got in align(entry.words, heard))
        print(f"{name}, {words} words:", "; ".join(f"{way} {count / words:.1%}" for way, count in errors.items()))


if __name__ == "__main__":
    (cost if sys.argv[1].endswith(".uf2") else word_error)(sys.argv[1])
