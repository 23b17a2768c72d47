"""The viewer in real headless Chromium."""

import base64
import shutil

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect
from praatio import textgrid

from benchmarks.common.audio_forms import encode
from benchmarks.common.browser import after_drawing, chromium, find_chromium, viewing
from sonayomi.annotations.explaining import decision_text
from sonayomi.annotations.formats import as_lab
from sonayomi.annotations.formats.textgrid import textgrid_text
from sonayomi.annotations.labels import read_lab, read_tiers
from sonayomi.annotations.readers.praat import read_grid
from sonayomi.drawing.marks import in_reading_order
from sonayomi.transcript import Tier
from tests.reviewing import point_at
from tests.support import PATIENCE_SECONDS, SAMPLE, SAMPLE_PHONEMES, missing, run_command, spoken

HOSTILE = "<img src=x onerror=alert(1)>\"'&{{script}}"
expect.set_options(timeout=1000 * PATIENCE_SECONDS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("viewed")
    for name in ("a", "b", f"c {HOSTILE}"):
        shutil.copy(SAMPLE, folder / f"{name}.flac")
    (folder / "b.txt").write_text("赤い月", encoding="cp932")
    (folder / "b.lab").write_text("0 0.23 sil\n0.23 0.84 akaitsuki\n")
    (folder / "microphone.wav").write_bytes(encode(spoken(8, pause_seconds=0.3), 16000))
    return folder


@pytest.fixture(scope="module")
def browser(folder):
    find_chromium() or missing("Chromium is not installed")
    with chromium(f"--use-file-for-fake-audio-capture={folder}/microphone.wav") as started:
        yield started


@pytest.fixture(scope="module")
def url(folder, address):
    with viewing(folder, "--server", address) as served:
        yield served


@pytest.fixture
def blank(browser, url):
    """No test may leave a script error, a blocked load, or a request to anywhere else."""
    page = browser.new_page(viewport={"width": 1300, "height": 800})
    problems = []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: "Content Security" in message.text and problems.append(message.text))
    page.on("request", lambda request: request.url.startswith((url, "file:", "blob:")) or problems.append(request.url))
    yield page
    page.close()
    assert problems == []


@pytest.fixture
def page(blank, url):
    blank.goto(url)
    expect(blank.locator("#label")).to_have_value("a")
    return blank


def drag(page, start, end):
    page.mouse.move(*point_at(page, start))
    page.mouse.down()
    page.mouse.move(*point_at(page, end), steps=4)
    page.mouse.up()


def saved(page, button, folder):
    with page.expect_download() as download:
        page.click(button)
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def pixels(page):
    after_drawing(page)
    return page.locator("#timeline").evaluate("canvas => canvas.toDataURL()")


def test_selecting_shows_the_decisions_and_a_click_shows_the_whole_record(page, client):
    wanted = client.recognize(SAMPLE, explain=True).phonemes[SAMPLE_PHONEMES.index("ts")].explanation
    page.mouse.click(*point_at(page, 0.57))
    expect(page.locator("#label")).to_have_value("ts")
    expect(page.locator(".decision h3")).to_have_text(["label", "start", "end"])
    expect(page.locator(".decision p")).to_contain_text([decision_text(each, wanted) for each in wanted.decisions])
    expect(page.locator("#evidence")).to_be_hidden()
    expect(page.locator("#play")).to_have_text("Play")
    decided = pixels(page)

    page.click("#whole summary")
    expect(page.locator("#evidence")).to_be_visible()
    assert pixels(page) != decided
    reasons = in_reading_order(wanted)
    for evidence in wanted.evidence:
        expect(page.locator("#evidence")).to_contain_text(evidence.knowledge if evidence in reasons else evidence.rule)
    assert page.locator("#evidence polyline").count() == len([each for each in reasons if each.membership])
    expect(page.locator("#contest")).to_contain_text(f"ts{wanted.network_candidates[0].value:.2f}")
    expect(page.locator("#contest")).to_contain_text(f"{wanted.rival.phoneme}{wanted.rival.certainty:.2f}")
    plain = pixels(page)
    page.locator("article").first.hover()
    assert pixels(page) != plain


def test_a_dragged_boundary_and_a_new_label_are_read_back_and_can_be_undone(page, client, tmp_path):
    reading = client.align(SAMPLE, "赤い月")
    page.select_option("#recordings", label="b.flac")
    expect(page.locator("#read")).to_have_text("Align")
    expect(page.locator("#panel")).to_be_visible()
    drag(page, reading.words[1].start, 0.55)
    page.mouse.click(*point_at(page, 0.59))
    page.fill("#label", 't"s')
    page.keyboard.press("Enter")
    expect(page.locator("#unsaved")).to_be_visible()

    tiers = read_tiers(saved(page, "#textgrid", tmp_path))
    expect(page.locator("#unsaved")).to_be_hidden()
    before, after = tiers["phones"][4:6]
    assert (after.phoneme, before.end_seconds, after.start_seconds) == ('t"s', 0.55, 0.55)
    assert tiers["words"][2][:2] == ("月", 0.55)
    assert [mora.phoneme for mora in tiers["moras"] if mora.phoneme != "pau"] == ["ア", "カ", "イ", "キ"]
    for _ in range(2):
        page.keyboard.press("Control+z")
    assert saved(page, "#lab", tmp_path).read_text() == as_lab(reading)


def test_the_keyboard_alone_corrects_zooms_and_scrolls(page, client, tmp_path):
    first, second = client.recognize(SAMPLE).phonemes[1:3]
    for key in (
        "Shift+ArrowLeft",
        "]",
        "ArrowRight",
        "Control+Enter",
        "Enter",
        "g",
        "Enter",
        *["ArrowRight"] * 3,
        "Delete",
    ):
        page.keyboard.press(key)
    segments = read_lab(saved(page, "#lab", tmp_path))
    assert [each.phoneme for each in segments[:6]] == ["pau", "a", "g", "k", "a", "ts"]
    assert segments[1][1:] == pytest.approx((first.start - 0.0025, second.start + 0.0025))
    places = [point_at(page, 0.5)[0]]
    for key in ("+", "PageDown", "0"):
        page.keyboard.press(key)
        places.append(point_at(page, 0.5)[0])
    assert places[1] != places[0] == places[3]
    assert places[2] < places[1]


def test_a_key_finds_the_doubtful_phoneme(page):
    page.fill("#transcript", "赤い月 xyzzyქ")
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_contain_text("アカイツキ")
    page.keyboard.press("d")
    expect(page.locator("#summary")).to_contain_text("doubtful")


def test_unsaved_corrections_are_asked_about(page):
    page.keyboard.press("Shift+ArrowLeft")
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    page.select_option("#recordings", label="b.flac")
    page.click("#read")
    with page.expect_event("dialog"):
        page.evaluate("setTimeout(() => location.reload())")
    assert asked == ["confirm", "confirm", "beforeunload"]
    expect(page.locator("#recordings")).to_have_value("0")
    expect(page.locator("#unsaved")).to_be_visible()


def test_an_upload_brings_its_transcript_and_reference(page, folder):
    row_without = point_at(page, 0)[1]
    page.set_input_files("#files", [folder / name for name in ("b.flac", "b.txt", "b.lab")])
    expect(page.locator("#transcript")).to_have_value("赤い月")
    expect(page.locator("#panel")).to_be_visible()
    assert point_at(page, 0)[1] == row_without - 2 * 30  # the tiers of words and of the reference


def test_a_dropped_file_is_read_and_a_bad_one_is_named(page):
    def drop(name, content):
        script = """([name, text]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([Uint8Array.from(atob(text), (each) => each.charCodeAt(0))], name));
            document.dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
        }"""
        page.evaluate(script, [name, base64.b64encode(content).decode()])

    drop("notes.wav", b"not a sound")
    expect(page.locator("#error")).to_contain_text("notes.wav: not audio in a known format")
    expect(page.locator("#label")).to_have_value("a")
    drop("twice.sph", encode(spoken(2), 16000, "NIST"))
    expect(page.locator("#status")).to_have_text("アカイツキ アカイツキ")
    expect(page.locator("#error")).to_be_hidden()


def test_the_microphone(page):
    page.click("#record")
    expect(page.locator("#record")).to_contain_text("Stop")
    page.wait_for_timeout(3500)
    page.click("#record")
    expect(page).to_have_title("recording-1 - Sonayomi")
    expect(page.locator("#status")).to_contain_text("アカ")


def test_waiting_shows_and_so_does_a_server_that_is_gone(page):
    held = []
    page.route("**/reading", lambda route: held.append(route))
    with page.expect_request("**/reading"):
        page.click("#read")
    expect(page.locator("#progress")).to_be_visible()
    expect(page.locator("#status")).to_have_text("Recognising…")
    held[0].abort()
    expect(page.locator("#error")).to_contain_text("does not answer")
    expect(page.locator("#progress")).to_be_hidden()


def test_names_and_transcripts_stay_text_in_both_kinds_of_page(page, folder, address, tmp_path):
    name = f"c {HOSTILE}.flac"
    text = "赤い月</script><!--"
    page.select_option("#recordings", label=name)
    expect(page).to_have_title(f"{name} - Sonayomi")
    (tmp_path / "words.tsv").write_text(f"{text}\tあかいつき\n")
    options = ("--text", text, "--dictionary", tmp_path / "words.tsv", "--server", address)
    assert run_command("view", folder / name, *options, "--output", tmp_path / "page.html").returncode == 0

    page.context.set_offline(True)
    page.goto((tmp_path / "page.html").as_uri())
    expect(page.locator("#caption")).to_have_text(f"{name}: {text}")
    assert page.locator("img").count() == 0
    page.mouse.click(*point_at(page, 0.57))
    expect(page.locator("#label")).to_have_value("ts")
    assert read_tiers(saved(page, "#textgrid", tmp_path))["words"][1].phoneme == text


def test_each_speaker_of_a_timed_transcript_is_corrected_and_saved_with_its_own_tiers(page, tmp_path):
    audio = spoken(2)
    half = len(audio) / 32000
    (tmp_path / "talk.wav").write_bytes(encode(audio, 16000))
    grid = textgrid.Textgrid(0, 2 * half)
    grid.addTier(textgrid.IntervalTier("Ann", [(0.1, half - 0.1, "赤い月")], 0, 2 * half))
    grid.addTier(textgrid.IntervalTier('Bob "B"', [(half + 0.1, 2 * half - 0.1, "赤い月")], 0, 2 * half))
    grid.addTier(textgrid.PointTier("tones", [(0.4, "H*")], 0, 2 * half))
    grid.save(str(tmp_path / "talk.TextGrid"), "long_textgrid", includeBlankSpaces=True)
    page.set_input_files("#files", [tmp_path / "talk.wav", tmp_path / "talk.TextGrid"])
    expect(page.locator("#summary")).to_contain_text("Ann, a:")
    expect(page.locator("#read")).to_have_text("Align")

    x, y = point_at(page, half + 0.57)
    page.mouse.click(x, y + 3 * 30)  # below Ann's phones, moras and words
    expect(page.locator("#summary")).to_contain_text('Bob "B", ts:')
    for key in ("Enter", "z", "Enter", "ArrowUp"):
        page.keyboard.press(key)
    expect(page.locator("#summary")).to_contain_text("Ann, pau:")
    for key in ("Control+z", "Control+y"):
        page.keyboard.press(key)
    expect(page.locator("#summary")).to_contain_text('Bob "B"')

    result = textgrid.openTextgrid(str(saved(page, "#textgrid", tmp_path / "saved")), includeEmptyIntervals=False)
    ours = [f"{name} - {kind}" for name in ("Ann", 'Bob "B"') for kind in ("words", "moras", "phones")]
    assert list(result.tierNames) == [*grid.tierNames, *ours]
    assert all(result.getTier(name).entries == grid.getTier(name).entries for name in grid.tierNames)
    ann, bob = ([entry.label for entry in result.getTier(name).entries] for name in (ours[2], ours[5]))
    assert ("ts" in ann, "z" in ann, "ts" in bob, "z" in bob) == (True, False, False, True)


@pytest.mark.parametrize("typed", ["", "赤い月"])
def test_the_users_own_tiers_are_saved_whole_whatever_was_aligned(page, tmp_path, typed):
    shutil.copy(SAMPLE, tmp_path / "talk.flac")
    own = [
        Tier(name="Ann", entries=((-0.5, 0.1, ""), (0.1, 1.0, "赤い月"), (1.0, 1.5, ""))),
        Tier(name="notes", entries=((-0.5, 0.2, ' a\n"b" '), (0.2, 0.2002, "x"), (0.2002, 0.7, ""), (0.7, 1.5, ""))),
        Tier(name="notes", entries=((-0.5, 1.5, ""),)),
        Tier(name="tones", entries=((0.3, 0.3, ""), (0.4, 0.4, "e\u0301")), has_points=True),
    ]
    (tmp_path / "talk.TextGrid").write_text(textgrid_text(own), encoding="utf-8")
    page.set_input_files("#files", [tmp_path / "talk.flac", tmp_path / "talk.TextGrid"])
    expect(page).to_have_title("talk.flac - Sonayomi")
    expect(page.locator("#panel")).to_be_visible()
    expect(page.locator("#progress")).to_be_hidden()
    page.fill("#transcript", typed)
    with page.expect_response("**/reading"):
        page.click("#read")
    expect(page.locator("#progress")).to_be_hidden()
    result = read_grid(saved(page, "#textgrid", tmp_path / "saved"), language="ipa")
    assert result[:4] == read_grid(tmp_path / "talk.TextGrid", language="ipa")
    assert [tier.name for tier in result[4:]] == ["words", "moras", "phones"]


def test_each_speaker_is_heard_on_their_own_channel_in_both_kinds_of_page(page, address, tmp_path):
    def loud_half():
        samples = soundfile.read(saved(page, "#wav", tmp_path / "saved"))[0]
        first, second = (half.std() for half in np.array_split(samples, 2))
        return "first" if first > 10 * second else "second" if second > 10 * first else "both"

    speech = spoken()
    soundfile.write(tmp_path / "talk.wav", np.kron(np.eye(2, dtype="<i2"), speech[:, None]), 16000)
    (tmp_path / "talk.txt").write_text("Ann\t0.1\t1.1\t赤い月\nBob\t1.3\t2.3\t赤い月\n", encoding="utf-8")
    result = run_command("view", tmp_path / "talk.wav", "--output", tmp_path / "page.html", "--server", address)
    assert result.returncode == 0, result.stderr
    page.set_input_files("#files", [tmp_path / "talk.wav", tmp_path / "talk.txt"])
    for _ in range(2):
        expect(page.locator("#channel")).to_have_text("Channel 1")
        assert loud_half() == "first"
        page.locator("#timeline").press("ArrowDown")
        assert loud_half() == "second"
        page.goto((tmp_path / "page.html").as_uri())


def test_measures_are_drawn_until_they_are_hidden_and_listed_for_the_chosen_phoneme(page, client):
    def count_of(colour):
        after_drawing(page)
        return page.locator("#timeline").evaluate(
            """(canvas, colour) => {
              const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
              return data.filter((_, n) => n % 4 === 0 && colour.every((part, k) => data[n + k] === part)).length;
            }""",
            colour,
        )

    pitch = [0x00, 0x50, 0xD0]
    formant = [0xE0, 0x18, 0x2D]
    vot = [0x7B, 0x2F, 0xBE]
    first = client.measure(SAMPLE).phonemes[1]
    expect(page.locator("#measures")).to_contain_text(f"f1_hz{first.measures['f1_hz']:.0f}")
    assert min(map(count_of, (pitch, formant, vot))) > 10
    page.click("#show-measures")
    assert max(map(count_of, (pitch, formant, vot))) == 0
    page.keyboard.press("m")
    assert count_of(pitch) > 10
    page.keyboard.press("]")
    expect(page.locator("#measures")).to_contain_text("measured before your correction")
