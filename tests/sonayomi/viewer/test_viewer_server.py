"""What the viewer's server gives out, and figures."""

import http.client
import io
import json
import shutil
from dataclasses import replace
from urllib.parse import urlsplit
from xml.etree import ElementTree

import pytest
import soundfile
from matplotlib.colors import to_rgba
from matplotlib.image import imread
from praatio import textgrid

from benchmarks.common.browser import viewing
from sonayomi import InputError, Utterance
from sonayomi.drawing.marks import DOUBT_COLOUR, DOUBTFUL_BOUNDARY_COLOUR, in_reading_order, mark_of
from sonayomi.viewer.companions import companions
from tests.support import SAMPLE, run_command, spoken


@pytest.fixture(scope="module")
def ask(tmp_path_factory, address):
    folder = tmp_path_factory.mktemp("given")
    for name in ("given.flac", "secret.flac"):
        shutil.copy(SAMPLE, folder / name)
    with viewing(folder / "given.flac", "--server", address) as url:

        def send(path, body=None, **headers):
            connection = http.client.HTTPConnection(host := urlsplit(url).netloc)
            headers = {name.replace("_", "-"): value.format(host) for name, value in headers.items()}
            connection.request("GET" if body is None else "POST", path, body, headers)
            with connection.getresponse() as response:
                return response.status, response.read()

        yield send


def test_other_sites_are_refused(ask):
    assert ask("/")[0] == ask("/recordings/0/sound")[0] == ask("/recordings", b"x", Origin="http://{}")[0] == 200
    for headers in ({"Host": "rebound.example"}, {"Origin": "http://other.example"}, {"Origin": "null"}):
        assert ask("/", **headers)[0] == ask("/recordings", b"x", **headers)[0] == 403
    assert ask("/recordings/0/sound", Sec_Fetch_Site="cross-site")[0] == ask("/recordings", b"x")[0] == 403


@pytest.mark.parametrize("path", ["/secret.flac", "/../secret.flac", "/recordings/99/sound", "/recordings/-1/sound"])
def test_nothing_else_is_served(ask, path):
    assert ask(path)[0] == 404


def test_a_given_recordings_folder_is_never_written_to_and_bad_requests_are_named(ask):
    assert ask("/recordings/0/companion.txt", b"x", Origin="http://{}")[0] == 404
    assert ask("/recordings/0/reading", b"[]", Origin="http://{}") == (
        422,
        b"the request is not JSON with a language and a text",
    )
    lines = ask("/recordings/0/reading", b'{"language": "xx", "text": ""}', Origin="http://{}")[1].splitlines()
    assert json.loads(lines[-1])["error"].startswith("unknown language 'xx'")


def test_the_sound_is_the_recordings_own(ask):
    shown = soundfile.read(io.BytesIO(ask("/recordings/0/sound")[1]))[0]
    original = soundfile.read(SAMPLE)[0]
    assert shown == pytest.approx(0.9 * original / abs(original).max(), abs=1e-4)


def test_a_lab_is_a_transcript_unless_it_has_times(tmp_path):
    (tmp_path / "plain.lab").write_text("red moon\n")
    (tmp_path / "timed.lab").write_text("0 0.5 a\n")
    assert companions(tmp_path / "plain.wav") == {"transcript": "red moon", "reference": [], "problems": []}
    timed = companions(tmp_path / "timed.wav")
    assert (timed["transcript"], timed["reference"]) == ("", [{"text": "a", "start": 0, "end": 0.5}])


def test_a_textgrids_phones_are_the_reference_and_its_utterances_are_aligned(tmp_path):
    def beside(*names, **options):
        grid = textgrid.Textgrid(0, 2)
        for name in names:
            grid.addTier(textgrid.IntervalTier(name, [entries[name]], 0, 2))
        grid.save(str(tmp_path / "a.TextGrid"), "long_textgrid", includeBlankSpaces=False)
        found = companions(tmp_path / "a.wav", **options)
        return found.get("timed"), [cell["text"] for cell in found["reference"]], found["problems"]

    entries = {"Ann": (0, 1, "赤い月"), "Bob": (1, 2, "青い空"), "phones": (0, 0.1, "a")}
    assert beside("phones") == (None, ["a"], [])
    assert beside("Ann", "Bob") == ("Ann, Bob in the .TextGrid file", [], [])
    assert beside("Ann", "Bob", "phones", tiers=["Bob"]) == ("Bob in the .TextGrid file", ["a"], [])
    assert beside("Ann", tiers=["Bob"])[2] == ["a.TextGrid: no tier named 'Bob'; it has Ann"]
    (tmp_path / "a.srt").write_text("1\n00:00:00,000 --> 00:00:01,000\n赤い月\n")
    assert beside("phones") == ("transcript in the .srt file", ["a"], [])


def test_a_figure_has_each_speakers_rows_and_explains_the_one_who_speaks(client):
    audio = spoken(2)
    half = len(audio) / 32000
    turns = [Utterance(text="赤い月", start=n * half, end=(n + 1) * half, speaker=name) for n, name in enumerate("A$")]
    figure = client.align(audio, turns, sample_rate_hz=16000, explain=True).plot(at=half + 0.57)
    tiers = figure.axes[2]
    wanted = [f"{name}\n{kind}" for name in "A$" for kind in ("Phones", "Moras", "Words")]
    assert [label.get_text() for label in tiers.get_yticklabels()] == wanted
    assert [cell.get_y() for cell in tiers.patches if cell.get_linewidth() > 1] == [3]


def test_a_figure_marks_only_what_is_more_likely_wrong_than_right(client):
    reading = client.recognize(SAMPLE)
    phonemes = [replace(each, certainty=0.55, start_certainty=0.55) for each in reading.phonemes]
    phonemes[2], phonemes[4] = replace(phonemes[2], certainty=0.45), replace(phonemes[4], start_certainty=0.45)
    tiers = replace(reading, phonemes=tuple(phonemes)).plot().axes[2]
    shaded = [(cell.get_x(), cell.get_facecolor()) for cell in tiers.patches if cell.get_facecolor()[3]]
    assert shaded == [(phonemes[2].start, to_rgba(DOUBT_COLOUR))]
    assert [(line.get_xdata()[0], to_rgba(line.get_color())) for line in tiers.lines] == [
        (phonemes[4].start, to_rgba(DOUBTFUL_BOUNDARY_COLOUR))
    ]


def test_a_figure_draws_the_edges_that_decided_and_no_others(client):
    reading = client.align(SAMPLE, "赤い月", explain=True)
    decisions = [each for phoneme in reading.phonemes if phoneme.explanation for each in phoneme.explanation.decisions]
    marks = [mark_of(each.measurement) for edge in decisions if edge.subject != "label" for each in edge.deciding]
    drawn = {line.get_xdata()[0] for line in reading.plot().axes[1].lines}
    assert drawn == {mark.time for mark in marks if mark} != set()


def test_evidence_that_counts_for_nothing_is_no_reason(client):
    explanation = client.recognize(SAMPLE, explain=True).phonemes[5].explanation
    weighed = next(each for each in explanation.evidence if each.relation == "comb")
    idle, slight = (replace(weighed, certainty_factor=factor) for factor in (-0.004, 0.006))
    assert in_reading_order(replace(explanation, evidence=(idle, slight), decisions=())) == [slight]


def test_the_command_writes_figures(address, tmp_path):
    for name in ("a.png", "a.svg"):
        result = run_command("view", SAMPLE, "--text=赤い月", "--output", tmp_path / name, "--server", address)
        assert (result.returncode, result.stderr) == (0, "")  # a missing glyph would warn
    picture = imread(tmp_path / "a.png")
    assert (picture.shape[1], picture[..., :3].std() > 0.15) == (2160, True)
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ([SAMPLE, "--output=a.jpg"], 2, "ends in .html"),
        (["--output=a.png"], 2, "one audio file"),
        ([SAMPLE, "--at=1"], 2, "for a figure"),
        ([SAMPLE, "--output=a.png", "--at=9"], 2, "within the recording's 1.18 s"),
        (["absent.wav"], 1, "no such file"),
    ],
)
def test_wrong_use_is_named(address, tmp_path, arguments, status, cause):
    result = run_command("view", *arguments, "--server", address, cwd=tmp_path)
    assert (result.returncode, cause in result.stderr, list(tmp_path.iterdir())) == (status, True, [])


def test_a_reading_plots_itself(client):
    word = r"$\nonsense{$"
    reading = client.align(spoken(), word, dictionary={word: "あかいつき"}, sample_rate_hz=16000, explain=True)
    figure = reading.plot(at=0.57)
    figure.savefig(io.BytesIO())
    texts = " ".join(" ".join(text.get_text().split()) for axes in figure.axes for text in axes.texts)
    drawn = [each for each in in_reading_order(reading.phonemes[5].explanation) if mark_of(each.measurement)]
    assert drawn
    assert all(text in texts for text in (word, "ts", *(each.knowledge[:40] for each in drawn)))
    recognised = client.recognize(SAMPLE, explain=True)
    recognised.plot(at=0.57).savefig(io.BytesIO())
    marks = [mark_of(each.measurement) for each in in_reading_order(recognised.phonemes[5].explanation)]
    assert {mark.shape for mark in marks if mark} >= {"band", "peak", "cutoff"}
    with pytest.raises(InputError, match="explain=True"):
        client.recognize(SAMPLE).plot(at=0.57)
