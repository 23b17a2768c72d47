"""The whole loop on a two-channel conversation: align, correct in the browser and in Praat, update, and measure."""

import csv
import shutil

import pytest
from playwright.sync_api import expect

from benchmarks.common.browser import chromium, find_chromium, viewing
from sonayomi.annotations.readers.praat import read_grid
from tests.reviewing import (
    ANN_PHONES,
    ANN_WORDS,
    click_at,
    drag,
    entries,
    in_praat,
    moving_boundary,
    phones_in,
    retype_word,
    save,
    word_in,
    write_interview,
)
from tests.support import missing, run_command

SLIPS = [(0, "suit", "coat"), (3, "oily", "early")]
# Certainties are not measures of the vowel, and the corrected vowels take part in the mean behind Lobanov's values.
NOT_COMPARED = ("certainty", "start_certainty", "f1_lobanov", "f2_lobanov", "f3_lobanov")


def vowels_in(table):
    with table.open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file, delimiter="\t") if row["phoneme"][0] in "AEIOU"]


@pytest.fixture(scope="module")
def loop(corpus, address, tmp_path_factory):
    """The vowels of the corrected labels, those of a direct run, and the starts that were moved."""
    tmp_path = tmp_path_factory.mktemp("loop")

    def sonayomi(command, *flags):
        result = run_command(command, "corpus", "--language=en", "--server", address, *flags, cwd=tmp_path)
        assert result.returncode == 0, result.stderr
        return result.stderr

    def vowel_of(speaker, word):
        return next(each for each in phones_in(path, speaker, word_in(path, speaker, word)) if each[2][0] in "AEIOU")

    def moving_in_praat(speaker, word):
        phones = entries(path, f"{speaker} - phones")
        vowel = vowel_of(speaker, word)
        corrected[speaker, word] = round(vowel[0] + 0.0123, 4)  # off the aligner's grid
        tier_number = [tier.name for tier in read_grid(path)].index(f"{speaker} - phones") + 1
        return moving_boundary(tier_number, phones.index(vowel), phones, corrected[speaker, word])

    find_chromium() or missing("Chromium is not installed")
    transcript, right_text = write_interview(corpus, tmp_path / "corpus", turns=4, slips=SLIPS)
    align = ("align", "--format=textgrid", "--output-dir=aligned")
    sonayomi(*align)
    path = tmp_path / "aligned/talk.TextGrid"
    corrected = {}  # the start of the first vowel of a speaker's word

    # Praat saves once while the review has unsaved work, and once more over what the review saved.
    open_in_praat = shutil.copy(path, tmp_path / "open.TextGrid")
    with viewing(path.parent, "--review", "--server", address) as url, chromium() as browser:
        page = browser.new_page(viewport={"width": 1300, "height": 800})
        page.goto(url)
        expect(page.locator("#panel")).to_be_visible()
        start, _, _ = vowel_of("ANN", "dark")
        corrected["ANN", "dark"] = round(start + 0.02, 4)
        drag(page, start, corrected["ANN", "dark"], ANN_PHONES)
        coat = word_in(path, "ANN", "coat")
        retype_word(page, (coat.start + coat.end) / 2, "suit", row=ANN_WORDS)
        start, end, _ = vowel_of("ANN", "rag")
        click_at(page, (start + end) / 2, ANN_PHONES)
        page.keyboard.type("EY")
        in_praat(open_in_praat, *moving_in_praat("BEN", "had"))
        shutil.copy(open_in_praat, path)
        save(page)
    in_praat(open_in_praat, *moving_in_praat("BEN", "rag"), saved_as=path)

    transcript.write_text(transcript.read_text().replace("early", "oily"))
    assert transcript.read_text() == right_text
    said = sonayomi(*align)
    assert "an older copy was saved over it" in said
    assert "out of date, because the transcript changed" in said
    assert "cannot carry over" not in sonayomi(*align, "--update")
    sonayomi("measure", "--labels-dir=aligned", "--output-dir=measured")
    sonayomi("measure", "--output-dir=direct")

    measured = vowels_in(tmp_path / "measured/measures.tsv")
    direct = vowels_in(tmp_path / "direct/measures.tsv")
    return measured, direct, corrected


def uncorrected(rows, corrected):
    kept = [row for row in rows if (row["speaker"], row["word"]) not in {*corrected, ("ANN", "rag")}]
    return [{name: value for name, value in row.items() if name not in NOT_COMPARED} for row in kept]


def test_every_correction_reaches_the_table(loop):
    measured, direct, corrected = loop
    assert [(row["speaker"], row["word"]) for row in measured] == [(row["speaker"], row["word"]) for row in direct]
    by_word = {(row["speaker"], row["word"]): row for row in measured}
    assert {key: float(by_word[key]["start"]) for key in corrected} == corrected
    assert by_word["ANN", "rag"]["phoneme"] == "EY"
    assert ("ANN", "suit") in by_word
    assert ("BEN", "oily") in by_word
    assert sum(bool(row["f1_hz"]) for row in uncorrected(measured, corrected)) > 30


@pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="an update times a corrected utterance anew, which moves an edge of 3 other vowels by 2.5 to 22.5 ms",
)
def test_the_rest_is_measured_as_in_a_direct_run(loop):
    measured, direct, corrected = loop
    assert uncorrected(measured, corrected) == uncorrected(direct, corrected)
