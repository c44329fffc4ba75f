"""The controller: cuts a stream of frames into utterances and runs the search over each.

It is idle until a frame stands out from the room, then listening, from `pre_roll` frames before that one, until silence
has lasted. Results queue, so capture never waits for the program.
"""

import gc

from keta import kernels  # noqa: F401
from keta.compat import const
from keta.errors import KetaError
from keta.result import Result

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from keta.analyzer import Analyzer

_COLLECT_EVERY = const(4096)  # bytes, while a model loads
_LAG = const(16)  # frames that are searched again for a louder voice
_SAME_VOICE = const(200)  # frames after an accepted result in which fainter talk is still someone else's
# Indices into the scorer's state.
_QUIET = const(10)
_IS_NEARER = const(11)


def _usual_parts() -> tuple:
    from keta.analyzer import Analyzer
    from keta.model import Model

    return Model, Analyzer


def _loaded(load: "Callable[[str], Any]", path: str) -> "Any":
    """It collects often, or what stays would be strewn among the garbage and leave no hole for a large buffer."""
    threshold: Any = getattr(gc, "threshold", lambda *_: None)
    before = threshold()
    gc.collect()
    try:
        threshold(_COLLECT_EVERY)
        return load(path)
    except MemoryError:
        pass  # leave the handler first, so that what was half built can be collected
    finally:
        threshold(before)
    gc.collect()
    from keta.memory import shortage

    raise shortage(path)


class Recognizer:
    """The push interface: `feed` samples, and take each `result`.

    An `observer` has `frame(frame, analyzer)`, called with every vector, and `step(search)`, after each frame searched.
    `pause` is the seconds of silence that end an utterance.
    """

    parts: "tuple | None" = None  # what makes the model and the analyzer, while an overlay loads a recogniser

    def __init__(self, path: str, pause: "float | None" = None) -> None:
        self.model, self.analyzer, self.scorer, self.search, self.spotter = _loaded(self._build, path)
        if pause is not None:
            self.model.settings.set_pause(pause)
        self.strictness: int = self.model.settings.strictness
        self.observer: Any = None
        self._results: list[Result] = []
        self._restart()

    def _build(self, path: str) -> tuple:
        """The stages are imported only now, so that an overlay can drop their code."""
        from keta.costs import Scorer
        from keta.search import Search

        make_model, make_analyzer = self.parts or _usual_parts()
        model = make_model(path)
        gc.collect()
        search, spotter = Search(model), None
        if model.wake_templates:
            from keta.wake import Spotter

            spotter = Spotter(model)
        return model, make_analyzer(model, self._frame), Scorer(model), search, spotter

    @property
    def awake(self) -> bool:
        """Whether the grammar is listening, which it always is without a wake phrase."""
        return not self.spotter or self._frames < self._awake_until or (self.listening and self._current is self.search)

    def feed(self, samples: "Any", count: "int | None" = None) -> None:
        """Take 16 kHz samples, or the first `count` of them: an array("h"), a memoryview or little-endian bytes."""
        self.analyzer.feed(samples, count)

    def finish(self) -> None:
        """End the audio, queue what it still held, and get ready for another."""
        self.analyzer.finish()
        if self.listening:
            self._close()
        self._restart()

    def result(self) -> "Result | None":
        """The oldest result not yet taken."""
        return self._results.pop(0) if self._results else None

    def partial(self) -> "Result | None":
        """The best reading so far of the utterance under way. It may still change."""
        return self.search.partial() if self.listening and self._current is self.search else None

    def use_grammar(self, path: "str | None") -> None:
        """Switch to the grammar in a file from `keta grammar`, or with None back to the model's own.

        An utterance under way is ended first, under the old grammar.
        """
        if self.listening and self._current is self.search:
            self._close()
            self._open(self._next)
        if path is None:
            self.search.use_grammar(self.model.grammar)
        else:
            _loaded(self._load_grammar, path)
        self.search.start(self._next)

    def _load_grammar(self, path: str) -> None:
        from keta.container import read_sections, section, strings
        from keta.grammar import Grammar

        sections = read_sections(path, (b"WORD", b"GRAM", b"TAGS"))
        texts = strings(section(sections, b"WORD"))  # the model may have gained words since
        if texts[::2] != self.model.words[: len(texts) // 2] or texts[1::2] != self.model.symbols[: len(texts) // 2]:
            raise KetaError("%s was compiled for other words: run keta grammar with this model" % path)
        self.search.use_grammar(Grammar(len(texts) // 2, sections if b"GRAM" in sections else None))

    def _restart(self) -> None:
        self._frames = self._awake_until = self._voice_until = 0
        self._open(0)

    def _open(self, frame: int, anew: bool = False) -> None:
        """With `anew`, the search that was under way starts again, even if the time to be awake is over."""
        if not anew:
            self._current: Any = self.spotter if self.spotter and self._frames >= self._awake_until else self.search
        settings = self.model.settings
        self._trigger, self._soonest_end = settings.trigger, min(settings.haste, settings.hangover)
        self._look_ahead = self.model.look_ahead
        self.listening = True
        self._next = frame  # the first frame not yet searched
        self._follows_voice = self.scorer.uses_levels and self._current is self.search
        self._current.start(frame)
        self.scorer.start(self._frames < self._voice_until)

    def _close(self) -> "Result | None":
        self.listening = False
        result = self._current.finish(self.strictness, self.scorer)
        if result:
            self._results.append(result)
            self._awake_until = self._frames + self.model.settings.awake if result.wake else 0
            self._voice_until = self._frames + _SAME_VOICE if result.accepted and not result.wake else 0
        return result

    def _frame(self, frame: int) -> None:
        """Objects are compared with None, since asking an instance for its truth takes hundreds of cycles."""
        self._frames = frame + 1
        if self.observer is not None:
            self.observer.frame(frame, self.analyzer)
        if not self.listening:
            if self.analyzer.activity(frame) < self._trigger:
                return
            self._open(max(frame - self.model.settings.pre_roll, self._next))
        room = self._catch_up(self.analyzer)
        state = self.scorer.state
        if state[_IS_NEARER]:
            self._open(frame + 1 - _LAG, True)
            room = self._catch_up(self.analyzer)
        if state[_QUIET] >= self._soonest_end or not room or self._awake_until:
            self._consider_closing(room)

    def _catch_up(self, analyzer: "Analyzer") -> bool:
        """False if the search has no room for another frame."""
        while True:
            frame = self._next
            self._next = frame + 1
            ahead = analyzer.level(frame + self._look_ahead) if self._follows_voice else 256
            frame = analyzer.offset(frame)
            self.scorer.step(analyzer.vectors, frame, ahead)
            room = self._current.step(self.scorer)
            if self.observer is not None and self._current is self.search:
                self.observer.step(self.search)
            if self._next >= self._frames:
                return room

    def _has_ended(self) -> bool:
        settings, quiet = self.model.settings, self.scorer.state[_QUIET]
        if self._current is not self.search:
            return quiet >= settings.hangover
        if quiet >= settings.haste and self.search.is_over():
            return True
        return quiet >= settings.hangover and (quiet >= settings.patience or not self.search.sentences.expects_more())

    def _consider_closing(self, room: bool) -> None:
        if self.spotter and self._current is self.search and self._frames >= self._awake_until:
            room = room and self.search.sentences.has_words()
        ended = self._has_ended()
        if ended or not room:
            result = self._close()
            if result and result.wake:
                self._open(max(result.segments[0][2], self._frames + 1 - _LAG))
            elif not ended:
                self._open(self._next)
