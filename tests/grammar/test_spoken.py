"""Digits in groups, and quantities: which words are sentences, and what they mean."""

import random
from decimal import Decimal
from functools import cache
from itertools import islice

import pytest

from keta_host.errors import KetaError
from keta_host.grammar import compile_table, read_grammar
from keta_host.grammar.number_words import NUMBER_WORDS
from keta_host.grammar.sample import sample_sentences
from keta_host.meaning import Meaning
from keta_host.model import Word
from support.grammars import DIGITS
from support.meanings import meaning_of, say

NAMES = (*NUMBER_WORDS, "b", "cancel")


@cache
def table(spec):
    return compile_table(read_grammar(spec), NAMES)


def text_of(spec, said):
    meaning = meaning_of(table(spec), NAMES, said)
    return meaning.text if meaning and meaning.valid else None


def samples(spec, count):
    for words, tags in islice(sample_sentences(table(spec), marks=True), count):
        yield Meaning((Word.named(NAMES[word]).symbol for word in words), tags)


@pytest.mark.parametrize(
    ("said", "digits"),
    [
        ("forty three twenty three", "4323"),
        ("eight hundred", "800"),
        ("double five", "55"),
        ("nineteen oh five", "1905"),
        ("two thousand and six", "2006"),
        ("two thousand six", "2006"),
        ("four oh two seven", "4027"),
        ("forty two", "42"),
        ("forty", "40"),
        ("twenty twenty", "2020"),
        ("twenty oh five", "2005"),
        ("one ten", "110"),
        ("triple oh seven", "0007"),
        ("forty double two", "4022"),
        ("forty nine hundred", "4900"),
        ("a hundred and twelve", "112"),
        ("two hundred five", "205"),
        ("two hundred twenty", "220"),
        ("oh eight hundred", "0800"),
        ("twenty thousand", "20000"),
        ("two thousand twenty one", "2021"),
        ("two thousand five hundred", "2500"),
        ("seven thousand one hundred and eighty six", "7186"),
        ("two thousand one hundred five", "2105"),
        ("three hundred thousand", "300000"),
        ("one eight hundred five five five oh one nine nine", "18005550199"),
        ("double", None),
        ("hundred", None),
        ("sixty hundred", None),
        ("five and six", None),
        ("one hundred and", None),
        ("double twenty", None),
    ],
)
def test_groups_give_their_digits(said, digits):
    assert text_of("spoken", said) == digits
    if digits:
        assert text_of(f"spoken:{len(digits)}", said) == digits


def test_the_length_counts_digits_and_settles_a_doubt():
    assert [text_of(f"spoken:{n}", "eight hundred five") for n in (2, 3, 4, 5)] == [None, "805", "8005", None]
    assert text_of("spoken:3", "forty two") is None
    assert {len(meaning.text) for meaning in samples("spoken:3-7", 400)} == {3, 4, 5, 6, 7}


def test_a_check_digit_holds_in_groups():
    card = "forty one eleven double one double one eleven eleven one one"
    assert text_of("spoken:luhn:16", f"{card} eleven") == "4111111111111111"
    assert text_of("spoken:luhn:16", f"{card} twelve") is None
    book = "nine seventy eight oh three oh six forty sixty one five"
    assert [text_of("spoken:ean13", f"{book} {last}") for last in ("seven", "eight")] == ["9780306406157", None]


def test_a_list_and_a_range_are_spoken_in_groups(tmp_path):
    (tmp_path / "parts.txt").write_text("4027\n0800\n55\nB12\n20 cancel\n")
    spec = f"spoken:list:{tmp_path / 'parts.txt'}"
    assert {meaning.text for meaning in samples(spec, 300)} == {"4027", "0800", "55", "b 12", "20 cancel"}
    said = ("forty twenty seven", "oh eight hundred", "double five", "b twelve", "twenty cancel", "forty twenty")
    assert [text_of(spec, words) for words in said] == ["4027", "0800", "55", "b 12", "20 cancel", None]
    assert [text_of("spoken:range:00-59", words) for words in ("oh five", "fifty nine", "sixty")] == ["05", "59", None]


@pytest.mark.parametrize(
    ("low", "high"),
    [(0, 9999), (1, 99), (7, 7), (-40, 125), (-1234, -101), (95, 1105), (1999, 20_001), (0, 999_999_999)],
)
def test_a_quantity_is_said_just_when_it_is_within_the_bounds(low, high):
    spec, rng = f"number:{low}-{high}", random.Random(high)
    edges = [bound + step for bound in (low, high, 0, 100, 1000, 2000) for step in range(-12, 13)]
    for value in [*edges, *(rng.randint(low, high) for _ in range(300))]:
        for joined in (False, True):
            meaning = meaning_of(table(spec), NAMES, say(value, joined))
            assert (meaning and (meaning.text, meaning.value)) == (
                (str(value), value) if low <= value <= high else None
            )
    assert all(low <= meaning.value <= high for meaning in samples(spec, 300))


@pytest.mark.parametrize(
    ("said", "value"),
    [
        ("a hundred and five", 105),
        ("a thousand", 1000),
        ("nineteen hundred and eighty four", 1984),
        ("twenty five hundred", 2500),
        ("negative three", -3),
        ("oh", None),
        ("sixty hundred", None),
        ("minus zero", None),
        ("four two", None),
        ("one thousand a hundred", None),
        ("one point five", None),
    ],
)
def test_other_ways_to_say_a_quantity(said, value):
    meaning = meaning_of(table("number:-9999-9999"), NAMES, said)
    assert (meaning and meaning.value) == value


def test_decimals_keep_to_the_bounds():
    spec = "number:-1.25-20.5"
    for hundredths in range(-200, 2200):
        text = str(Decimal(hundredths) / 100)
        whole, _, decimals = text.lstrip("-").partition(".")
        point = ["point", *(DIGITS[int(digit)] for digit in decimals)] if decimals else []
        meaning = meaning_of(table(spec), NAMES, " ".join(["minus"] * (hundredths < 0) + [say(int(whole)), *point]))
        assert (meaning and (meaning.text, meaning.value)) == (
            (text, float(text)) if -125 <= hundredths <= 2050 else None
        )
    assert [text_of(spec, said) for said in ("point five", "oh point oh five", "one point")] == ["0.5", "0.05", None]


def test_only_the_words_that_the_bounds_need_are_asked_for():
    assert set(read_grammar("number:1-12").names()) == {*DIGITS, "ten", "eleven", "twelve"}
    assert not {"hundred", "thousand", "triple", "and"} & set(read_grammar("spoken:2").names())
    assert compile_table(read_grammar("number:0-12"), (*DIGITS, "10", "11", "Twelve")).arcs
    with pytest.raises(KetaError, match="number:0-12: the model has no word for eleven, twelve"):
        compile_table(read_grammar("number:0-12"), (*DIGITS, "ten"))


def test_the_tables_are_small():
    assert len(table("spoken").arcs) <= 16 and len(table("number:0-9999").arcs) <= 16


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("spoken:", "should be written spoken, spoken:N"),
        ("spoken:4x", "'spoken:4x' should be written spoken, spoken:N"),
        ("spoken:7-3", "spoken:7-3: the lower bound must come first"),
        ("spoken:number:1-5", "should be written spoken, spoken:N"),
        ("luhn:16:spoken", "should be written spoken:luhn:16"),
        ("number:5", "should be written number or number:LO-HI"),
        ("number:9-1", "the lower bound must come first"),
        ("number:0-1000000000", "may have 9 digits"),
        ("number:0-99999.99", "6 in all if it has decimals"),
        ("numbr:1-5", "Did you mean number"),
    ],
)
def test_a_mistaken_name_is_explained(spec, cause):
    with pytest.raises(KetaError, match=cause):
        read_grammar(spec)
