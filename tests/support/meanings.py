"""What a table makes of some words, with no audio."""

from keta_host.meaning import Meaning
from keta_host.model import Word

_SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen "
    "eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"


def path_of(table, names, said):
    """The symbols, and all the tags of the lightest path. None if the words are no sentence."""
    paths = {0: (0, ())}
    for word in map(list(names).index, said.split()):
        steps = [
            (weight + arc.weight, tags + arc.tags, arc.target)
            for state, (weight, tags) in paths.items()
            for arc in table.arcs[state]
            if arc.word == word
        ]
        paths = {target: (weight, tags) for weight, tags, target in sorted(steps, reverse=True)}
    ends = [
        (w + final.weight, tags + final.tags) for state, (w, tags) in paths.items() if (final := table.finals[state])
    ]
    return ([Word.named(name).symbol for name in said.split()], list(min(ends)[1])) if ends else None


def meaning_of(table, names, said):
    path = path_of(table, names, said)
    return path and Meaning(*path)


def say(value, joined=False):
    """An integer in words, with "and" if `joined`."""
    if value < 0:
        return "minus " + say(-value, joined)
    if value < 20:
        return _SMALL.split()[value]
    if value < 100:
        return _TENS.split()[value // 10 - 2] + (" " + say(value % 10) if value % 10 else "")
    scale, name = next(s for s in ((10**6, "million"), (1000, "thousand"), (100, "hundred")) if value >= s[0])
    head, rest = divmod(value, scale)
    tail = " and" * (joined and rest < 100) + " " + say(rest, joined) if rest else ""
    return f"{say(head, joined)} {name}{tail}"
