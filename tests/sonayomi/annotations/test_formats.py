"""Every output format, with speakers and with awkward text, read back by other programs."""

import csv
import html
import io
import json
import subprocess
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import pympi
import pysubs2
import pytest

from sonayomi.annotations.formats import FORMATS, write_reading
from sonayomi.results import Doubt, Interval, Phoneme, Reading, Speaker
from sonayomi.transcript import Tier, Transcript, Utterance
from sonayomi_wire.errors import InputError
from tests.support import tool

AWKWARD = '=1+"x" --> <i>&amp; {\\an8}\x00\r\n\n00:00:01,000 00:00:02,000'
AWKWARD_ON_ONE_LINE = '=1+"x" --> <i>&amp; {\\an8}\ufffd 00:00:01,000 00:00:02,000'
LIST_TIERS = """Read from file: "a.TextGrid"
tiers = Get number of tiers
for tier to tiers
    name$ = Get tier name: tier
    has_intervals = Is interval tier: tier
    if has_intervals
        entries = Count intervals where: tier, "is not equal to", ""
    else
        entries = Get number of points: tier
    endif
    appendInfoLine: name$, "|", entries
endfor
"""


def reading_of(words_by_speaker, duration=4.0, **fields):
    """Each word is one phoneme. A speaker named None is the only one."""
    phonemes = []
    words = []
    for speaker, own in words_by_speaker.items():
        edges = sorted({0, duration, *(time for start, end, _ in own for time in (start, end))})
        starts = {start for start, _, _ in own}
        for start, end in pairwise(edges):
            symbol = "AA" if start in starts else "pau"
            phonemes.append(Phoneme(phoneme=symbol, start=start, end=end, certainty=0.5, speaker=speaker))
        words += [Interval(text=text, start=start, end=end, speaker=speaker) for start, end, text in own]
    names = [name for name in words_by_speaker if name is not None]
    speakers = tuple(Speaker(name=name, channel=number) for number, name in enumerate(names, start=1))
    fields |= {"phonemes": tuple(phonemes), "words": tuple(words), "speakers": speakers}
    return Reading(spelling="AA", language="en", integration="", **fields)


TURNS = (
    Utterance(text='<i>"Well,</i> [laughs] ready?"', start=0.4, end=1.6, speaker="Ann Lee"),
    Utterance(text="Yes.", start=1.1, end=2.1, speaker="Bob"),
    Utterance(text="lost", start=2.0, end=9.0, speaker="Bob"),
)
TALK = reading_of(
    {"Ann Lee": [(0.5, 1.0, "Well"), (1.0, 1.5, "ready")], "Bob": [(1.25, 2.0, "Yes")]},
    doubts=(Doubt(kind="not-aligned", text="lost", start=2, end=4, speaker="Bob", reason="it is silent"),),
    given=Transcript(utterances=TURNS),
)
OUR_TIERS = ["Ann Lee - words", "Ann Lee - phones", "Bob - words", "Bob - phones", "Bob - doubts"]


def written(reading, name):
    return FORMATS[name].render(reading, "in/my talk.wav")


def tiers_in_praat(reading, folder):
    write_reading(reading, folder / "a.TextGrid")
    (folder / "list.praat").write_text(LIST_TIERS)
    listed = subprocess.check_output([tool("praat"), "--no-pref-files", "--run", folder / "list.praat"], text=True)
    return [(name, int(count)) for name, count in (line.split("|") for line in listed.splitlines())]


def in_elan(reading, folder):
    write_reading(reading, folder / "out.eaf", audio="talk.wav")
    return pympi.Eaf(str(folder / "out.eaf"))


def test_json_names_speakers_only_when_there_are_several():
    several = json.loads(written(TALK, "json"))
    assert several["speakers"] == [{"name": "Ann Lee", "channel": 1}, {"name": "Bob", "channel": 2}]
    assert all("speaker" in entry for key in ("phonemes", "words", "doubts") for entry in several[key])
    assert several["doubts"][0]["reason"] == "it is silent"
    one = written(reading_of({None: [(1, 2, "a")]}, doubts=(Doubt(kind="mismatch", text="a", start=1, end=2),)), "json")
    assert not any(word in one for word in ("null", "speaker", "reason", "guesses"))


def test_praat_finds_overlapping_and_late_utterances_then_each_speakers_tiers(tmp_path):
    utterances = [("Ann Lee", 1), ("Bob", 1), ("Bob (2)", 1)]
    assert tiers_in_praat(TALK, tmp_path) == [*utterances, *zip(OUR_TIERS, (2, 4, 1, 3, 1), strict=True)]


def test_praat_finds_the_transcripts_own_tiers_whatever_their_names(tmp_path):
    tiers = (
        Tier(name="words", entries=((0, 4.002, AWKWARD),)),
        Tier(name='"tones"', entries=((1, 1, "H*"), (2, 2, "L%")), has_points=True),
        Tier(name="notes", entries=()),
    )
    reading = reading_of({None: [(1, 2, AWKWARD)]}, given=Transcript(text="a", tiers=tiers))
    wanted = [("words (original)", 1), ('"tones"', 2), ("notes", 0), ("words", 1), ("phones", 3)]
    assert tiers_in_praat(reading, tmp_path) == wanted


def test_tables_and_label_files_keep_speakers_apart():
    rows = list(csv.DictReader(io.StringIO(written(TALK, "tsv")), delimiter="\t"))
    assert [(row["speaker"], row["word"]) for row in rows if row["word"]] == [
        ("Ann Lee", "Well"),
        ("Ann Lee", "ready"),
        ("Bob", "Yes"),
    ]
    assert written(TALK, "lab").splitlines()[3:5] == ["1.5000 4.0000 pau Ann_Lee", "0.0000 1.2500 pau Bob"]
    assert written(TALK, "htk").splitlines()[3:6] == ["15000000 40000000 pau", "///", '0 12500000 pau "Bob"']
    assert written(TALK, "ctm").splitlines()[-1] == "my_talk 2 1.2500 0.7500 Yes 0.50 lex Bob"
    assert "Speaker: Bob" in written(TALK, "text")
    assert written(TALK, "text").endswith('s, Bob: doubtful: "lost" could not be aligned: it is silent\n')


def test_ctm_holds_phonemes_where_there_are_no_words():
    assert written(replace(reading_of({None: [(1, 2, "a")]}), words=()), "ctm") == "my_talk 1 1.0000 1.0000 AA 0.50\n"


def test_elan_finds_each_speakers_tiers_and_the_audio(tmp_path):
    document = in_elan(TALK, tmp_path)
    assert list(document.get_tier_names()) == ["Ann Lee", "Bob", "Bob (2)", *OUR_TIERS]
    assert document.get_annotation_data_for_tier("Bob - words") == [(1250, 2000, "Yes")]
    assert document.get_parameters_for_tier("Bob - words")["PARTICIPANT"] == "Bob"
    assert document.media_descriptors[0]["RELATIVE_MEDIA_URL"] == "./talk.wav"


def test_an_elan_transcript_keeps_its_hierarchy_types_and_media(tmp_path):
    own = pympi.Eaf()
    own.add_linked_file("file:///film.mp4", mimetype="video/mp4")
    own.add_linguistic_type("gloss", "Symbolic_Association", timealignable=False)
    own.add_tier("Bob - words")
    own.add_annotation("Bob - words", 1100, 2100, "Yes.")
    own.add_tier("French", ling="gloss", parent="Bob - words")
    own.add_ref_annotation("French", "Bob - words", 1500, "Oui.")
    own.to_file(str(path := tmp_path / "own.eaf"))
    reading = replace(TALK, given=Transcript(utterances=TURNS, path=path))

    document = in_elan(reading, tmp_path)
    assert document.get_parameters_for_tier("French")["PARENT_REF"] == "Bob - words (original)"
    assert document.get_annotation_data_for_tier("French")[0][:3] == (1100, 2100, "Oui.")
    assert document.get_annotation_data_for_tier("Bob - words") == [(1250, 2000, "Yes")]
    assert document.media_descriptors == [{"MEDIA_URL": "file:///film.mp4", "MIME_TYPE": "video/mp4"}]
    root = ElementTree.parse(tmp_path / "out.eaf").getroot()
    ids = [each.get(key) for each in root.iter() for key in ("ANNOTATION_ID", "TIME_SLOT_ID") if key in each.attrib]
    assert len(ids) == len(set(ids))
    tags = [each.tag for each in root if each.tag != "LICENSE"]
    assert tags[:13] == ["HEADER", "TIME_ORDER", *["TIER"] * 8, *["LINGUISTIC_TYPE"] * 3]
    with pytest.raises(InputError, match="never replaced"):
        write_reading(reading, path)


def test_new_tiers_follow_an_elan_files_time_origin(tmp_path):
    own = pympi.Eaf()
    own.add_linked_file("file:///own.wav", mimetype="audio/x-wav", time_origin=1000)
    own.to_file(str(path := tmp_path / "own.eaf"))
    document = in_elan(replace(TALK, given=Transcript(utterances=TURNS, path=path)), tmp_path)
    assert document.get_annotation_data_for_tier("Bob - phones")[:2] == [(0, 250, "pau"), (250, 1000, "AA")]


def test_subtitles_have_the_words_times_and_the_transcripts_punctuation():
    cues = [(cue.start, cue.end, cue.text) for cue in pysubs2.SSAFile.from_string(written(TALK, "srt"))]
    assert cues == [(500, 1500, 'Ann Lee: "Well, ready?"'), (1250, 2000, "Bob: Yes.")]
    assert written(TALK, "vtt").endswith("\n\n00:00:01.250 --> 00:00:02.000\n<v Bob>Yes.\n\n")


def test_japanese_subtitles_have_no_spaces_and_end_with_their_sentences():
    words = [(0, 1, "赤い"), (1, 2, "月"), (2, 3, "青い"), (3, 4, "空")]
    reading = reading_of({None: words}, transcript="「赤い月。」青い、空")
    assert [cue.text for cue in pysubs2.SSAFile.from_string(written(reading, "srt"))] == ["「赤い月。」", "青い、空"]


def test_long_speech_is_cut_into_readable_subtitles():
    words = [(n / 4, (n + 1) / 4, f"word{n}") for n in range(300)]
    text = " ".join(word for *_, word in words)
    cues = pysubs2.SSAFile.from_string(written(reading_of({None: words}, 75, transcript=text), "vtt"))
    assert " ".join(cue.plaintext for cue in cues).split() == text.split()
    assert max(len(line) for cue in cues for line in cue.plaintext.split("\n")) <= 42
    assert all(1000 <= cue.duration <= 7000 for cue in cues)


def test_awkward_words_and_names_stay_text(tmp_path):
    reading = reading_of({AWKWARD: [(1, 2, AWKWARD)], "": [(2, 3, "b")]})
    assert json.loads(written(reading, "json"))["words"][0]["text"] == AWKWARD
    row = list(csv.DictReader(io.StringIO(written(reading, "tsv")), delimiter="\t"))[1]
    assert row["word"] == row["speaker"] == f"'{AWKWARD_ON_ONE_LINE}"
    assert [len(line.split()) for line in written(reading, "ctm").splitlines()] == [8, 8]
    assert [len(line.split()) for line in written(reading, "lab").splitlines()] == [4] * 6
    [(_, _, text)] = in_elan(reading, tmp_path).get_annotation_data_for_tier(f"{AWKWARD_ON_ONE_LINE} - words")
    assert text == AWKWARD.replace("\x00\r", "\ufffd")
    srt, vtt = (pysubs2.SSAFile.from_string(written(reading, name), format_=name) for name in ("srt", "vtt"))
    assert (len(srt), len(vtt), written(reading, "srt").count("-->"), written(reading, "vtt").count("-->")) == (2,) * 4
    assert srt[0].text.replace("\u2060", "") == f"{AWKWARD_ON_ONE_LINE}: {AWKWARD_ON_ONE_LINE}"
    assert html.unescape(vtt[0].text).replace("\u2060", "") == AWKWARD_ON_ONE_LINE


def test_an_unknown_format_is_named(tmp_path):
    with pytest.raises(InputError, match="'doc' is not a format"):
        write_reading(TALK, tmp_path / "a.doc")
