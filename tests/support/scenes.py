"""The demo's synthetic numbers, laid end to end."""

import numpy as np

from keta_host.files import bundled
from keta_host.inputs.audio import read_audio


def spoken(name):
    """With no silence around it."""
    samples = read_audio(next(bundled("templates/demo").glob(f"{name}.*")))
    loud = np.flatnonzero(abs(samples.astype(int)) > 300)
    return samples[loud[0] : loud[-1]]


def scene(*parts, hiss=20):
    """Numbers as text, pauses in seconds, and samples."""
    pieces = [spoken(p) if isinstance(p, str) else p if np.ndim(p) else np.zeros(int(16000 * p)) for p in parts]
    joined = np.concatenate(pieces)
    return (joined + np.random.default_rng(0).normal(0, hiss, len(joined))).clip(-32768, 32767).astype(np.int16)
