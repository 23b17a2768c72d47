import numpy as np
import pytest
import soundfile

from sonayomi import InputError, find_transcript, read_transcript


@pytest.fixture
def read(tmp_path):
    def read_file(name, text, **options):
        (tmp_path / name).write_text(text)
        return read_transcript(tmp_path / name, **options)

    return read_file


def turns(transcript):
    return [(each.speaker, each.start, each.end, each.text) for each in transcript.utterances]


def test_subrip_loses_its_styles_and_keeps_a_transcribers_tags(read):
    text = (
        '1\n00:00:01,500 --> 00:00:02,250 X1:4\n{\\an8}<font color="red"><i>Tom &amp; R&D</i></font>\n<unk> {LG}\n\n'
        "2\n01:00:03,000 --> 01:00:04,000\n42\n\n3\n01:00:05,000 --> 01:00:06,000\n- Ready?\n- Yes.\n"
    )
    assert turns(read("a.srt", text)) == [
        (None, 1.5, 2.25, "Tom & R&D <unk> {LG}"),
        (None, 3603, 3604, "42"),
        (None, 3605, 3606, "Ready? Yes."),
    ]


def test_webvtt_has_voices_notes_and_named_cues(read):
    text = (
        "WEBVTT - talk\n\nSTYLE\n::cue { color: red }\n\nfirst\n00:01.000 --> 00:02.000 align:start\n"
        "<v.loud Ann &amp; Co>One <00:01.500><c.x>two</c></v> <v Bo>&lt;i&gt;three\n\nNOTE not\nspoken\n\n"
        "second cue\n00:03.000 --> 00:04.000\n<v Bo><ruby>空<rt>そら</rt></ruby>\n"
    )
    assert turns(read("a.vtt", text)) == [
        ("Ann & Co", 1, 2, "One two"),
        ("Bo", 1, 2, "<i>three"),
        ("Bo", 3, 4, "<ruby>空<rt>そら</rt></ruby>"),
    ]
    assert read("a.vtt", text, tiers=["Bo"]).taken == ("Bo",)


def test_a_name_holds_until_the_next_and_a_colon_alone_makes_none(read):
    lines = ["ANN: One.", "Remember: two.", "Three at 10:30.", "Speaker 2: Four.", "He said: five.", "- Six."]
    text = "".join(f"{n}.0\t{n}.9\t{line}\n" for n, line in enumerate(lines))
    assert [(each.speaker, each.text) for each in read("a.txt", text).utterances] == [
        ("ANN", "One."),
        ("ANN", "Remember: two."),
        ("ANN", "Three at 10:30."),
        ("Speaker 2", "Four."),
        ("Speaker 2", "He said: five."),
        (None, "Six."),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "A\tAnn\t0.5\t2\tone, two\nB\tBo\t2.5\t4\t42\n",
        'Code\tName\tStart\tEnd\tText\n1\tAnn\t0,5\t2\t"one, two"\n2\tBo\t2,5\t4\t42\t\n',
        "Ann\t\t00:00:00.500\t00:00:02.000\t00:00:01.500\tone, two\nBo\t\t0:02.5\t0:04\t0:01.5\t42\n",
        "0.5\t2.0\tAnn: one, two\n\\\t100.0\t4000.0\n2.2\t2.2\tdoor\n2.3\t2.4\t\n2.5\t4.0\tBo: 42\n",
        'Ann,5E-01,2,"one, two"\nBo,2.5,4,42\n',
        "Ann;0,5;2;one, two\nBo;2,5;4;42\n",
        'Ann\t０.５\t\t2\t"one,\ntwo"\nBo\t2.5\t\t4\t42\n',
        "0.5 2 Ann: one, two\n2.5 4 Bo: 42\n",
        "1\n00:00:00,500 --> 00:00:02,000\nAnn: one, two\n\n2\n00:00:02,500 --> 00:00:04,000\nBo: 42\n",
    ],
    ids=["fave", "spreadsheet", "elan-export", "audacity", "commas", "semicolons", "wrapped-cell", "spaces", "subrip"],
)
def test_timed_lines(read, text):
    assert turns(read("a.txt", text)) == [("Ann", 0.5, 2, "one, two"), ("Bo", 2.5, 4, "42")]


@pytest.mark.parametrize(
    ("rate_hz", "units"), [(8000, 8000), (44100, 44100), (16000, 1), (16000, 1000), (16000, 10**7)]
)
def test_the_recording_tells_what_whole_numbers_count(read, tmp_path, rate_hz, units):
    soundfile.write(tmp_path / "a.wav", np.zeros(5 * rate_hz), rate_hz)
    text = f"0 {2 * units} one two\n{3 * units} {4 * units} three four\n"
    expected = [(None, 0, 2, "one two"), (None, 3, 4, "three four")]
    assert turns(read("a.txt", text, audio=tmp_path / "a.wav")) == expected


def test_one_line_of_timit_is_untimed_text(read):
    assert read("a.txt", "0 46797 She had your dark suit.\n").text == "She had your dark suit."


@pytest.mark.parametrize(
    "text", ["1 2 3 go", "1990 1995 were good years", "4 5 6\n7 8 9", '#!MLF!#\n"a"\n0 1 a\n1 2 k\n.']
)
def test_numbers_that_are_no_times_stay_text(read, text):
    assert read("a.txt", text).text == text


@pytest.mark.parametrize(
    ("text", "running"),
    [
        ("0 0.1 sil\n0.1 0.2 a\n0.2 0.3 k\n", "sil a k"),
        ("0 1000000 a -12.5\n1000000 2000000 k -3.0\n", "a k"),
        ("0 0.1 sil\n0.1 0.5 赤い\n0.5 0.9 月\n", "赤い 月"),
    ],
)
def test_labels_are_one_running_transcript(read, text, running):
    assert read("a.lab", text, language="ja").text == running


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.srt", "only words", "has no subtitles"),
        ("a.srt", "1\n00:00:01,000 --> soon\nx\n", r"a.srt:2: .* is not a start and an end"),
        ("a.srt", "00:01,0 --> 00:02,0\n" + "<i>" * 33, "nested deeper than the limit of 32"),
        ("a.vtt", "x" * 8_000_001, "larger than the limit of 8 MB"),
    ],
    ids=["empty", "time", "nesting", "size"],
)
def test_what_cannot_be_read_is_named(read, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read(name, text)


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("a.txt", "#REF!\t1\tx y\n1\t2\ta b\n2\t3\tc d\n", 1),
        ("a.txt", "0.5\t1\ta b\n1\t?\tx y\nwrapped\n2\t3\tc d\n", 2),
        ("a.txt", "0.5 1.5 a b\n1.5 2.x x y\n2.5 3.5 c d\n", 2),
        ("a.srt", "1\n00:01,0 --> 00:02,0\na b\n\n2\n00:02,0 --> soon\nx y\n\n3\n00:03,0 --> 00:04,0\nc d\n", 6),
        ("a.vtt", "WEBVTT\n\n00:01.0 --> 00:02.0\na b\n\nxx:xx:xx --> ?\nx y\n\n00:03.0 --> 00:04.0\nc d\n", 6),
    ],
)
def test_a_bad_row_is_named_and_costs_only_itself(read, name, text, line):
    problems = []
    assert [each.text for each in read(name, text, on_problem=problems.append).utterances] == ["a b", "c d"]
    (problem,) = problems
    assert f"{name}:{line}: " in problem


def test_asking_for_a_tier_puts_the_tiered_file_first(tmp_path):
    assert find_transcript(tmp_path / "a.wav") is None
    for name in ("a.srt", "a.eaf", "a.txt"):
        (tmp_path / name).touch()
        assert find_transcript(tmp_path / "a.wav") == tmp_path / name
    assert find_transcript(tmp_path / "a.wav", tiers=["Ann"]) == tmp_path / "a.eaf"
