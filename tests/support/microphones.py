"""Emulated boards with keta on them, and what their microphones should deliver."""

import contextlib

import numpy as np

from keta_host.board.circuitpy_package import SETTINGS, SETTINGS_PATH, circuitpython_files
from keta_host.board.firmware import firmware_files
from keta_host.board.program import board_file, display_library
from keta_host.emulator import Image, Pico
from keta_host.files import bundled
from keta_host.inputs.audio import read_audio

# For ulab in WebAssembly: a recorder whose microphone is the file /sound.
RECORDING = """
import gc, json, keta
from array import array
from keta.microphones.base import Microphone
from keta.microphones.circuit import overlay, recorder, tape
from keta.microphones.circuit.recorder import Recorder

class Capture(Microphone):
    '''Gives odd amounts, waits while the recorder is deaf, and closes `owner` at the end of the file.'''
    def __init__(self, depth=0, overrun_at=None):
        super().__init__("a file", depth)
        self.sound, self.at, self.overrun_at = array("h", open("/sound", "rb").read()), 0, overrun_at
    def readinto(self, buffer):
        count = min(len(buffer), 200, len(self.sound) - self.at)
        memoryview(buffer)[:count] = memoryview(self.sound)[self.at : self.at + count]
        if self.overrun_at is not None and self.at <= self.overrun_at < self.at + count:
            self.overruns += 1
        self.at += count
        if not count:
            self.owner.close()
        return count
    def rest(self):
        pass

class Heap:
    '''This port's heap grows without end, so the tests say how much is free.'''
    free = 1_000_000
    collect = staticmethod(lambda: None)
    mem_free = staticmethod(lambda: Heap.free)
tape.gc = overlay.gc = Heap

def microphone(capture=None, **options):
    capture = capture or Capture()
    capture.owner = Recorder(capture, **options)
    return capture.owner

def recordings(microphone):
    block, made = array("h", range(320)), [[]]
    while (count := microphone.readinto(block)) is not None:
        made[-1].extend(block[:count])
        if microphone.recordings == len(made):
            made.append([])
    print(json.dumps(made[:-1]))

def listen(microphone):
    for result in keta.listen("/digits.keta", microphone, refused=True):
        print(result.text, result.accepted, result.cost)
"""


@contextlib.contextmanager
def emulated(path, board="pico", files=None):
    image = Image.load(path)
    if image.is_circuitpython:
        package = circuitpython_files() | {SETTINGS_PATH: SETTINGS}
    else:
        package = firmware_files() | display_library()
    own = {"keta_board.py": board_file(board), "digits.keta": bundled("templates/digits.keta").read_bytes()}
    with Pico(image.with_files(package | own | (files or {}))) as pico:
        yield pico


def quiet(seconds):
    return np.zeros(round(16000 * seconds), np.int16)


def demo(name):
    """Synthetic speech, named by its digits."""
    return read_audio(next(bundled("templates/demo").glob(f"{name}.*")))


def readings(sound, wide_steps=9, rest=1551.5):
    """What the emulated ADC makes of these samples. Code 511 and every 1024th after it are `wide_steps` wide."""
    widths = np.where(np.arange(4095) % 1024 == 511, wide_steps, 1)
    return np.searchsorted(np.cumsum(widths), rest + np.asarray(sound) / 16, "right")


def lines_until(pico, last, seconds):
    """What the board's program prints, up to a line that holds `last`."""
    lines, end = [], pico.now() + seconds
    while not lines or last not in lines[-1]:
        line = pico.read_until(b"\n", max(end - pico.now(), 0.01))
        assert line is not None, lines
        lines.append(line.decode().rpartition("\x1b\\")[2].strip())  # CircuitPython sets the terminal's title
        assert "Error" not in lines[-1], lines
    return lines
