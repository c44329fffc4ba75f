"""JSGF as people write it, and what they are told when it is wrong."""

import pytest

from keta_host.errors import KetaError
from keta_host.grammar import compile_table, read_grammar, with_grammar
from support.grammars import ABC, DIGITS, model_of, sentences_of, spoken, table_of

HEADER = "#JSGF V1.0;\ngrammar test;\n"


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("public <s> = a [b] | C;", {"a", "a b", "c"}),
        ("public <s> = a b*;", {"a", "a b", "a b b"}),
        ("public <s> = a b {t}+;", {"a b", "a b b"}),
        ("public <s> = (a b)+ | c <NULL> | b <VOID>;", {"a b", "c"}),
        ("public <s> = /0/ a | /1e-3/ b | / 3.14f / c;", {"b", "c"}),
        ("public <s> = a | b <s>;", {"a", "b a", "b b a"}),
        ("public <s> = a | <s> b;", {"a", "a b", "a b b"}),
        ("public <s> = a | <t>; <t> = b | <s>;", {"a", "b"}),
        ("public <s> = a <t>;\n<t> = [b <s>];", {"a", "a b a"}),
        ("public <s> = a; public <t> = b; <unused> = unheard;", {"a", "b"}),
        ("public<s>=a/* ; */b// c;\n|c;;\n# a remark\n", {"a b", "c"}),
        ('public <s> = "a b" | “c”;', {"a b", "c"}),
        ("public <1+2=3> = a <x;y/z|(w)>; <x;y/z|(w)> = b;", {"a b"}),
        ("grammar <g>; public <s> = <t>; private <t> = /2/a|/1/b;", {"a", "b"}),
        ("public <s> = <test.x-1_é>; <x-1_é> = a;", {"a"}),
    ],
)
def test_language(tmp_path, rules, expected):
    assert spoken(table_of(tmp_path, HEADER + rules), 3) == expected


@pytest.mark.parametrize(
    "header",
    ["", "#JSGF V1.0\n", "# JSGF v1.0 utf-8 en-US;", "#JSGF V1.0 en;\n", "// x\n" + HEADER, "import <digit.*>; "],
)
def test_headers(tmp_path, header):
    assert spoken(table_of(tmp_path, header + "public <s> = a;", file="no suffix"), 2) == {"a"}


def test_weights_are_relative_to_the_heaviest_and_scale(tmp_path):
    text = "public <s> = /20/ a | /2/ b | c;"
    costs = [
        {w[0]: cost for w, (cost, _) in sentences_of(table_of(tmp_path, text, weight=k), 1).items()} for k in (1, 2)
    ]
    assert costs == [{"a": 0, "b": 18, "c": 24}, {"a": 0, "b": 37, "c": 48}]


def test_tags_come_in_order_and_keep_their_text(tmp_path):
    text = 'public <s> = <NULL> {first} (a {x = "1"; // \\} \\\\} b {} {two\nlines})+ { 名 };'
    assert sentences_of(table_of(tmp_path, text), 2)["a", "b"][1] == ("first", 'x = "1"; // } \\', "two\nlines", "名")


def test_words_are_the_model_s_by_name_or_symbol(tmp_path):
    names = (*DIGITS, "Turn On", 'say "hi"', "public", "a|b", "km/h")
    text = 'public <s> = 10 | zero | turn on | "TURN ON" two | "say \\"hi\\"" | public | "a|b" | km/h;'
    expected = {"one zero", "one oh", "zero", "Turn On", "Turn On two", 'say "hi"', "public", "a|b", "km/h"}
    assert spoken(table_of(tmp_path, text, names), 2, names) == expected


@pytest.mark.parametrize(
    ("declared", "saved", "word"),
    [
        ("ISO8859-1", "latin_1", "fünf"),
        ("ISO8859-5", "iso8859_5", "пять"),
        ("Shift_JIS", "shift_jis", "止まれ"),
        ("ISO8859-1", "utf-8", "fünf"),
        ("UTF-8", "utf-16", "пять"),
        ("UTF-8", "cp1251", "пять"),
        ("UTF-16", "utf-8", "fünf"),
    ],
)
def test_a_declared_encoding_holds_unless_the_bytes_deny_it(tmp_path, declared, saved, word):
    (tmp_path / "g.gram").write_bytes(f"#JSGF V1.0 {declared} xx;\r\npublic <s> = {word};".encode(saved))
    assert spoken(with_grammar(model_of(["a", word]), str(tmp_path / "g.gram")).grammar, 1, ["a", word]) == {word}


def test_a_rule_can_be_chosen(tmp_path):
    (tmp_path / "g.gram").write_text("public <s> = a; public <t> = b;")
    assert spoken(compile_table(read_grammar(f"{tmp_path}/g.gram#t"), ABC), 2) == {"b"}


@pytest.fixture
def library(tmp_path, monkeypatch):
    (tmp_path / "com" / "acme").mkdir(parents=True)
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "com/acme/parts.gram").write_text("grammar com.acme.parts; public <x> = <own>; <own> = a;")
    (tmp_path / "other.jsgf").write_text("import <test.s>; public <x> = b; public <again> = c [<s>];")
    (tmp_path / "elsewhere/far.gram").write_text("public <x> = c;\npublic <typo> = cc;")
    monkeypatch.setenv("JSGF_PATH", str(tmp_path / "elsewhere"))
    return tmp_path


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("import <com.acme.parts.x>; public <s> = <x> <own>; <own> = b;", {"a b"}),
        ("import <com.acme.parts.*>; import <other.*>; public <s> = <parts.x> <other.x>;", {"a b"}),
        ("import <other.x>; public <s> = <x>; <x> = c;", {"c"}),
        ("public <s> = <com.acme.parts.x> <far.x>;", {"a c"}),
        ("import <other.again>; public <s> = a <again>;", {"a c", "a c a c"}),
    ],
)
def test_imports(library, rules, expected):
    assert spoken(table_of(library, HEADER + rules), 4) == expected


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("public <s> = a\n| bb;", r"test.gram:4: the model has no word 'bb'; the nearest is 'b'"),
        ("public <s> = a | -;", r":3: the model has no word '-'"),
        ("public <s> = <digit>;\n<digits> = a;", r":3: the rule <digit> is not defined; the nearest is <digits>"),
        ("public <s> = <null>;", r"the nearest is <NULL>"),
        ("public <s> = <t>;\n<t> = a [<t>] b;", r":4: .* not finite-state, since <t> .* --search cyk"),
        ("public <s> = a <t> | c;\n<t> = <s> b;", r"not finite-state"),
        ("public <s> = a\npublic <t> = b;", r":3: a ';' is missing"),
        ("public <s> = a", r":3: expected ';', and found the end of the file"),
        ("public <s> = (a\n| b;", r":4: expected '\)' to close the '\(' of line 3"),
        ("public <s> = a | ;", r":3: expected a word"),
        ("public <s> = a /2/ b;", r"a weight must stand at the start"),
        ("public <s> = /-1/ a | b;", r"a weight is a number of 0 or more"),
        ("public <s> = /nan/ a | b;", r"a weight is a number"),
        ("public <s> = a {x;\n", r":3: a tag begins with \{ and is never closed"),
        ("public <s> = a;\n/* b", r":4: a comment begins"),
        ('public <s> = "a;', r"a quoted token begins"),
        ("public <s> = a };", r"closes nothing"),
        ("public <s> = a;\n<s> = b;", r":4: <s> is already defined on line 3"),
        ("<s> = a;", r"no rule is public"),
        ("public <s> = <VOID> | <NULL>;", r"no sentence with a word"),
        ("public <s> = a {" + "x" * 2000 + "};", r"test.gram: the length in bytes of a tag"),
        ("public <s> = " + "(" * 5000 + "a" + ")" * 5000 + ";", r":3: groups are nested more than 50 deep"),
        ("import <absent.x>; public <s> = a;", r":3: cannot find absent.gram"),
        ("import <com.acme.parts.own>; public <s> = a;", r":3: <own> is not public"),
        ("import <far.*>; import <other.x>; public <s> = <x>;", r":3: <x> is in .* and "),
        ("public <s> = <far.typo>;", r"far.gram:2: the model has no word 'cc'"),
    ],
    ids=lambda value: value[:30],
)
def test_an_error_gives_file_line_and_cause(library, rules, message):
    (library / "test.gram").write_text(HEADER + rules)
    with pytest.raises(KetaError, match=message):
        with_grammar(model_of(ABC), str(library / "test.gram"))


def chain(length, body):
    rules = (f"<r{index}> = {body.replace('#', f'<r{index + 1}>')};\n" for index in range(length))
    return "public " + "".join(rules) + f"<r{length}> = a | b;"


def test_a_grammar_that_doubles_at_each_rule_is_refused(tmp_path):
    with pytest.raises(KetaError, match=r"test.gram:\d+: <r\d+> is too large"):
        table_of(tmp_path, chain(60, "# #"))


def test_a_small_language_compiles_however_it_is_written(tmp_path):
    assert spoken(table_of(tmp_path, chain(1500, "# | #")), 2) == {"a", "b"}
    assert len(table_of(tmp_path, "public <s> = " + "[" * 49 + "a" + "{t}]+" * 49 + ";").arcs) <= 2


def test_a_table_beyond_the_format_is_refused_for_a_board(tmp_path):
    names = [f"w{index}" for index in range(700)]
    (tmp_path / "g.gram").write_text(f"<w> = {' | '.join(names)};\npublic <s> = {'<w> ' * 94};")
    with pytest.raises(KetaError, match=r"g.gram:2: the grammar is too large for a board: .* 65,800 arcs"):
        with_grammar(model_of(names), str(tmp_path / "g.gram"))
