"""The list that a run leaves, through resumed, killed and repeated runs."""

import json
import shutil
from dataclasses import replace
from urllib.request import Request, urlopen

import pytest

from benchmarks.common.browser import viewing
from sonayomi import InputError, Utterance
from sonayomi.annotations.formats import write_reading
from sonayomi.viewer.review.corpus import Corpus
from sonayomi.viewer.review.grids import Grid
from sonayomi.viewer.review.list_file import LIST_NAME, ReviewList
from sonayomi.viewer.review.places import MOST_OPEN_OF_A_KIND, open_places, uncertain_places
from tests.reviewing import correcting
from tests.support import SAMPLE, run_command, spoken


def test_a_resumed_run_adds_to_the_list_and_the_project_can_move(address, tmp_path):
    project = tmp_path / "project"
    (project / "in/話者 1").mkdir(parents=True)
    (project / "words.dict").write_text("moon\tあかいすみ\n")  # not what was said
    for name in ("a", "話者 1/b"):
        shutil.copy(SAMPLE, project / f"in/{name}.flac")
        (project / f"in/{name}.txt").write_text("moon")
        options = ("--format=textgrid", "--output-dir=my out", "--dictionary=words.dict", "--server", address)
        result = run_command("align", project / "in", *options, cwd=project)
        assert result.stderr.endswith(f"to check: sonayomi view --review 'my out' --server {address}\n")
    assert "1 aligned, 1 kept" in result.stderr

    out = project.rename(tmp_path / "moved") / "my out"
    listings = ReviewList(out).read()
    assert [(each.textgrid, each.audio) for each in listings] == [
        ("a.TextGrid", "../in/a.flac"),
        ("話者 1/b.TextGrid", "../in/話者 1/b.flac"),
    ]
    with viewing(out, "--server", address) as url:
        with urlopen(f"{url}grids/1/tiers") as answer:
            grid = json.load(answer)
        with urlopen(Request(f"{url}grids/1/reading", b"{}", {"Origin": url.rstrip("/")})) as answer:
            explained = json.loads(answer.readlines()[-1])["reading"]
    saved, again = (
        [(each["text"], each["start"]) for each in reading["speakers"][0]["phones"]]
        for reading in (grid["reading"], explained)
    )
    assert (saved, all(grid["found"])) == (again, True)


def test_recognize_leaves_a_list_only_with_textgrids(address, tmp_path):
    for form in ("textgrid", "lab"):
        result = run_command(
            "recognize", SAMPLE, "--format", form, "--output-dir", tmp_path / form, "--server", address
        )
        assert (result.returncode, (tmp_path / form / LIST_NAME).exists()) == (0, form == "textgrid")


def test_a_line_cut_short_by_a_kill_costs_no_other(out):
    listed = ReviewList(out)
    [first] = listed.read()
    with listed.path.open("a") as file:
        file.write('{"textgrid":"b.TextGrid","au')
    listed.append(second := replace(first, textgrid="c.TextGrid"))
    assert listed.read() == [first, second]
    assert listed.tidy() == [first]  # c.TextGrid was never written


def test_a_repeated_run_keeps_what_was_approved_and_reopens_what_it_overwrote(out):
    [fresh] = ReviewList(out).read()
    Corpus(out).save(0, correcting(out, 5, label="s", right=[0]))
    assert [place.reviewed for place in ReviewList(out).read()[0].places] == ["right", None, "corrected"]
    ReviewList(out).append(fresh)
    assert [place.reviewed for place in ReviewList(out).tidy()[0].places] == ["right", None, None]


def test_only_the_least_certain_and_the_reviewed_are_kept(out):
    listed = ReviewList(out)
    [listing] = listed.read()
    boundary, _, label = listing.places
    many = [replace(boundary, start=float(n), certainty=1 / (n + 9)) for n in range(3 * MOST_OPEN_OF_A_KIND)]
    listed.append(replace(listing, places=(done := replace(boundary, reviewed="right"), label, *many)))
    listed.tidy()
    assert listed.read()[0].places == (done, label, *many[-MOST_OPEN_OF_A_KIND:])
    assert open_places(listed.read())[0] == many[-1]


@pytest.mark.parametrize(
    "change",
    [{"textgrid": "../a.TextGrid"}, {"textgrid": "/a.TextGrid"}, {"textgrid": "a.txt"}, {"audio": 1}, {"run": []}],
)
def test_a_line_that_is_mistyped_or_leads_elsewhere_is_skipped(out, change):
    heading, line = (out / LIST_NAME).read_text().strip().split("\n\n")
    (out / LIST_NAME).write_text(f"{heading}\n{json.dumps(json.loads(line) | change)}\n")
    assert ReviewList(out).read() == []


@pytest.mark.parametrize(
    ("content", "cause"), [('{"format": "sonayomi-review", "version": 2}', "version is 2"), ("mine", "not a review")]
)
def test_a_file_of_another_kind_is_named_and_left_alone(tmp_path, content, cause):
    (tmp_path / LIST_NAME).write_text(content)
    with pytest.raises(InputError, match=cause):
        ReviewList(tmp_path).tidy()
    assert (tmp_path / LIST_NAME).read_text() == content


def test_each_speakers_places_are_found_in_their_own_tier(client, tmp_path):
    audio = spoken(2)
    half = len(audio) / 32000
    turns = [Utterance(text="赤い月", start=n * half, end=(n + 1) * half, speaker=name) for n, name in enumerate("AB")]
    reading = client.align(audio, turns, sample_rate_hz=16000)
    reading = replace(reading, phonemes=tuple(replace(each, start_certainty=0.1) for each in reading.phonemes))
    write_reading(reading, tmp_path / "a.TextGrid")
    grid = Grid(tmp_path / "a.TextGrid")
    found = [(place.tier, grid.find(place)) for place in uncertain_places(reading) if place.kind == "boundary"]
    counts = {f"{name} - phones": len(reading.of_speaker(name).phonemes) for name in "AB"}
    assert found == [(tier, index) for tier, count in counts.items() for index in range(1, count)]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [([], 2, "needs the folder"), (["."], 1, f"it has no {LIST_NAME}"), ([".", "--channel=1"], 2, "--channel cannot")],
)
def test_wrong_use_is_named(tmp_path, arguments, status, cause):
    result = run_command("view", "--review", *arguments, cwd=tmp_path)
    assert (result.returncode, cause in result.stderr) == (status, True)
