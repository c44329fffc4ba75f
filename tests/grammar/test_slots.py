"""Slots from a JSGF file's rule names and tags, on the PC and under MicroPython."""

import json
import random

import pytest

from keta_host.errors import KetaError
from keta_host.grammar import Lexicon, compile_table, read_grammar
from keta_host.meaning import MARK, Meaning, plain_tags
from keta_host.reference.level1 import Hypothesis
from keta_host.reference.recurrence import DEAD
from keta_host.result import interpret, is_valid
from keta_host.search.choose import normal_form
from keta_host.search.cyk import CykParser
from keta_host.search.lattice import Lattice, parse
from support.firmware import run_micropython
from support.grammars import ABC, RandomJsgf, sentences_of
from support.meanings import path_of

TIMER = "set the timer to twenty five minutes"
CAFE = """public <order> = [please] (<size> | <heat>)* <drink> [with <milk>];
<size> = small | large | twelve ounce; <heat> = extra hot; <drink> = [iced] tea | flat white;
<milk> = [<amount>] (oat | soy) milk; <amount> = some {little} | lots of;"""
CASES = [
    ("public <s> = set the timer to <keta.number:1-99> {minutes} minutes;", TIMER, {"minutes": 25}),
    ("public <s> = set the timer to <keta.number:1-99> minutes;", TIMER, {"minutes": 25}),
    ("public <s> = set the timer to <keta.number:1-99> (minute | minutes) {set};", TIMER, {"minutes": 25}),
    ("public <s> = set the timer to (<keta.number:1-99> [minutes]) {wait};", TIMER, {"wait": 25}),
    ("public <s> = set the timer to <wait> minutes; <wait> = <keta.number>;", TIMER, {"wait": 25}),
    ("public <s> = set the timer to <wait>; <wait> = <n> minutes; <n> = <keta.number>;", TIMER, {"wait": 25}),
    ("public <s> = <set> {set} | stop; <set> = set the timer to <keta.number> minutes;", TIMER, {"minutes": 25}),
    ("import <keta.*>; public <s> = set the timer to <number:1-99> {m} minutes;", TIMER, {"m": 25}),
    ("public <s> = go to <keta.number:-9.5-9.5> please;", "go to minus two point five please", {"number": -2.5}),
    ("public <s> = pin <keta.digits:3>;", "pin oh four two", {"digits": "042"}),
    ("public <s> = dial <keta.spoken:4> {line};", "dial double oh forty", {"line": "0040"}),
    ("public <s> = <keta.number:1-12> {h} <keta.number:10-59> {m};", "seven thirty", {"h": 7, "m": 30}),
    (
        "public <s> = wait <time>; <time> = <keta.number:1-9> {n} <unit>; <unit> = days | weeks;",
        "wait two weeks",
        {"time": "2 weeks", "n": 2, "unit": "weeks"},
    ),
    (
        CAFE,
        "twelve ounce extra hot iced tea with some oat milk",
        {"size": "twelve ounce", "heat": "extra hot", "drink": "iced tea", "milk": "some oat milk"},
    ),
    (CAFE, "please flat white", {"drink": "flat white"}),
    ("public <s> = <colour>; <colour> = red | green;", "red", {"colour": "red"}),
    ("public <s> = be <land>; <land> = australia {Oz} | (the states | america) {USA};", "be america", {"land": "USA"}),
    ("public <s> = be <n>; <n> = one {1} | (a dozen) {12};", "be a dozen", {"n": 12}),
    (
        "public <s> = start <what> {on} | stop <what> {off}; <what> = fan {F} | lamp;",
        "stop fan",
        {"what": "F", "off": "F"},
    ),
    ("public <s> = lamp (on | off) {state};", "lamp off", {"state": "off"}),
    (
        "public <s> = from <city> {origin} to <city>; <city> = rome | oslo;",
        "from oslo to rome",
        {"origin": "oslo", "city": "rome"},
    ),
    (
        'public <s> = dim {out.level = 0.5; room="a; b"; code=007};',
        "dim",
        {"level": 0.5, "room": "a; b", "code": "007"},
    ),
    ('public <s> = be <c> {out.hue=rules.c}; <c> = red {out="#f00"};', "be red", {"hue": "#f00"}),
    ("public <s> = with <extra>+; <extra> = ham {H} | egg {E};", "with egg", {"extra": "E"}),
    ("public <s> = with <extra> [and <s>]; <extra> = ham | egg;", "with ham and with egg", {"extra": "ham egg"}),
    ("public <s> = add <list> now; <list> = ham | egg <list>;", "add egg egg ham now", {"list": "egg egg ham"}),
    ("public <s> = add <list> now; <list> = ham | <list> egg;", "add ham egg egg now", {"list": "ham egg egg"}),
    ("import <digit.*>; public <s> = <digit> <digit> <digit> {pin};", "four oh two", {"pin": "402"}),
    ("import <digit.*>; public <s> = room (<digit>+) {room};", "room four two", {"room": "42"}),
    ("public <s> = nine one one {emergency};", "nine one one", {}),
]


def source_of(folder, text):
    (folder / "g.gram").write_text(text)
    return read_grammar(str(folder / "g.gram"), slots=True)


def path_in(folder, text, said):
    source = source_of(folder, text)
    return path_of(compile_table(source, source.names()), source.names(), said)


@pytest.mark.parametrize(("text", "said", "slots"), CASES, ids=range(len(CASES)))
def test_a_table_and_a_parser_fill_the_same_slots(tmp_path, text, said, slots):
    symbols, tags = path_in(tmp_path, text, said)
    assert repr(sorted(interpret(symbols, tags)["slots"].items())) == repr(sorted(slots.items()))
    source = source_of(tmp_path, text)
    names = source.names()
    parser = CykParser(normal_form(source, Lexicon(names), 1), names, None)
    chain = Lattice()
    for place, name in enumerate(said.split()):
        chain.add(DEAD, 0, [Hypothesis(names.index(name), place, place + 1, 0)])
    parsed = parse(parser, chain)[0]
    assert interpret(symbols, parsed.marked or parsed.tags) == interpret(symbols, tags)


def test_text_value_and_tags(tmp_path):
    meant = interpret(*path_in(tmp_path, CASES[0][0], TIMER))
    assert meant == {"text": "set the timer to 25 minutes", "tags": ("minutes",), "slots": {"minutes": 25}, "value": 25}
    two = interpret(*path_in(tmp_path, *CASES[11][:2]))
    assert (two["text"], two["value"]) == ("7 30", None)


def test_a_check_digit_holds_within_a_sentence(tmp_path):
    paths = [path_in(tmp_path, "public <s> = card <keta.luhn:3>;", f"card one two {last}") for last in ("five", "six")]
    assert [is_valid(*path) for path in paths] == [True, False]


@pytest.mark.parametrize("recursion", [None, "right", "left"])
def test_slots_change_no_sentence_weight_or_text(tmp_path, recursion):
    rng, marked = random.Random(14), 0
    for _ in range(80):
        grammar = RandomJsgf(rng, recursion)
        expected = {words: found for words, found in grammar.language(4).items() if words}
        if not expected:
            continue
        found = sentences_of(compile_table(source_of(tmp_path, grammar.text), ABC, 1), 4)
        assert {words: weight for words, (weight, _) in found.items() if words} == {
            w: c for w, (c, _) in expected.items()
        }
        for words, (_, tags) in found.items():
            marked += tags != plain_tags(tags)
            assert Meaning(words, tags).text == " ".join(words)
            assert tags == plain_tags(tags) or tags.count(MARK + ".") == len(words), grammar.text
            if words and not recursion and len(plain_tags(tags)) <= 5:
                assert plain_tags(tags) in expected[words][1], grammar.text
    assert marked > 20


def test_a_grammar_with_no_slot_has_no_marks(tmp_path):
    source = source_of(tmp_path, "public <s> = a b {x} | c;")
    assert compile_table(source, ABC) == compile_table(read_grammar(source.name), ABC)


def test_a_file_named_keta_is_still_imported(tmp_path):
    (tmp_path / "keta.gram").write_text("public <number> = a;")
    assert source_of(tmp_path, "import <keta.*>; public <s> = <keta.number> <number>;").names() == ["a"]


@pytest.mark.parametrize(
    ("rule", "cause"),
    [("keta.numbers", r"g.gram:2: there is no <keta.numbers>. There are"), ("keta.number:9-1", "g.gram:2: .* lower")],
)
def test_a_mistaken_built_in_rule_is_placed(tmp_path, rule, cause):
    with pytest.raises(KetaError, match=cause):
        source_of(tmp_path, f"\npublic <s> = <{rule}>;")


def test_the_board_reads_marks_as_the_pc_does_even_when_they_make_no_sense(tmp_path):
    rng = random.Random(0)
    arguments = [
        "",
        "",
        "0",
        "5",
        "40",
        "100",
        "-",
        ".",
        "x",
        "luhn",
        "ean13",
        "n=1",
        "n=-2.5",
        "n='é'",
        "=",
        "1.2.3",
        "a>b",
    ]
    paths = [path_in(tmp_path, text, said) for text, said, _ in CASES]
    for _ in range(1500):
        tags = [MARK + rng.choice(".=+*~$#()':?") + rng.choice(arguments) for _ in range(rng.randrange(9))]
        paths.append((rng.choices(["a", "7", "b c"], k=rng.randrange(5)), [*tags, *rng.choices(["t", MARK], k=1)]))
    (tmp_path / "paths.json").write_text(json.dumps(paths, ensure_ascii=False), encoding="utf-8")
    printed = run_micropython(f"""
import json
from keta.result import Result
for symbols, tags in json.load(open({str(tmp_path / "paths.json")!r})):
    r = Result([], symbols, tags)
    print(json.dumps([r.text, r.tags, r.slots, r.value, r.valid]))
""")
    for path, line in zip(paths, printed.splitlines(), strict=True):
        meant = interpret(*path)
        assert json.loads(line) == [meant["text"], list(meant["tags"]), meant["slots"], meant["value"], is_valid(*path)]
