"""Compares a board with the reference, stage by stage, and finds the first place where they part."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, fields
from itertools import zip_longest

import numpy as np

from keta_host.link.messages import Audio, End, Frame, Message, Step, Vector
from keta_host.link.session import Session
from keta_host.model import FRAMES_PER_SECOND, HOP, Model
from keta_host.reference import Analyzer, Frames, Recognizer
from keta_host.reference.costs import FrameCosts
from keta_host.reference.search import TwoLevelSearch
from keta_host.result import Result

# By back end: how far a feature or the activity may be off. Every later stage must be exact, given the board's own.
TOLERANCES = {"ulab": 3}  # its FFT is in floats, and lacks the reference's rounding noise


@dataclass
class Difference(Exception):
    frame: int
    stage: str
    what: str
    board: object
    reference: object

    def __str__(self) -> str:
        place = f"frame {self.frame} ({self.frame / FRAMES_PER_SECOND:.2f} s), {self.stage}"
        return f"{place}: {self.what} is {self.board} on the board and {self.reference} in the reference"


@dataclass
class Verdict:
    frames: int
    results: list[Result]
    deviation: int = 0  # the greatest that the tolerance let pass
    difference: Difference | None = None


class _TracedSearch(TwoLevelSearch):
    def __init__(self, model: Model, expected: deque[Step | Result]) -> None:
        super().__init__(model)
        self._expected = expected
        self._own_rows = sum(len(template.rows) for template in model.own_templates)

    def step(self, costs: FrameCosts) -> bool:
        room = super().step(costs)
        words = tuple((word.word, word.start, word.cost) for word in self.hypotheses)
        tokens = tuple((token.cost, token.state) for token in self.sentences.tokens)
        number, rows, gaps = (
            self.first_frame + self.frames - 1,
            tuple(costs.rows[: self._own_rows].tolist()),
            (costs.gap, costs.open_gap),
        )
        self._expected.append(Step(number, self.first_frame, rows, gaps, costs.silent, words, tokens))
        return room


def _each(frames: Frames) -> Iterable[tuple[np.ndarray, int, np.ndarray]]:
    return zip(*frames, frames.levels, strict=True)


class Comparison:
    """Each stage of the reference is given the board's output of the stage before, so a fault is laid at its source."""

    def __init__(self, model: Model, tolerance: int = 0) -> None:
        self.verdict = Verdict(0, [])
        self._tolerance = tolerance
        self._look_ahead = model.transform.look_ahead if model.transform else 0
        self._front_end = Analyzer(model.front_end)
        self._transform = Analyzer(model.front_end, model.transform)
        self._features: deque[tuple[np.ndarray, int, np.ndarray]] = (
            deque()
        )  # each queue has what the board has yet to show
        self._vectors: deque[tuple[np.ndarray, int, np.ndarray]] = deque()
        self._expected: deque[Step | Result] = deque()
        self._recognizer = Recognizer(model, _TracedSearch(model, self._expected))
        self._split = model.vector_size - model.front_end.size
        self._last = np.zeros(0, np.int16)
        self._frame = 0  # the latest to reach the search
        self._finished = False

    def take(self, message: Message) -> None:
        """Raises a Difference."""
        match message:
            case Audio(samples=samples):
                self._last = samples[-1:]
                self._features += _each(self._front_end.push(samples))
            case Frame():
                self._check_frame(message)
            case Vector():
                self._check_vector(message)
            case Step():
                self._check_step(message)
            case Result():
                self._check_result(message)
            case End():
                self._finish()
                self._require_nothing_due()
                if due := len(self._features) + len(self._vectors):
                    frames = self.verdict.frames
                    raise Difference(frames, "front end", "the number of frames", frames, frames + due)

    def end_audio(self) -> None:
        """The board goes on by holding the last sample, for as long as its transform looks ahead."""
        for frames in self._front_end.finish(), self._front_end.push(np.repeat(self._last, HOP * self._look_ahead)):
            self._features += _each(frames)
        self._last = self._last[:0]

    def _check_frame(self, frame: Frame) -> None:
        number = self.verdict.frames
        if frame.number != number or not self._features:
            raise Difference(number, "front end", "the next frame", frame.number, number if self._features else "none")
        features, activity, (level, _) = self._features.popleft()
        if frame.level not in (None, level):
            raise Difference(number, "front end", "the level", frame.level, level)
        self._within(number, "front end", "feature", frame.features, features)
        self._within(number, "front end", "activity", np.array([frame.activity]), np.array([activity]))
        self.verdict.frames += 1
        frames = self._transform.push_features(frame.features[None], np.array([frame.activity]), np.array([level]))
        self._vectors += _each(frames)

    def _check_vector(self, vector: Vector) -> None:
        self._require_nothing_due()
        self._frame = vector.number
        if not self._vectors:
            raise Difference(vector.number, "transform", "the output", "ready", "not yet ready")
        expected, activity, levels = self._vectors.popleft()
        self._within(vector.number, "transform", "output", vector.values, expected[: self._split])
        whole = np.concatenate([vector.values, expected[self._split :]])
        self._expected += self._recognizer.push_frames(Frames(whole[None], np.array([activity]), levels[None]))

    def _check_step(self, step: Step) -> None:
        expected = self._expected.popleft() if self._expected else None
        if not isinstance(expected, Step) or (expected.number, expected.first) != (step.number, step.first):
            raise Difference(step.number, "controller", "the next step", _named(step), _named(expected))
        for stage, what, board, reference in (
            ("distances", "the cost of row", step.rows, expected.rows),
            ("distances", "the cost of gap", step.gaps, expected.gaps),
            ("distances", "silence", (step.silent,), (expected.silent,)),
            ("level 1", "(word, start, cost) of hypothesis", step.words, expected.words),
            ("level 2", "(cost, state) of token", step.tokens, expected.tokens),
        ):
            for index, pair in enumerate(zip_longest(board, reference, fillvalue="absent")):
                if pair[0] != pair[1]:
                    raise Difference(step.number, stage, what if what == "silence" else f"{what} {index}", *pair)

    def _check_result(self, result: Result) -> None:
        if not (self._expected or self._features or self._vectors or len(self._last)):
            self._finish()
        expected = self._expected.popleft() if self._expected else None
        if not isinstance(expected, Result):
            raise Difference(self._frame, "controller", "the next step", _named(result), _named(expected))
        for name in (field.name for field in fields(Result)):
            if (board := getattr(result, name)) != (reference := getattr(expected, name)):
                raise Difference(self._frame, "result", name, repr(board), repr(reference))
        self.verdict.results.append(result)

    def _finish(self) -> None:
        if not self._finished:
            self._expected += self._recognizer.finish()
        self._finished = True

    def _require_nothing_due(self) -> None:
        if self._expected:
            raise Difference(self._frame, "controller", "the next step", _named(None), _named(self._expected[0]))

    def _within(self, frame: int, stage: str, what: str, board: np.ndarray, reference: np.ndarray) -> None:
        if len(board) != len(reference):
            raise Difference(frame, stage, f"the number of {what}s", len(board), len(reference))
        off = abs(board.astype(int) - reference)
        for index in np.flatnonzero(off > (self._tolerance if stage == "front end" else 0))[:1]:
            raise Difference(frame, stage, f"{what} {index}" if len(off) > 1 else what, board[index], reference[index])
        self.verdict.deviation = max(self.verdict.deviation, int(off.max(initial=0)))


def _named(step: Step | Result | None) -> str:
    if isinstance(step, Step):
        return f"to search frame {step.number} in an utterance from frame {step.first}"
    return "to wait" if step is None else f"to give {step.text!r}"


def verify(session: Session, model: Model, blocks: Iterable[np.ndarray], tolerance: int | None = None) -> Verdict:
    """One recording, on a session that was opened with the trace "stages". None is the back end's own tolerance."""
    tolerance = TOLERANCES.get(session.kernels, 0) if tolerance is None else tolerance
    comparison, unaided = Comparison(model, tolerance), Recognizer(model)
    results: list[Result] = []

    def sent() -> Iterable[np.ndarray]:
        for block in blocks:
            if tolerance:
                results.extend(unaided.push(block))
            yield block
        comparison.end_audio()

    verdict = comparison.verdict
    try:
        for message in session.trace(sent()):
            comparison.take(message)
        if tolerance:  # small errors are let pass only if they change no word
            board, reference = ([r.text for r in side] for side in (verdict.results, results + unaided.finish()))
            if board != reference:
                raise Difference(verdict.frames, "result", "the text", board, reference)
    except Difference as difference:
        verdict.difference = difference
    return verdict
