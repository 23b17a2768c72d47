"""TextGrids in every form, with Praat itself as the judge where it is installed."""

import shutil
import subprocess
from itertools import pairwise

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from sonayomi import InputError, Phoneme, Reading, read_transcript
from sonayomi.annotations.formats.textgrid import as_textgrid, textgrid_text
from sonayomi.annotations.labels import read_textgrid, read_tiers
from sonayomi.annotations.readers.praat import read_textgrid_tiers
from sonayomi.transcript import Tier, Transcript

PRAAT = shutil.which("praat_nogui") or shutil.which("praat")
FORMS = ("text", "short text", "chronological text", "binary")
PIECES = ['"', "!", "\n", " ", "é", "ʃ", "あ", "𠮷", "1", "-", "= ", "<exists>", "item [2]:", '"IntervalTier"', "\\"]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=5).map(lambda pieces: "".join(pieces).strip() or "a")
TIMES = st.floats(-100, 1e5).filter(lambda time: abs(time) > 1e-12) | st.sampled_from([0.0, 6.25e-05, -1e-7])
AWKWARD = [
    Tier(name="a", entries=((-0.5, 6.25e-05, 'say "é"\n! 1'), (6.25e-05, 7e-05, "x"), (1.0, 2.0, "ü"))),
    Tier(name="a", entries=((0.25, 0.25, "ñ"),), has_points=True),
    Tier(name="", entries=()),
]
NAMED_OVER_TWO_LINES = [
    Tier(name='"\n"', entries=((0.0, 1.0, "a"),)),
    Tier(name="a\n1", entries=((0.5, 0.5, "b\n\n! a\n1:\nc"),), has_points=True),
]


@st.composite
def tiers(draw):
    times = sorted(draw(st.sets(TIMES, min_size=2, max_size=5)))
    has_points = draw(st.booleans())
    entries = tuple((start, start if has_points else end, draw(TEXTS)) for start, end in pairwise(times))
    return Tier(name=draw(st.just("twin") | TEXTS), entries=entries, has_points=has_points)


def saved_by_praat(folder, written, encoding):
    (folder / "ours.TextGrid").write_text(textgrid_text(written), encoding="utf-8")
    script = [f'Text writing preferences: "{encoding}"', 'Read from file: "ours.TextGrid"']
    script += [f'Save as {form} file: "{form}.TextGrid"' for form in FORMS]
    (folder / "save.praat").write_text("\n".join(script) + "\n")
    subprocess.run([PRAAT, "--no-pref-files", "--run", folder / "save.praat"], check=True)
    return [folder / f"{form}.TextGrid" for form in FORMS]


@settings(max_examples=60)
@given(st.lists(tiers(), min_size=1, max_size=3), st.sampled_from(["utf-8", "utf-16"]))
def test_what_is_written_is_read_back(tmp_path_factory, written, encoding):
    path = tmp_path_factory.getbasetemp() / "round.TextGrid"
    path.write_text(textgrid_text(written).rstrip(), encoding=encoding)
    assert read_textgrid_tiers(path) == written


@pytest.mark.skipif(not PRAAT, reason="Praat is not installed")
@settings(max_examples=8, deadline=None)
@given(st.lists(tiers(), min_size=1, max_size=6), st.sampled_from(["UTF-8", "try ASCII, then UTF-16"]))
@example(written=NAMED_OVER_TWO_LINES, encoding="UTF-8")
def test_praat_reads_ours_and_we_read_all_of_its_forms(tmp_path_factory, written, encoding):
    for path in saved_by_praat(tmp_path_factory.mktemp("praat"), written, encoding):
        assert read_textgrid_tiers(path) == written, path.name


@pytest.mark.skipif(not PRAAT, reason="Praat is not installed")
def test_latin_1_and_a_binary_file_that_is_cut_or_spoiled(tmp_path):
    paths = saved_by_praat(tmp_path, AWKWARD, "try ISO Latin-1, then UTF-16")
    assert [read_textgrid_tiers(path) for path in paths] == [AWKWARD] * 4
    binary = paths[-1]
    content = paths[-1].read_bytes()
    for length in range(12, len(content)):
        binary.write_bytes(content[:length])
        with pytest.raises(InputError, match="cut short"):
            read_textgrid_tiers(binary)
        binary.write_bytes(content[:length] + b"\xff\xff" + content[length + 2 :])
        try:
            read_textgrid_tiers(binary)
        except InputError as error:
            assert str(error).startswith(str(binary))


def test_a_result_keeps_negative_and_tiny_times_and_namesakes(tmp_path):
    phonemes = (Phoneme(phoneme="a", start=0, end=2, certainty=1),)
    given_tiers = (*AWKWARD, Tier(name="phones", entries=((0.0, 1.0, "o"),)))
    reading = Reading(
        phonemes=phonemes, spelling="", language="ja", integration="", given=Transcript(tiers=given_tiers)
    )
    (path := tmp_path / "a.TextGrid").write_text(as_textgrid(reading), encoding="utf-8")
    assert read_textgrid_tiers(path)[:3] == AWKWARD
    assert read_textgrid(path) == [("a", 0, 2)]  # and not the tier "phones (original)"


def test_a_scripts_slips_are_forgiven_but_a_cut_file_is_not(tmp_path):
    tier = Tier(name="a", entries=((0.0, 1.0, 'a "b" c'), (1.0, 2.0, "d")))
    text = textgrid_text([tier, tier])
    path = tmp_path / "a.TextGrid"
    path.write_text(text.replace('""', '"').replace("size = 2", "size = 7"))
    assert read_textgrid_tiers(path) == [tier, tier]
    assert list(read_tiers(path)) == ["a", "a (2)"]
    path.write_text(text[: text.rindex("intervals [2]")])
    with pytest.raises(InputError, match="cut short: the tier 'a' has 1 of 2"):
        read_textgrid_tiers(path)


def test_files_that_praat_saved(corpus):
    paths = sorted((corpus.parent / "cases/praat").glob("*.TextGrid"))
    said = [" ".join(each.text for each in read_transcript(path, language="en").utterances) for path in paths]
    assert {text.replace("é", "e").rstrip(".") for text in said} == {"From the active practice of his profession"}
