"""list:FILE, as editors and spreadsheets save it."""

import gzip
import random

import pytest

from keta_host.errors import KetaError
from keta_host.grammar import compile_table, read_grammar
from keta_host.grammar.optimize import is_deterministic
from support.grammars import DIGITS, sentences_of, spoken, table_of

NUMERALS = tuple("0123456789")
PLAIN = "0042\n5550142\n17\n"


def listed(folder, text, names=NUMERALS):
    return set(map("".join, sentences_of(table_of(folder, text, names, file="l.csv", prefix="list:"), 9, names)))


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        gzip.compress(PLAIN.encode()),
        "Pièces détachées\n\nRéférence\n0042\n5550142\n17".encode("cp1252"),
        "# parts\n 00 42 \n\n(555) 01-42  # the office\n17\n17\n",
        '"0042"\n"555,0142"\n"17"\n',
        '="0042"\n\'5550142\n17\n',
        "Parts 2026\npart\n" + PLAIN,
        'Stock list,\n,\nname,number\n"bolt, M3",0042\nnut,5550142\n,\nwasher,17\n',
        "sep=;\nNumber;Name\n0042;bolt, M3\n5550142;nut\n17;washer\n;\n",
        "name\tnumber\nbolt\t0042\n\t5550142\nwasher\t17\n",
        "0042,\n5550142,\n17\n",
        'part,name\n0042,"bolt, pack of\n10"\n5550142,"nut # 5\n\n# 6"\n17,12" pipe\n',
        'name;part\r\n"a\nb\nc\nd\ne\nf";0042\r\n"""x""";5550142\r\nz;17\r\n',
        '# the "parts\n0042,"bolt\n5550142,nut\n17,washer\n',
        "００４２\n٥٥٥٠١٤٢\n17\n",
    ],
    ids=range(17),
)
def test_every_form_gives_the_same_numbers(tmp_path, text):
    assert listed(tmp_path, text) == {"0042", "5550142", "17"}


@pytest.mark.parametrize(
    "text",
    [
        PLAIN + "Total\n",
        PLAIN + "\nTotal: 3\n",
        PLAIN + "(3 rows)\n",
        PLAIN + "Checked by Ann\n",
        "bolt,0042\nnut,5550142\nwasher,17\nGrand Total,5550201\n",
        "0042,bolt\n5550142,nut\nSubtotal,2\n17,washer\n",
    ],
    ids=range(6),
)
def test_a_total_is_passed_over_with_a_warning(tmp_path, caplog, text):
    assert listed(tmp_path, text) == {"0042", "5550142", "17"}
    assert caplog.text.count("passed over as a") == 1


def test_a_thousand_numbers_are_exactly_the_language(tmp_path):
    numbers = {f"{value:06}" for value in random.Random(0).sample(range(10**6), 1000)}
    table = table_of(tmp_path, "\n".join(numbers), NUMERALS, prefix="list:")
    assert set(map("".join, sentences_of(table, 7, NUMERALS))) == numbers
    assert is_deterministic(table) and len(table.arcs) < 900


def test_a_run_of_numbers_needs_a_state_a_digit(tmp_path):
    assert len(table_of(tmp_path, "\n".join(f"{n:04}" for n in range(10000)), DIGITS, prefix="list:").arcs) == 5


def test_phrases_and_lettered_codes(tmp_path):
    names = ("turn on", "lamp", "b", "one", "two")
    table = table_of(tmp_path, "Commands\nB12\nTurn on lamp\n21\n", names, prefix="list:")
    assert spoken(table, 4, names) == {"b one two", "turn on lamp", "two one"}


@pytest.mark.parametrize("column", ["Part No", "2"])
def test_a_column_can_be_named(tmp_path, column):
    (tmp_path / "l.csv").write_text("row,part no,price\n1,0042,3.50\n2,17,12.00\n")
    table = compile_table(read_grammar(f"list:{tmp_path / 'l.csv'}#{column}"), NUMERALS)
    assert spoken(table, 5, NUMERALS) == {"0 0 4 2", "1 7"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "lists nothing"),
        ("# only this\n\n", "lists nothing"),
        ("12\n1O4\n13\n", "l.csv:2: the model has no word '1O4'"),
        ("1O4\n12\n13\n", "l.csv:1: the model has no word '1O4'"),
        ("12\n4.11111E+15\n", "l.csv:2: a spreadsheet rounded"),
        ("12.0\n13.0\n", "l.csv:1: 12.0 was saved with decimals"),
        ("row,part\n1,42\n2,17\n", "l.csv:2: more than one column"),
        ("123,456\n", "l.csv:1: more than one column"),
        ("12\n" + "1" * 2000, "l.csv:2: the line is over"),
        ('12\n"13\n14"\n', "l.csv:2: one cell has several lines"),
        ("1\n" * 200_001, "over the limit of 200,000"),
    ],
    ids=range(11),
)
def test_what_cannot_be_read_safely_is_refused(tmp_path, text, cause):
    with pytest.raises(KetaError, match=cause):
        listed(tmp_path, text)
