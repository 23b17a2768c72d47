"""What goes in as a TextGrid or an ELAN file comes back, and `only_tiers` gives what other programs expect."""

from dataclasses import replace
from urllib.parse import unquote

import pympi
import pytest

from sonayomi import InputError, read_transcript, write_reading
from sonayomi.annotations.formats.textgrid import textgrid_text
from sonayomi.annotations.readers.praat import read_grid
from sonayomi.cli import main
from sonayomi.transcript import Tier
from tests.sonayomi.annotations.test_formats import TALK, reading_of

OWN_TIERS = [
    Tier(name="Ann", entries=((0, 0.2, ""), (0.2, 0.5, ""), (0.5, 2, "well ready"), (2, 3, ""), (3, 4, ""))),
    Tier(name="bursts", entries=((1, 1, ""), (1.5, 1.5, "b"), (2, 2, "")), has_points=True),
    Tier(name="to code", entries=((0, 1.25, ""), (1.25, 2.5, ""), (2.5, 4, ""))),
]


def aligned_from(path, **options):
    return reading_of({None: [(0.5, 2, "well")]}, given=read_transcript(path, language="en", **options))


def entries_by_tier(path):
    return {tier.name: tier.entries for tier in read_grid(path)}


@pytest.fixture
def own_grid(tmp_path):
    (path := tmp_path / "own.TextGrid").write_text(textgrid_text(OWN_TIERS))
    return path


def test_unlabelled_points_and_boundaries_come_back(own_grid, tmp_path):
    write_reading(aligned_from(own_grid), tmp_path / "out.TextGrid")
    assert read_grid(tmp_path / "out.TextGrid")[:3] == read_grid(own_grid)


def test_unlabelled_marks_pass_through_elan(own_grid, tmp_path):
    write_reading(aligned_from(own_grid), tmp_path / "out.eaf")
    assert pympi.Eaf(str(tmp_path / "out.eaf")).get_annotation_data_for_tier("bursts")[0] == (1000, 1001, "")
    write_reading(aligned_from(tmp_path / "out.eaf"), tmp_path / "back.TextGrid")
    back = entries_by_tier(tmp_path / "back.TextGrid")
    assert all(back[name] == entries_by_tier(own_grid)[name] for name in ("Ann", "to code"))


@pytest.fixture
def project(tmp_path):
    """Made on another machine, with a film and a sound file that were synchronised."""
    (folder := tmp_path / "field work").mkdir()
    own = pympi.Eaf()
    for name, kind, origin_ms in (("ZOOM 1.wav", "audio/x-wav", 100), ("talk.mp4", "video/mp4", 300)):
        (folder / name).touch()
        own.add_linked_file(f"file:///C:/old/{name}", f"./{name}", kind, origin_ms)
    own.add_linguistic_type("gloss", "Symbolic_Association", timealignable=False)
    own.add_tier("Ann")
    own.add_annotation("Ann", 200, 1700, "well then")
    own.add_tier("French", ling="gloss", parent="Ann")
    own.add_ref_annotation("French", "Ann", 500, "alors")
    own.to_file(str(folder / "talk.eaf"))
    return folder


@pytest.mark.parametrize(("audio", "start"), [("talk.mp4", 0.5), ("ZOOM 1.wav", 0.3), ("talk.flac", 0.5), (None, 0.5)])
def test_the_time_origin_is_the_recordings_own(project, audio, start):
    assert read_transcript(project / "talk.eaf", audio=audio and project / audio).utterances[0].start == start


def linked_files(path):
    links = pympi.Eaf(str(path)).media_descriptors
    files = [(path.parent / unquote(link["RELATIVE_MEDIA_URL"])).resolve() for link in links]
    assert [link["MEDIA_URL"] for link in links] == [file.as_uri() for file in files]
    return files


def test_an_elan_result_in_another_folder_has_its_media_and_its_parents(project, tmp_path):
    audio = project / "talk.mp4"
    write_reading(aligned_from(project / "talk.eaf", audio=audio), out := tmp_path / "out/day/talk.eaf", audio=audio)
    assert linked_files(out) == [project / "ZOOM 1.wav", audio]
    document = pympi.Eaf(str(out))
    assert document.get_annotation_data_for_tier("words") == [(200, 1700, "well")]
    assert document.get_parameters_for_tier("French")["PARENT_REF"] == "Ann"


def test_a_recording_that_was_not_linked_is_added(project, tmp_path):
    (audio := project / "talk.flac").touch()
    write_reading(aligned_from(project / "talk.eaf", audio=audio), out := tmp_path / "talk.eaf", audio=audio)
    assert linked_files(out)[2] == audio
    assert pympi.Eaf(str(out)).media_descriptors[2]["TIME_ORIGIN"] == "300"


def test_a_new_elan_file_finds_its_film_from_its_own_folder(project, tmp_path):
    write_reading(TALK, out := tmp_path / "out/talk.eaf", audio=project / "talk.mp4")
    assert linked_files(out) == [project / "talk.mp4"]
    assert pympi.Eaf(str(out)).media_descriptors[0]["MIME_TYPE"] == "video/mp4"


def test_words_and_phones_come_in_pairs_whose_words_end_where_phones_do(tmp_path):
    write_reading(TALK, path := tmp_path / "a.TextGrid", only_tiers=["words", "phones"])
    tiers = entries_by_tier(path)
    assert list(tiers) == ["Ann Lee - words", "Ann Lee - phones", "Bob - words", "Bob - phones"]
    for speaker in ("Ann Lee", "Bob"):
        word_ends = {end for _, end, _ in tiers[f"{speaker} - words"]}
        assert word_ends <= {end for _, end, _ in tiers[f"{speaker} - phones"]}


def test_chosen_tiers_keep_their_order_and_their_places_when_empty(project, tmp_path):
    kinds = ["phones", "moras", "doubts", "transcript"]
    names = [f"{speaker} - {kind}" for speaker in ("Ann Lee", "Bob") for kind in kinds]
    write_reading(TALK, tmp_path / "a.TextGrid", only_tiers=kinds)
    tiers = entries_by_tier(tmp_path / "a.TextGrid")
    assert list(tiers) == names
    assert tiers["Bob - transcript"][1] == (1.1, 9, "Yes. lost")
    from_elan = replace(TALK, given=replace(TALK.given, path=project / "talk.eaf"))
    for reading in (TALK, from_elan):
        write_reading(reading, tmp_path / "a.eaf", only_tiers=kinds)
        assert list(pympi.Eaf(str(tmp_path / "a.eaf")).get_tier_names()) == names
    with pytest.raises(InputError, match="named twice"):
        write_reading(TALK, tmp_path / "a.eaf", only_tiers=["words", "words"])


@pytest.mark.parametrize(
    ("name", "tiers", "cause"),
    [("textgrid", "words,fones", "'fones' is not a tier"), ("json", "words", "has no tiers")],
)
def test_tiers_that_cannot_be_written_are_refused_before_any_work(capsys, monkeypatch, name, tiers, cause):
    monkeypatch.setattr("sys.argv", ["sonayomi", "align", "a.wav", "--format", name, "--only-tiers", tiers])
    with pytest.raises(SystemExit, match="2"):
        main()
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("marks", [("x", "x"), ("X", "?"), ("✓", "✗"), ("*", "xx"), ("y", "n"), ("1", "0"), ("○", "×")])
def test_a_tier_of_marks_is_not_speech(tmp_path, marks):
    checks = Tier(name="second pass", entries=((0.5, 1.5, marks[0]), (3, 4, marks[1])))
    words = Tier(name="words", entries=((0.5, 1, "closed"), (1, 1.2, "the"), (1.2, 1.6, "door")))
    listener = Tier(name="Bo", entries=((5, 5.4, "mm"), (7, 7.4, "mm")))
    (path := tmp_path / "a.TextGrid").write_text(textgrid_text([checks, listener]))
    assert read_transcript(path, language="en").taken == ("Bo",)
    path.write_text(textgrid_text([checks, words]))
    assert read_transcript(path, language="en").taken == ("words",)


def test_a_speaker_may_read_out_digits(tmp_path):
    tiers = [Tier(name="Speaker A", entries=((0, 1, "say one"),)), Tier(name="Speaker B", entries=((2, 3, "1"),))]
    (path := tmp_path / "a.TextGrid").write_text(textgrid_text(tiers))
    assert read_transcript(path, language="en").taken == ("Speaker A", "Speaker B")
