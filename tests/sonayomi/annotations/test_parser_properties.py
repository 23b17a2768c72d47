"""Whatever a file or a request holds, our parsers give a result or an InputError."""

from contextlib import suppress
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rule_server.languages.loading import load_language
from rule_server.languages.tables import read_table
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.papers.grammars.compiling import compile_search
from rule_server.reasoning.integrations import update_integrations
from rule_server.reasoning.memberships import parse_memberships
from rule_server.reasoning.rule_files import read_constructs
from sonayomi import InputError, Phoneme, Reading, read_dictionary, read_transcript
from sonayomi.annotations.formats import as_textgrid
from sonayomi.annotations.labels import read_lab, read_label_table, read_tiers, read_timit
from sonayomi.annotations.manifest import read_manifest
from sonayomi_wire.v1.recognizer_pb2 import WordSearch
from tests.support import SAMPLE

PHONEMES = (Phoneme(phoneme="a", start=0, end=1, certainty=1), Phoneme(phoneme="k", start=1, end=2, certainty=1))
TEXTGRID = as_textgrid(Reading(phonemes=PHONEMES, spelling="", language="ja", integration=""))
JAPANESE = load_language("ja")
READER = TranscriptReader(JAPANESE)
ELAN = """<ANNOTATION_DOCUMENT><TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="0"/><TIME_SLOT TIME_SLOT_ID="b" TIME_VALUE="9"/>
<TIER TIER_ID="t"><ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="c" TIME_SLOT_REF1="a" TIME_SLOT_REF2="b">
<ANNOTATION_VALUE>one</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER></ANNOTATION_DOCUMENT>"""
read_timed = partial(read_transcript, on_problem=str)
PARSERS = {
    "a.lab": (read_lab, "0 0.5 a\n0.5 1 k\n"),
    "b.lab": (lambda path: read_timed(path, language=JAPANESE), "0 0.5 a\n0.5 1 k\n"),
    "a.TextGrid": (read_tiers, TEXTGRID),
    "b.TextGrid": (read_transcript, TEXTGRID),
    "c.TextGrid": (read_tiers, '"Praat chronological TextGrid text file"\n0 1\n1\n"IntervalTier" "a" 0 1\n1 0 1\n"x"'),
    "d.TextGrid": (read_tiers, '{"tiers": {"a": {"type": "IntervalTier", "entries": [[0, 1, "x"]]}}}'),
    "a.phn": (lambda path: read_timit(path, None), "0 800 h#\n800 1600 tcl\n"),
    "a.rec": (read_lab, '#!MLF!#\n"*/a.rec"\n0 900000 k-a+i -3.5 word\n.\n'),
    "a.srt": (read_timed, "1\n00:00:01,000 --> 00:00:02,000\nANN: one\n\n2\n00:00:02,000 --> 00:00:03,000\ntwo\n"),
    "b.txt": (read_timed, "0 16000 one two\n16000 32000 three four\n"),
    "a.eaf": (read_transcript, ELAN),
    "a.vtt": (read_timed, "WEBVTT\n\n00:01.000 --> 00:02.000\n<v A><i>one</i> &amp; two\n"),
    "a.txt": (read_timed, "A\tAnn\t0.5\t1\tone two\nB\tBo\t1\t2\tthree\n"),
    "labels.tsv": (read_label_table, "id\tstart\tend\tphone\nx\t0\t1\ta\n"),
    "manifest.tsv": (lambda path: read_manifest(path, split="test"), 'id,audio,split\nx,"a.wav",test\n'),
    "words.tsv": (lambda path: read_dictionary(path, on_problem=str), "word\tW ER D\nother 0.5 AH DH ER\n"),
    "a.clp": (lambda path: list(read_constructs(path)), '(defrule a "A." (b ?c) => (weigh ?c edge (d)))'),
    "memberships.toml": (lambda path: parse_memberships(read_table(path)), "a = { points = [[0, 0], [1, 1]] }"),
    "integrations.toml": (lambda path: update_integrations({}, read_table(path)), '[a]\nk = 0.5\ncandidates = "cues"'),
}
PIECES = ["<a>", "<b>", "public", "/1/", *'あa;\n=|()[]*+"/{},\t ']
NOISE = st.binary(max_size=3) | st.text('"\t\n,;()[]{}<>|*=.-e09 あ', max_size=3).map(str.encode)


@pytest.mark.parametrize("name", PARSERS)
@settings(max_examples=150)
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), NOISE), min_size=1, max_size=4))
def test_any_spoiled_file(tmp_path_factory, name, edits):
    (parse, text) = PARSERS[name]
    path = tmp_path_factory.getbasetemp() / name
    path.write_bytes(content := text.encode())
    parse(path)
    for share, removed, added in edits:
        position = round(share * len(content))
        content = content[:position] + added + content[position + removed :]
    path.write_bytes(content)
    try:
        parse(path)
    except InputError as error:
        assert str(error).startswith(str(path))


@pytest.mark.parametrize("language", ["ja", "en"])
@settings(max_examples=40)
@given(text=st.text(max_size=30) | st.text("あー赤ッ。aZ9'$.-( ", max_size=30), word=st.text(max_size=3))
def test_any_transcript(client, language, text, word):
    with suppress(InputError):
        dictionary = {word: "a" if language == "ja" else "AA"} if word else {}
        assert client.align(SAMPLE, text, dictionary=dictionary, language=language).phonemes


@settings(max_examples=150)
@given(st.sampled_from(["vocabulary", "grammar"]), st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_vocabulary_or_grammar(source, text):
    with suppress(InputError):
        assert compile_search(
            WordSearch(**{source: f"public <a> = {text};" if source == "grammar" else text}), READER
        ).words
