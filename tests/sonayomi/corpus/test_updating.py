"""An update carries over what a person changed, and names what it cannot."""

import shutil

import numpy as np
import pympi
import pytest
import soundfile

from sonayomi.annotations.formats.textgrid import textgrid_text
from sonayomi.corpus.readers import Aligner
from sonayomi.transcript import Tier
from sonayomi.viewer.review.list_file import ReviewList
from sonayomi.viewer.review.places import Listing, Place, Run
from tests.compatibility.releases import RELEASE_76BF76D
from tests.sonayomi.corpus.project import PRAAT_FORMS, Project, move, relabel, starts, texts
from tests.support import spoken


def aligned(folder, address, format="textgrid", *flags):
    project = Project(folder, address, format).add("a")
    project.run(*flags)
    return project


def correct_first_word(project, **how):
    """Move the start of the second a of akai, and retype the k."""
    with project.editing(**how) as tiers:
        start = tiers["phones"][3][0]
        moved = round(start + 0.013, 3)
        move(tiers, start, moved)
        relabel(tiers["phones"], 2, "ɡ̊")
    return moved


def assert_corrected(project, moved):
    phones = project.tiers()["phones"]
    assert (phones[2][1:], phones[3][0]) == ((moved, "ɡ̊"), moved)


@pytest.mark.parametrize(("format", "form"), [*(("textgrid", form) for form in PRAAT_FORMS), ("eaf", ""), ("lab", "")])
def test_a_boundary_and_a_label_outlive_several_updates(tmp_path, address, format, form):
    project = aligned(tmp_path, address, format)
    moved = correct_first_word(project, praat_form=form)
    for text, consonant in [("赤い好き", "s"), ("赤い月", "ts")]:
        project.transcribe("a", text)
        project.run("--update")
        assert_corrected(project, moved)
        assert consonant in texts(project.tiers()["phones"])
    assert project.losses() == []


@pytest.mark.parametrize(("format", "form"), [*(("textgrid", form) for form in PRAAT_FORMS), ("eaf", ""), ("lab", "")])
def test_saving_without_a_change_is_no_correction(tmp_path, address, format, form):
    project = aligned(tmp_path, address, format)
    with project.editing(praat_form=form):
        pass
    project.transcribe("a", "青い好き")
    project.run("--update")
    updated = project.tiers()
    project.run("--overwrite")
    assert (updated, project.losses()) == (project.tiers(), [])


def test_a_correction_whose_word_is_gone_is_named_and_kept(tmp_path, address):
    project = aligned(tmp_path, address)
    moved = correct_first_word(project)
    corrected = project.result().read_bytes()
    project.transcribe("a", "青い月")
    said = project.run("--update")
    assert f"cannot carry over the start of 'a' in '赤い' at {moved:.3f} s" in said
    assert "2 corrections kept in" in said
    assert [row["correction"] for row in project.losses()] == ["the label 'ɡ̊' in '赤い'", "the start of 'a' in '赤い'"]
    assert (project.out / project.losses()[0]["earlier_file"]).read_bytes() == corrected


@pytest.mark.parametrize("format", ["textgrid", "eaf"])
def test_added_tiers_and_retyped_words_stay(tmp_path, address, format):
    project = aligned(tmp_path, address, format)
    with project.editing() as tiers:
        tiers["notes"] = [(0.1, 0.4, 'creaky "voice"')]
        relabel(tiers["words"], 0, "紅い")
        relabel(tiers["moras"], 1, "ガ")
    for text in ("赤い好き", "赤い月"):
        project.transcribe("a", text)
        project.run("--update")
        assert project.tiers()["notes"] == [(0.1, 0.4, 'creaky "voice"')]
        assert texts(project.tiers()["words"]) == ["紅い", text[2:]]
        assert texts(project.tiers()["moras"])[:3] == ["ア", "ガ", "イ"]
    assert project.losses() == []


def test_a_word_retyped_in_both_the_result_and_the_transcript_keeps_its_corrections(tmp_path, address):
    project = aligned(tmp_path, address)
    moved = correct_first_word(project)
    with project.editing() as tiers:
        relabel(tiers["words"], 0, "紅い")
    project.transcribe("a", "紅い月")
    project.run("--update")
    assert_corrected(project, moved)
    assert project.losses() == []


@pytest.mark.parametrize("format", ["textgrid", "eaf"])
def test_edits_to_a_tier_from_the_transcript_are_merged_with_the_transcripts_own(tmp_path, address, format):
    def transcribe(*notes):
        entries = tuple((number / 4, number / 4 + 0.2, note) for number, note in enumerate(notes))
        tiers = [Tier(name="speech", entries=((0.0, 1.0, "赤い月"),)), Tier(name="notes", entries=entries)]
        (project.corpus / "a.TextGrid").write_text(textgrid_text(tiers), encoding="utf-8")

    project = Project(tmp_path, address, format).add("a")
    transcribe("one", "two", "three")
    project.run("--tier=speech")
    with project.editing() as tiers:
        relabel(tiers["notes"], 0, "mine")
        relabel(tiers["notes"], 2, "mine too")
    transcribe("one", "TWO", "THREE")
    project.run("--tier=speech", "--update")
    assert texts(project.tiers()["notes"]) == ["mine", "TWO", "THREE"]
    assert [row["correction"] for row in project.losses()] == ["the text 'mine too'"]


def test_a_words_edge_that_was_dragged_alone_is_kept_even_without_a_tier_of_phones(tmp_path, address):
    project = aligned(tmp_path, address, "textgrid", "--only-tiers=words")
    with project.editing() as tiers:
        moved = tiers["words"][1][0] + 0.0123
        move(tiers, tiers["words"][1][0], moved)
    project.run("--update")
    assert moved in starts(project.tiers()["words"])
    assert moved in starts(project.tiers()["phones"])


def test_a_boundary_that_was_approved_in_the_review_is_fixed(tmp_path, address):
    project = aligned(tmp_path, address)
    start, end, label = project.tiers()["phones"][3]
    place = Place(kind="boundary", tier="phones", label=label, start=start, end=end, certainty=0.5, reviewed="right")
    run = Run(command="align", language="ja")
    ReviewList(project.out).write([Listing(textgrid="a.TextGrid", audio="../corpus/a.wav", run=run, places=(place,))])
    project.run("--update", "--integration=network-only")
    assert start in starts(project.tiers()["phones"])
    assert place in ReviewList(project.out).read()[0].places
    project.run("--overwrite", "--integration=network-only")
    assert start not in starts(project.tiers()["phones"])


@pytest.mark.parametrize(("lead_samples", "tail_samples", "lost"), [(0, 1600, 0), (3200, 0, 2)])
def test_corrections_follow_new_audio_only_if_its_speech_stayed(tmp_path, address, lead_samples, tail_samples, lost):
    project = aligned(tmp_path, address)
    moved = correct_first_word(project)
    samples = spoken()
    changed = np.concatenate([np.resize(samples[:400], lead_samples), samples[: len(samples) - tail_samples]])
    soundfile.write(project.corpus / "a.wav", changed, 16000)
    project.run("--update")
    assert len(project.losses()) == lost
    assert (moved in starts(project.tiers()["phones"])) == (not lost)


def test_a_result_that_is_saved_during_its_update_is_left_alone(tmp_path, address, monkeypatch):
    project = aligned(tmp_path, address)
    project.transcribe("a", "赤い好き")
    align = Aligner.__call__

    def align_slowly(*arguments):
        project.result().write_text(project.result().read_text("utf-8").replace('"k"', '"g"'), "utf-8")
        return align(*arguments)

    monkeypatch.setattr(Aligner, "__call__", align_slowly)
    assert "it was saved during its update" in project.run("--update", status=1)
    assert "g" in texts(project.tiers()["phones"])


def test_a_result_that_cannot_be_read_is_left_alone(tmp_path, address):
    project = aligned(tmp_path, address)
    project.result().write_text("half a file")
    project.transcribe("a", "赤い好き")
    assert "a.TextGrid" in project.run("--update", status=1)
    assert project.result().read_text() == "half a file"


def test_recognising_again_never_replaces_corrections(tmp_path, address):
    project = Project(tmp_path, address).add("a")
    project.run(command="recognize")
    moved = correct_first_word(project)
    assert "only aligning a transcript" in project.run("--update", "--channel=1", command="recognize", status=1)
    assert_corrected(project, moved)


def test_measured_textgrids_keep_their_corrections(tmp_path, address):
    project = Project(tmp_path, address).add("a")
    project.run(command="measure")
    moved = correct_first_word(project)
    project.transcribe("a", "赤い好き")
    project.run("--update", command="measure")
    assert_corrected(project, moved)


@pytest.mark.parametrize("format", ["textgrid", "eaf"])
def test_a_result_without_a_record_keeps_its_edits_and_takes_the_new_transcript(tmp_path, address, format):
    project = aligned(tmp_path, address, format)
    shutil.rmtree(project.out / ".sonayomi")
    moved = correct_first_word(project)
    project.transcribe("a", "赤い好き")
    assert "1 result has no record" in project.run()
    project.run("--update")
    assert_corrected(project, moved)
    assert texts(project.tiers()["words"]) == ["赤い", "好き"]
    assert "the word '月'" in [row["correction"] for row in project.losses()]


def test_updating_a_project_of_release_76bf76d_changes_no_phone_or_word(tmp_path, address):
    folder = shutil.copytree(RELEASE_76BF76D / "project", tmp_path / "project")
    project = Project(folder, address)
    project.corpus = folder / "recordings/ja"
    project.out = folder / "aligned"
    names = [path.relative_to(project.corpus).with_suffix("") for path in project.corpus.rglob("*.flac")]
    before = {name: project.tiers(name) for name in names}
    project.run("--update", "--dictionary", folder / "words.dict")
    for name, tiers in before.items():
        after = project.tiers(name)
        assert (after["phones"], after["words"]) == (tiers["phones"], tiers["words"])
        assert starts(after["moras"]) == starts(tiers["moras"])  # their kana follow the corrected phones
    assert names
    assert project.losses() == []


def test_glosses_added_in_elan_keep_their_parent_until_its_word_is_gone(tmp_path, address):
    project = aligned(tmp_path, address, "eaf")
    document = pympi.Eaf(project.result())
    document.constraints["Symbolic_Association"] = "One to one"
    document.add_linguistic_type("gloss", "Symbolic_Association", timealignable=False)
    document.add_tier("glosses", ling="gloss", parent="words", part="Ann")
    start_ms, end_ms, _ = document.get_annotation_data_for_tier("words")[0]
    document.add_ref_annotation("glosses", "words", (start_ms + end_ms) // 2, "red")
    document.add_tier("gestures", ling="aligned", ann="Bob")
    document.add_annotation("gestures", 100, 300, "nod")
    document.to_file(project.result())

    project.transcribe("a", "赤い好き")
    project.run("--update")
    updated = pympi.Eaf(project.result())
    assert [each[2:] for each in updated.get_annotation_data_for_tier("glosses")] == [("red", "赤い")]
    assert updated.linguistic_types["gloss"]["CONSTRAINTS"] == "Symbolic_Association"
    assert updated.get_annotation_data_for_tier("gestures") == [(100, 300, "nod")]
    assert updated.get_parameters_for_tier("gestures")["ANNOTATOR"] == "Bob"

    project.transcribe("a", "青い好き")
    project.run("--update")
    assert texts(project.tiers()["glosses"]) == ["red"]
    assert pympi.Eaf(project.result()).get_parameters_for_tier("glosses")["PARTICIPANT"] == "Ann"


def test_a_pause_that_was_removed_between_utterances_stays_away_or_is_named(tmp_path, address):
    project = Project(tmp_path, address).add("a")
    soundfile.write(project.corpus / "a.wav", spoken(2, pause_seconds=3.0), 16000)
    project.transcribe("a", "0.0\t1.1\t赤い月\n4.0\t5.3\t赤い月\n")
    project.run()
    with project.editing() as tiers:
        start, end, _ = tiers["phones"].pop(texts(tiers["phones"]).index("pau", 1))
        move(tiers, start, end)
    project.run("--update", "--integration=network-only")
    has_stayed = (end, "i") in [entry[1:] for entry in project.tiers()["phones"]]
    assert [row["correction"] for row in project.losses()] == ([] if has_stayed else ["the end of 'i'"])


def test_a_word_whose_phonemes_were_all_removed_stays_out(tmp_path, address):
    project = Project(tmp_path, address).add("a", "赤い あ 月")
    project.run()
    with project.editing() as tiers:
        start, end, _ = next(word for word in tiers["words"] if word[2] == "あ")
        tiers["phones"] = [phone for phone in tiers["phones"] if not start <= phone[0] < end]
        before = texts(tiers["phones"]).index("ts") - 1
        tiers["phones"][before] = (tiers["phones"][before][0], end, tiers["phones"][before][2])
        corrected = texts(tiers["phones"])
    project.transcribe("a", "赤い あ 月。")
    project.run("--update")
    assert texts(project.tiers()["phones"]) == corrected
