"""Confidence as the chance that the whole text is right: the chance that none of the model's doubts comes true.

The reference's clues module names each clue.
"""

import struct

from keta.compat import const
from keta.container import half
from keta.costs import Scorer
from keta.model import Model, template_records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from keta.search import Case

_GAP_COST = const(5)  # in the scorer's state
# The chance in 4096ths that a doubt is idle, at log odds from -8 nats to 4.5 in halves.
_CHANCES = (4095, 4094, 4092, 4090, 4086, 4079, 4069, 4051, 4022, 3976, 3902, 3785, 3608, 3349, 2994, 2550, 2048)
_CHANCES += (1546, 1102, 747, 488, 311, 194, 120, 74, 0)  # type: ignore[assignment]


def _held(value: int, most: int) -> int:
    return max(min(value, most), -most)


def _stray(levels: memoryview, least: int, start: int, end: int) -> int:
    stretch = levels[max(start, 0) : end]
    return len([level for level in stretch if level >= least]) if len(stretch) and max(stretch) >= least else 0


class Judge:
    def __init__(self, model: Model, constrained: bool) -> None:
        self._doubts = model.sections[b"DOUB"]
        self._kinds = bytearray(b"\3\1" * len(model.words))  # each word's scope and rows, by its last template
        for index, record in enumerate(template_records(model.sections[b"TMPL"])):
            self._kinds[2 * record[0]] = 2 if index >= model.own_templates else 3 if record[2] else 1
            self._kinds[2 * record[0] + 1] = record[1]
        self._allowance = model.settings.grammar_allowance
        self._free = None
        if constrained:
            from keta.rival import Rival

            self._free = Rival(model)

    def start(self) -> None:
        if self._free:
            self._free.start()

    def step(self, costs: Scorer) -> None:
        if self._free is not None:
            self._free.step(costs.rows, costs.state[_GAP_COST])

    def _chance(self, chance: int, scope: int, clues: tuple) -> int:
        for index in range(half(self._doubts, 0)):
            if half(self._doubts, 2 + 21 * index) == scope:
                odds = 8192
                for weight, clue in zip(struct.unpack_from("<20h", self._doubts, 6 + 42 * index), clues):
                    odds += weight * clue
                step, part = divmod(min(max(odds, 0), 12799), 512)
                chance = chance * (_CHANCES[step] - (_CHANCES[step] - _CHANCES[step + 1]) * part // 512) >> 12
        return chance

    def verdict(self, case: "Case", costs: Scorer) -> "tuple[int, str, bool]":
        """The confidence in percent, the reason should it be refused, and whether to warn of clipping."""
        levels, gaps, clipped = costs.record(case.frames)
        words, count = case.words, len(case.words)
        peaks = [max(levels[start:end]) & 127 for _, start, end, _ in words]
        voice, first, last = max(peaks), words[0][1], words[-1][2]
        least = 128 + max(voice - 10, 0)
        before, after = _stray(levels, least, first - 100, first), _stray(levels, least, last, last + 100)
        pairs = [(words[index - 1], words[index]) for index in range(1, count)]
        between = min(sum(_stray(levels, least, one[2], other[1]) for one, other in pairs), 20)
        lead = max(case.acoustic_cost - self._free.cost(), case.unfinished_lead) if self._free else 0
        lead = min(max(case.checked(lead), 0), 255)
        clearness, clipping = _held(voice - (min(levels) & 127), 36), min(16 * clipped // case.word_frames, 16)
        clues = (
            (1, case.margin, min(case.margin, 40), lead, between, before, after)
            + (_stray(levels, least, first - 10, first), _stray(levels, least, last, last + 10))
            + (min(before + after, 20) * (count == 1), min(before + after, 40) * (count == 2), int(count == 1))
            + (min(count, 8), clearness, clipping)
        )
        chance = self._chance(1 << 16, 0, clues)
        for (word, start, end, cost), peak in zip(words, peaks):
            frames, gain = end - start, sum(gaps[start:end]) - cost
            own = (min(2 * cost // frames, 511), _held(2 * gain // frames, 255), _held(gain, 255))
            rest = (min(8 * frames // self._kinds[2 * word + 1], 24), min(voice - peak, 24))
            chance = self._chance(chance, self._kinds[2 * word], clues + own + rest)

        stray, is_short = between + before + after, case.unfinished_lead or not case.complete
        if clipping >= 4:
            reason = "too loud"
        elif case.fails_check:
            reason = "failed check"
        elif 2 * stray > case.word_frames and lead < 24 and clearness >= 18:
            reason = "not a number"
        elif is_short or lead >= 24:
            reason = "wrong length" if stray > 3 or is_short else "failed check"
        else:
            reason = "too noisy" if clearness < 18 else "not a number" if between > 3 else "unsure"
        most = 100 * self._allowance // (self._allowance + lead)
        return min(100 * chance >> 16, most), reason, clipped >= 3
