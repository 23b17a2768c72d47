"""Praat and a review have the same TextGrid open, and either saves first. Runs come after them."""

import csv
import shutil

import pytest

from sonayomi.viewer.review.corpus import Corpus
from sonayomi.viewer.review.list_file import ReviewList
from tests.reviewing import correcting, entries, in_praat
from tests.sonayomi.corpus.project import Project, texts

PHONES = 4  # the tier's number, after the transcript, the words and the moras


def retyping(index, label):
    return f'Set interval text: {PHONES}, {index + 1}, "{label}"'


def labels(path):
    return " ".join(texts(entries(path, "phones")))


@pytest.fixture
def path(out):
    return out / "a.TextGrid"


@pytest.fixture
def open_in_praat(path, tmp_path):
    return shutil.copy(path, tmp_path / "open.TextGrid")


def test_praat_saves_first(out, path):
    request = correcting(out, 5, label="s")
    in_praat(path, retyping(2, "g"), 'Insert point tier: 5, "tones"', 'Insert point: 5, 0.3, ""')
    corpus = Corpus(out)
    corpus.save(0, request)
    assert (labels(path), corpus.notices()) == ("pau a g a i s U k i pau", [])
    assert 'number = 0.3 \n            mark = ""' in path.read_text()


def test_praat_saves_over_the_review_again_and_again(out, path, open_in_praat, aligned):
    corpus = Corpus(out)
    moved = round(aligned.phonemes[5].start - 0.01, 4)
    corpus.save(0, correcting(out, 5, start=moved))
    corpus.save(0, correcting(out, 5, label="s"))
    assert corpus.notices() == []
    for label in ("g", "ky"):
        in_praat(open_in_praat, retyping(2, label), saved_as=path)
        [notice] = corpus.notices()
        assert "an older copy was saved over it" in notice
        assert labels(path) == f"pau a {label} a i s U k i pau"
        assert entries(path, "phones")[5][0] == entries(path, "words")[1][0] == moved


def test_where_both_changed_one_place_praats_stands_and_the_reviews_is_kept(out, path, open_in_praat):
    corpus = Corpus(out)
    corpus.save(0, correcting(out, 5, label="s"))
    corpus.save(0, correcting(out, 2, label="g"))
    in_praat(open_in_praat, retyping(5, "ch"), saved_as=path)
    _, conflict = corpus.notices()
    assert ("became 's'" in conflict, labels(path)) == (True, "pau a g a i ch U k i pau")
    assert '"s"' in (out / "a.TextGrid.journal").read_text().partition("set_aside")[2]
    assert Corpus(out).notices() == []


def test_an_edit_to_the_saved_file_is_left_alone(out, path):
    corpus = Corpus(out)
    corpus.save(0, correcting(out, 5, label="s"))
    in_praat(path, retyping(2, "g"))
    before = path.read_bytes()
    assert (corpus.notices(), path.read_bytes()) == ([], before)


@pytest.fixture
def reviewed(tmp_path, address):
    """A run's result, corrected in a review that has been closed. Praat still has it as it was before."""
    project = Project(tmp_path / "project", address).add("a", "赤い雪")
    project.run()
    assert ReviewList(project.out).read()
    shutil.copy(project.result(), tmp_path / "open.TextGrid")
    Corpus(project.out).save(0, correcting(project.out, 1, label="o"))
    return project, tmp_path / "open.TextGrid"


def test_measure_has_what_praat_saved_over_after_the_review(reviewed, tmp_path):
    project, open_in_praat = reviewed
    in_praat(open_in_praat, retyping(2, "g"), saved_as=project.result())
    flags = ("--labels-dir", project.out, "--format=tsv", "--output-dir", tmp_path / "measured")
    assert "an older copy was saved over it" in project.run(*flags, command="measure")
    rows = csv.DictReader((tmp_path / "measured/measures.tsv").read_text().splitlines(), delimiter="\t")
    assert [row["phoneme"] for row in rows][:3] == ["o", "g", "a"]


def test_praat_saves_over_an_update_and_overwrite_forgets_the_review(reviewed):
    project, open_in_praat = reviewed
    project.transcribe("a", "赤い月")
    project.run("--update")
    in_praat(open_in_praat, retyping(3, "e"), saved_as=project.result())
    assert "an older copy was saved over it" in project.run()
    assert labels(project.result()) == "pau o k e i ts U k i pau"
    project.run("--overwrite")
    assert ("older copy" in project.run(), labels(project.result())) == (False, "pau a k a i ts U k i pau")
