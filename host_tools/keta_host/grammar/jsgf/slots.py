"""Rules with the marks that fill a result's slots, from their names and their tags.

What a rule's words mean depends on where it is called, so each is copied for each part that it plays. A call within
a group of rules that call one another gets no marks round it, which keeps recursion at the end of a rule there.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from keta_host.grammar.automaton import Effort
from keta_host.grammar.builtin import split_kind
from keta_host.grammar.jsgf.rules import Rule, groups
from keta_host.grammar.jsgf.syntax import Alternatives, Expansion, Reference, Repeat, Series, Tag, Words, leaves
from keta_host.grammar.lexicon import ENGLISH_DIGITS, spoken_names
from keta_host.meaning import ALSO, CLOSE, OPEN, SET, VALUE

NO_SLOTS = "%s is too large to compile with its slots, so its results have none."
_NAME = r"[^\W\d][\w-]*"
# JSGF leaves a tag's text to the program. These are the assignments of ECMAScript action tags and of the W3C's SISR.
_ASSIGNMENT = re.compile(rf"(?:(?:out|this|\$)\.)?({_NAME}|\$\w*)\s*=(?!=)\s*(\S.*)", re.DOTALL)
_OWN_VALUE = ("out", "$", "$value")
_RULE_VALUE = re.compile(r"rules\.|\$")


class _Part(Enum):
    SENTENCE = auto()  # all that is said, or all but what is optional
    SLOT = auto()  # the words of a slot
    INNER = auto()  # some of them, under no name of its own


class _Twice(Reference):
    """A call that fills the slot of its rule's name as well as that of its tag."""


class _Place(NamedTuple):
    rule: Rule  # as it was written
    copy: Rule
    part: _Part
    names_calls: bool  # whether the rules that it calls are slots
    takes_values: bool


def with_slots(roots: list[Rule]) -> list[Rule]:
    """The same sentences, weights and tags. Rules that have no slot to fill come back as they are."""
    marker = _Marker(roots)
    copies = [marker.copy(root, _Part.SENTENCE) for root in roots]
    marker.finish()
    return copies if marker.has_slots else roots


def _items(expansion: Expansion) -> tuple[Expansion, ...]:
    return expansion.items if isinstance(expansion, Series) else (expansion,)


def _references(expansion: Expansion) -> Iterator[Reference]:
    return (leaf for leaf in leaves(expansion) if isinstance(leaf, Reference))


def _untagged(expansion: Expansion) -> tuple[Expansion, list[str]]:
    """An item, and the tags that are attached to it."""
    first, *rest = _items(expansion) or (expansion,)
    tags = [item.text for item in rest if isinstance(item, Tag)]
    return (first, tags) if tags and len(tags) == len(rest) else (expansion, [])


def _is_optional(expansion: Expansion) -> bool:
    match expansion:
        case Series(items):
            return all(map(_is_optional, items))
        case Alternatives(options):
            return any(_is_optional(option) for _, option in options)
    return isinstance(expansion, Tag)


def _is_fixed(expansion: Expansion) -> bool:
    """Whether it can say only one thing, but for optional words and the ending of "minute | minutes"."""
    match expansion:
        case Series(items):
            return all(map(_is_fixed, items))
        case Alternatives(options):
            texts = [" ".join(leaf[0] for leaf in leaves(option)).lower() for _, option in options]
            alike = len({text.removesuffix("s") for text in texts if text}) <= 1
            return alike and all(_is_fixed(option) for _, option in options)
    return isinstance(expansion, Words | Tag)


def _statements(tag: str) -> list[tuple[str, str]]:
    """Each name and value, if the tag is nothing but assignments."""
    parts = filter(None, map(str.strip, re.findall(r"""(?:"[^"]*"|'[^']*'|[^;])+""", tag)))
    matches = [_ASSIGNMENT.fullmatch(part) for part in parts]
    return [(match[1], match[2]) for match in matches if match] if all(matches) else []


def _slot_name(tags: list[str]) -> str:
    for tag in tags:
        if re.fullmatch(_NAME, tag):
            return tag
        for name, value in _statements(tag):
            if _RULE_VALUE.match(value) and name not in _OWN_VALUE:
                return name
    return ""


class _Marker:
    def __init__(self, roots: list[Rule]) -> None:
        self.has_slots, self._effort = False, Effort(roots[0].file)
        self._copies: dict[tuple[Rule, _Part, str], Rule] = {}
        self._waiting: list[tuple[Rule, _Part, str]] = []
        self._group: dict[Rule, int] = {}
        self._digits: set[Rule] = set()  # the rules that have no other words
        self._numbers: set[Rule] = set()  # the built-in ones, and those that only rename one
        for index, group in enumerate(groups(roots)):
            self._group |= dict.fromkeys(group, index)
            texts = (leaf.text for rule in group for leaf in leaves(rule.body) if isinstance(leaf, Words))
            callees = {callee for rule in group for callee in rule.calls.values()} - set(group)
            names = (name for text in texts for name in spoken_names(text))
            if not group[0].built_in and callees <= self._digits and all(name in ENGLISH_DIGITS for name in names):
                self._digits.update(group)
            if group[0].built_in or self._is_number(group[0], group[0].body):
                self._numbers.add(group[0])

    def copy(self, rule: Rule, part: _Part, name: str = "") -> Rule:
        """Its body comes later, so that a long chain of rules takes no stack."""
        if (key := (rule, part, name)) not in self._copies:
            self._copies[key] = replace(rule, calls={}, marked=True)
            self._waiting.append(key)
        return self._copies[key]

    def finish(self) -> None:
        for rule, part, name in self._waiting:
            copy = self._copies[rule, part, name]
            is_whole = part is _Part.SLOT and rule not in self._digits and self._needs_call(rule, rule.body)
            place = _Place(rule, copy, part, part is _Part.SENTENCE or is_whole, part is _Part.SLOT)
            if name:
                copy.body = self._slot(place, rule.body, name)
            else:
                copy.body = self._lay(place, rule.body, whole=part is _Part.SENTENCE)

    def _is_number(self, rule: Rule, expansion: Expansion) -> bool:
        return isinstance(expansion, Reference) and rule.calls[expansion.name] in self._numbers

    def _needs_call(self, rule: Rule, expansion: Expansion) -> bool:
        """Whether some way through it cannot do without another rule."""
        match expansion:
            case Series(items):
                return any(self._needs_call(rule, item) for item in items)
            case Alternatives(options):
                return not _is_optional(expansion) and any(self._needs_call(rule, option) for _, option in options)
            case Repeat(body):
                return self._needs_call(rule, body)
        return isinstance(expansion, Reference)

    def _is_sentence(self, rule: Rule) -> bool:
        """Whether, as all that is said, it is a command with slots in it and not itself a slot."""
        return bool(rule.calls) and rule not in self._digits and rule not in self._numbers

    def _recurs(self, place: _Place, expansion: Expansion) -> bool:
        return any(self._group[place.rule.calls[r.name]] == self._group[place.rule] for r in _references(expansion))

    def _call(self, place: _Place, reference: Reference, part: _Part, name: str = "") -> Expansion:
        callee = place.rule.calls[reference.name]
        key = f"{reference.name} {part.name} {name}"
        self.has_slots |= bool(name or callee.built_in)
        place.copy.calls[key] = callee if callee.built_in else self.copy(callee, part, name)
        call = reference._replace(name=key)
        return Series((Tag(OPEN), call, Tag(CLOSE + name))) if callee.built_in and name else call

    def _slot(self, place: _Place, expansion: Expansion, name: str) -> Expansion:
        """If it is one number among fixed words, as in "<keta.number> minutes", the slot is just the number."""
        self.has_slots = True
        items, inner = _items(expansion), place._replace(takes_values=False)
        varied = [item for item in items if not _is_fixed(item)]
        if len(varied) == 1 and isinstance(number := varied[0], Reference) and self._is_number(place.rule, number):
            laid = (self._call(place, number, _Part.SLOT, name) if i is number else self._lay(inner, i) for i in items)
            return Series(tuple(laid))
        return Series((Tag(OPEN), self._lay(place, expansion), Tag(CLOSE + name)))

    def _lay(self, place: _Place, expansion: Expansion, whole: bool = False, unit: str = "") -> Expansion:
        """`whole` says that nothing else need be said, and `unit` names a number that has no other name."""
        self._effort.spend(10)
        item, tags = _untagged(expansion)
        if tags:
            return self._tagged(place, item, tags, whole)
        match expansion:
            case Reference(name):
                callee = place.rule.calls[name]
                if self._recurs(place, expansion):
                    return self._call(place, expansion, _Part.SENTENCE if place.names_calls else _Part.INNER)
                if callee.built_in:
                    return self._call(place, expansion, _Part.SLOT, unit or split_kind(callee.built_in.name)[0])
                if whole and self._is_sentence(callee):
                    return self._call(place, expansion, _Part.SENTENCE)
                if place.names_calls or callee in self._numbers:
                    return self._call(place, expansion, _Part.SLOT, callee.name)
                return self._call(place, expansion, _Part.INNER)
            case Series(items):
                items = self._with_runs(place.rule, items)
                if whole and items:
                    items = (*items[:-1], self._with_own_name(place.rule, items))
                needed = sum(not _is_optional(item) for item in items)
                laid = (
                    self._lay(place, item, whole and needed == 1 and not _is_optional(item), _unit(after))
                    for item, after in zip(items, (*items[1:], Series(())), strict=False)
                )
                return Series(tuple(laid))
            case Alternatives(options):
                return Alternatives(tuple((log10, self._lay(place, option, whole)) for log10, option in options))
            case Repeat(body):
                return Repeat(self._lay(place._replace(takes_values=False), body, whole))
        return expansion

    def _with_runs(self, rule: Rule, items: tuple[Expansion, ...]) -> tuple[Expansion, ...]:
        """A tag after "<digit> <digit> <digit>" is meant for them all."""
        joined: list[Expansion] = []
        for item in items:
            last, tags = _untagged(item)
            run: list[Expansion] = []
            if tags and isinstance(last, Reference) and rule.calls[last.name] in self._digits:
                while joined and isinstance(joined[-1], Reference) and joined[-1].name == last.name:
                    run.append(joined.pop())
            joined.append(Series((Series((*run, last)), *map(Tag, tags))) if run else item)
        return tuple(joined)

    def _with_own_name(self, rule: Rule, items: tuple[Expansion, ...]) -> Expansion:
        """The last item. In "turn on <device> {on}" the tag may name the slot or the command, so both names count."""
        last, tags = _untagged(items[-1])
        if not isinstance(last, Reference) or not re.fullmatch(_NAME, "".join(tags[:1])) or len(items) == 1:
            return items[-1]
        callee, calls = rule.calls[last.name], [reference.name for reference in _references(Series(items))]
        if callee in self._numbers or callee.name == tags[0] or calls.count(last.name) > 1:
            return items[-1]
        return Series((_Twice(*last), *map(Tag, tags)))

    def _tagged(self, place: _Place, item: Expansion, tags: list[str], whole: bool) -> Expansion:
        name, calls = _slot_name(tags), [place.rule.calls[reference.name] for reference in _references(item)]
        if self._recurs(place, item) or (place.rule in self._digits and place.part is not _Part.SENTENCE):
            name = ""
        if not calls and (place.part is not _Part.SENTENCE or _is_fixed(item)):
            name = ""
        if name and whole and isinstance(item, Reference) and self._is_sentence(calls[0]):
            name = ""  # it says which command this is
        if not name:
            laid = self._lay(place, item, whole)
        elif isinstance(item, Reference):
            own = calls[0].name + ALSO if isinstance(item, _Twice) else ""
            laid = self._call(place, item, _Part.SLOT, own + name)
        else:
            names_calls = place.names_calls and not self._digits.issuperset(calls)
            laid = self._slot(place._replace(part=_Part.SLOT, names_calls=names_calls, takes_values=True), item, name)
        marks = [mark for tag in tags for mark in self._marks(place, tag, gives_value=not name and not calls)]
        return Series((laid, *map(Tag, tags), *map(Tag, marks)))

    def _marks(self, place: _Place, tag: str, gives_value: bool) -> Iterator[str]:
        statements = _statements(tag)
        if not statements and gives_value and (place.rule not in self._digits or tag.isdecimal()):
            statements = [(_OWN_VALUE[0], tag)]
        for name, value in statements:
            if _RULE_VALUE.match(value):
                continue
            if name not in _OWN_VALUE:
                self.has_slots = True
                yield f"{SET}{name}={value}"
            elif place.takes_values:
                yield VALUE + value


def _unit(following: Expansion) -> str:
    """What the words after a number count: the first of them, if it is a plural."""
    if not _is_fixed(following):
        return ""
    firsts = (word.lower() for leaf in leaves(following) for word in leaf[0].split()[:1])
    return next((word for word in firsts if re.fullmatch(r"[a-z]{2,}[^sui]s|percent", word)), "")
