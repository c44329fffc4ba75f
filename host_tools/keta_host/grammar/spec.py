"""From what follows --grammar to the grammar that it names."""

import difflib
import logging
import os
from pathlib import Path

from keta_host.errors import KetaError
from keta_host.grammar.arpa import is_arpa, parse_arpa
from keta_host.grammar.automaton import TooLargeError
from keta_host.grammar.builtin import KINDS, built_in_grammar, split_kind
from keta_host.grammar.foreign import refuse_foreign
from keta_host.grammar.jsgf import Jsgf, is_jsgf
from keta_host.grammar.jsgf.rules import SUFFIXES, load_rules, reachable
from keta_host.grammar.jsgf.slots import NO_SLOTS, with_slots
from keta_host.grammar.lexicon import Lexicon
from keta_host.grammar.lists import Listed
from keta_host.grammar.source import Compiled, Source
from keta_host.grammar.spoken import Spoken
from keta_host.grammar.statistical import Arpa, Examples
from keta_host.grammar.text import EXAMPLES, decode_grammar_text, read_grammar_bytes, read_grammar_text
from keta_host.model.container import first_section
from keta_host.model.file import decode_grammar

_ORDERS = {"unigram": 1, "bigram": 2, "trigram": 3}
_NAMES = "digits:N, spoken:N, number:LO-HI, range:LO-HI, luhn:N, ean13, list:FILE, bigram:FILE or trigram:FILE"

_log = logging.getLogger(__name__)


def read_grammar(spec: str, lexicon: Lexicon | None = None, encoding: str | None = None, slots: bool = False) -> Source:
    """A file is known by its content. FILE#NAME picks a JSGF file's rule or a list's column.

    The lexicon's words help to guess the code page of a file that is not UTF-8. `slots` adds the marks for a JSGF
    file's slots to its tags, as a file that calls a built-in rule always does.
    """
    if not os.path.isfile(spec):
        style, rest = split_kind(spec)
        if style == "spoken" and split_kind(rest)[0] == "list":
            listed = read_grammar(rest, lexicon, encoding)
            if not isinstance(listed, Listed):
                raise KetaError(f"{listed.name} is a compiled grammar, not a list")
            return Spoken(listed.name, listed)
        if numbers := built_in_grammar(spec):
            return numbers
    kind, colon, rest = spec.partition(":")
    kind = kind.strip().lower() if colon and not os.path.exists(spec) else ""
    if kind not in ("list", *_ORDERS):
        kind, rest = "", spec
    path, part = _locate(rest.strip() if kind else rest, bool(kind))
    data, name = read_grammar_bytes(path), str(path)
    if first_section(data) in (b"CONF", b"WORD"):
        try:
            return Compiled(name, *decode_grammar(data))
        except KetaError as error:
            raise KetaError(f"{name}: {error}") from error
    fit = lexicon.count_known if lexicon else None
    text = decode_grammar_text(data, name, encoding, fit)
    if not text.lstrip().upper().startswith("#JSGF"):
        refuse_foreign(text, name)
    if kind == "list":
        return Listed(name, text, part)
    if is_arpa(text):
        ngram = parse_arpa(text, name)
        return Arpa(name, ngram.truncated(_ORDERS[kind]) if kind else ngram)
    if not kind and (is_jsgf(text) or path.suffix.lower() in SUFFIXES):
        roots = load_rules(text, path, part.strip("<>"), lambda other: read_grammar_text(other, encoding, fit))
        if any(rule.built_in for rule in reachable(roots)):
            return Jsgf(name, with_slots(roots))
        try:
            marked = with_slots(roots) if slots else roots
        except TooLargeError:
            marked = roots
            _log.warning(NO_SLOTS, name)
        return Jsgf(name, marked, None if marked is roots else roots)
    if not kind and {".arpa", ".lm"} & {suffix.lower() for suffix in path.suffixes}:
        return Arpa(name, parse_arpa(text, name))
    if not kind:
        _log.warning("%s is read as example sentences. To allow only its own lines, write list:%s", name, name)
    return Examples(name, text, _ORDERS.get(kind, 3))


def _locate(text: str, must_be_file: bool) -> tuple[Path, str]:
    """The file, and what follows a #. A bare name may also be one of the examples that come with keta."""
    file, _, part = text.rpartition("#")
    for name, own_part in ((text, ""), (file, part)):
        if os.path.exists(path := os.path.expanduser(name)):
            return Path(path), own_part
        if os.path.isfile(EXAMPLES / name):
            return EXAMPLES / name, own_part
    if must_be_file:
        raise KetaError(f"there is no file {text!r}")
    nearest = difflib.get_close_matches(text.partition(":")[0].lower()[:100], [*KINDS, "list", *_ORDERS], 1)
    hint = f" Did you mean {nearest[0]}?" if nearest else ""
    raise KetaError(f"the grammar {text!r} is neither a file nor one of {_NAMES}.{hint}")
