"""The search of one utterance: both levels, frame by frame, and the result at the end."""

from keta.compat import const
from keta.costs import Scorer
from keta.grammar import NOT_FINAL, Grammar
from keta.level1 import WordMatcher
from keta.level2 import SentenceMatcher
from keta.model import Model
from keta.result import Result

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_GAP_COST = const(5)  # in the scorer's state
# A token's fields.
_COST = const(0)
_STATE = const(1)
_PARENT = const(6)
_TEXT = const(7)
_TOKEN_MARGIN = const(8)
_CHECKED_FACTOR = const(3)  # a near miss's lead counts this many times more, and any other then as many times less


class Case:
    """What the search knows of its best whole sentence, or else of its best reading. `last` is that one's token."""

    def __init__(self, tokens: "list[tuple]", grammar: Grammar) -> None:
        endings = [(token[_COST] + grammar.final_weight(token[_STATE]), token) for token in tokens]
        endings = [ending for ending in endings if ending[0] - ending[1][_COST] != NOT_FINAL]
        self.cost, self.last, self.complete = tokens[0][_COST], tokens[0], False
        for cost, token in endings:
            if token[_PARENT] and (cost < self.cost or not self.complete):
                self.cost, self.last, self.complete = cost, token, True
        last = self.last
        margins = [cost - self.cost + token[_TOKEN_MARGIN] * (token[_TEXT] == last[_TEXT]) for cost, token in endings]
        self.margin = max(min(margins or [0]), 0)
        self.unfinished_lead = 0 if endings and endings[0][1] is tokens[0] else last[_COST] - tokens[0][_COST]
        self._misses = [last[_COST] - token[_COST] for token in tokens if grammar.is_near_miss(token[_STATE])]
        self.fails_check = bool(self._misses) and self._misses[0] >= 0
        self.words: list[tuple] = []  # word, start, end and cost
        self.acoustic_cost = last[_COST]  # without the grammar's weights
        self.frames = self.word_frames = 0

    def checked(self, lead: int) -> int:
        """A rival's lead, as it counts beside a check digit."""
        return max(lead // _CHECKED_FACTOR, self._misses[0] * _CHECKED_FACTOR) if self._misses else lead


class Search:
    def __init__(self, model: Model) -> None:
        self._model, self._longest = model, model.settings.longest_utterance
        self.words = WordMatcher(model)
        self.use_grammar(model.grammar)
        self.start(0)

    def use_grammar(self, grammar: Grammar) -> None:
        """`start` must follow. If memory runs out, the old grammar stays."""
        model = self._model
        sentences = SentenceMatcher(grammar, model.settings, model.symbols)
        module = __import__("keta.doubts" if model.doubts else "keta.confidence", None, None, ("Judge",))
        self.judge: Any = module.Judge(model, grammar.constrained)
        self._has_rival = grammar.constrained or not model.doubts
        self.sentences = sentences

    def start(self, first_frame: int) -> None:
        self.first_frame = first_frame
        self.frames = 0
        self.words.start()
        self.sentences.start()
        self.judge.start()

    def step(self, costs: Scorer) -> bool:
        """False if there is no room for another frame."""
        frame = self.frames
        self.frames = frame + 1
        self.words.step(frame, costs, self.sentences.predict(self.words))
        if self._has_rival:
            self.judge.step(costs)
        return self.sentences.step(frame, costs.state[_GAP_COST], self.words) and self.frames < self._longest

    def is_over(self) -> bool:
        """Whether the best reading so far is a sentence to which nothing can be added."""
        grammar, state = self.sentences.grammar, self.sentences.best_state()
        return grammar.final_weight(state) != NOT_FINAL and not grammar.has_arcs(state)

    def partial(self) -> "Result | None":
        """The best reading so far, whether or not it is a whole sentence. Its confidence is 0."""
        if not self.sentences.has_words():
            return None
        case = Case(self.sentences.tokens()[:1], self.sentences.grammar)
        case.cost, case.complete = case.last[_COST], False
        return self._reading(case)

    def finish(self, strictness: int, costs: Scorer) -> "Result | None":
        if not self.sentences.has_words():
            return None
        case = Case(self.sentences.tokens(), self.sentences.grammar)
        result = self._reading(case)
        percent, reason, result.clipped = self.judge.verdict(case, costs)
        if case.complete and result.valid:
            result.percent = max(percent, 1)
        result.accepted = result.percent >= max(strictness, 1)
        if not result.accepted:
            result.reason = reason if result.valid or not case.complete else "failed check"
        return result

    def _reading(self, case: Case) -> Result:
        """It also fills in the case's words."""
        model, grammar, first = self._model, self.sentences.grammar, self.first_frame
        segments, tags = [], []
        for arc, start, end, cost in self.sentences.path(case.last):
            word, weight, arc_tags = grammar.arc(arc)
            segments.append((model.words[word], first + start, first + end, cost))
            case.words.append((word, start, end, cost))
            case.acoustic_cost -= weight
            case.word_frames += end - start
            tags += arc_tags
        case.frames = self.frames
        if case.complete:
            tags += grammar.final_tags(case.last[_STATE])
        result = Result(segments, [model.symbols[word[0]] for word in case.words], tags)
        result.cost = case.cost
        return result
