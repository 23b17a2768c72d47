"""Does what a person does in a review, and in Praat beside it."""

import subprocess
from dataclasses import replace

import soundfile
from playwright.sync_api import expect
from praatio import textgrid

from benchmarks.common.browser import after_drawing
from benchmarks.common.conversations import FORMATS, conversation, sentences_in_turn
from sonayomi import Interval
from sonayomi.viewer.review.corpus import Corpus
from tests.support import PATIENCE_SECONDS, tool

ROW_PIXELS = 30
ANN_PHONES, ANN_WORDS, BEN_PHONES, BEN_WORDS = range(4)  # the rows of an interview
expect.set_options(timeout=1000 * PATIENCE_SECONDS)


def correcting(folder, index, *, start=None, label=None, right=(), tier=None, grid=0, speaker=0):
    """The request that the page sends after one phoneme's start was moved, or its label retyped."""
    own = Corpus(folder).document(grid)["reading"]["speakers"][speaker]
    old = {kind: own[kind] for kind in ("phones", "moras", "words")}
    new = {kind: [dict(cell) for cell in cells] for kind, cells in old.items()}
    if label is not None:
        new["phones"][index]["text"] = label
    if start is not None:
        for cell in (cell for cells in new.values() for cell in cells):
            cell |= {edge: start for edge in ("start", "end") if cell[edge] == old["phones"][index]["start"]}
    draft = {"tier": tier or own["tierNames"]["phones"], "old": old, "new": new, "rewordings": []}
    return {"speakers": [draft], "right": list(right)}


def entries(path, tier):
    grid = textgrid.openTextgrid(str(path), includeEmptyIntervals=False)
    return [tuple(entry) for entry in grid.getTier(tier).entries]


def point_at(page, seconds, row=0):
    after_drawing(page)
    canvas = page.locator("#timeline")
    at = {name: float(value) for name, value in canvas.evaluate("canvas => ({...canvas.dataset})").items()}
    x = at["left"] + at["width"] * (seconds - at["start"]) / (at["end"] - at["start"])
    return x, canvas.bounding_box()["y"] + at["phonesY"] + row * ROW_PIXELS


def bring_into_view(page, seconds):
    """By the wheel, to the middle if the recording allows."""
    after_drawing(page)
    at = page.locator("#timeline").evaluate("canvas => ({...canvas.dataset})")
    start, end, width = (float(at[name]) for name in ("start", "end", "width"))
    pixels = (seconds - (start + end) / 2) * width / (end - start)
    page.locator("#timeline").dispatch_event("wheel", {"deltaX": pixels, "cancelable": True})


def drag(page, seconds, to_seconds, row=0):
    bring_into_view(page, seconds)
    page.mouse.move(*point_at(page, seconds, row))
    page.mouse.down()
    page.mouse.move(*point_at(page, to_seconds, row), steps=3)
    page.mouse.up()


def click_at(page, seconds, row=0):
    bring_into_view(page, seconds)
    page.mouse.click(*point_at(page, seconds, row))


def click(page, interval, *, row=0, share=0.5):
    click_at(page, interval.start + share * (interval.end - interval.start), row)


def retype_word(page, seconds, text, *, row):
    click_at(page, seconds, row)
    expect(page.locator("#word")).to_be_focused()
    page.keyboard.press("Backspace")
    page.keyboard.type(text)
    with page.expect_response("**/realign"):
        page.keyboard.press("Enter")
    expect(page.locator("#timeline")).to_be_focused()
    assert not page.locator("#error").text_content()


def save(page):
    with page.expect_response("**/tiers"):
        page.keyboard.press("Control+s")
    expect(page.locator("#save")).to_be_disabled()
    expect(page.locator("#timeline")).to_be_focused()
    assert not page.locator("#error").text_content()


def in_praat(opened, *commands, saved_as=None):
    """Real Praat reads one file, and saves as that or another: a copy stands for a file that it had open."""
    script = opened.with_name(".edit.praat")
    lines = [f'Read from file: "{opened}"', *commands, f'Save as text file: "{saved_as or opened}"']
    script.write_text("\n".join(lines) + "\n", encoding="utf-8")
    subprocess.run([tool("praat"), "--no-pref-files", "--run", script], check=True)
    script.unlink()


def moving_boundary(tier_number, index, phones, seconds):
    """Praat's commands that move the start of one of these phones, in a tier that has no gaps."""
    return [
        f"Remove left boundary: {tier_number}, {index + 1}",
        f"Insert boundary: {tier_number}, {seconds}",
        f'Set interval text: {tier_number}, {index}, "{phones[index - 1][2]}"',
        f'Set interval text: {tier_number}, {index + 1}, "{phones[index][2]}"',
    ]


def write_interview(corpus, folder, *, turns, slips):
    """Two speakers who overlap, on a channel each. `slips` have a turn's number, some right words and wrong ones.

    Return the transcript, and the text that it would have without the slips.
    """
    talk = conversation(sentences_in_turn(corpus, "dev"), turns=turns, overlap_seconds=1.2)
    written = list(talk.turns)
    for number, right, wrong in slips:
        assert right in written[number].text
        written[number] = replace(written[number], text=written[number].text.replace(right, wrong))
    folder.mkdir(parents=True)
    render = FORMATS["FAVE"][1]
    soundfile.write(folder / "talk.wav", talk.samples, 16000)
    (folder / "talk.txt").write_text(render(written), encoding="utf-8")
    return folder / "talk.txt", render(talk.turns)


def word_in(path, speaker, text):
    start, end, _ = next(entry for entry in entries(path, f"{speaker} - words") if entry[2] == text)
    return Interval(text=text, start=start, end=end)


def phones_in(path, speaker, word):
    return [entry for entry in entries(path, f"{speaker} - phones") if word.start <= entry[0] < word.end]
