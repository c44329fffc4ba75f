"""JSGF rules as a table.

Each rule is compiled and made minimal before the rules that use it copy it, so a grammar explodes only if its
language does. Within a group of rules that call one another, a call is first compiled as if it were a word.
"""

from keta_host.errors import KetaError
from keta_host.grammar.automaton import EMPTY, Automaton, Effort, TooLargeError
from keta_host.grammar.jsgf.rules import Rule, groups
from keta_host.grammar.jsgf.syntax import Alternatives, Expansion, Reference, Repeat, Series, Tag, Words
from keta_host.grammar.lexicon import Lexicon, cost_of
from keta_host.grammar.optimize import optimize
from keta_host.model import Grammar


def finite_table(roots: list[Rule], lexicon: Lexicon, weight: float, effort: Effort) -> Grammar:
    compiler = _Compiler(lexicon, weight, effort)
    for group in groups(roots):
        try:
            compiler.add(group)
        except TooLargeError as error:
            raise TooLargeError(f"{group[0].file}:{group[0].line}: <{group[0].name}>") from error
    automaton = Automaton(effort)
    start, end = automaton.state(), automaton.state()
    for root in roots:
        automaton.embed(compiler.table(root), start, end)
    return automaton.table(start, end)


class _Compiler:
    def __init__(self, lexicon: Lexicon, weight: float, effort: Effort) -> None:
        self._lexicon, self._weight, self._effort = lexicon, weight, effort
        self._first_call = len(lexicon.words)  # a call to a group's rule i reads the word _first_call + i
        self._tables: dict[Rule, Grammar] = {}
        self._recursive: dict[Rule, tuple[Automaton, int, int]] = {}

    def table(self, rule: Rule) -> Grammar:
        if rule not in self._tables:
            automaton, start, end = self._recursive[rule]
            self._tables[rule] = optimize(automaton.table(start, end), self._effort)
        return self._tables[rule]

    def add(self, group: list[Rule]) -> None:
        calls = {rule: self._first_call + index for index, rule in enumerate(group)}
        bodies = [self._body(rule, calls) for rule in group]
        if len(group) == 1 and group[0] not in group[0].calls.values():
            self._tables[group[0]] = bodies[0]
            return
        not_last = [rule for rule, body in zip(group, bodies, strict=True) if not self._calls_last(body)]
        not_first = [rule for rule, body in zip(group, bodies, strict=True) if not self._calls_first(body)]
        if not_last and not_first:
            rule = next((rule for rule in not_last if rule in not_first), not_last[0])
            raise KetaError(
                f"{rule.file}:{rule.line}: the grammar is not finite-state, since <{rule.name}> recurs with more "
                "to say after it. A board needs recursion at the end of a rule; on the PC, --search cyk, "
                "left-to-right and island take any grammar"
            )
        self._tie(group, bodies, leftward=bool(not_last))

    def _calls_last(self, body: Grammar) -> bool:
        return not any(body.arcs[arc.target] for arcs in body.arcs for arc in arcs if arc.word >= self._first_call)

    def _calls_first(self, body: Grammar) -> bool:
        callers = {state for state, arcs in enumerate(body.arcs) for arc in arcs if arc.word >= self._first_call}
        return not callers or (callers == {0} and all(arc.target for arcs in body.arcs for arc in arcs))

    def _tie(self, group: list[Rule], bodies: list[Grammar], leftward: bool) -> None:
        """Right-recursive rules share one end, and a call jumps to a start. Left-recursive ones are the mirror."""
        automaton = Automaton(self._effort)
        shared, own = automaton.state(), [automaton.state() for _ in group]
        for rule, body, state in zip(group, bodies, own, strict=True):
            start, end = (shared, state) if leftward else (state, shared)
            self._recursive[rule] = automaton, start, end
            plain = tuple(tuple(arc for arc in arcs if arc.word < self._first_call) for arcs in body.arcs)
            states = automaton.embed(Grammar(plain, body.finals), start, end)
            for source, arcs in zip(states, body.arcs, strict=True):
                for word, target, weight, tags in arcs:
                    if word < self._first_call:
                        continue
                    if leftward:
                        automaton.link(own[word - self._first_call], states[target], EMPTY, weight, tags)
                    elif final := body.finals[target]:
                        # A table cannot remember tags that follow the call, so they come before it.
                        automaton.link(
                            source, own[word - self._first_call], EMPTY, weight + final.weight, tags + final.tags
                        )

    def _body(self, rule: Rule, calls: dict[Rule, int]) -> Grammar:
        if rule.built_in:
            return optimize(rule.built_in.table(self._lexicon, self._weight, self._effort), self._effort)
        automaton = Automaton(self._effort)

        def lay(expansion: Expansion, source: int) -> int:
            """Returns the state after it, which has no arcs yet. Nothing that it adds leads back to `source`."""
            if isinstance(expansion, Words):
                for choice in rule.choices(expansion, self._lexicon):
                    before, source = source, automaton.state()
                    for word in choice:
                        automaton.link(before, source, word, tags=rule.word_tags)
                return source
            target = automaton.state()
            match expansion:
                case Reference(name) if rule.calls[name] in calls:
                    automaton.link(source, target, calls[rule.calls[name]])
                case Reference(name):
                    automaton.embed(self.table(rule.calls[name]), source, target)
                case Tag(text):
                    automaton.link(source, target, tags=(text,))
                case Series(items):
                    for item in items:
                        source = lay(item, source)
                    automaton.link(source, target)
                case Alternatives(options):
                    for log10, option in options:
                        automaton.link(lay(option, source), target, weight=cost_of(log10, self._weight))
                case Repeat(body):
                    again = automaton.state()
                    automaton.link(source, again)
                    after = lay(body, again)
                    automaton.link(after, again)
                    automaton.link(after, target)
            return target

        start = automaton.state()
        return optimize(automaton.table(start, lay(rule.body, start)), self._effort)
