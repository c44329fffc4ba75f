"""N-grams and grammars as other toolkits write them: read rightly, or refused by name."""

import math

import pytest

from keta_host.errors import KetaError
from keta_host.grammar import read_grammar
from keta_host.grammar.arpa import format_arpa, parse_arpa


def arpa(*sections, header=""):
    """A row is a probability, the words, and perhaps a back-off weight."""
    lines = [header, "\\data\\", *(f"ngram {n}=\t{len(rows)}" for n, rows in enumerate(sections, 1))]
    for order, rows in enumerate(sections, 1):
        lines.append(f"\\{order}-grams:")
        lines += [
            "\t".join([str(math.log10(p)), words, *(str(math.log10(b)) for b in back)]) for p, words, *back in rows
        ]
    return "\n".join([*lines, "\\end\\"])


def test_irstlm_s_interpolated_form_adds_the_shorter_grams():
    sections = (
        [(1e-99, "<s>", 0.9), (0.5, "</s>"), (0.4, "one"), (0.1, "two")],
        [(0.05, "<s> one", 0.5), (0.05, "<s> two")],
        [(0.5, "<s> one two")],
    )
    ngram = parse_arpa(arpa(*sections, header="iARPA"))
    assert 10 ** ngram.log10("one", ["<s>"]) == pytest.approx(0.41)
    assert 10 ** ngram.log10("two", ["<s>", "one"]) == pytest.approx(0.55)
    for history in (["<s>"], ["<s>", "one"]):
        assert sum(10 ** ngram.log10(word, history) for word in ("one", "two", "</s>")) == pytest.approx(1)
    assert 10 ** parse_arpa(arpa(*sections, header="not iARPA")).log10("one", ["<s>"]) == pytest.approx(0.05)


@pytest.mark.parametrize("word", ["10\u00a0000", "a\u3000b", "x\u2028y", "x\x85y", "\u00a0", "5\u202f1"])
def test_only_spaces_and_tabs_part_fields(word):
    ngram = parse_arpa(arpa([(0.5, "one"), (0.1, word), (0.2, word + "s", 0.5)], [(0.3, f"one {word}")]))
    assert ngram.words == ["one", word, word + "s"] and 10 ** ngram.log10(word, ["one"]) == pytest.approx(0.3)
    assert parse_arpa(format_arpa(ngram)).words == ngram.words


def test_htk_s_marks_and_windows_infinity():
    text = arpa([(0.1, "!ENTER"), (0.5, "!EXIT"), (0.4, "one"), (0.1, "!!UNK")], [(0.9, "!ENTER one")])
    ngram = parse_arpa(text.replace("-1.0\t!ENTER", "-1.#INF\t!ENTER"))
    assert ngram.words == ["one"] and 10 ** ngram.log10("one", ["<s>"]) == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("content", "form"),
    [
        (arpa([(0.5, "one")], header="qARPA 1 256").encode(), "qARPA"),
        (b"blmt 2 4 2\n\0\1", "binary IRSTLM"),
        (b"LMINTERPOLATION 2\n0.5 a.lm\n0.5 b.lm\n", "IRSTLM list"),
        (b"mmap lm format version 5\n\0", "KenLM"),
        (b"SRILM_BINARY_NGRAM_002\n", "SRILM"),
        (b"Trie Language Model\3\0", "pocketsphinx_lm_convert"),
        (b"\x11\0\0\0Darpa Trigram LM\0", "binary Sphinx"),
        (b"\xd6\xfd\xb2\x7e\6\0\0\0vector", "OpenFst"),
        (b"#ABNF 1.0;\n$yes = one;\n", "ABNF"),
        ('<?xml version="1.0"?><grammar/>'.encode("utf-16"), "SRGS"),
        (b"# one\nFSG_BEGIN g\nNUM_STATES 2\n", "FSG"),
        (b"VERSION=1.0\nN=4 L=8\n", "HTK word network"),
        (b"$digit = one | two;\n( $digit )\n", "HTK grammar"),
        (b"S : NS_B DIGIT NS_E\n", "Julius"),
        (b"<s> ::= one | two\n", "BNF"),
        (b'["one two", "[unk]"]', "Vosk"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_form_that_keta_cannot_read_is_named(tmp_path, content, form):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(KetaError, match=f"file is .*{form}"):
        read_grammar(str(tmp_path / "file"))
