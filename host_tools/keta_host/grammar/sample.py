"""Random sentences of a table."""

import math
import random
from collections.abc import Iterator

from keta_host.grammar.automaton import distances
from keta_host.grammar.lexicon import DEFAULT_WEIGHT
from keta_host.meaning import plain_tags
from keta_host.model import COST_PER_NAT, Arc, Final, Grammar

_LONG = 25  # words, after which a sentence takes a shortest way to its end


def sample_sentences(table: Grammar, seed: int = 0, marks: bool = False) -> Iterator[tuple[list[int], list[str]]]:
    """Words and tags, without end, and with `marks` those too. Lighter arcs are taken more often."""
    rng = random.Random(seed)
    remaining = distances(table, lambda step: isinstance(step, Arc))
    while True:
        words: list[int] = []
        tags: list[str] = []
        state = 0
        while True:
            final = table.finals[state] if words else None
            nearer = remaining[state] if len(words) >= _LONG else math.inf
            arcs = [arc for arc in table.arcs[state] if remaining.get(arc.target, math.inf) < nearer]
            # The end counts for as much as a few arcs, or a loop over many words would hardly ever stop.
            steps: list[Arc | Final] = [*arcs, *[final] * (1 + len(arcs) // 4)] if final else [*arcs]
            least = min(step.weight for step in steps)
            odds = [math.exp((least - step.weight) / (COST_PER_NAT * DEFAULT_WEIGHT)) for step in steps]
            step = rng.choices(steps, odds)[0]
            tags += step.tags if marks else plain_tags(step.tags)
            if not isinstance(step, Arc):
                break
            words.append(step.word)
            state = step.target
        yield words, tags
