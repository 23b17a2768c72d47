"""A review in real headless Chromium."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect
from praatio import textgrid

from benchmarks.common.browser import chromium, find_chromium, viewing
from sonayomi.viewer.review.list_file import ReviewList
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
    for key in ("Shift+ArrowLeft", "Shift+ArrowLeft", "Delete", "n"):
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


def test_the_filter_and_a_save_that_is_refused(page, out):
    page.select_option("#kind", "label")
    expect(page.locator("#count")).to_have_text("1 of 1")
    page.click("#right")
    (out / HOSTILE).write_text((out / HOSTILE).read_text().replace('"ts"', '"ch"'))
    page.click("#save")
    expect(page.locator("#error")).to_contain_text(f"{HOSTILE} was not saved: it was changed elsewhere")
    page.on("dialog", lambda dialog: dialog.accept())
    page.click("#revert")
    expect(page.locator("#label")).to_have_value("ch")
    expect(page.locator("#place")).to_contain_text("no longer there")
    expect(page.locator("#save")).to_be_disabled()
