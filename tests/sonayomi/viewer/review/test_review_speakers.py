"""The review of a transcript that a model made: its doubtful words, and who speaks."""

import shutil
from dataclasses import replace
from itertools import takewhile

import pytest
import soundfile
from playwright.sync_api import expect

from benchmarks.common.browser import chromium, find_chromium, viewing
from sonayomi import InputError, Utterance, read_transcript
from sonayomi.annotations.model_transcripts import model_transcript_text
from sonayomi.corpus.edits import find_edits
from sonayomi.corpus.records import read_record
from sonayomi.viewer.review.corpus import Corpus
from tests.reviewing import correcting
from tests.sonayomi.corpus.project import Project, starts, texts
from tests.support import missing, spoken

SPEAKERS = ("speaker1", "speaker2", "speaker1")
TEXTS = ("赤い月", "赤い月", "赤い海")  # the last word was misheard


@pytest.fixture(scope="module")
def first_run(address, tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("speakers"), address)
    project.corpus.mkdir()
    soundfile.write(project.corpus / "a.wav", spoken(3), 16000)
    seconds = len(spoken(3)) / 16000 / 3
    turns = [
        Utterance(text=text, start=number * seconds, end=(number + 1) * seconds, speaker=speaker)
        for number, (speaker, text) in enumerate(zip(SPEAKERS, TEXTS, strict=True))
    ]
    (project.corpus / "a.vtt").write_text(model_transcript_text(turns, model="tiny", language="ja"), encoding="utf-8")
    project.run()
    return project.out.parent


@pytest.fixture
def project(first_run, address, tmp_path):
    return Project(shutil.copytree(first_run, tmp_path / "copy"), address)


def turns(project):
    return read_transcript(project.corpus / "a.vtt").utterances


def test_a_correction_goes_with_its_turn_and_outlives_an_update(project):
    moved_seconds = project.tiers()["speaker1 - phones"][2][0] + 0.011
    Corpus(project.out).save(0, correcting(project.out, 2, start=moved_seconds))
    corpus = Corpus(project.out)
    corpus.reassign(0, {"tier": "speaker1 - phones", "name": "speaker2", "extent": "turn", "seconds": 0.3})
    corpus.reassign(0, {"tier": "speaker2 - phones", "name": "Ann"})

    assert [each.speaker for each in turns(project)] == ["Ann", "Ann", "speaker1"]
    assert texts(project.tiers()["Ann - words"]) == ["赤い", "月"] * 2
    assert texts(project.tiers()["Ann"]) == ["赤い月"] * 2
    assert all(Corpus(project.out).document(0)["found"])
    edits = find_edits(project.result(), read_record(project.result()))
    assert [(own.speaker, own.phones[index][0]) for own in edits.speakers for index in own.starts] == [
        ("Ann", moved_seconds)
    ]
    assert not (edits.added_tiers or edits.changed_tiers or corpus.notices())
    assert "out of date" not in project.run()

    before = project.tiers()
    project.run("--update", "--dictionary-forms")
    assert moved_seconds in starts(project.tiers()["Ann - phones"])
    assert {x for x in project.tiers() if "doubts" not in x} == {x for x in before if "doubts" not in x}
    assert not project.losses()


@pytest.mark.parametrize(
    ("count", "name", "tier"),
    [(1, "speaker2", "speaker2 - phones"), (1, "Cy", "Cy - phones"), (2, "speaker2", "phones")],
)
def test_a_correction_follows_a_turn_that_was_given_away_in_a_text_editor(project, count, name, tier):
    moved_seconds = project.tiers()["speaker1 - phones"][2][0] + 0.011
    Corpus(project.out).save(0, correcting(project.out, 2, start=moved_seconds))
    path = project.corpus / "a.vtt"
    path.write_text(path.read_text(encoding="utf-8").replace("speaker1", name, count), encoding="utf-8")
    project.run("--update")
    assert moved_seconds in starts(project.tiers()[tier])
    assert not project.losses()
    assert "another program" not in project.run()


def test_two_speakers_become_one_and_part_again(project):
    before = project.tiers()
    corpus = Corpus(project.out)
    corpus.reassign(0, {"tier": "speaker2 - phones", "name": "speaker1"})
    assert len(project.tiers()["words"]) == 6
    assert not find_edits(project.result(), read_record(project.result()))
    corpus.reassign(
        0, {"tier": "phones", "name": "speaker2", "extent": "turn", "seconds": turns(project)[1].start + 0.3}
    )
    assert project.tiers() == before


def test_a_turn_is_cut_at_a_word_where_another_speaker_takes_over(project):
    before = project.tiers()
    word = before["speaker1 - words"][1]
    request = {"tier": "speaker1 - phones", "name": "speaker2", "extent": "from", "seconds": word[0] + 0.01}
    Corpus(project.out).reassign(0, request)
    assert [(each.speaker, each.text) for each in turns(project)[:2]] == [("speaker1", "赤い"), ("speaker2", "月")]
    assert project.tiers()["speaker2 - words"] == [word, *before["speaker2 - words"]]
    assert not find_edits(project.result(), read_record(project.result()))


def test_a_refused_change_leaves_every_file_as_it_was(project):
    before = project.files(), turns(project)
    with pytest.raises(InputError, match="a speaker's name has 1 to"):
        Corpus(project.out).reassign(0, {"tier": "speaker1 - phones", "name": " "})
    assert (project.files(), turns(project)) == before


def test_in_the_page_a_doubtful_word_comes_first_and_is_retyped_and_its_turn_given_away(project, address):
    find_chromium() or missing("Chromium is not installed")
    before = turns(project)
    places = Corpus(project.out).queue()["places"]
    words = [place["word"]["text"] for place in takewhile(lambda place: place["kind"] == "word", places)]
    assert "海" in words
    with chromium() as browser, viewing(project.out, "--review", "--server", address) as url:
        page = browser.new_page(viewport={"width": 1300, "height": 800})
        page.goto(url)
        for _ in range(words.index("海")):
            expect(page.locator("#timeline")).to_be_focused()
            page.keyboard.press("n")
        expect(page.locator("#place")).to_contain_text("Word “海”")
        expect(page.locator("#word")).to_have_value("海")
        page.keyboard.press("w")
        page.keyboard.type("月")
        with page.expect_response("**/realign"):
            page.keyboard.press("Enter")
        expect(page.locator("#place")).to_contain_text("corrected, unsaved")
        page.keyboard.press("s")
        page.keyboard.type("Ben")
        page.keyboard.press("Enter")
        expect(page.locator("#summary")).to_contain_text("Ben")
    assert turns(project) == (*before[:2], replace(before[2], text="赤い月", speaker="Ben"))
    assert texts(project.tiers()["Ben - words"]) == ["赤い", "月"]
    assert not any(
        place["kind"] == "word" and place["word"]["text"] == "海" for place in Corpus(project.out).queue()["places"]
    )
