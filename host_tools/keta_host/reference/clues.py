"""What is known about a result, as small whole numbers: the inputs of the model's doubts."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from keta_host.model import Model, Scope, Steps
from keta_host.reference.costs import FrameCosts
from keta_host.reference.level1 import Hypothesis
from keta_host.reference.loudness import CLIPPED

_SPEECH = 128  # added to the level of a frame that is not silent
_SAME_VOICE = 10  # dB under the loudest word, down to which other speech is taken for the speaker's own
_TOUCHING = 10  # frames


class UtteranceClues(NamedTuple):
    """Stray speech is the speaker's own that is no word of the result. It is counted in frames."""

    one: int
    margin: int  # to the best different text
    close_margin: int
    grammar_lead: int  # of the best reading that the grammar does not allow
    stray_between: int
    stray_before: int
    stray_after: int
    touching_before: int
    touching_after: int
    stray_by_one_word: int
    stray_by_two_words: int
    is_one_word: int
    words: int
    clearness: int  # dB from the quietest frame to the loudest of the words
    clipping: int  # clipped frames for every 16 of the words


class WordClues(NamedTuple):
    fit: int  # the cost of two frames
    lead: int  # over silence and garbage, in two frames
    whole_lead: int
    duration: int  # frames for every 8 rows
    faintness: int  # dB under the loudest word


class Clues(NamedTuple):
    utterance: UtteranceClues
    words: list[tuple[Scope, WordClues]]


def _held(value: int, most: int) -> int:
    return max(min(value, most), -most)


class Witness:
    """Keeps two bytes of each frame of an utterance."""

    def __init__(self, model: Model) -> None:
        self._kinds = {}  # each word's scope and rows, by its last template
        for template in model.templates:
            learned = Scope.LEARNED if template.steps == Steps.ADVANCE else Scope.ENROLLED
            self._kinds[template.word] = Scope.TYPED if template.shared else learned, len(template.rows)
        self.start()

    def start(self) -> None:
        self._levels: list[int] = []
        self._gaps: list[int] = []
        self.clipped = 0  # frames

    def step(self, costs: FrameCosts) -> None:
        self._levels.append(costs.level % CLIPPED + _SPEECH * (not costs.silent))
        self._gaps.append(min(costs.open_gap, 255))
        self.clipped += costs.level >= CLIPPED

    def clues(self, words: Sequence[Hypothesis], margin: int, grammar_lead: int) -> Clues:
        levels, first, last = self._levels, words[0].start, words[-1].end
        peaks = [max(levels[word.start : word.end], default=0) % _SPEECH for word in words]
        voice = max(peaks)

        def stray(start: int, end: int) -> int:
            return sum(level >= _SPEECH + max(voice - _SAME_VOICE, 0) for level in levels[max(start, 0) : end])

        before, after = stray(first - 100, first), stray(last, last + 100)
        utterance = UtteranceClues(
            1,
            margin,
            min(margin, 40),
            min(max(grammar_lead, 0), 255),
            min(sum(stray(one.end, other.start) for one, other in pairwise(words)), 20),
            before,
            after,
            stray(first - _TOUCHING, first),
            stray(last, last + _TOUCHING),
            min(before + after, 20) * (len(words) == 1),
            min(before + after, 40) * (len(words) == 2),
            int(len(words) == 1),
            min(len(words), 8),
            _held(voice - min(levels) % _SPEECH, 36),
            min(16 * self.clipped // max(sum(word.end - word.start for word in words), 1), 16),
        )
        own = []
        for (word, start, end, cost), peak in zip(words, peaks, strict=True):
            (scope, rows), frames = self._kinds.get(word, (Scope.ENROLLED, 1)), max(end - start, 1)
            lead = sum(self._gaps[start:end]) - cost
            fit, duration = min(2 * cost // frames, 511), min(8 * frames // rows, 24)
            own.append(
                (
                    scope,
                    WordClues(fit, _held(2 * lead // frames, 255), _held(lead, 255), duration, min(voice - peak, 24)),
                )
            )
        return Clues(utterance, own)
