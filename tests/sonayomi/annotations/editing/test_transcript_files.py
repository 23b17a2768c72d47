"""A retyped word reaches its transcript, in every format, and nothing else there changes."""

from dataclasses import replace
from functools import partial

import parselmouth
import pytest
from parselmouth.praat import call

from benchmarks.common.conversations import FORMATS
from sonayomi import InputError, Utterance, read_transcript
from sonayomi.annotations.editing.rewording import Rewording
from sonayomi.annotations.editing.transcript_files import reword_file

TURNS = [
    Utterance(text="The cat saw the cat, I think.", start=0.5, end=2.5, speaker="ANN"),
    Utterance(text="Did the cat see a cat?", start=2.0, end=4.5, speaker="BEN"),
    Utterance(text="The cat saw the cat, I think.", start=6.0, end=8.5, speaker="ANN"),
]
WORDS = ["The", "cat", "saw", "the", "cat", "I", "think"]
SECOND_CAT = Rewording(old="cat", new="dog", start=7.5, end=7.8, preceding=WORDS + WORDS[:4], following=WORDS[5:])


def reword(path, rewording, speaker=None, language="en"):
    return reword_file(path, speaker, rewording, read=partial(read_transcript, language=language), language=language)


def in_line(line, old, new):
    """`line` has the result's words, with a star at the one that changes."""
    preceding, following = (part.split() for part in line.split("*"))
    return Rewording(old=old, new=new, start=1.0, end=1.2, preceding=preceding, following=following)


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    ("change", "wanted"),
    [
        ({}, "The cat saw the dog, I think."),
        ({"new": ""}, "The cat saw the, I think."),
        ({"old": "", "new": 'big "&" bad', "following": WORDS[4:]}, 'The cat saw the big "&" bad cat, I think.'),
    ],
)
def test_only_that_word_of_that_turn_changes(tmp_path, form, change, wanted):
    suffix, render = FORMATS[form]
    path = tmp_path / f"talk{suffix}"
    path.write_text(render(TURNS), encoding="utf-8")
    reword(path, replace(SECOND_CAT, **change), "ANN")
    written = path.read_text(encoding="utf-8")
    if form == "WebVTT":
        written = written.replace("&amp;", "&")
    assert written == render([*TURNS[:2], replace(TURNS[2], text=wanted)])
    assert path.with_name(f"{path.name}.original").read_text(encoding="utf-8") == render(TURNS)


@pytest.mark.parametrize("form", ["text file", "short text file", "binary file", "chronological text file"])
def test_each_of_praats_forms_stays_what_it_is(tmp_path, form):
    path = tmp_path / "talk.TextGrid"
    path.write_text(FORMATS["TextGrid"][1](TURNS), encoding="utf-8")
    call(parselmouth.read(str(path)), f"Save as {form}", str(path))
    head = path.read_bytes()[:60]
    reword(path, replace(SECOND_CAT, new="café"), "ANN")
    assert [turn.text for turn in read_transcript(path, language="en").utterances] == [
        TURNS[0].text,
        TURNS[1].text,
        "The cat saw the café, I think.",
    ]
    assert path.read_bytes()[:60] == head


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932", "euc_jp"])
def test_the_encoding_and_the_line_ends_stay(tmp_path, encoding):
    path = tmp_path / "a.txt"
    path.write_bytes("赤い雪が、\r\n赤い雪が見えました。\r\n".encode(encoding))
    reword(path, in_line("赤い 雪 が 赤い * が 見え まし た", "雪", "月"), language="ja")
    assert path.read_bytes() == "赤い雪が、\r\n赤い月が見えました。\r\n".encode(encoding)


@pytest.mark.parametrize(
    ("written", "rewording", "wanted"),
    [
        ("moon", in_line("*", "moon", "noon"), "noon"),
        ("red moon", in_line("* red moon", "", "the"), "the red moon"),
        ("red moon.", in_line("red moon *", "", "rises"), "red moon rises."),
        ("well, red moon", in_line("well * red moon", "", "the"), "well, the red moon"),
        ("The red moon", in_line("* red moon", "The", ""), "red moon"),
        ("a [laughs] red moon", in_line("a * moon", "red", "blue"), "a [laughs] blue moon"),
        ("it is an island", in_line("it * an island", "is", "was"), "it was an island"),
        ("I paid $5 then", in_line("I paid * then", "$5", "$9"), "I paid $9 then"),
    ],
)
def test_the_place_is_found_in_plain_text(tmp_path, written, rewording, wanted):
    (path := tmp_path / "a.txt").write_text(f"{written}\n")
    reword(path, rewording)
    assert path.read_text() == f"{wanted}\n"


@pytest.mark.parametrize(
    ("content", "rewording", "cause"),
    [
        (b"the blue sun", in_line("the * moon", "red", "big"), "no such place"),
        (b"x no no y no no z", in_line("no *", "no", "go"), "more than one place"),
        ("the red café".encode("cp1252"), in_line("the * café", "red", "赤い"), "cannot hold the new word"),
    ],
)
def test_a_change_that_is_not_sure_leaves_the_file_alone(tmp_path, content, rewording, cause):
    (path := tmp_path / "a.txt").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        reword(path, rewording)
    assert {each.name: each.read_bytes() for each in tmp_path.iterdir()} == {"a.txt": content}
