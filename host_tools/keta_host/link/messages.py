"""What a board's lines mean. A value is checked here, once, so that a valid checksum on nonsense does no harm."""

import math
from base64 import b64decode
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from keta_host.link.protocol import DamagedLine, decode_line
from keta_host.model import TOP, FrontEnd
from keta_host.result import Result, Segment

_T = TypeVar("_T")


@dataclass(frozen=True)
class Start:
    """Opens a run if it is `new`, and otherwise repeats or updates what the run uses."""

    new: bool
    model: str  # the checksum of its file
    front_end: FrontEnd
    grammar: str | None  # a table that the program switched to
    strictness: int
    kernels: str
    pause: tuple[int, ...] = ()  # the hangover and the patience, which a program may have set


@dataclass(frozen=True, eq=False)
class Audio:
    first: int  # the number of its first sample
    samples: np.ndarray


@dataclass(frozen=True, eq=False)
class Frame:
    """The front end's output."""

    number: int
    activity: int
    features: np.ndarray
    level: int | None = None  # only from a model that uses it


@dataclass(frozen=True, eq=False)
class Vector:
    """The transform's output, which is empty if the model has none."""

    number: int
    values: np.ndarray


@dataclass(frozen=True)
class Step:
    """The search after one frame."""

    number: int
    first: int  # the utterance's first frame, from which a hypothesis counts its start
    rows: tuple[int, ...]
    gaps: tuple[int, ...]
    silent: bool
    words: tuple[tuple[int, ...], ...]  # word, start, cost
    tokens: tuple[tuple[int, ...], ...]  # cost, state


@dataclass(frozen=True)
class End:
    """The audio has ended, and every result is out."""


@dataclass(frozen=True)
class Alive:
    """Comes each second while the board listens."""

    overruns: int  # so far


@dataclass(frozen=True)
class Reply:
    """Ends the answer to a command. Its kind is ok, error or again."""

    kind: str
    fields: dict[str, Any]


Message = Start | Audio | Frame | Vector | Step | Result | End | Alive | Reply


def _a(kind: type[_T], value: Any) -> _T:
    if type(value) is not kind:
        raise ValueError
    if isinstance(value, str):
        value.encode()  # JSON can spell half of a surrogate pair, which nothing could print
    return value


def _count(value: Any, most: int = 1 << 40) -> int:
    if not 0 <= _a(int, value) <= most:
        raise ValueError
    return value


def _counts(values: Any) -> tuple[int, ...]:
    return tuple(map(_count, _a(list, values)))


def _array(text: Any, kind: str) -> np.ndarray:
    return np.frombuffer(b64decode(_a(str, text), validate=True), kind)


def _vector(text: Any) -> np.ndarray:
    values = _array(text, "u1")
    _count(int(values.max(initial=0)), TOP)
    return values


def _pause(values: Any) -> tuple[int, ...]:
    frames = _counts(values)
    if len(frames) not in (0, 2) or not all(16 <= count <= 3000 for count in frames):
        raise ValueError
    return frames


def _number(value: Any) -> int | float:
    """A board's floats have seven digits."""
    return float(f"{value:.7g}") if type(value) is float and math.isfinite(value) else _a(int, value)


def _slots(slots: Any) -> dict[str, str | int | float]:
    values = _a(dict, slots).items()
    return {_a(str, name): _a(str, value) if isinstance(value, str) else _number(value) for name, value in values}


def _start(fields: Any) -> Start:
    logarithmic, pre_emphasis, depth, decay, *edges = _counts(fields["front_end"])
    return Start(
        _a(bool, fields["new"]),
        _a(str, fields["model"]),
        FrontEnd(tuple(edges), bool(logarithmic), pre_emphasis, depth, decay),
        None if fields["grammar"] is None else _a(str, fields["grammar"]),
        _count(fields["strictness"], 100),
        _a(str, fields["kernels"]),
        _pause(fields.get("pause", [])),
    )


def _step(fields: Any) -> Step:
    return Step(
        _count(fields["frame"]),
        _count(fields["first"]),
        tuple(_array(fields["rows"], "<u2").tolist()),
        _counts(fields["gaps"]),
        _a(bool, fields["silent"]),
        tuple(map(_counts, fields["words"])),
        tuple(map(_counts, fields["tokens"])),
    )


def _result(fields: Any) -> Result:
    segments = tuple(Segment(_a(str, word), *_counts(numbers)) for word, *numbers in fields["segments"])
    if not segments:
        raise ValueError
    return Result(
        segments,
        _a(str, fields["text"]),
        _a(bool, fields["accepted"]),
        _count(fields["percent"], 100) / 100,
        _count(fields["cost"]),
        tuple(_a(str, tag) for tag in _a(list, fields["tags"])),
        slots=_slots(fields.get("slots", {})),
        value=_number(fields["value"]) if "value" in fields else None,
        reason=_a(str, fields["reason"]) if "reason" in fields else None,
        wake=_a(bool, fields.get("wake", False)),
        clipped=_a(bool, fields.get("clipped", False)),
    )


_READERS: dict[str, Callable[[Any], Message]] = {
    "start": _start,
    "audio": lambda value: Audio(_count(value[0]), _array(value[1], "<i2")),
    "frame": lambda value: Frame(
        _count(value[0]), _count(value[1], 255), _vector(value[2]), _count(value[3], 255) if value[3:] else None
    ),
    "vector": lambda value: Vector(_count(value[0]), _vector(value[1])),
    "step": _step,
    "result": _result,
    "end": lambda _: End(),
    "alive": lambda value: Alive(_count(value["overruns"])),
    "ok": lambda value: Reply("ok", _a(dict, value)),
    "error": lambda value: Reply("error", {"message": _a(str, value["message"])}),
    "again": lambda _: Reply("again", {}),
}


def read_message(line: str) -> Message | None:
    """None for somebody else's line, and for a kind that a later keta has added."""
    kind, value = decode_line(line) or ("", None)
    if kind not in _READERS:
        return None
    try:
        return _READERS[kind](value)
    except (LookupError, TypeError, ValueError) as error:
        raise DamagedLine(f"it is not a well-formed {kind} line") from error
