"""What a frame costs as each template row, as silence and as garbage; and how the speaker's voice bears on that."""

from array import array

from keta import kernels
from keta.compat import const
from keta.model import Model

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Indices into the distance kernel's control array.
_VECTOR_AT = const(0)
# Indices into the state. The kernels are given the least costs of the model's own rows, of silence and of garbage;
# where the frame's activity lies; and the level of the newest frame, or 256 to leave the voice alone.
_WORD_COST = const(0)
_SILENCE_COST = const(1)
_GARBAGE_COST = const(2)
_ACTIVITY_AT = const(3)
_AHEAD = const(4)
# They give the cost between words, and that with no penalty on garbage; what no row costs less than; the least cost of
# any own row; by how much the frame misses being silent; how long the silence has lasted; and whether a louder voice
# has come.
_GAP_COST = const(5)
_OPEN_GAP = const(6)
_EVIDENCE = const(9)
_QUIET = const(10)
# They keep the number of frames and of clipped ones, the voice's level, the latest levels of speech and of words, and
# whether this frame is like a word. Then come three constants.
_CLIPPED = const(13)
_VOICE = const(14)
_IS_TYPED = const(18)
# The history is a ring of 32 levels and one of 16 greatest levels of speech. For a model with doubts, each frame's
# level follows, plus 128 if it is not silent; and then each frame's open gap.
_LEVELS = const(48)


class Scorer:
    """After `step`, `rows` is d(m, j), but for the shared rows, which level 1 measures."""

    def __init__(self, model: Model) -> None:
        kernels.need("voice")
        settings, self._size = model.settings, model.vector_size
        self._settings = settings.values
        sections = (model.sections[name] for name in (b"ROWS", b"SILN", b"GARB"))
        self._sections = kernels.prepare_rows(*sections)
        self.rows = bytearray(2 * model.row_count)
        self.vectors = bytearray()  # in which the frame lies
        self._kept = settings.longest_utterance if model.doubts else 0
        # The state follows the distance kernel's control, where that leaves the least costs of silence and garbage.
        state = [0] * _IS_TYPED + [int(b"USES" in model.sections), model.look_ahead, self._kept]
        self.control = array("i", [0, settings.distance_shift, settings.metric] + state)
        self.state: Any = memoryview(self.control)[3:]
        self._history = bytearray(_LEVELS + 2 * self._kept)
        self.uses_levels = bool(self._kept or settings.far_slope or settings.nearer < 127)
        self.start()

    def start(self, same_voice: bool = False) -> None:
        for index in range(_QUIET, _IS_TYPED):
            if index != _VOICE or not same_voice:
                self.state[index] = 0
        for index in range(_LEVELS):
            self._history[index] = 0

    def step(self, vectors: bytearray, offset: int, ahead: int = 256) -> None:
        """`ahead` is the level of the frame that lies the look-ahead after this one."""
        state = self.state
        self.control[_VECTOR_AT] = offset
        self.vectors = vectors
        state[_ACTIVITY_AT] = offset + self._size
        state[_AHEAD] = ahead
        state[_WORD_COST] = kernels.distances(self._sections, vectors, self.control, self.rows)
        kernels.weigh_frame(state, self._settings, vectors)
        kernels.follow_voice(state, self._settings, vectors, self._history)

    @property
    def gap(self) -> int:
        return self.state[_GAP_COST]

    @property
    def open_gap(self) -> int:
        return self.state[_OPEN_GAP]

    @property
    def silent(self) -> bool:
        return not self.state[_EVIDENCE]

    def record(self, frames: int) -> "tuple[memoryview, memoryview, int]":
        """The utterance's levels and open gaps, and the number of its frames that clipped."""
        kept = memoryview(self._history)[_LEVELS:]
        return kept[:frames], kept[self._kept :], self.state[_CLIPPED]
