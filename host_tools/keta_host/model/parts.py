"""The parts of a model. Every vector is 7-bit, which lets a kernel get two products from one multiplication."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from keta_host.model.settings import Settings

SAMPLE_RATE = 16000
HOP = 320
FRAMES_PER_SECOND = SAMPLE_RATE // HOP
TOP = 127  # the greatest value in a vector
CENTRE = 64  # what stands for zero in a vector of signed quantities
WORST_FRAME = 511  # no row costs more in one frame
COST_PER_NAT = 8  # trainers scale costs so that this many make a factor of e in one frame's likelihood

_DIGIT_NAMES = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_DIGIT_SYMBOLS = {name: str(value) for value, name in enumerate(_DIGIT_NAMES)} | {"oh": "0"}


def _mel_edges(channels: int, low: int, high: int) -> tuple[int, ...]:
    return tuple(round(edge) - 700 for edge in np.geomspace(700 + low, 700 + high, channels + 2))


@dataclass(frozen=True)
class FrontEnd:
    """Channel c is a triangle over `edges[c : c + 3]`, in hertz."""

    edges: tuple[int, ...] = _mel_edges(26, 120, 7000)
    logarithmic: bool = True  # otherwise each channel is divided by the sum of all
    pre_emphasis: int = 31  # in 32nds
    depth: int = 149  # from the tracked peak down to the floor, in 16ths of an octave (0.376 dB): 56 dB
    decay: int = 3  # the peak's fall in a frame, in 256ths of an octave: 3.5 dB a second

    @classmethod
    def classic(cls) -> "FrontEnd":
        """The analysis of Tsuruta, Sakoe and Chiba. It goes with the L1 metric."""
        return cls(_mel_edges(12, 200, 6900), logarithmic=False)

    @property
    def channels(self) -> int:
        return len(self.edges) - 2

    @property
    def size(self) -> int:
        """Features in a frame: the log analysis adds the level and its change."""
        return self.channels + 2 * self.logarithmic


@dataclass(frozen=True, eq=False)
class Layer:
    """Output i is (weights[i] . input + bias[i]) >> shift, held to 0..TOP. Weights are int8."""

    weights: np.ndarray
    bias: np.ndarray
    shift: int


@dataclass(frozen=True, eq=False)
class Block:
    """A residual block. Tap k of the depthwise layer (channels by taps) reads the frame k * dilation ago.

    The input of `delay` frames ago is added to the pointwise layer's output before that is held to 0..TOP.
    """

    depthwise: Layer
    pointwise: Layer
    dilation: int = 1
    delay: int = 2


@dataclass(frozen=True, eq=False)
class Transform:
    """Stem, blocks and head, whose output is then scaled to lie `radius` from CENTRE."""

    stem: Layer
    blocks: tuple[Block, ...]
    head: Layer
    radius: int = 64

    @property
    def size(self) -> int:
        return len(self.head.bias)

    @property
    def look_ahead(self) -> int:
        return sum(block.delay for block in self.blocks)

    @property
    def layers(self) -> list[Layer]:
        return [self.stem, *(layer for b in self.blocks for layer in (b.depthwise, b.pointwise)), self.head]

    @property
    def multiply_adds(self) -> int:
        return sum(layer.weights.size for layer in self.layers)


class Word(NamedTuple):
    name: str
    symbol: str  # what the word adds to a result's text

    @classmethod
    def named(cls, name: str) -> "Word":
        """An English digit's symbol is its numeral. Any other word stands for itself."""
        return cls(name, _DIGIT_SYMBOLS.get(name.lower(), name))


class Steps(IntEnum):
    """How a path may move along a template in one frame."""

    ADVANCE = 0  # stay or advance
    SKIP = 1  # stay, advance or skip a row: equation 15 of Tsuruta, Sakoe and Chiba
    SLOPE = 2  # the same, but it stays only once and only after an advance: their equation 24


@dataclass(frozen=True, eq=False)
class Rows:
    """Vectors to measure frames against, each with a bias. They cover the leading values of a frame's vector."""

    vectors: np.ndarray = field(default_factory=lambda: np.zeros((0, 4), np.uint8))
    bias: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))

    @classmethod
    def of(cls, vectors: np.ndarray, bias: int | np.ndarray = 0) -> "Rows":
        """Rows from real-valued vectors, such as averages."""
        rounded = np.clip(np.rint(vectors), 0, TOP).astype(np.uint8)
        return cls(rounded, np.broadcast_to(np.rint(bias), len(rounded)).astype(np.int64))

    def __len__(self) -> int:
        return len(self.vectors)


@dataclass(frozen=True, eq=False)
class Template:
    word: int  # an index into the model's words
    rows: Rows
    steps: Steps = Steps.SKIP
    shortest: int = 1  # frames
    longest: int = 100
    window: int = 0  # the adjustment window r: row j is reached after j + 1 - r to j + 1 + r frames. 0 is off
    entry_cost: int = 0
    # Typed from the table of units. Such templates come last, store each row once among them, are measured only where
    # a path is live, and take no part in the rival readings.
    shared: bool = False


class Scope(IntEnum):
    """What a doubt is about."""

    UTTERANCE = 0
    LEARNED = 1  # each word whose rows were learned with the transform
    TYPED = 2
    ENROLLED = 3


CLUES = 20  # numbers that describe a result and one of its words: reference/clues.py lists them


class Doubt(NamedTuple):
    """One way for a result to be wrong. Its log odds, in 1024ths of a nat, are the weights times the clues."""

    scope: Scope
    weights: tuple[int, ...]


class Arc(NamedTuple):
    word: int
    target: int
    weight: int = 0
    tags: tuple[str, ...] = ()


class Final(NamedTuple):
    weight: int = 0
    tags: tuple[str, ...] = ()


@dataclass(frozen=True)
class Grammar:
    """A weighted automaton that starts in state 0. Every arc reads a word, and a state's arcs are sorted by word.

    It need not be deterministic. Silence and garbage loop on every state without being stored.
    A state that is not final and has no arcs is a near miss, which the refusal rule weighs against the result.
    """

    arcs: tuple[tuple[Arc, ...], ...]
    finals: tuple[Final | None, ...]

    @classmethod
    def loop(cls, words: int) -> "Grammar":
        return cls((tuple(Arc(word, 0) for word in range(words)),), (Final(),))


@dataclass(frozen=True, eq=False)
class Model:
    """A frame's vector is the transform's output, if there is a transform, and then the front end's features."""

    front_end: FrontEnd
    transform: Transform | None
    words: tuple[Word, ...]
    templates: tuple[Template, ...]
    silence: Rows
    garbage: Rows = field(default_factory=Rows)
    settings: Settings = field(default_factory=Settings)
    grammar: Grammar | None = None  # None is any sequence of the words
    doubts: tuple[Doubt, ...] = ()  # with none, confidence compares the result with the rival readings

    @property
    def own_templates(self) -> tuple[Template, ...]:
        """Those that are not shared."""
        return tuple(template for template in self.templates if not template.shared)

    @property
    def vector_size(self) -> int:
        return self.front_end.size + (self.transform.size if self.transform else 0)
