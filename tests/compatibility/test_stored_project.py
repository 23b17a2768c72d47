"""A project that release 76bf76d aligned, reviewed and measured goes on from where it was left."""

import csv
import http.client
import json
import shutil
import subprocess
from contextlib import closing
from urllib.parse import urlsplit

import pytest

from sonayomi import read_dictionary, read_letters
from tests.compatibility.releases import RELEASE_76BF76D, SAMPLE_NAME, SPOKEN, spoken
from tests.support import COMMAND, PATIENCE_SECONDS, run_command

PROJECT = RELEASE_76BF76D / "project"
SAMPLE = RELEASE_76BF76D / SAMPLE_NAME
REVIEW_LIST = "aligned/sonayomi-review.jsonl"
SPELLED_PHONES = "a k a i t͡s ɯ k i"
MEASURE = ["measure", "recordings/ja", "--labels-dir=aligned", "--keep-boundaries", "--speaker-from=folder"]
KEPT_COLUMNS = ("file", "speaker", "word", "mora", "phoneme", "previous", "next", "start", "end", "duration_ms")


def copy_of_project(folder):
    return shutil.copytree(PROJECT, folder / "moved")


def changed_files(project):
    stored = (path.relative_to(PROJECT) for path in PROJECT.rglob("*") if path.is_file())
    return {name.as_posix() for name in stored if (project / name).read_bytes() != (PROJECT / name).read_bytes()}


def listed_places(project):
    _, *lines = (project / REVIEW_LIST).read_text(encoding="utf-8").splitlines()
    return {listing["textgrid"]: listing["places"] for listing in map(json.loads, filter(None, lines))}


def read_table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


@pytest.fixture(scope="module")
def ask_review(address, tmp_path_factory):
    """Asks what the review's page asks, and gives the last line of the answer."""
    folder = copy_of_project(tmp_path_factory.mktemp("review")) / "aligned"
    command = [*COMMAND, "view", "--review", str(folder), "--no-browser", "--server", address]

    def ask(method, path):
        with closing(http.client.HTTPConnection(url.netloc, timeout=PATIENCE_SECONDS)) as connection:
            body = "{}" if method == "POST" else None
            connection.request(method, path, body, {"Origin": f"http://{url.netloc}"})
            return json.loads(connection.getresponse().read().splitlines()[-1])

    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = urlsplit(process.stdout.readline().split()[2])
            yield ask
        finally:
            process.kill()


def test_a_review_goes_on_with_the_places_that_are_open(ask_review):
    queue = ask_review("GET", "/places")
    assert queue["reviewed"] == 4
    assert [(queue["names"][place["grid"]], place["kind"], place["start"]) for place in queue["places"]] == [
        ("first.TextGrid", "label", 0.6625),
        ("first.TextGrid", "label", 0.73),
        ("fourth.TextGrid", "boundary", 0.46),
    ]


def test_every_listed_place_is_found_in_its_textgrid(ask_review):
    grid_count = len(ask_review("GET", "/places")["names"])
    found = [place for number in range(grid_count) for place in ask_review("GET", f"/grids/{number}/tiers")["found"]]
    assert len(found) == 7
    assert None not in found


@pytest.mark.parametrize(
    ("textgrid", "phones"),
    [("first.TextGrid", "a k a i m a m e"), ("third.TextGrid", SPELLED_PHONES), ("fourth.TextGrid", "a k a i")],
)
def test_a_review_reads_a_recording_with_the_options_of_its_run(ask_review, textgrid, phones):
    number = ask_review("GET", "/places")["names"].index(textgrid)
    (speaker,) = ask_review("POST", f"/grids/{number}/reading")["reading"]["speakers"]
    assert " ".join(each["text"] for each in speaker["phones"]).startswith(f"pau {phones}")


def test_a_rerun_adds_the_new_recording_and_keeps_every_correction(address, tmp_path):
    project = copy_of_project(tmp_path)
    shutil.copy(SAMPLE, project / "recordings/ja/new.flac")
    shutil.copy(project / "recordings/ja/first.txt", project / "recordings/ja/new.txt")
    options = ["--dictionary=words.dict", "--format=textgrid", "--output-dir=aligned", "--server", address]
    result = run_command("align", "recordings/ja", *options, cwd=project)
    assert result.returncode == 0, result.stderr

    assert (project / "aligned/new.TextGrid").is_file()
    assert changed_files(project) == {REVIEW_LIST}
    places = listed_places(project)
    assert places.pop("new.TextGrid")
    assert places == listed_places(PROJECT)


def test_a_table_of_letters_spells_the_same_phones(client):
    letters = read_letters(PROJECT / "letters.tsv")
    assert spoken(client.align(SAMPLE, "Hacai tzuqui", language="ipa", letters=letters).phonemes) == SPELLED_PHONES


def test_a_dictionary_and_the_corrected_unknown_words_are_read(client):
    assert spoken(client.align(SAMPLE, "紅月", dictionary=read_dictionary(PROJECT / "words.dict")).phonemes) == SPOKEN
    corrected = read_dictionary(PROJECT / "aligned/unknown-words.dict")
    reading = client.align(SAMPLE, "赤い月 안녕", dictionary=corrected)
    assert [(doubt.kind, doubt.text) for doubt in reading.doubts] == [("not-spoken", "안녕")]


def test_a_rerun_keeps_the_table_of_measures(address, tmp_path):
    project = copy_of_project(tmp_path)
    result = run_command(*MEASURE, "--output-dir=measures", "--server", address, cwd=project)
    assert result.returncode == 0, result.stderr
    assert changed_files(project) == set()


@pytest.fixture(scope="module")
def measured_rows(address, tmp_path_factory):
    """Each stored row, with today's for the same corrected TextGrids."""
    project = copy_of_project(tmp_path_factory.mktemp("measures"))
    result = run_command(*MEASURE, "--output-dir=today", "--server", address, cwd=project)
    assert result.returncode == 0, result.stderr
    stored = read_table(project / "measures/measures.tsv")
    return list(zip(stored, read_table(project / "today/measures.tsv"), strict=True))


def test_the_released_columns_come_first_and_in_their_order(measured_rows):
    stored, today = measured_rows[0]
    assert list(today)[: len(stored)] == list(stored)


def test_corrected_textgrids_give_the_same_rows(measured_rows):
    for stored, today in measured_rows:
        assert [today[name] for name in KEPT_COLUMNS] == [stored[name] for name in KEPT_COLUMNS]


def test_a_measure_keeps_its_unit(measured_rows):
    """Methods may improve, so only the rightly transcribed recording is compared, and loosely."""
    columns = ("intensity_db", "f0_hz", "f1_hz", "f2_hz", "vot_ms", "burst_seconds", "centre_of_gravity_hz")
    rows = [(stored, today) for stored, today in measured_rows if stored["speaker"] == "day2"]
    for column in columns:
        old = [float(stored[column]) for stored, _ in rows if stored[column]]
        new = [float(today[column]) for stored, today in rows if stored[column]]
        assert old
        assert new == pytest.approx(old, rel=0.25), column
