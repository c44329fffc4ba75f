"""Confidence as the chance that the whole text is right: the chance that none of the model's doubts comes true."""

from collections.abc import Iterator, Sequence

from keta_host.model import Doubt, Scope
from keta_host.reference.clues import Clues, UtteranceClues, WordClues

NAT = 1024  # log odds are in these
# The chance in 4096ths that a doubt is idle, at log odds from -8 nats to 4.5 in halves.
_CHANCES = (
    *(4095, 4094, 4092, 4090, 4086, 4079, 4069, 4051, 4022, 3976, 3902, 3785, 3608, 3349, 2994, 2550, 2048, 1546),
    *(1102, 747, 488, 311, 194, 120, 74, 0),
)


def doubt(scope: Scope, **weights: int) -> Doubt:
    """From weights by the names of their clues. The rest are 0."""
    return Doubt(scope, tuple(weights.get(name, 0) for name in (*UtteranceClues._fields, *WordClues._fields)))


def _chance(odds: int) -> int:
    step, part = divmod(min(max(odds + 8 * NAT, 0), 25 * NAT // 2 - 1), NAT // 2)
    return _CHANCES[step] - (_CHANCES[step] - _CHANCES[step + 1]) * part // (NAT // 2)


def subjects(clues: Clues) -> Iterator[tuple[Scope, tuple[int, ...]]]:
    """The utterance and each word, with the clues that apply to it."""
    yield Scope.UTTERANCE, clues.utterance
    for scope, own in clues.words:
        yield scope, clues.utterance + own


def percent_right(doubts: Sequence[Doubt], clues: Clues) -> int:
    chance = 1 << 16
    for scope, values in subjects(clues):
        for doubt in doubts:
            if doubt.scope == scope:
                chance = chance * _chance(sum(w * v for w, v in zip(doubt.weights, values, strict=False))) >> 12
    return 100 * chance >> 16
