import pytest
from hypothesis import given
from hypothesis import strategies as st

from keta_host.errors import KetaError
from keta_host.typed.dictionary import look_up, parse_dictionary, read_dictionary

EXPECTED = {"stop": (("S", "T", "AA", "P"),), "enter": (("EH", "N", "T", "ER"), ("EH", "N", "ER"))}


@pytest.mark.parametrize(
    "text",
    [
        "STOP  S T AA P\nENTER  EH N T ER\nENTER(2)  EH N ER\n",
        ";;; # CMUdict  --  Major Version: 0.07\nSTOP  S T AA1 P\nENTER  EH1 N T ER0\nENTER(1)  EH1 N ER0",
        "stop S T AA1 P # a command\n\nenter EH1 N T ER0\nenter(2) EH1 N ER0\nenter(3) EH2 N ER0\n",
        "# mine\n  Stop\ts t aa p\nEnter\teh n t er \nEnter\teh n er\n",
        "stop S T AA P\nenter EH N T ER\nenter (2) EH N ER\n",
        "stop\t0.99\tS T AA P\nenter\t0.7\tEH N T ER\nenter\t0.3\tEH N ER\n",
        "stop,S T AA P\nenter,EH N T ER\nenter(2),EH N ER\n",
        "stop,S,T,AA,P\nenter,EH,N,T,ER\n,,,,\nenter(2),EH,N,ER,\n",
        'My words;\nWord;Pronunciation\n"stop";"S T AA P"\n;\n"enter";"EH N T ER"\n"enter(2)";"EH N ER"\n',
        "phones,note,word\nS T AA P,,stop\nEH N T ER,slow,enter\nEH N ER,fast,enter\n",
        "S T AA P,stop\nEH N T ER,enter\nEH N ER,enter\n",
        "Kitchen words,,\nstop,S T AA P,checked\nenter,EH N T ER,\nenter,EH N ER,new\n",
        "stop S T AA P\nenter\tEH N T ER\nenter\tEH N ER\n",
        "word pronunciation\nstop S T AA P\nenter EH N T ER\nenter EH N ER\n",
    ],
)
def test_ways_of_writing_one_dictionary(text):
    assert parse_dictionary(text, "d") == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_line_endings(tmp_path, encoding):
    (tmp_path / "d").write_bytes("CAFÉ  K AE F EY\r\nSTOP  S T AA P\r\n".encode(encoding))
    assert list(read_dictionary(tmp_path / "d")) == ["café", "stop"]


def test_cmudicts_words_that_begin_with_punctuation():
    text = '"QUOTE  K W OW1 T\n#HASH-MARK  HH AE1 SH\n,COMMA  K AA1 M AH0\n;SEMI-COLON  S EH1 M IY0\n(PAREN  P ER0\n'
    assert list(parse_dictionary(text, "d")) == ['"quote', "#hash-mark", ",comma", ";semi-colon", "(paren"]


def test_another_phone_set_keeps_its_case_and_tones():
    assert parse_dictionary("妈 m a1\n马 m a3\nschon S o: n\nso z o:\n", "d") == {
        **{"妈": (("m", "a1"),), "马": (("m", "a3"),)},
        **{"schon": (("S", "o:", "n"),), "so": (("z", "o:"),)},
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no words"),
        ("go G OW\nstop\n", "d:2: expected a word and then its phones"),
        ("go G OW\nno N OW\nlights on L AY T S AA N\n", "d:3: 'on', after the word 'lights', is not a phone"),
        ("go G OW\nno N OW\nstop S T AA7 P\n", "d:3: 'AA7'"),
        ("ah" + " AA" * 81, "limit of 80 phones"),
        ("".join(f"ah{' AA' * count}\n" for count in range(1, 35)), "limit of 32 pronunciations"),
        ("\n" * 1_000_001, "limit of 1,000,000 lines"),
    ],
    ids=range(7),
)
def test_faults_are_named(text, message):
    with pytest.raises(KetaError, match=message):
        parse_dictionary(text, "d")


def test_a_phrase_is_its_own_entry_or_else_its_words():
    dictionary = parse_dictionary("go\tG OW\non\tAA N\non\tAO N\nno go\tN OW G OW\ndon't\tD OW N\n", "d")
    assert look_up(dictionary, "No  Go") == (("N", "OW", "G", "OW"),)
    assert (
        look_up(dictionary, "go on") == look_up(dictionary, "go-on") == (("G", "OW", "AA", "N"), ("G", "OW", "AO", "N"))
    )
    assert look_up(dictionary, "don’t") == (("D", "OW", "N"),)
    assert look_up(dictionary, "go off") == look_up(dictionary, "") == ()


@given(st.lists(st.sampled_from(["go", "G", "OW1", "word", "phones", "(2)", "0.5", *' \t\n,;"#']), max_size=30))
def test_any_text_is_read_or_refused(pieces):
    try:
        dictionary = parse_dictionary("".join(pieces), "d")
    except KetaError as error:
        assert str(error).startswith("d")
    else:
        assert all(word and ways and all(ways) for word, ways in dictionary.items())
