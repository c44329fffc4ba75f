"""Runs the frames or the audio of a log through the reference, and sets the results beside the board's."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import Enum
from pathlib import Path

import numpy as np

from keta_host.board.installed import checksum
from keta_host.board.log import read_log
from keta_host.errors import KetaError
from keta_host.inputs.audio import AUDIO_SUFFIXES
from keta_host.link.messages import Audio, End, Frame, Start
from keta_host.model import HOP, FrontEnd, Model, encode_model
from keta_host.reference import Analyzer, Recognizer
from keta_host.result import Result

_BATCH = 250  # lines given to the reference at once
_WARM_UP = 16  # frames after a gap in which a word may have begun unseen

_log = logging.getLogger(__name__)


class Outcome(Enum):
    SAME = "same"
    CHANGED = "changed"
    UNCHECKED = "unchecked"  # the log or the board lost some of its audio


@dataclass(frozen=True)
class Pair:
    """What the board and the reference made of one stretch of speech. Either may have split it, or missed it."""

    logged: tuple[Result, ...]
    replayed: tuple[Result, ...]
    outcome: Outcome

    @property
    def start(self) -> int:
        return min(result.segments[0].start for result in self.logged + self.replayed)


@dataclass
class Replay:
    pairs: list[Pair] = field(default_factory=list)
    frames: int = 0
    other_model: bool = False  # than the one that made the log

    def count(self, outcome: Outcome) -> int:
        return sum(pair.outcome is outcome for pair in self.pairs)


class _Stretch:
    """Frames, or samples, with none missing between them."""

    def __init__(self, model: Model, first: Frame | Audio, start: Start | None, same_model: bool) -> None:
        self.kind = type(first)
        self.next = _position(first)
        self.first_frame = self.next // HOP if self.kind is Audio else self.next
        self.logged: list[Result] = []
        self.same_model = same_model
        self._model, self._start = model, start
        self._analyzer, self._recognizer = Analyzer(model.front_end, model.transform), Recognizer(model)
        self._waiting: list = []
        self._replayed: list[Result] = []
        self._latest = first

    @property
    def frames(self) -> int:
        return (self.next // HOP if self.kind is Audio else self.next) - self.first_frame

    def add(self, piece: Frame | Audio) -> None:
        self._waiting.append(piece)
        self._latest = piece
        self.next += len(piece.samples) if isinstance(piece, Audio) else 1
        if len(self._waiting) == _BATCH:
            self._run()

    def close(self, ended: bool) -> Iterator[Pair]:
        """Unless the audio `ended`, the board may have been in the middle of an utterance."""
        if self.kind is Frame and self._model.transform and not self.same_model:
            self._waiting += [self._latest] * self._model.transform.look_ahead  # it may look further than the board's
        self._run()
        forced = self._recognizer.finish()
        replayed = [_shifted(result, self.first_frame) for result in self._replayed + forced]
        open_from = self.first_frame + self.frames - self._model.settings.patience - _WARM_UP
        exact = self.same_model and not self.first_frame
        for logged, again in _overlapping(self.logged, replayed):
            unfinished = not logged and (
                again[-1].segments[-1].end > open_from or (forced and again[-1] is replayed[-1])
            )
            same = (
                _as_logged(logged, logged) == _as_logged(again, logged)
                if exact
                else list(map(_gist, logged)) == list(map(_gist, again))
            )
            pair = Pair(logged, again, Outcome.SAME if same else Outcome.CHANGED)
            began_unseen = self.first_frame and pair.start < self.first_frame + _WARM_UP
            if not same and (began_unseen or any(map(self._lost_audio, logged))):
                pair = replace(pair, outcome=Outcome.UNCHECKED)
            if ended or not unfinished:
                yield pair

    def _lost_audio(self, result: Result) -> bool:
        """Nothing else makes a board refuse what it is confident of."""
        strictness = self._start.strictness if self._start else 101
        return not result.accepted and round(100 * result.confidence) >= max(strictness, 1)

    def _run(self) -> None:
        pieces, self._waiting = self._waiting, []
        if pieces and self.kind is Audio:
            self._replayed += self._recognizer.push(np.concatenate([piece.samples for piece in pieces]))
        elif pieces:
            features, activity = np.array([p.features for p in pieces]), np.array([p.activity for p in pieces])
            levels = np.array([p.level or 0 for p in pieces])
            self._replayed += self._recognizer.push_frames(self._analyzer.push_features(features, activity, levels))


def _position(piece: Frame | Audio) -> int:
    return piece.first if isinstance(piece, Audio) else piece.number


def _gist(result: Result) -> tuple:
    """What a program acts on. Costs and boundaries count only where nothing but the code can have moved them."""
    return result.words, result.text, result.tags, result.accepted


def _as_logged(results: tuple[Result, ...], logged: tuple[Result, ...]) -> list[Result]:
    """The first release gave no reasons."""
    return [result if any(one.reason for one in logged) else replace(result, reason=None) for result in results]


def _shifted(result: Result, frames: int) -> Result:
    return replace(
        result, segments=tuple(replace(s, start=s.start + frames, end=s.end + frames) for s in result.segments)
    )


def _overlapping(*sides: Iterable[Result]) -> Iterator[tuple[tuple[Result, ...], ...]]:
    """The results of each side, in groups that share some time."""
    timed = [(r.segments[0].start, r.segments[-1].end, side, r) for side, results in enumerate(sides) for r in results]
    groups: list[list[tuple[int, Result]]] = []
    reach = -1
    for start, end, side, result in sorted(timed, key=lambda item: item[0]):
        if start >= reach:
            groups.append([])
        groups[-1].append((side, result))
        reach = max(reach, end)
    for group in groups:
        yield tuple(tuple(result for side, result in group if side == wanted) for wanted in range(len(sides)))


class _Player:
    """Cuts a log into stretches: at a restart, at the end of some audio, and wherever lines are missing."""

    def __init__(self, path: Path, model: Model) -> None:
        self.replay = Replay()
        self._path, self._model, self._checksum = path, model, checksum(encode_model(model))
        self._start: Start | None = None
        self._stretch: _Stretch | None = None

    def start(self, start: Start) -> None:
        if start.new:
            self.close(ended=False)
        if start.grammar and not (self._start and self._start.grammar):
            _log.warning(
                "%s: the board switched to the grammar %r; give the same with --grammar", self._path, start.grammar
            )
        self._start = start
        self.replay.other_model |= start.model != self._checksum
        if self._stretch and not self._same_model():
            self._stretch.same_model = False

    def add(self, piece: Frame | Audio) -> None:
        stretch = self._stretch
        if isinstance(piece, Frame):
            if stretch and stretch.kind is Audio:  # audio also tests the front end
                return
            front_end = self._model.front_end
            if len(piece.features) != front_end.size or (self._start and self._start.front_end != front_end):
                raise KetaError(
                    f"{self._path} has the features of another front end than this model's:"
                    " give --model, or log the samples with keta monitor --audio"
                )
        if stretch and stretch.kind is type(piece) and _position(piece) > stretch.next:
            _log.warning("%s: lines are missing after frame %d", self._path, stretch.first_frame + stretch.frames - 1)
        if not stretch or stretch.kind is not type(piece) or _position(piece) != stretch.next:
            self.close(ended=False)
            model = self._model
            if self._start and self._same_model():  # the board's program may have set its own
                pause = dict(zip(("hangover", "patience"), self._start.pause, strict=False))
                model = replace(model, settings=replace(model.settings, strictness=self._start.strictness, **pause))
            stretch = self._stretch = _Stretch(model, piece, self._start, self._same_model())
        stretch.add(piece)

    def result(self, result: Result) -> None:
        if self._stretch:
            self._stretch.logged.append(result)
        else:
            self.replay.pairs.append(Pair((result,), (), Outcome.UNCHECKED))

    def close(self, ended: bool) -> None:
        if self._stretch:
            self.replay.pairs += self._stretch.close(ended)
            self.replay.frames += self._stretch.frames
        self._stretch = None

    def _same_model(self) -> bool:
        return self._start is not None and self._start.model == self._checksum and not self._start.grammar


def is_of_first_release(path: Path) -> bool:
    """Whether the log has that release's front end, which no later built-in model has."""
    for message in read_log(path):
        if isinstance(message, Start):
            return message.front_end == FrontEnd()
        if isinstance(message, Frame):
            return message.level is None
    return False


def replay(path: Path, model: Model) -> Replay:
    player, messages = _Player(path, model), 0
    for message in read_log(path):
        messages += 1
        match message:
            case Start():
                player.start(message)
            case Frame() | Audio():
                player.add(message)
            case Result():
                player.result(message)
            case End():
                player.close(ended=True)
    player.close(ended=False)
    remedy = "keta monitor --log FILE --features saves them, and after keta flash --report any terminal does"
    if not messages and path.suffix.lower() in AUDIO_SUFFIXES:
        raise KetaError(f"{path} is audio, not a log: keta recognize takes it")
    if not messages:
        raise KetaError(f"{path} has no whole line of keta's: {remedy}")
    if not player.replay.frames:
        raise KetaError(f"{path} has no features to run again: {remedy}")
    return player.replay
