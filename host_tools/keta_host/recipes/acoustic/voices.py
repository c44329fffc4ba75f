"""Speech synthesisers. Each is a function from a text to samples, in a voice and at a pace drawn at random."""

import json
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
import soxr

from keta_host.errors import KetaError, import_extra
from keta_host.model import SAMPLE_RATE

_ACCENTS = ("en-us", "en-us", "en-us-nyc", "en-gb", "en-gb-x-rp", "en-gb-scotland", "en-gb-x-gbclan", "en-029")
_VARIANTS = (
    *("m1", "m2", "m3", "m4", "m5", "m6", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt2", "klatt3"),
    *("Andy", "Annie", "adam", "belinda", "david", "edward", "grandma", "grandpa", "linda", "max", "paul", "steph"),
)
_FLITE_VOICES = ("kal16", "awb", "rms", "slt")
_PIPER_VOICES = {  # with each one's share: the last is slow to run
    "en/en_US/ljspeech/medium/en_US-ljspeech-medium": 0.8,
    "en/en_GB/cori/high/en_GB-cori-high": 0.2,
}


def _at_full_rate(samples: np.ndarray, rate: int) -> np.ndarray:
    resampled = soxr.resample(samples.astype(np.float32), rate, SAMPLE_RATE)
    return np.rint(resampled * (16000 / max(np.abs(resampled).max(), 1e-6))).astype(np.int16)


def _run(program: str, *arguments: object) -> np.ndarray:
    """The last argument is the option that names the output file."""
    if not shutil.which(program):
        raise KetaError(f"synthetic speech needs the program {program}: install it with your package manager")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "speech.wav"
        run = subprocess.run([program, *map(str, arguments), path], capture_output=True, text=True)
        if run.returncode or not path.is_file():
            raise KetaError(f"{program} failed: {run.stderr.strip()}")
        return _at_full_rate(*soundfile.read(path))


def espeak(text: str, rng: np.random.Generator) -> np.ndarray:
    voice = f"{rng.choice(_ACCENTS)}+{rng.choice(_VARIANTS)}"
    return _run("espeak-ng", text, "-v", voice, "-s", rng.integers(130, 200), "-p", rng.integers(25, 75), "-w")


def flite(text: str, rng: np.random.Generator) -> np.ndarray:
    stretch = f"duration_stretch={rng.uniform(0.85, 1.3):.2f}"
    pitch = f"f0_shift={rng.uniform(0.8, 1.3):.2f}"
    return _run("flite", "-voice", rng.choice(_FLITE_VOICES), "--setf", stretch, "--setf", pitch, "-t", text, "-o")


@cache
def _piper_voice(name: str) -> Any:
    library, runtime, hub = (import_extra(module, "train") for module in ("piper", "onnxruntime", "huggingface_hub"))
    try:
        weights, config = (hub.hf_hub_download("rhasspy/piper-voices", name + end) for end in (".onnx", ".onnx.json"))
    except OSError as error:
        raise KetaError(f"cannot download the Piper voice {name}: {error}") from error
    runtime.set_seed(0)  # the voices draw their own noise
    options = runtime.SessionOptions()
    options.intra_op_num_threads = 1
    settings = library.PiperConfig.from_dict(json.loads(Path(config).read_text(encoding="utf-8")))
    return library.PiperVoice(session=runtime.InferenceSession(weights, options), config=settings)


def piper(text: str, rng: np.random.Generator) -> np.ndarray:
    voice = _piper_voice(str(rng.choice(list(_PIPER_VOICES), p=list(_PIPER_VOICES.values()))))
    manner = import_extra("piper", "train").SynthesisConfig(length_scale=rng.uniform(0.85, 1.25))
    [sentence] = voice.synthesize(text + str(rng.choice([".", ".", ",", "?"])), manner)
    return _at_full_rate(sentence.audio_float_array, sentence.sample_rate)
