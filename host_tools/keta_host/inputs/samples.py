"""What a WAV's samples say about their own layout, where the header leaves it open or is wrong.

Read in the wrong layout, speech becomes loud noise, in which nothing is heard and nothing looks amiss.
"""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import chain

import numpy as np

from keta_host.errors import KetaError

_FEWEST = 1000  # samples from which to judge


class _Place(Enum):
    """Of a sample in a container that is wider."""

    HIGH = auto()  # as the format has it
    LOW = auto()  # as ALSA has it, under a sign, zeros or whatever the bus held
    PACKED = auto()  # the header is wrong, and there is no container


def roughness(samples: np.ndarray) -> float:
    """The mean step, with full scale at 1. It is 2/3 for random bytes, and under 0.05 for loud speech."""
    return float(np.abs(np.diff(samples, axis=0)).mean()) if len(samples) > 1 else 0.0


def _integers(columns: np.ndarray, channels: int) -> np.ndarray:
    """Frames by channels, from a row of little-endian bytes for each sample."""
    wide = np.zeros((len(columns) - len(columns) % channels, 8), np.uint8)
    wide[:, 8 - columns.shape[1] :] = columns[: len(wide)]
    if columns.shape[1] == 1:
        wide[:, 7] ^= 0x80  # one byte is unsigned
    return wide.view("<i8").reshape(-1, channels) / 2.0**63


def _rows(data: bytes, width: int) -> np.ndarray:
    return np.frombuffer(data, np.uint8, len(data) - len(data) % width).reshape(-1, width)


def whole_frames(chunks: Iterator[bytes], frame_bytes: int) -> Iterator[bytes]:
    pending = b""
    for data in chunks:
        pending += data
        if whole := len(pending) - len(pending) % frame_bytes:
            yield pending[:whole]
            pending = pending[whole:]


class Containers:
    """Integer samples of `width` bytes, each in `container` bytes. A `standard` header puts them at the top."""

    def __init__(self, width: int, container: int, channels: int, standard: bool) -> None:
        self._width, self._container, self._channels, self._standard = width, container, channels, standard

    def blocks(self, chunks: Iterator[bytes], patience: int) -> Iterator[np.ndarray]:
        """Faint sound fits either end of a container, so up to `patience` bytes wait for one that does not."""
        held, place, fault = b"", None, None
        try:
            while place is None and len(held) < patience and (data := next(chunks, b"")):
                held += data
                place = self._place(held)
        except KetaError as error:
            fault = error
        size = self._channels * (self._width if place is _Place.PACKED else self._container)
        for data in whole_frames(chain([held], chunks), size):
            if place is None and (found := self._place(data)) is not _Place.PACKED:
                place = found
            yield self._read(data, place or _Place.LOW)
        if fault:
            raise fault

    def _read(self, data: bytes, place: _Place) -> np.ndarray:
        rows = _rows(data, self._width if place is _Place.PACKED else self._container)
        return _integers(rows if place is _Place.HIGH else rows[:, : self._width], self._channels)

    def _place(self, data: bytes) -> _Place | None:
        rows = _rows(data, self._container)
        above, sign = rows[:, self._width :], rows[:, self._width - 1 : self._width] // 128 * 255
        if sign.any() and not above.any():
            return _Place.LOW
        if self._standard:
            return _Place.HIGH if rows.any() else None
        if (above == sign).all():
            return _Place.LOW if rows[:, : -self._width].any() else None
        places = (
            (_Place.PACKED, _Place.LOW, _Place.HIGH) if rows[:, : -self._width].any() else (_Place.HIGH, _Place.LOW)
        )
        return min(places, key=lambda place: self._rank(data, place))

    def _rank(self, data: bytes, place: _Place) -> float:
        """Lower for what is more like sound."""
        samples = self._read(data, place)
        return roughness(samples) / float(samples.std()) if samples.size and samples.std() else np.inf


def check_layout(data: bytes, samples: np.ndarray, subtype: str) -> None:
    """Refuse a block that is sound in a layout other than its header's."""
    if samples.size >= _FEWEST and (truth := _true_layout(data, samples, subtype)):
        raise KetaError(f"its header does not fit its samples, which are {truth}: export it again")


def _true_layout(data: bytes, samples: np.ndarray, subtype: str) -> str | None:
    if subtype in ("PCM_32", "FLOAT"):
        exponents = np.frombuffer(data, "<u4") >> 23 & 0xFF
        heard = exponents[np.frombuffer(data, "<u4") << 1 != 0]
        if len(heard) >= _FEWEST and len(np.unique(np.frombuffer(data, "<u4")[:: len(heard) // _FEWEST])) > 32:
            if subtype == "PCM_32" and heard.min() > 80 and heard.max() < 128 and samples.min() < 0 < samples.max():
                return "floats, not integers"
            if subtype == "FLOAT" and (heard < 20).mean() > 0.1 and (heard > 235).mean() > 0.1:
                return "integers, not floats"
    if not subtype.startswith("PCM") or (stated := roughness(samples)) < 0.1:
        return None
    if subtype != "PCM_U8" and (np.abs(samples) > 0.999).mean() > 0.05:
        return None  # clipped sound is rough too, and its peaks are small numbers in any other layout
    width, channels = len(data) // samples.size, samples.shape[1]
    others = {"signed": _rows(data, 1) ^ 0x80} if width == 1 else {"big-endian": _rows(data, width)[:, ::-1]}
    others |= {f"{skip} byte(s) out of step": _rows(data[skip:], width) for skip in range(1, width)}
    readings = {name: _integers(rows, channels) for name, rows in others.items()}
    name = min(readings, key=lambda name: roughness(readings[name]))
    smooth = roughness(readings[name]) < min(stated / 4, 0.7 * readings[name].std())
    return name if smooth and len(np.unique(readings[name])) > 32 else None
