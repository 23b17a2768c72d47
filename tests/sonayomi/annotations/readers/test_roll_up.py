"""Subtitles whose lines repeat, whose ends are wrong, or whose words look like WebVTT's own."""

import pytest

from sonayomi import read_transcript


@pytest.fixture
def said_in(tmp_path):
    def read(*cues, **options):
        blocks = [f"00:{start:06.3f} --> 00:{end:06.3f}\n{text}" for start, end, text in cues]
        (path := tmp_path / "a.vtt").write_text("\n\n".join(["WEBVTT", *blocks]))
        return [(each.start, each.end, each.text) for each in read_transcript(path, **options).utterances]

    return read


@pytest.mark.parametrize("word", ["NOTE", "STYLE", "REGION"])
def test_a_cue_may_begin_with_the_name_of_a_block(said_in, word):
    cues = [(1, 2, f"{word} THE TIME\n\nNOTE a comment"), (2, 3, "\nNOTE after an empty cue"), (3, 4, f"{word}\nWELL")]
    assert said_in(*cues) == [(1, 2, f"{word} THE TIME"), (3, 4, f"{word} WELL")]


def test_lines_that_roll_up_are_said_once(said_in):
    cues = [(0, 2, "one two"), (2, 4, "one two\nthree four"), (4, 6, "one two\nthree four\nfive six")]
    cues.append((6, 8, "three four\nfive six\nfive six"))
    assert said_in(*cues) == [(0, 2, "one two"), (2, 4, "three four"), (4, 6, "five six"), (6, 8, "five six")]


def test_automatic_captions_with_a_brief_cue_between_rolls(said_in):
    cues = [(0, 1.99, " \none<00:00:01.000><c> two</c>"), (1.99, 2, "one two\n "), (2, 3.99, "one two\nthree four")]
    cues += [(3.99, 4, "three four\n "), (4, 6, "three four\nfive six")]
    assert said_in(*cues) == [(0, 2, "one two"), (2, 4, "three four"), (4, 6, "five six")]


def test_a_line_that_is_said_again_stays(said_in):
    cues = [(0, 2, "go on"), (2, 4, "go on"), (4, 6, "go on\nI said")]
    assert [text for _, _, text in said_in(*cues)] == ["go on", "go on", "go on I said"]


def test_an_end_before_its_start_gives_way_to_the_next_start(said_in):
    problems = []
    assert said_in((5, 1, "one two"), (8, 9, "three four"), on_problem=problems.append)[0] == (5, 8, "one two")
    assert "at 5 s ends before it starts" in problems[0]
