"""Manifests and training folders, as editors, spreadsheets and file managers leave them."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keta_host.errors import KetaError
from keta_host.inputs.manifest import Entry, read_manifest
from keta_host.inputs.table import read_rows

PLAIN = "path\ttext\tspeaker\ntakes/a.wav\tfour oh two\tZoë\ntakes/b.wav\t007\tAl\n"
FORMS = {
    "plain": PLAIN,
    "commas": PLAIN.replace("\t", ","),
    "commas and spaces": PLAIN.replace("\t", ", "),
    "semicolons": "sep=;\n" + PLAIN.replace("\t", ";"),
    "quoted": '"' + PLAIN.replace("\t", '","').replace("\n", '"\n"')[:-1],
    "title": "Audio, text; and more\t\t\n\n" + PLAIN,
    "empty rows and columns": PLAIN.replace("\n", "\t\t\n\t\t\t\n\n"),
    "indented by a column": "".join(f"\t{line}\n" for line in PLAIN.splitlines()),
    "comments": PLAIN + "# takes/c.wav\tone\n#end\n",
    "joined files": PLAIN.replace("takes/b", "path\ttext\tspeaker\ntakes/b"),
    "other titles": PLAIN.replace("path\ttext\tspeaker", "File Name\tTRANSCRIPT\tspeaker_id"),
    "unknown title": PLAIN.replace("text", "Ziffern"),
    "other order": "Speaker;n;Text;Path\nZoë;1;four oh two;takes/a.wav\nAl;2;007;takes/b.wav",
    "no header": PLAIN.partition("\n")[2],
    "backslashes": PLAIN.replace("takes/", ".\\takes\\"),
    "letter case in paths": PLAIN.replace("takes/a.wav", "Takes/A.WAV"),
    "no suffixes": PLAIN.replace(".wav", ""),
    "another machine's paths": PLAIN.replace("takes/", "C:\\Users\\zoe\\takes\\"),
    "zeros guarded by a formula": PLAIN.replace("007", '="007"'),
    "zeros guarded by an apostrophe": PLAIN.replace("007", "'007"),
    "odd spaces": PLAIN.replace("four oh", " four\xa0 oh"),
}


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def read(folder, content, encoding="utf-8"):
    (folder / "list.csv").write_bytes(content.encode(encoding))
    return read_manifest(folder / "list.csv")


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_entries(form, tmp_path):
    touch(tmp_path, "takes/a.wav", "takes/b.wav")
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
        assert read(tmp_path, FORMS[form].replace("\n", "\r\n"), encoding) == [
            Entry(tmp_path / "takes/a.wav", ("four", "oh", "two"), "Zoë"),
            Entry(tmp_path / "takes/b.wav", ("007",), "Al"),
        ]


@pytest.mark.parametrize("content", ["a.wav turn on\n", "turn on,a.wav\n", "path  text\na.wav   turn on\n"])
def test_lists_typed_by_hand(content, tmp_path):
    assert read(tmp_path, content) == [Entry(tmp_path / "a.wav", ("turn", "on"))]


def test_an_empty_text_means_that_no_word_is_said(tmp_path):
    assert [entry.words for entry in read(tmp_path, "path,text\nnoise.wav,\ntap.wav\n")] == [(), ()]


def test_a_quote_in_a_label_does_not_swallow_rows():
    rows = read_rows('path\ttext\na.wav\t"open\nb.wav\t5 inch"\nc.wav\t"hi" there\n', "f")
    assert [row.text for row in rows] == ['"open', '5 inch"', '"hi" there']


@given(st.lists(st.text('ab0 ,;\t"\n|二$', max_size=8), min_size=1, max_size=4), st.sampled_from("\t,;"))
def test_any_label_that_a_spreadsheet_writes_comes_back(labels, delimiter):
    table = io.StringIO()
    rows = [(f"{number}.wav", label) for number, label in enumerate(labels)]
    csv.writer(table, delimiter=delimiter, lineterminator="\n").writerows([("path", "text"), *rows])
    assert [row.text for row in read_rows(table.getvalue(), "f")] == [label.strip() for label in labels]


def test_the_files_that_exist_settle_the_code_page(tmp_path):
    touch(tmp_path, "pięć.wav")
    assert read(tmp_path, "path;text\npięć.wav;pięć\n", "cp1250") == [Entry(tmp_path / "pięć.wav", ("pięć",))]


def test_a_column_that_is_only_guessed_to_be_the_text_is_named(caplog):
    assert read_rows("path,speaker,length\na.wav,Al,1.3\n", "list.csv")[0].text == "1.3"
    assert "'length' is taken for what was said" in caplog.text


def test_trying_code_pages_does_not_repeat_that_warning(tmp_path, caplog):
    read(tmp_path, "path;Wörter\nfünf.wav;fünf\n", "cp1252")
    assert caplog.text.count("is taken for what was said") == 1


def test_a_missing_file_is_never_swapped_for_a_namesake(tmp_path):
    touch(tmp_path, "1.wav", "two/1.wav", "take.wav", "take.flac")
    entries = read(tmp_path, "path,text\none/1.wav,one\n/gone/one/1.wav,one\ntake,one\n")
    assert [entry.path.exists() for entry in entries] == [False] * 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("\n\n", "is empty"),
        ("path,text\n", "lists no recordings"),
        ("a.wav\nb.wav\n", "needs a header row with the columns path and text"),
        ("path\tspeaker\na.wav\tAl\n", "needs a header row"),
        ("path,text\na.wav,one\n,two\n", "list.csv:3: the row has no path"),
        ("path,text\na.wav,one, two\n", "list.csv:2: 3 cells for 2 columns"),
        ("path;text\na.wav;4,11111E+15\n", "list.csv:2: a spreadsheet rounded"),
    ],
)
def test_refusals_name_line_and_cause(content, cause, tmp_path):
    with pytest.raises(KetaError, match=cause):
        read(tmp_path, content)


def test_a_folder_names_its_words(tmp_path, caplog):
    touch(tmp_path, "turn on/1.WAV", "007/al/1.m4a", "ze\u0301ro/1.flac", "stray.wav", "notes/read.txt")
    touch(tmp_path, "007/._1.wav", "007/Thumbs.db", ".trash/1.wav", "__MACOSX/007/1.wav")
    assert [(entry.words, entry.path.name) for entry in read_manifest(tmp_path)] == [
        (("007",), "1.m4a"),
        (("turn on",), "1.WAV"),
        (("z\xe9ro",), "1.flac"),
    ]
    assert "stray.wav" in caplog.text
    assert "notes holds no audio" in caplog.text


def test_a_flat_folder_needs_a_manifest(tmp_path):
    touch(tmp_path, "a.wav")
    with pytest.raises(KetaError, match="no recordings in sub-folders"):
        read_manifest(tmp_path)
    with pytest.raises(KetaError, match="is audio, and a manifest is needed"):
        read_manifest(tmp_path / "a.wav")
    assert read(tmp_path, "path,text\na.wav,one\n") == read_manifest(tmp_path)
