"""Fitting a model's doubts, so that its confidence is the chance that a result is right."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import torch
from torch.nn import functional

from keta_host.model import CLUES, Arc, Doubt, Final, Grammar, Model, Scope, Word
from keta_host.model.table import UnitTable
from keta_host.recipes.acoustic.trials import Choices, Trial
from keta_host.reference import Analyzer, Recognizer
from keta_host.reference.clues import Clues, UtteranceClues, WordClues
from keta_host.reference.doubts import NAT, subjects
from keta_host.reference.level2 import IDLE_WORDS
from keta_host.reference.search import TwoLevelSearch
from keta_host.result import Result
from keta_host.typed import type_words

_STRAYS = (*(name for name in UtteranceClues._fields if name.startswith(("stray", "touching"))), "is_one_word", "words")
_FIT = (*WordClues._fields, "is_one_word")
# Each doubt's scope, and the clues that it may use.
PLAN: tuple[tuple[Scope, tuple[str, ...]], ...] = (
    (Scope.UTTERANCE, ("margin", "close_margin", "clearness", "clipping", "words")),
    (Scope.UTTERANCE, _STRAYS),
    (Scope.UTTERANCE, (*_STRAYS, "margin")),
    (Scope.UTTERANCE, ("grammar_lead",)),
    (Scope.LEARNED, _FIT),
    (Scope.LEARNED, (*_FIT, "margin", "clearness")),
    (Scope.TYPED, _FIT),
    (Scope.TYPED, (*_FIT, "margin", "stray_between")),
)
# Which way each clue may push, so that the doubts stay sensible where the trials did not go. 0 is either way.
_SIGNS = (*UtteranceClues(0, -1, -1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, -1, 1), *WordClues(1, -1, -1, -1, 1))
_STIFFNESS = 0.15  # the pull on a weight, for a clue of unit spread
_STARTS = 3

Outcome = tuple[Clues, bool]


def _grammar(choices: Choices, words: tuple[Word, ...]) -> Grammar:
    numbers, arcs, finals = {word.name: number for number, word in enumerate(words)}, [], []
    for state in range(len(choices) + 1):
        own, place = set(), state
        while place < len(choices):
            own |= {Arc(numbers[name], place + 1) for name in choices[place] if name}
            if "" not in choices[place]:
                break
            place += 1
        arcs.append(tuple(sorted(own)))
        finals.append(Final() if place == len(choices) else None)
    return Grammar(tuple(arcs), tuple(finals))


def _text(names: Iterable[str]) -> list[str]:
    return [Word.named(name).symbol for name in names if name not in IDLE_WORDS]


class _Watched(TwoLevelSearch):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.found: list[tuple[Clues, list[str]]] = []

    def finish(self) -> Result | None:
        if (result := super().finish()) and (case := self.best_case()[0]).complete:
            self.found.append((self.judge.clues(case), result.words))
        return result


def outcomes(model: Model, table: UnitTable, trials: Iterable[Trial]) -> Iterator[Outcome]:
    """The clues of every result, and whether it was right."""
    model = replace(model, doubts=(Doubt(Scope.UTTERANCE, (0,) * CLUES),))
    for features, loudness, script in trials:
        own = type_words(model, script.typed, table=table)[0] if script.typed else model
        if script.choices:
            own = replace(own, grammar=_grammar(script.choices, own.words))
        search, opening = _Watched(own), np.zeros(len(features), np.int64)  # one utterance, from the first frame
        recognizer = Recognizer(own, search)
        recognizer.push_frames(Analyzer(own.front_end, own.transform).push_features(features, opening, loudness))
        recognizer.finish()
        for clues, words in search.found:
            yield clues, script.said is not None and _text(words) == _text(script.said)


def fit_doubts(found: list[Outcome], plan: tuple[tuple[Scope, tuple[str, ...]], ...] = PLAN) -> tuple[Doubt, ...]:
    """By maximum likelihood, from a few starts."""
    scopes, names = [scope for scope, _ in plan], (*UtteranceClues._fields, *WordClues._fields)
    used = torch.tensor([[name in ("one", *own) for name in names] for _, own in plan])
    rows = [(index, scope, values) for index, (clues, _) in enumerate(found) for scope, values in subjects(clues)]
    owners, right = torch.tensor([row[0] for row in rows]), torch.tensor([is_right for _, is_right in found])
    applies = torch.tensor([[scope == own for own in scopes] for _, scope, _ in rows])
    values = torch.tensor([[*own, *[0] * (CLUES - len(own))] for _, _, own in rows], dtype=torch.float64)
    means = torch.stack([values[applies[:, index]].mean(dim=0) for index in range(len(scopes))])
    spreads = torch.stack([values[applies[:, index]].std(dim=0) for index in range(len(scopes))]).clamp(min=0.3)
    means[:, 0], spreads[:, 0] = 0, 0.3
    signs = torch.tensor(_SIGNS)

    def weights(free: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        scaled = torch.where(signs == 0, free, signs * free.square()) * used
        own = scaled / spreads
        return torch.cat([own[:, :1] - (own * means).sum(dim=1, keepdim=True), own[:, 1:]], dim=1), scaled

    def loss(free: torch.Tensor) -> torch.Tensor:
        own, scaled = weights(free)
        each = (functional.softplus(values @ own.T) * applies).sum(dim=1)
        risks = torch.zeros(len(found), dtype=torch.float64).index_add(0, owners, each) + 1e-4
        surprise = torch.where(right, risks.clamp(max=12), -torch.log(-torch.expm1(-risks)))
        return surprise.sum() + _STIFFNESS * scaled[:, 1:].square().sum()

    def descend(seed: int) -> torch.Tensor:
        free = 0.7 * torch.rand(len(scopes), CLUES, generator=torch.Generator().manual_seed(seed), dtype=torch.float64)
        free[:, 0] = -0.9
        optimiser = torch.optim.LBFGS(
            [free.requires_grad_()], max_iter=300, history_size=20, line_search_fn="strong_wolfe"
        )

        def closure() -> torch.Tensor:
            optimiser.zero_grad()
            (total := loss(free)).backward()
            return total

        optimiser.step(closure)
        return free.detach()

    best = (NAT * weights(min(map(descend, range(_STARTS)), key=lambda free: loss(free).item()))[0]).round()
    return tuple(Doubt(s, tuple(own)) for s, own in zip(scopes, best.clamp(-32768, 32767).long().tolist(), strict=True))
