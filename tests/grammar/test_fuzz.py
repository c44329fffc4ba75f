"""Damaged grammar files end in a table or a KetaError, and nothing else."""

import logging
import os
import random

import pytest

from keta_host.errors import KetaError
from keta_host.grammar import with_grammar
from keta_host.grammar.arpa import estimate, format_arpa
from keta_host.model import decode_model, encode_model
from keta_host.search import make_search
from support.grammars import DIGITS, model_of

ROUNDS = int(os.environ.get("KETA_FUZZ_ROUNDS", "300"))
MODEL = model_of(DIGITS)
SEEDS = {
    "jsgf": b'#JSGF V1.0 ISO8859-1 en;\ngrammar g;\nimport <digit.*>;\n/* c */ public <a> = /2/ 1+ {t} [<b>] | "two";\n'
    b"<b> = (<digit> | <NULL>)* 3 <a> | <VOID>; // c\n",
    "arpa": format_arpa(estimate([["one", "two"], ["two", "0"]])).encode(),
    "list": b'Parts\nname;number\n"a;b";="0042"\nnut;555-01\n# c\n',
    "trigram": b"Title\n<s> one two </s> (u1)\n402\n",
}
PIECES = [
    *(bytes([byte]) for byte in b"<>{}[]()|*+;=/\\\"'.,#-\n\t\r \x00\x1a\x85\xff019e"),
    *(text.encode() for text in ("public", "import", "<a>", "<.>", "<g.*>", "/*", "//", "1e999", "nan", "inf", "-99")),
    *(text.encode() for text in ("\\data\\", "\\end\\", "\\9-grams:", "<s>", "</s>", "<unk>", "²", "٣", "½", "\u2028")),
    *(b"9" * 5000, b"utf-16", b"rot13", b"idna", b"unicode_escape \\ud800", b"\x1f\x8b", b"KETA", b"\xef\xbb\xbf"),
]


def mutate(rng, data):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        other = rng.randrange(len(data) + 1)
        piece = rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), data[other : other + rng.randrange(30)]])
        data = data[:start] + piece + data[start + rng.choice([0, 0, 1, 1, 3, 10]) :]
    return data


def compiles(folder, kind, data):
    (folder / "file").write_bytes(data)
    spec = f"{kind + ':' if kind in ('list', 'trigram') else ''}{folder / 'file'}"
    try:
        if kind == "jsgf":
            make_search("cyk", MODEL, spec)
        model = with_grammar(MODEL, spec)
    except KetaError as error:
        assert str(folder) in str(error)
        return False
    assert decode_model(encode_model(model)).grammar == model.grammar
    return True


@pytest.mark.parametrize("kind", SEEDS)
def test_mutations(tmp_path, caplog, kind):
    caplog.set_level(logging.ERROR)
    assert compiles(tmp_path, kind, SEEDS[kind])
    rng = random.Random(kind)
    outcomes = {compiles(tmp_path, kind, mutate(rng, SEEDS[kind])) for _ in range(ROUNDS)}
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("kind", "data", "compiled"),
    [
        pytest.param("jsgf", b"#JSGF V1.0 utf-7;\npublic <a> = one {+2AA-};", True, id="a lone surrogate in a tag"),
        pytest.param("list", b"\t" + b" " * 200_000 + b"1\t2\n", False, id="a row of spaces"),
        pytest.param("list", b"12\n" + b"# " * 100_000 + b'"\n13\n', True, id="remarks within a comment"),
        pytest.param("jsgf", b"import <digit.*>; public <a> = <digit>;", True, id="a rule after an import"),
        pytest.param(
            "jsgf",
            b"public <s> = " + b"(one {a} " * 49 + b"<b> " * 100 + b"){x}" * 49 + b"; <b> = two;",
            True,
            id="deeply nested tags",
        ),
        pytest.param(
            "jsgf",
            b"public <s> = " + b"|".join(b"<keta.digits:%d>" % n for n in range(1, 99)) + b";",
            False,
            id="too many built-in rules",
        ),
    ],
)
def test_findings(tmp_path, kind, data, compiled):
    assert compiles(tmp_path, kind, data) == compiled


def test_a_rule_under_too_many_names_loses_its_slots_with_a_warning(tmp_path, caplog):
    calls = " | ".join(f"<a> {{n{number}}}" for number in range(600))
    assert compiles(tmp_path, "jsgf", f"public <s> = {calls}; <a> = {' | '.join(['one'] * 600)};".encode())
    assert "too large to compile with its slots" in caplog.text
