"""A dictionary from a spreadsheet, whose cells may have several lines."""

import pytest

from keta_host.errors import KetaError
from keta_host.typed.dictionary import parse_dictionary


def test_a_cell_of_two_lines_is_one_cell():
    text = 'word,phones,note\nstop,"S T\nAA P","loud,\ngo G OW"\nno,N OW,\n'
    assert parse_dictionary(text, "d") == {"stop": (("S", "T", "AA", "P"),), "no": (("N", "OW"),)}
    with pytest.raises(KetaError, match="d:2: 'second', after the word 'stop', is not a phone"):
        parse_dictionary('word,phones\nstop,"S T AA P\nsecond line"\nno,N OW\ngo,G OW\n', "d")


def test_quotes_in_words_do_not_pair_up_across_entries():
    assert list(parse_dictionary('"quote\tK W OW T\nno\tN OW\nend"\tEH N D\n', "d")) == ['"quote', "no", 'end"']
