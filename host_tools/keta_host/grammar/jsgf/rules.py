"""The rules of a JSGF file and of those it imports, with every reference resolved."""

import difflib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from keta_host.errors import KetaError
from keta_host.grammar.builtin import KINDS, built_in_rule, split_kind
from keta_host.grammar.jsgf.syntax import Document, Expansion, Reference, Series, Words, leaves, parse
from keta_host.grammar.lexicon import Choice, Lexicon
from keta_host.grammar.source import Source
from keta_host.grammar.text import EXAMPLES
from keta_host.meaning import WORD

MAX_FILES = 200
MAX_BUILT_IN = 50  # different ones, since each is compiled apart
SUFFIXES = (".gram", ".jsgf", ".jsg")
_BUILT_IN = "keta"  # the grammar whose rules are the built-in names


@dataclass(eq=False)
class Rule:
    name: str
    file: str
    line: int
    body: Expansion
    calls: dict[str, "Rule"] = field(default_factory=dict, repr=False)  # by the name that the body uses
    built_in: Source | None = None  # what stands in place of the body
    marked: bool = False  # whether it is part of a sentence with slots

    @property
    def word_tags(self) -> tuple[str, ...]:
        """What goes with each of its words."""
        return (WORD,) if self.marked else ()

    def choices(self, words: Words, lexicon: Lexicon) -> list[Choice]:
        place = f"{self.file}:{words.line}"
        if not (found := lexicon.require(words.text, place)):
            raise KetaError(f"{place}: {lexicon.unknown(words.text)}")
        return found


def reachable(roots: list[Rule]) -> list[Rule]:
    found = list(roots)
    seen = set(found)
    for rule in found:
        found += (new := [callee for callee in dict.fromkeys(rule.calls.values()) if callee not in seen])
        seen.update(new)
    return found


def groups(roots: list[Rule]) -> Iterator[list[Rule]]:
    """Tarjan's strongly connected components, each after those that it calls."""
    order: dict[Rule, int] = {}
    low: dict[Rule, int] = {}  # of the rules that are in no group yet, oldest first
    path: list[tuple[Rule | None, Iterator[Rule]]] = [(None, iter(roots))]
    while path:
        rule, callees = path[-1]
        callee = next(callees, None)
        if callee and callee not in order:
            order[callee] = low[callee] = len(order)
            path.append((callee, iter(callee.calls.values())))
        elif not callee:
            path.pop()
            if rule:
                low[rule] = min([low[rule], *(low[other] for other in rule.calls.values() if other in low)])
                if low[rule] == order[rule]:
                    group = []
                    while rule in low:
                        group.append(low.popitem()[0])
                    yield group[::-1]


def load_rules(text: str, path: Path, top: str, read: Callable[[Path], str]) -> list[Rule]:
    """The rules that a sentence may be: the one named `top`, or else all the file's public ones."""
    library = _Library(read)
    document = library.add(text, path)
    public = [name for name, definition in document.rules.items() if definition.public]
    if top and top not in document.rules:
        raise KetaError(f"{path}: {_undefined(top, document)}")
    if not top and not public:
        raise KetaError(f"{path}: no rule is public: write 'public' before the rule that may be spoken")
    library.resolve()
    return [library.rules[document.file, name] for name in ([top] if top else public)]


def _undefined(name: str, document: Document) -> str:
    known = {other.lower(): other for other in (*document.rules, "NULL", "VOID")}
    nearest = difflib.get_close_matches(name.lower()[:100], known, 1)
    return f"the rule <{name}> is not defined" + (f"; the nearest is <{known[nearest[0]]}>" if nearest else "")


class _Library:
    def __init__(self, read: Callable[[Path], str]) -> None:
        self.rules: dict[tuple[str, str], Rule] = {}
        self._read = read
        self._built_in: dict[str, Rule] = {}
        self._documents: list[Document] = []
        self._by_path: dict[Path, Document] = {}

    def add(self, text: str, path: Path) -> Document:
        document = self._by_path[path.resolve()] = parse(text, str(path))
        self._documents.append(document)
        for name, definition in document.rules.items():
            self.rules[document.file, name] = Rule(name, document.file, definition.line, definition.body)
        return document

    def resolve(self) -> None:
        for document in self._documents:
            imported = [self._import(document, r) for r in document.imports if not self._is_built_in(document, r)]
            for name, definition in document.rules.items():
                calls = self.rules[document.file, name].calls
                for leaf in leaves(definition.body):
                    if isinstance(leaf, Reference) and leaf.name not in calls:
                        calls[leaf.name] = self._lookup(document, imported, leaf)

    def _is_built_in(self, document: Document, reference: Reference) -> bool:
        """A file of the user's that is named keta.gram comes first."""
        place = f"{document.file}:{reference.line}"
        grammar, _, name = reference.name.partition(".")
        return grammar == _BUILT_IN and "." not in split_kind(name)[0] and not self._open(document, grammar, place)

    def _built_in_rule(self, spec: str, document: Document, line: int) -> Rule:
        if spec not in self._built_in:
            if len(self._built_in) == MAX_BUILT_IN:
                raise KetaError(f"{document.file}:{line}: a grammar may call {MAX_BUILT_IN} different built-in rules")
            try:
                source = built_in_rule(spec)
            except KetaError as error:
                raise KetaError(f"{document.file}:{line}: {error}") from error
            if not source:
                names = ", ".join(f"<{_BUILT_IN}.{kind}>" for kind in KINDS)
                raise KetaError(f"{document.file}:{line}: there is no <{_BUILT_IN}.{spec}>. There are {names}")
            self._built_in[spec] = Rule(f"{_BUILT_IN}.{spec}", document.file, line, Series(()), built_in=source)
        return self._built_in[spec]

    def _import(self, importer: Document, reference: Reference) -> tuple[Document, list[str]]:
        place = f"{importer.file}:{reference.line}"
        grammar, _, name = reference.name.rpartition(".")
        if not grammar:
            raise KetaError(f"{place}: an import is written <grammar.rule> or <grammar.*>")
        if not (document := self._open(importer, grammar, place)):
            wanted = grammar.replace(".", "/") + SUFFIXES[0]
            raise KetaError(f"{place}: cannot find {wanted} beside this file or in the folders of JSGF_PATH")
        if name == "*":
            return document, [own for own, definition in document.rules.items() if definition.public]
        self._public(document, name, place)
        return document, [name]

    def _open(self, importer: Document, grammar: str, place: str) -> Document | None:
        """The grammar a.b.c is a/b/c.gram, a.b.c.gram or c.gram."""
        parts = grammar.split(".")
        if not all(parts) or "/" in grammar or "\\" in grammar:
            return None
        folder = Path(importer.file).parent
        package_root = folder.joinpath(*[".."] * importer.name.count("."))
        listed = filter(None, os.environ.get("JSGF_PATH", "").split(os.pathsep))
        folders = [folder, Path(self._documents[0].file).parent, package_root, *map(Path, listed), EXAMPLES]
        stems = ("/".join(parts), grammar, parts[-1])
        for path in (folder / (stem + suffix) for stem in stems for folder in folders for suffix in SUFFIXES):
            if os.path.isfile(path):
                if len(self._documents) >= MAX_FILES:
                    raise KetaError(f"{place}: a grammar may be made of at most {MAX_FILES} files")
                return self._by_path.get(path.resolve()) or self.add(self._read(path), path)
        return None

    def _public(self, document: Document, name: str, place: str) -> Rule:
        if name not in document.rules:
            raise KetaError(f"{place}: in {document.file}, {_undefined(name, document)}")
        if not document.rules[name].public:
            raise KetaError(f"{place}: <{name}> is not public in {document.file}")
        return self.rules[document.file, name]

    def _lookup(self, document: Document, imported: list[tuple[Document, list[str]]], reference: Reference) -> Rule:
        place = f"{document.file}:{reference.line}"
        if reference.name in document.rules:
            return self.rules[document.file, reference.name]
        if document.name != _BUILT_IN and self._is_built_in(document, reference):
            return self._built_in_rule(reference.name.partition(".")[2], document, reference.line)
        grammar, _, name = reference.name.rpartition(".")

        def is_named(other: Document) -> bool:
            return grammar in (other.name, other.name.rpartition(".")[2], Path(other.file).stem)

        if grammar and is_named(document) and name in document.rules:
            return self.rules[document.file, name]
        files = {other.file for other, names in imported if name in names and (not grammar or is_named(other))}
        if len(files) > 1:
            raise KetaError(f"{place}: <{name}> is in {' and '.join(sorted(files))}: write it as <grammar.{name}>")
        if files:
            return self.rules[files.pop(), name]
        kind = split_kind(reference.name)[0]
        if kind in KINDS and {f"{_BUILT_IN}.*", f"{_BUILT_IN}.{kind}"} & {own.name for own in document.imports}:
            return self._built_in_rule(reference.name, document, reference.line)
        if grammar and (other := self._open(document, grammar, place)):
            return self._public(other, name, place)
        raise KetaError(f"{place}: {_undefined(reference.name, document)}")
