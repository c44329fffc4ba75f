"""The controller: cuts a stream of frames into utterances and runs a search over each."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from keta_host.model import SAMPLE_RATE, Model
from keta_host.reference.analyzer import Analyzer, Frames
from keta_host.reference.costs import FrameCosts, Scorer
from keta_host.reference.search import Search, TwoLevelSearch
from keta_host.reference.voice import LAG, Voice
from keta_host.reference.wake import Spotter
from keta_host.result import Result

_BLOCK = 4 * SAMPLE_RATE  # bounds the memory that a long recording takes
_SAME_VOICE = 200  # frames after an accepted result in which fainter talk is still someone else's
_SPEECH_WEIGHT = 4  # a frame of sound undoes this many of silence, so a stray one in noise only delays the end


class Recognizer:
    """Starts out listening, since speech may begin with the first sample."""

    def __init__(self, model: Model, search: Search | None = None) -> None:
        self._model = model = getattr(search, "model", model)  # a search may have typed in its grammar's words
        self._scorer = Scorer(model)
        self._search = search or TwoLevelSearch(model)
        self._spotter = Spotter(model) if model.settings.wake_word else None
        self._voice = Voice(model)
        self._reset()

    def push(self, samples: np.ndarray) -> list[Result]:
        """The utterances that end within these 16-bit samples."""
        blocks = (samples[start : start + _BLOCK] for start in range(0, len(samples), _BLOCK))
        return [result for block in blocks for result in self.push_frames(self._analyzer.push(block))]

    def push_frames(self, frames: Frames) -> list[Result]:
        """The same from vectors, such as those of a log."""
        results = map(self._frame, self._scorer.score(frames), frames.activity.tolist())
        return list(filter(None, results))

    def finish(self) -> list[Result]:
        """End the audio, and get ready for another."""
        results = self.push_frames(self._analyzer.finish())
        if self._listening and (last := self._current.finish()):
            results.append(last)
        self._reset()
        return results

    def _reset(self) -> None:
        self._analyzer = Analyzer(self._model.front_end, self._model.transform)
        self._frames = 0
        self._recent: deque[FrameCosts] = deque(maxlen=LAG)
        self._awake_until = 0  # a frame; it counts only with a wake phrase
        self._voice_until = 0
        self._open(0)

    def _open(self, first_frame: int, anew: bool = False) -> None:
        """With `anew`, the search that was under way starts again, even if the time to be awake is over."""
        if not anew:
            self._current: Search = (
                self._spotter if self._spotter and self._frames >= self._awake_until else self._search
            )
        self._listening = True
        self._next = first_frame  # the first that is not yet searched
        self._length = self._quiet = 0
        self._current.start(first_frame)
        self._voice.start(self._frames < self._voice_until)

    def _catch_up(self) -> bool:
        """False if the search has no room for another frame."""
        room = True
        while self._next < self._frames:
            costs = self._recent[self._next - self._frames]
            if self._current is self._search:
                costs = self._voice.step(costs)
            room = self._current.step(costs)
            self._next += 1
            self._length += 1
            self._quiet = self._quiet + 1 if costs.silent else max(self._quiet - _SPEECH_WEIGHT, 0)
        return room

    def _has_ended(self) -> bool:
        settings, search = self._model.settings, self._current
        if self._quiet >= settings.haste and getattr(search, "is_over", False):
            return True
        return self._quiet >= settings.hangover and (self._quiet >= settings.patience or not search.expects_more)

    def _frame(self, costs: FrameCosts, activity: int) -> Result | None:
        settings = self._model.settings
        self._frames += 1
        self._recent.append(costs)
        if not self._listening:
            if activity < settings.trigger:
                return None
            self._open(max(self._frames - 1 - settings.pre_roll, self._next))
        room = self._catch_up()
        if self._voice.is_nearer:
            self._open(self._frames - LAG, anew=True)
            room = self._catch_up()

        ended = self._has_ended()
        is_late = self._spotter and self._current is self._search and self._frames >= self._awake_until
        if is_late and not getattr(self._search, "has_words", True):
            room = False
        if not ended and room and self._length < settings.longest_utterance:
            return None
        result = self._current.finish()
        if result and result.wake:
            self._awake_until, self._voice_until = self._frames + settings.awake, 0
            self._open(max(result.segments[0].end, self._frames + 1 - LAG))
            return result
        if result:  # a refused one too, since whoever tries again begins with the wake phrase
            self._awake_until = 0
            self._voice_until = self._frames + _SAME_VOICE if result.accepted else 0
        if ended:
            self._listening = False
        else:
            self._open(self._frames)
        return result


def recognize(
    model: Model, blocks: np.ndarray | Iterable[np.ndarray], search: Search | None = None
) -> Iterator[Result]:
    """Each utterance in a recording, given whole or as a stream of blocks."""
    recognizer = Recognizer(model, search)
    for block in [blocks] if isinstance(blocks, np.ndarray) else blocks:
        yield from recognizer.push(block)
    yield from recognizer.finish()
