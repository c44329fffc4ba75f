"""Smaller tables for the same sentences, weights and tags."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import pairwise

from keta_host.grammar.automaton import Effort, Tags, TooLargeError, count_arcs, distances, explore, incoming
from keta_host.meaning import plain_tags
from keta_host.model import Arc, Final, Grammar

# The states that one string of words can reach, each with the weight and tags that it still owes.
_Subset = tuple[tuple[int, int, Tags], ...]


def optimize(table: Grammar, effort: Effort) -> Grammar:
    """The minimal deterministic table, unless the table with its like states merged is smaller."""
    merged = minimize(table, effort)
    if is_deterministic(merged):
        return merged
    # Some weighted tables have no deterministic form, and some have an exponentially larger one.
    allowed = min(20_000 + 100 * count_arcs(merged), effort.left // 2)
    trial = Effort(effort.subject, allowed)
    try:
        return min(minimize(determinize(merged, trial), trial), merged, key=table_bytes)
    except TooLargeError:
        return merged
    finally:
        effort.spend(allowed - max(trial.left, 0))


def table_bytes(table: Grammar) -> int:
    """In a file, without the text of the tags."""
    return 6 * len(table.arcs) + 8 * count_arcs(table)


def is_deterministic(table: Grammar) -> bool:
    return all(before.word != after.word for arcs in table.arcs for before, after in pairwise(arcs))


def preference(path: tuple[int, Tags]) -> tuple[int, Tags, int, Tags]:
    """Ranks the weights and tags of paths that read the same words. Marks decide nothing that the tags can."""
    weight, tags = path
    return weight, plain_tags(tags), len(tags), tags


def determinize(table: Grammar, effort: Effort) -> Grammar:
    """Mohri's subset construction. An arc gives out the weight and the tags that all its paths agree on."""

    def follow(subset: _Subset) -> Iterator[tuple[int, _Subset, int, Tags]]:
        reached: dict[int, dict[int, tuple[int, Tags]]] = defaultdict(dict)
        for state, weight, tags in subset:
            effort.spend(len(table.arcs[state]) * (1 + len(tags)))
            for arc in table.arcs[state]:
                owed = weight + arc.weight, tags + arc.tags
                rival = reached[arc.word].get(arc.target)
                reached[arc.word][arc.target] = min(rival, owed, key=preference) if rival else owed
        for word, targets in sorted(reached.items()):
            least = min(weight for weight, _ in targets.values())
            shared = _common_start([tags for _, tags in targets.values()])
            rest = ((state, weight - least, tags[len(shared) :]) for state, (weight, tags) in targets.items())
            yield word, tuple(sorted(rest)), least, shared

    def final(subset: _Subset) -> Final | None:
        ends = ((weight, tags, table.finals[state]) for state, weight, tags in subset)
        finals = (Final(weight + end.weight, tags + end.tags) for weight, tags, end in ends if end)
        return min(finals, key=preference, default=None)

    start: _Subset = ((0, 0, ()),)
    return explore(start, follow, final, effort)


def minimize(table: Grammar, effort: Effort) -> Grammar:
    """Merge the states that have the same future. The table must have no dead states."""
    if not any(table.finals):
        return table
    table = _push(table, effort)
    blocks = _partition(table, effort)
    member = {block: state for state, block in enumerate(blocks)}
    return explore(
        blocks[0],
        lambda block: (
            (word, blocks[target], weight, tags) for word, target, weight, tags in table.arcs[member[block]]
        ),
        lambda block: table.finals[member[block]],
        effort,
    )


def _common_start(sequences: list[Tags]) -> Tags:
    low, high = min(sequences), max(sequences)
    return next((low[:index] for index, (a, b) in enumerate(zip(low, high, strict=False)) if a != b), low)


def _push(table: Grammar, effort: Effort) -> Grammar:
    """Move weights and tags as early as they can go, so that like states look alike, and beams see weights sooner."""
    steps: list[Arc | Final] = [*(arc for arcs in table.arcs for arc in arcs), *filter(None, table.finals)]
    if not any(step.weight or step.tags for step in steps):
        return table
    effort.spend(2 * len(steps))
    least, sure = distances(table), _sure_tags(table, effort)

    def moved(state: int, weight: int, tags: Tags) -> tuple[int, Tags]:
        return weight - least[state], tags[len(sure[state]) :]

    arcs = tuple(
        tuple(Arc(word, to, *moved(state, weight + least[to], tags + sure[to])) for word, to, weight, tags in own)
        for state, own in enumerate(table.arcs)
    )
    # A table has no initial weight, so what every sentence pays goes to the ends.
    finals = (end and Final(*moved(state, end.weight + least[0], end.tags)) for state, end in enumerate(table.finals))
    return Grammar(arcs, tuple(finals))


def _sure_tags(table: Grammar, effort: Effort) -> dict[int, Tags]:
    """The tags with which every way on from a state begins. The start has no arc before it to carry any."""
    entering = incoming(table)
    sure = {state: final.tags for state, final in enumerate(table.finals) if final} | {0: ()}
    changed = list(sure)
    for state in changed:
        for source, arc in entering[state]:
            tags = arc.tags + sure[state]
            effort.spend(1 + len(tags))
            if (shared := _common_start([tags, sure.get(source, tags)])) != sure.get(source):
                sure[source] = shared
                changed.append(source)
    return sure


def _partition(table: Grammar, effort: Effort) -> list[int]:
    """Each state's block. As in Hopcroft's method, the largest part of a split block keeps its number."""
    entering = incoming(table)
    blocks = [0] * len(table.arcs)
    members = [set(range(len(blocks)))]
    unsure = set(members[0])
    while unsure:
        splits: dict[int, dict[Hashable, set[int]]] = defaultdict(lambda: defaultdict(set))
        for state in unsure:
            if len(members[blocks[state]]) > 1:
                effort.spend(1 + len(table.arcs[state]) // 2)
                future = frozenset((word, blocks[to], weight, tags) for word, to, weight, tags in table.arcs[state])
                splits[blocks[state]][table.finals[state], future].add(state)
        unsure = set()
        for block, by_future in splits.items():
            for part in by_future.values():
                members[block] -= part
            *smaller, members[block] = sorted([members[block], *by_future.values()], key=len)
            for part in filter(None, smaller):
                for state in part:
                    blocks[state] = len(members)
                    unsure.update(source for source, _ in entering[state])
                members.append(part)
    return blocks
