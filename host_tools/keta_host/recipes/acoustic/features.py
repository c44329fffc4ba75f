"""A floating-point twin of the front end, quick enough to train on, with the knobs that augmentation turns."""

import numba
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from keta_host.model import CENTRE, TOP, FrontEnd
from keta_host.reference.spectrum import SIZE, filter_weights

FRONT_END = FrontEnd(decay=14)  # 16 dB a second, so that a bang is soon forgotten
BINS = SIZE // 2
_SCALE = 32 << 11  # from a spectrum of 16-bit samples to the integer front end's units
_WINDOW = (_SCALE * np.hanning(SIZE + 1)[:-1]).astype(np.float32)
_WEIGHTS = filter_weights(FRONT_END.edges).astype(np.float32)
_QUEFRENCIES = np.arange(22)  # few enough to miss the harmonics of a 350 Hz voice


def _cosines(bins: np.ndarray) -> np.ndarray:
    return np.cos(np.pi / BINS * _QUEFRENCIES[:, None].astype(np.float32) * (bins.astype(np.float32) + 0.5))


_ENVELOPE = _cosines(np.arange(BINS))
_CEPSTRUM = np.linalg.pinv(_ENVELOPE)


def spectra(samples: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Magnitudes of the frames that end just before these samples."""
    emphasised = np.empty(SIZE + len(samples), np.float32)
    emphasised[: SIZE + 1] = samples[0] * (1 - FRONT_END.pre_emphasis / 32)
    emphasised[SIZE + 1 :] = samples[1:] - np.float32(FRONT_END.pre_emphasis / 32) * samples[:-1]
    return np.abs(fft.rfft(sliding_window_view(emphasised, SIZE)[ends] * _WINDOW))[:, :BINS]


def move_formants(magnitudes: np.ndarray, factor: float) -> np.ndarray:
    """Scale the frequencies of each frame's envelope, and leave its harmonics where they are."""
    change = _cosines(np.minimum(np.arange(BINS) / factor, BINS - 1)) - _ENVELOPE
    return magnitudes * np.exp(np.log(magnitudes + 0.003 * magnitudes.mean() + 1) @ _CEPSTRUM @ change)


def filterbank(heard_at: np.ndarray) -> np.ndarray:
    """Bins by channels, for hearing each bin as if it were at another, fractional one."""
    below = np.minimum(heard_at, BINS - 2).astype(int)
    share = np.minimum(heard_at - below, 1).astype(np.float32)[:, None]
    return _WEIGHTS[below] * (1 - share) + _WEIGHTS[below + 1] * share


def levels(sums: np.ndarray) -> np.ndarray:
    """In 16ths of an octave, linear within each octave."""
    fraction, octave = np.frexp(np.maximum(sums, 1))
    return (16 * octave + 32 * fraction - 32).astype(np.int16)


@numba.njit(cache=True)
def _relative(scenes: np.ndarray, first_peaks: np.ndarray, depth: int, decay: int) -> np.ndarray:
    count, frames, channels = scenes.shape
    out = np.empty((count, frames, channels + 2), np.float32)
    for scene in range(count):
        tracked, before = first_peaks[scene] << 4, 0
        for frame in range(frames):
            row, total = scenes[scene, frame], 0
            tracked = max(tracked - decay, row.max() << 4)
            peak = tracked >> 4
            for channel in range(channels):
                total += max(row[channel], peak - depth)
            mean = total // channels
            for channel in range(channels):
                out[scene, frame, channel] = min(max(CENTRE + (max(row[channel], peak - depth) - mean >> 1), 0), TOP)
            out[scene, frame, channels] = max(TOP - (peak - mean >> 1), 0)
            out[scene, frame, channels + 1] = min(max(CENTRE + (mean - before >> 1 if frame else 0), 0), TOP)
            before = mean
    return out


def features(scenes: np.ndarray, first_peaks: np.ndarray) -> np.ndarray:
    """From levels (scenes by frames by channels), and the level at which earlier sound left each peak tracker."""
    return _relative(scenes, first_peaks, FRONT_END.depth, FRONT_END.decay)
