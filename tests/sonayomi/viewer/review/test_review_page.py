"""A review in real headless Chromium."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect
from praatio import textgrid

from benchmarks.common.browser import chromium, find_chromium, viewing
from sonayomi.viewer.review.list_file import ReviewList
from tests.reviewing import click, entries, retype_word, save
from tests.support import PATIENCE_SECONDS, missing

HOSTILE = "<img src=x onerror=alert(1)>.TextGrid"
expect.set_options(timeout=1000 * PATIENCE_SECONDS)


@pytest.fixture
def page(out, address):
    find_chromium() or missing("Chromium is not installed")
    (out / "a.TextGrid").rename(out / HOSTILE)
    listed = ReviewList(out)
    problems = []
    listed.write([replace(listed.read()[0], textgrid=HOSTILE)])
    with viewing(out, "--server", address) as url, chromium() as browser:
        page = browser.new_page(viewport={"width": 1300, "height": 800})
        page.on("pageerror", lambda error: problems.append(error))
        page.goto(url)
        expect(page.locator("#label")).to_have_value("ts")
        yield page
    assert problems == []


def test_the_keyboard_steps_corrects_marks_and_saves(page, out, aligned):
    original = (out / HOSTILE).read_bytes()
    expect(page.locator("#count")).to_have_text("1 of 3")
    expect(page.locator("#place")).to_have_text(f"Boundary: certainty 0.20. {HOSTILE}")
    expect(page.locator(".decision h3")).to_have_text(["label", "start", "end"])
    expect(page.locator("#doubts")).to_contain_text("Heard s instead")
    for key in ("Shift+ArrowLeft", "Shift+ArrowLeft", "s", "n"):
        page.keyboard.press(key)
    expect(page.locator("#right")).to_be_enabled()
    for key in ("Enter", "s", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#place")).to_contain_text("Label: corrected, unsaved")
    page.keyboard.press("n")
    expect(page.locator("#label")).to_have_value("k")
    page.keyboard.press("r")
    expect(page.locator("#place")).to_contain_text("right, unsaved")
    assert ((out / HOSTILE).read_bytes(), page.locator("img").count()) == (original, 0)

    page.keyboard.press("Control+s")
    expect(page.locator("#place")).to_contain_text("right, saved")
    grid = textgrid.openTextgrid(str(out / HOSTILE), includeEmptyIntervals=False)
    start, _, label = grid.getTier("phones").entries[5]
    assert (start, label) == (pytest.approx(aligned.phonemes[5].start - 0.005), "s")
    assert (grid.getTier("words").entries[1].start, len(grid.getTier("moras").entries)) == (start, 5)
    page.reload()
    expect(page.locator("#welcome")).to_be_visible()
    expect(page.locator("#caption")).to_have_text("3 reviewed")


def test_the_filter_and_a_place_that_was_changed_elsewhere(page, out):
    page.select_option("#kind", "label")
    expect(page.locator("#count")).to_have_text("1 of 1")
    page.click("#right")
    (out / HOSTILE).write_text((out / HOSTILE).read_text().replace('"ts"', '"ch"'))
    page.click("#save")
    expect(page.locator("#notices")).to_contain_text("was changed elsewhere, and is not marked as right")
    expect(page.locator("#label")).to_have_value("ch")
    expect(page.locator("#place")).to_contain_text("no longer there")
    expect(page.locator("#save")).to_be_disabled()
    assert page.locator("img").count() == 0


def test_a_save_that_is_refused_keeps_its_draft_until_it_is_reverted(page, out):
    whole = (out / HOSTILE).read_text()
    page.keyboard.press("Shift+ArrowLeft")
    (out / HOSTILE).write_text(whole[:200])
    page.click("#save")
    expect(page.locator("#error")).to_contain_text(f"{HOSTILE} was not saved")
    expect(page.locator("#place")).to_contain_text("corrected, unsaved")
    (out / HOSTILE).write_text(whole)
    page.on("dialog", lambda dialog: dialog.accept())
    page.click("#revert")
    expect(page.locator("#save")).to_be_disabled()


def test_after_a_click_every_letter_is_the_label(page, out, aligned):
    click(page, aligned.phonemes[2])
    page.keyboard.type("snbrhw")
    click(page, aligned.phonemes[3])  # which takes what was typed
    page.keyboard.press("ArrowRight")
    page.keyboard.type("sh")
    expect(page.locator("#count")).to_have_text("1 of 3")
    save(page)
    wanted = [(each.start, each.end, each.phoneme) for each in aligned.phonemes]
    wanted[2] = (*wanted[2][:2], "snbrhw")
    wanted[4] = (*wanted[4][:2], "sh")
    assert entries(out / HOSTILE, "phones") == wanted


def test_phonemes_are_split_joined_and_removed(page, out, aligned):
    phonemes = aligned.phonemes
    click(page, phonemes[1])
    page.click("#remove")  # it begins its word, so the next takes its time
    click(page, phonemes[7])
    page.keyboard.press("Alt+Backspace")
    click(page, phonemes[5])
    page.click("#split")
    click(page, phonemes[5], share=0.25)
    page.keyboard.type("t")
    click(page, phonemes[5], share=0.75)
    page.keyboard.type("s")
    save(page)
    phones = entries(out / HOSTILE, "phones")
    assert [label for _, _, label in phones] == ["pau", "k", "a", "i", "t", "s", "Uk", "i", "pau"]
    starts = [phonemes[index].start for index in (1, 5, 6, 8)]
    assert [phones[index][0] for index in (1, 4, 6, 7)] == starts
    assert entries(out / HOSTILE, "words") == [(each.start, each.end, each.text) for each in aligned.words]
    assert [(each.kind, each.label, each.reviewed) for each in ReviewList(out).read()[0].places] == [
        ("boundary", "k", "corrected"),
        ("boundary", "t", None),
        ("label", "t", "corrected"),
    ]


def test_a_japanese_word_is_aligned_again_with_its_moras(page, out, aligned):
    retype_word(page, aligned.phonemes[7].start, "好き", row=2)
    save(page)
    assert [text for _, _, text in entries(out / HOSTILE, "moras")] == list("アカイスキ")
    assert [text for _, _, text in entries(out / HOSTILE, "words")] == ["赤い", "好き"]
    expect(page.locator("#notices")).to_contain_text("it was given with --text")


def test_reopening_continues_at_the_place_but_not_past_unsaved_work(page, out, address):
    def step_on():
        with page.expect_response("**/bookmark"):
            page.keyboard.press("n")
        expect(page.locator("#right")).to_be_enabled()

    step_on()
    page.keyboard.press("Shift+ArrowLeft")
    page.keyboard.press("Enter")
    page.keyboard.type("s\n")
    step_on()
    expect(page.locator("#count")).to_have_text("3 of 3")
    with viewing(out, "--server", address) as url:
        again = page.context.browser.new_page()
        again.goto(url)
        expect(again.locator("#count")).to_have_text("1 of 3")  # its boundary was moved
        again.select_option("#kind", "boundary")
        with again.expect_response(lambda response: '"certainty":0.6' in (response.request.post_data or "")):
            again.click("#next")
    with viewing(out, "--server", address) as url:
        again.goto(url)
        expect(again.locator("#count")).to_have_text("2 of 2")
        expect(again.locator("#kind")).to_have_value("boundary")
