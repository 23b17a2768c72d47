"""Manifests and label files, as people and spreadsheets save them."""

import pytest

from rule_server.languages.loading import load_language
from sonayomi import InputError
from sonayomi.annotations.dictionaries import read_dictionary
from sonayomi.annotations.labels import ReferenceLabels, Segment, as_units
from sonayomi.annotations.manifest import Entry, read_manifest

MANIFEST = """id\taudio\tspeaker\tsplit\ttext\tphones
a\tsound/あ.wav\t話者\ttest\t"quoted, never closed\tk a
b\tb.wav\tx\ttrain\t\ta
"""
TEXTGRID = """File type = "ooTextFile"
Object class = "TextGrid"

0
0.5
<exists>
1
"IntervalTier"
"phones"
0
0.5
2
0
0.2
""
0.2
0.5
"ɔ"
"""


@pytest.mark.parametrize(
    "content",
    [
        *(MANIFEST.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp932", "euc_jp")),
        ("My corpus\r\n\r\n" + MANIFEST.replace("\n", "\r\n\t\t\r\n")).encode(),
        'ID;Audio;Speaker;Split;Text;Phones\n"a";sound\\あ.wav;話者;Test;"""quoted, never closed";"k a"\n'.encode(),
    ],
)
def test_a_manifest_reads_the_same_however_it_was_saved(tmp_path, content):
    (tmp_path / "m.tsv").write_bytes(content)
    (entry,) = read_manifest(tmp_path / "m.tsv", split="test")
    assert entry == Entry("a", tmp_path / "sound/あ.wav", "話者", ("k", "a"), '"quoted, never closed')


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id\tfile\n", "no header line with the columns id, audio"),
        ("id\taudio\na\n", ":2: no audio"),
        ("id\taudio\na\tx\na\ty\n", ":3: the id 'a' is already on line 2"),
        ("id\taudio\tsplit\na\tx\tdev\n", "in the split 'test'; it has dev"),
    ],
)
def test_a_bad_manifest_is_named(tmp_path, text, cause):
    (tmp_path / "m.tsv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_manifest(tmp_path / "m.tsv", split="test")


def test_a_cell_may_hold_a_line_break(tmp_path):
    (tmp_path / "m.tsv").write_text('id\taudio\ttext\tphones\na\tx\t"two\nlines"\tk a\n')
    assert [(entry.text, entry.phones) for entry in read_manifest(tmp_path / "m.tsv", split=None)] == [
        ("two lines", ("k", "a"))
    ]


def test_dictionaries_of_other_programs(tmp_path):
    (tmp_path / "d").write_text(';;; cmudict\nREAD(2)  R EH1 D\nread\t0.9\t0.1\tR IY D\tchecked\n"猫",ねこ\n')
    assert read_dictionary(tmp_path / "d") == [("READ", "R EH1 D"), ("read", "0.9 0.1 R IY D"), ("猫", "ねこ")]


def test_label_files_come_before_the_model_labelled_table(tmp_path):
    (tmp_path / "labels").mkdir()
    (tmp_path / "labels/a.TextGrid").write_text(TEXTGRID, encoding="utf-16", newline="\r")
    (tmp_path / "labels/b.lab").write_text("0 0.1 sil\n\n0.1 0.3 a\n")
    (tmp_path / "labels/bad.lab").write_text("0 0.1 sil\n0.3 0.1 a\n")
    (tmp_path / "model-labels.tsv").write_text("id\tstart\tend\tphone\nb\t0\t1\to\nc\t0\t1\te\n")
    labels = ReferenceLabels(tmp_path / "m.tsv")
    assert labels.find("a") == [("pau", 0, 0.2), ("ɔ", 0.2, 0.5)]
    assert labels.find("b") == [("pau", 0, 0.1), ("a", 0.1, 0.3)]
    assert labels.source == "label files"
    assert (labels.find("c"), labels.find("d")) == ([("e", 0, 1)], None)
    assert "model-labelled" in labels.source
    with pytest.raises(InputError, match=r"bad\.lab:2"):
        labels.find("bad")


def test_units_join_long_vowels_and_drop_devoicing():
    segments = [Segment(name, n, n + 1) for n, name in enumerate(["s", "U", "o", "o", "o"])]
    assert as_units(segments, load_language("ja")) == [("s", 0, 1), ("u", 1, 2), ("o:", 2, 4), ("o", 4, 5)]


@pytest.mark.parametrize(
    ("phonemes", "kana"),
    [("pau ky o o w a pau g a cl k o o pau", "キョーワ ガッコー"), ("s U k i N a a", "スキンアー"), ("k t a", "kタ")],
)
def test_kana(phonemes, kana):
    assert load_language("ja").spell(phonemes.split()) == kana
