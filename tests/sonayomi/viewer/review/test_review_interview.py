"""The review of an interview on two channels, in real headless Chromium: its words, its sound and Praat beside it."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from benchmarks.common.browser import chromium, find_chromium, viewing
from sonayomi.corpus.edits import find_edits
from sonayomi.corpus.records import read_record
from sonayomi.viewer.review.list_file import ReviewList
from tests.reviewing import (
    ANN_WORDS,
    BEN_PHONES,
    BEN_WORDS,
    click,
    drag,
    entries,
    in_praat,
    phones_in,
    retype_word,
    save,
    word_in,
    write_interview,
)
from tests.sonayomi.corpus.project import Project, texts
from tests.support import missing

SLIPS = [(0, "suit", "coat"), (0, " year", ""), (1, "wash", "a wash")]


@pytest.fixture(scope="module")
def first_run(corpus, address, tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("interview"), address)
    _, right_text = write_interview(corpus, project.corpus, turns=2, slips=SLIPS)
    project.run("--language=en")
    return project.out.parent, right_text


@pytest.fixture
def project(first_run, address, tmp_path):
    return Project(shutil.copytree(first_run[0], tmp_path / "copy"), address)


@pytest.fixture(scope="module")
def browser():
    find_chromium() or missing("Chromium is not installed")
    with chromium() as started:
        yield started


@pytest.fixture
def open_review(browser, project, address):
    problems = []
    page = browser.new_page(viewport={"width": 1300, "height": 800})
    page.on("pageerror", lambda error: problems.append(error))

    def opening():
        with viewing(project.out, "--review", "--server", address) as url:
            page.goto(url)
            expect(page.locator("#panel")).to_be_visible()
            yield page

    session = opening()
    yield lambda: next(session)
    page.close()
    session.close()
    assert problems == []


def middle(word):
    return (word.start + word.end) / 2


def test_words_are_retyped_added_and_removed(open_review, project, first_run):
    path = project.result("talk")
    transcript = project.corpus / "talk.txt"
    written = transcript.read_bytes()
    before = entries(path, "ANN - phones")
    page = open_review()
    moved = round(phones_in(path, "ANN", word_in(path, "ANN", "dark"))[1][0] + 0.02, 4)
    drag(page, moved - 0.02, moved)
    retype_word(page, middle(word_in(path, "ANN", "coat")), "boot", row=ANN_WORDS)
    page.keyboard.press("Control+z")
    expect(page.locator("#word")).to_have_value("coat")
    retype_word(page, middle(word_in(path, "ANN", "coat")), "suit", row=ANN_WORDS)
    expect(page.locator("#word")).to_have_value("suit")
    retype_word(page, entries(path, "ANN - words")[-1][1] + 0.1, "year", row=ANN_WORDS)
    retype_word(page, middle(word_in(path, "BEN", "a")), "", row=BEN_WORDS)
    assert transcript.read_bytes() == written
    save(page)

    expect(page.locator("#notices")).to_be_empty()
    assert transcript.read_text() == first_run[1]
    assert (project.corpus / "talk.txt.original").read_bytes() == written
    for name in ("ANN", "BEN"):
        said = "She had your dark suit in greasy wash water all year"
        assert " ".join(texts(entries(path, f"{name} - words"))) == said
        assert texts(entries(path, name)) == [f"{said}."]
    suit = word_in(path, "ANN", "suit")
    assert texts(phones_in(path, "ANN", suit)) == ["S", "UW", "T"]
    assert (suit.start, word_in(path, "ANN", "year").start) == pytest.approx((0.98, 2.88), abs=0.1)  # people's times
    after = entries(path, "ANN - phones")
    assert [entry for entry in after if entry[1] < 0.6] == [entry for entry in before if entry[1] < 0.6]

    # Only the moved boundary is a person's, and the result is up to date.
    corrections = find_edits(path, read_record(path)).corrections()
    assert [each.start for each in corrections.phonemes if each.is_start_fixed or each.is_label_fixed] == [moved]
    assert "out of date" not in project.run("--language=en")


def test_a_word_that_the_transcript_cannot_take_is_kept_and_named(open_review, project):
    path = project.result("talk")
    page = open_review()
    retype_word(page, middle(word_in(path, "ANN", "coat")), "suit", row=ANN_WORDS)
    (project.corpus / "talk.txt").write_text("ANN\t0.2\t3.1\tSomething else.\n")
    save(page)
    expect(page.locator("#notices")).to_contain_text("'suit' for 'coat'")
    assert "suit" in texts(entries(path, "ANN - words"))
    assert not (project.corpus / "talk.txt.original").exists()


@pytest.mark.parametrize("is_older_list", [False, True])
def test_each_speaker_is_heard_on_their_own_channel(open_review, project, tmp_path, is_older_list):
    if is_older_list:
        listed = ReviewList(project.out)
        listed.write([replace(each, channels=None) for each in listed.read()])
    page = open_review()
    channels = soundfile.read(project.corpus / "talk.wav")[0].T
    for number, (name, row) in enumerate([("ANN", ANN_WORDS), ("BEN", BEN_WORDS)]):
        click(page, word_in(project.result("talk"), name, "dark"), row=row)
        expect(page.locator("#channel")).to_have_text(f"Channel {number + 1}")
        with page.expect_download() as download:
            page.click("#wav")
        download.value.save_as(tmp_path / "heard.wav")
        assert np.corrcoef(soundfile.read(tmp_path / "heard.wav")[0], channels[number])[0, 1] > 0.999


def test_the_open_page_mends_and_names_a_save_of_praats_over_its_own(open_review, project, tmp_path):
    path = project.result("talk")
    open_in_praat = shutil.copy(path, tmp_path / "open.TextGrid")
    page = open_review()
    retype_word(page, middle(word_in(path, "ANN", "coat")), "suit", row=ANN_WORDS)
    click(page, word_in(path, "BEN", "She"), row=BEN_PHONES, share=0.1)
    page.keyboard.type("S")
    save(page)
    reviewed = project.tiers("talk")

    last = len(reviewed) + 1
    in_praat(open_in_praat, f'Insert point tier: {last}, "mine"', f'Insert point: {last}, 1, "creak"', saved_as=path)
    expect(page.locator("#notices")).to_contain_text("an older copy was saved over it")
    assert project.tiers("talk") == reviewed | {"mine": [(1, 1, "creak")]}
