"""The text of one JSGF file, parsed."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from keta_host.errors import KetaError

MAX_CHARACTERS = 1 << 20
MAX_NESTING = 50

_TOKEN = re.compile(
    r"""
    (?P<blank>   \s+ | //[^\n]* | /\*.*?\*/ )
  | (?P<rule>    <[^<>\n;=]*> | <[^<>\s]+> )
  | (?P<tag>     \{ (?:\\.|[^\\}])* \} )
  | (?P<quoted>  " (?:\\.|[^\\"\n])* " | “[^”\n]*” )
  | (?P<weight>  /(?!\*) [^/\n;|]* / )
  | (?P<mark>    [;=|*+()\[\]] )
  | (?P<word>    [^\s;=|*+<>()\[\]{}/"] (?: [^\s;=|*+<>()\[\]{}/] | /(?=[^\W\d]) )* )
    """,
    re.VERBOSE | re.DOTALL,
)
_REMARK = re.compile(r"#[^\n]*")  # PocketSphinx passes over such lines between declarations
_HEADER = re.compile(r"#\s*JSGF[^;\n]*", re.IGNORECASE)
_UNCLOSED = {"/*": "a comment", "{": "a tag", '"': "a quoted token", "<": "a rule's name", "/": "a weight"}
_CLOSERS = {"(": ")", "[": "]"}


class Words(NamedTuple):
    """A quoted token, or a run of plain ones, which may spell one of the model's words that has spaces."""

    text: str
    line: int


class Reference(NamedTuple):
    name: str
    line: int


class Tag(NamedTuple):
    text: str


class Series(NamedTuple):
    """With no items, it is <NULL>."""

    items: tuple["Expansion", ...]


class Alternatives(NamedTuple):
    """Each option has the log10 of its weight over the heaviest's. With no options, it is <VOID>."""

    options: tuple[tuple[float, "Expansion"], ...]


class Repeat(NamedTuple):
    """Once or more."""

    body: "Expansion"


Expansion = Words | Reference | Tag | Series | Alternatives | Repeat


class Definition(NamedTuple):
    body: Expansion
    public: bool
    line: int


@dataclass
class Document:
    file: str
    name: str = ""
    imports: list[Reference] = field(default_factory=list)
    rules: dict[str, Definition] = field(default_factory=dict)


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def leaves(expansion: Expansion) -> Iterator[Words | Reference]:
    match expansion:
        case Words() | Reference():
            yield expansion
        case Series(items):
            for item in items:
                yield from leaves(item)
        case Alternatives(options):
            for _, option in options:
                yield from leaves(option)
        case Repeat(body):
            yield from leaves(body)


def parse(text: str, file: str) -> Document:
    """The header and the grammar's name may be left out."""
    if len(text) > MAX_CHARACTERS:
        raise KetaError(f"{file} is over the limit of {MAX_CHARACTERS >> 20} MB for JSGF: list:FILE takes long lists")
    return _Parser(list(_tokens(text, file)), file).document()


def _tokens(text: str, file: str) -> Iterator[_Token]:
    position, line, between = 0, 1, True
    while position < len(text):
        remark = between and (_HEADER.match(text, position) or _REMARK.match(text, position))
        if not (match := remark or _TOKEN.match(text, position)):
            for opener, what in _UNCLOSED.items():
                if text.startswith(opener, position):
                    raise KetaError(f"{file}:{line}: {what} begins with {opener} and is never closed")
            raise KetaError(f"{file}:{line}: this {text[position]} closes nothing")
        if match.lastgroup not in (None, "blank"):
            yield _Token(match[0] if match.lastgroup == "mark" else str(match.lastgroup), match[0], line)
            between = match[0] == ";"
        position, line = match.end(), line + match[0].count("\n")
    yield _Token("end", "", text.rstrip().count("\n") + 1)


def _inside(token: _Token) -> str:
    return re.sub(r'\\([\\"{}])', r"\1", token.text[1:-1]).strip()


def _optional(expansion: Expansion) -> Expansion:
    return Alternatives(((0.0, expansion), (0.0, Series(()))))


class _Parser:
    def __init__(self, tokens: list[_Token], file: str) -> None:
        self._tokens, self._file, self._index = tokens, file, 0

    def document(self) -> Document:
        document = Document(self._file)
        while (token := self._take()).kind != "end":
            keyword = token.text.lower() if token.kind == "word" else None
            if keyword == "grammar":
                named = self._take() if self._next.kind == "rule" else self._expect("word", "the grammar's name")
                document.name = named.text.strip("<>")
            elif keyword == "import":
                document.imports.append(Reference(_inside(self._expect("rule", "<grammar.rule>")), token.line))
            elif keyword in ("public", "private"):
                self._define(document, self._expect("rule", "a rule's name in < >"), public=keyword == "public")
            elif token.kind == "rule":
                self._define(document, token, public=False)
            elif token.kind == ";":
                continue
            else:
                raise self._error(token, f"expected a rule such as 'public <name> = ...;', and found {_shown(token)}")
            if self._next.kind != ";" and self._next.line > self._tokens[self._index - 1].line:
                raise self._error(self._tokens[self._index - 1], "a ';' is missing at the end of the line")
            self._expect(";", "';'")
        return document

    @property
    def _next(self) -> _Token:
        return self._tokens[self._index]

    def _take(self) -> _Token:
        token = self._next
        self._index += token.kind != "end"
        return token

    def _error(self, token: _Token, cause: str) -> KetaError:
        return KetaError(f"{self._file}:{token.line}: {cause}")

    def _expect(self, kind: str, wanted: str) -> _Token:
        if self._next.kind != kind:
            raise self._error(self._next, f"expected {wanted}, and found {_shown(self._next)}")
        return self._take()

    def _define(self, document: Document, token: _Token, public: bool) -> None:
        name = _inside(token)
        if name in ("", "NULL", "VOID"):
            raise self._error(token, f"a rule cannot be named <{name}>")
        if name in document.rules:
            raise self._error(token, f"<{name}> is already defined on line {document.rules[name].line}")
        self._expect("=", f"'=' after <{name}>")
        document.rules[name] = Definition(self._alternatives(0), public, token.line)

    def _alternatives(self, depth: int) -> Expansion:
        """As in PocketSphinx, an alternative with no weight has the weight 1."""
        weighted = [(self._weight(), self._series(depth))]
        while self._next.kind == "|":
            self._take()
            weighted.append((self._weight(), self._series(depth)))
        heaviest = max(weight for weight, _ in weighted)
        options = tuple((math.log10(weight) - math.log10(heaviest), option) for weight, option in weighted if weight)
        return options[0][1] if len(options) == 1 else Alternatives(options)

    def _weight(self) -> float:
        if self._next.kind != "weight":
            return 1.0
        token = self._take()
        try:
            weight = float(_inside(token).rstrip("fFdD"))  # Java's way to write a float
        except ValueError:
            weight = math.nan
        if not 0 <= weight < math.inf:
            raise self._error(token, f"a weight is a number of 0 or more, such as /2.5/, and this is {_shown(token)}")
        return weight

    def _series(self, depth: int) -> Expansion:
        items: list[Expansion] = []
        while self._next.kind in ("word", "quoted", "rule", "(", "[") and not self._at_definition():
            items.append(self._marked(self._atom(depth)))
        if self._next.kind == "weight":
            raise self._error(self._next, "a weight must stand at the start of an alternative")
        if not items:
            raise self._error(self._next, f"expected a word, a rule or a group, and found {_shown(self._next)}")
        return items[0] if len(items) == 1 else Series(tuple(items))

    def _at_definition(self) -> bool:
        """Whether the next rule begins here, after one that lacks its semicolon."""
        first = self._index + (self._next.text == "public")
        return [token.kind for token in self._tokens[first : first + 2]] == ["rule", "="]

    def _run_ends(self) -> bool:
        """Whether the next word is repeated, or is the 'public' of another rule."""
        after = self._index + 1
        while self._tokens[after].kind == "tag":
            after += 1
        return self._tokens[after].kind in ("*", "+") or self._at_definition()

    def _atom(self, depth: int) -> Expansion:
        token = self._take()
        if token.kind == "word":
            run = [token.text]
            while self._next.kind == "word" and self._next.line == token.line and not self._run_ends():
                run.append(self._take().text)
            return Words(" ".join(run), token.line)
        if token.kind == "quoted":
            return Words(_inside(token), token.line)
        if token.kind == "rule":
            special: dict[str, Expansion] = {"NULL": Series(()), "VOID": Alternatives(())}
            return special.get(_inside(token), Reference(_inside(token), token.line))
        if depth >= MAX_NESTING:
            raise self._error(token, f"groups are nested more than {MAX_NESTING} deep")
        group = self._alternatives(depth + 1)
        self._expect(_CLOSERS[token.kind], f"'{_CLOSERS[token.kind]}' to close the '{token.kind}' of line {token.line}")
        return group if token.kind == "(" else _optional(group)

    def _marked(self, item: Expansion) -> Expansion:
        """The item with the repeats and tags that follow it."""
        tags: list[Expansion] = []
        repeated = False
        while self._next.kind in ("*", "+", "tag"):
            token = self._take()
            if token.kind == "tag":
                tags += [Tag(text)] if (text := _inside(token)) else []
            elif repeated:
                raise self._error(token, f"this {token.text} repeats what is already repeated")
            else:
                item = Repeat(Series((item, *tags)) if tags else item)
                item, tags, repeated = _optional(item) if token.kind == "*" else item, [], True
        return Series((item, *tags)) if tags else item


def _shown(token: _Token) -> str:
    return "the end of the file" if token.kind == "end" else repr(token.text[:40])
