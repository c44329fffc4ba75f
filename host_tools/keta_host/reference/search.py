"""The search of one utterance: both levels, frame by frame, and the result at the end."""

from collections.abc import Sequence
from typing import Protocol

from keta_host.model import Final, Model
from keta_host.reference.confidence import Case, Judge, Verdict
from keta_host.reference.costs import FrameCosts
from keta_host.reference.level1 import Hypothesis, WordMatcher
from keta_host.reference.level2 import SentenceMatcher
from keta_host.result import Result, Segment, interpret, is_valid


class Search(Protocol):
    """What the controller needs of a search."""

    def start(self, first_frame: int) -> None:
        """Open an utterance at this frame of the audio."""

    def step(self, costs: FrameCosts) -> bool:
        """Take the next frame. False if there is no room for another."""

    @property
    def expects_more(self) -> bool:
        """Whether the best reading so far is a sentence left unfinished."""

    def finish(self) -> Result | None:
        """None if the utterance holds no word."""


def make_result(
    model: Model,
    first_frame: int,
    words: Sequence[Hypothesis],
    cost: int,
    percent: int | Verdict,
    tags: Sequence[str] = (),
) -> Result:
    """A confidence of 0 is refused at any strictness: it marks words that are not a sentence of the grammar."""
    verdict = percent if isinstance(percent, Verdict) else Verdict(percent, "unsure" if percent else "wrong length")
    symbols = [model.words[w.word].symbol for w in words]
    if verdict.percent and not is_valid(symbols, tags):
        verdict = verdict._replace(percent=0, reason="failed check")
    accepted = verdict.percent >= max(model.settings.strictness, 1)
    return Result(
        tuple(
            Segment(model.words[w.word].name, first_frame + w.start, first_frame + w.end, min(w.cost, 0xFFFF))
            for w in words
        ),
        accepted=accepted,
        confidence=verdict.percent / 100,
        cost=cost,
        reason=None if accepted else verdict.reason,
        clipped=verdict.clipped,
        **interpret(symbols, tags),
    )


class TwoLevelSearch:
    """The board's search. `hypotheses` and `sentences.tokens` show the latest frame, counted from the utterance's."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.words = WordMatcher(model)
        self.sentences = SentenceMatcher(model)
        self.judge = Judge(model, model.grammar is not None)
        self.start(0)

    def start(self, first_frame: int) -> None:
        self.first_frame = first_frame
        self.frames = 0
        self.hypotheses: list[Hypothesis] = []
        self.words.start()
        self.sentences.start()
        self.judge.start()

    def step(self, costs: FrameCosts) -> bool:
        sentences = self.sentences
        self.hypotheses = self.words.step(self.frames, costs, sentences.predict(), sentences.tokens[0].cost)
        sentences.step(self.frames, costs.gap, self.hypotheses)
        self.judge.step(costs)
        self.frames += 1
        return not sentences.crowded or sentences.collect(self.words.live_starts | {self.frames})

    @property
    def expects_more(self) -> bool:
        best = self.sentences.tokens[0]
        return best.word is not None and self.sentences.grammar.finals[best.state] is None

    @property
    def has_words(self) -> bool:
        return self.sentences.tokens[0].word is not None

    @property
    def is_over(self) -> bool:
        """Whether the best reading so far is a sentence to which nothing can be added."""
        grammar, state = self.sentences.grammar, self.sentences.tokens[0].state
        return grammar.finals[state] is not None and not grammar.arcs[state]

    def finish(self) -> Result | None:
        if not self.has_words:
            return None
        case, cost, tags = self.best_case()
        return make_result(self._model, self.first_frame, case.words, cost, self.judge.verdict(case), tags)

    def best_case(self) -> tuple[Case, int, list[str]]:
        """The best whole sentence, or else the best reading; with its cost and tags."""
        tokens, grammar = self.sentences.tokens, self.sentences.grammar
        endings = [(t.cost + final.weight, t, final) for t in tokens if (final := grammar.finals[t.state])]
        spoken = [ending for ending in endings if ending[1].word]
        cost, last, final = min(spoken, key=lambda ending: ending[0], default=(tokens[0].cost, tokens[0], Final()))
        path = list(last.lineage())[::-1]
        words, arcs = [token.word for token in path if token.word], [token.arc for token in path if token.arc]
        margin = min((max(own - cost + t.margin * (t.text == last.text), 0) for own, t, _ in endings), default=0)
        misses = (t for t in tokens if not grammar.finals[t.state] and not grammar.arcs[t.state])
        case = Case(
            words,
            last.cost - sum(arc.weight for arc in arcs),
            bool(spoken),
            margin,
            0 if grammar.finals[tokens[0].state] else last.cost - tokens[0].cost,
            next((last.cost - miss.cost for miss in misses), None),
        )
        return case, cost, [tag for arc in arcs for tag in arc.tags] + list(final.tags)
