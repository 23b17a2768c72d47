"""`sonayomi evaluate` and the benchmarks give the figures of the corpus's own scorer, on a few files of `dev`."""

import json
import runpy
import shutil

import pytest

from benchmarks.common.trials import Trials, flat_scores
from benchmarks.labelling.tables import score_timit
from benchmarks.languages.world_words import align_words, mean_ms, percent_within_20_ms
from sonayomi import InputError
from sonayomi.annotations.formats import as_lab
from sonayomi.annotations.labels import read_textgrid
from sonayomi.annotations.manifest import read_manifest
from tests.support import run_command

FILES = {"en-timit": 3, "ja-songs": 1, "world-words": 12}


@pytest.fixture(scope="module")
def small(corpus, tmp_path_factory):
    """A corpus of those files. The scorer reads the corpus that lies beside its own folder."""
    root = tmp_path_factory.mktemp("small")
    (root / "tools").mkdir()
    shutil.copy(corpus.parent / "tools/score.py", root / "tools")
    for name, count in FILES.items():
        (folder := root / "corpus" / name).mkdir(parents=True)
        header, *rows = (corpus / name / "manifest.tsv").read_text(encoding="utf-8").splitlines()
        rows = [row for row in rows if "\tdev\t" in row]
        chosen = rows[:: len(rows) // count][:count]
        (folder / "manifest.tsv").write_text("\n".join([header, *chosen, ""]), encoding="utf-8")
        for part in ("audio", "labels"):
            (folder / part).symlink_to(corpus / name / part)
    return root / "corpus"


@pytest.fixture(scope="module")
def theirs(small, tmp_path_factory):
    """Scores a set, given a function from a manifest's entry to the text of its label file."""
    score = runpy.run_path(str(small.parent / "tools/score.py"))["score"]
    # That scorer leaves an error of exactly 20 ms to binary fractions: 0.05 - 0.03 is over, and 0.03 - 0.01 is within.
    # Ours always counts it as within, so theirs is given a nanosecond of room. Nothing else differs.
    unrounded = score.__globals__["error_scores"]
    score.__globals__["error_scores"] = lambda seconds: unrounded([abs(each) - 1e-9 for each in seconds])

    def scored(name, lab_of):
        folder = tmp_path_factory.mktemp("answers")
        for entry in read_manifest(small / name / "manifest.tsv", split="dev"):
            (folder / f"{entry.id}.lab").write_text(lab_of(entry), encoding="utf-8")
        return score(name, "dev", folder)

    return scored


def evaluated(manifest, language, address):
    options = ("--split=dev", "--align", "--format=json", "--language", language, "--server", address)
    return json.loads(run_command("evaluate", manifest, *options).stdout)


def test_timit(small, theirs, client, address):
    wanted = theirs("en-timit", lambda entry: as_lab(client.align(entry.audio, entry.text, language="en")))
    trials = Trials(small, "dev", lambda _: client)
    assert flat_scores(evaluated(small / "en-timit/manifest.tsv", "en", address)) == wanted
    assert score_timit(client, small, "best-path", aligning=True, split="dev") == wanted
    assert trials.timit_scores(trials.takes("en-timit"), trials.labeller("en", aligning=True)) == {
        "failed": 0,
        **wanted,
    }


def test_a_peers_labels_with_its_own_pauses_errors_and_a_failure(small, theirs):
    def label(entry, _samples=None):
        if entry == takes[0].entry:
            return []
        phones = ["SIL", "SH", "IY1", "+NSN+", "HH", "AE", "D", "ZH", "AO", "R", "+SPN+", "T", "S", "N", "sil"]
        return [(0.1037 * number, 0.1037 * (number + 1), phone) for number, phone in enumerate(phones)]

    trials = Trials(small, "dev", client_for=None)
    takes = trials.takes("en-timit")
    wanted = theirs("en-timit", lambda entry: "".join(f"{a} {b} {phone}\n" for a, b, phone in label(entry)))
    assert trials.timit_scores(takes, label) == {"failed": 1, **wanted}


def test_songs(small, theirs, client, address):
    wanted = theirs("ja-songs", lambda entry: as_lab(client.align(entry.audio, phonemes=entry.phones)))
    trials = Trials(small, "dev", lambda _: client)
    ours = evaluated(small / "ja-songs/manifest.tsv", "ja", address)["boundaries"]["all"]
    assert {key: ours[key] for key in wanted} == wanted
    assert trials.song_scores(trials.takes("ja-songs"), trials.labeller("ja", aligning=True)) == {"failed": 0, **wanted}


def test_world_words(small, theirs, client, address):
    def lab_of(entry):
        labels = read_textgrid(small / f"world-words/labels/{entry.id}.TextGrid")
        text = " ".join(label.phoneme for label in labels if label.phoneme != "pau")
        try:
            return as_lab(client.align(entry.audio, text, phonemic=True, language="ipa"))
        except InputError:
            return ""

    wanted = theirs("world-words", lab_of)
    ours = evaluated(small / "world-words/manifest.tsv", "ipa", address)["boundaries"]["all"]
    assert ours["missed_files"] == wanted.pop("missed")
    assert {key: ours[key] for key in wanted} == wanted
    outcome = align_words(client, small, "dev")
    assert (len(outcome.edges), len(outcome.refused)) == (ours["count"], ours["missed_files"])
    assert (mean_ms(outcome.edges), percent_within_20_ms(outcome.edges)) == (ours["mean_ms"], ours["within_20ms"])
