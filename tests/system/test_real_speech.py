"""Accuracy on the corpus's dev splits, through both servers."""

import json
import subprocess
import sys
from functools import cache
from itertools import pairwise

import pytest

from benchmarks.common.page import Bench, evaluate
from benchmarks.labelling.tables import score_timit
from sonayomi.annotations.manifest import read_manifest
from tests.support import run_command

HIGHEST_ERROR_RATES = {"ja-words": 5, "ja-sentences": 15}


@pytest.fixture(scope="module")
def figures(client, corpus):
    return cache(
        lambda name, integration=None: evaluate(client, corpus / name / "manifest.tsv", integration, split="dev")
    )


@pytest.mark.parametrize(("name", "highest"), HIGHEST_ERROR_RATES.items())
def test_the_default_meets_its_target_and_the_control(figures, name, highest):
    assert figures(name)["error_rate"] <= highest
    # The two are nearly tied, so the margin is what chance does to a count of errors.
    control_errors = figures(name, "network-only")["errors"]
    assert figures(name)["errors"] <= control_errors + control_errors**0.5


def test_the_rules_place_boundaries_nearer_to_peoples(figures):
    default, control = (figures("world-words", *name)["consonants"]["all"] for name in ((), ("network-only",)))
    assert default["boundary_error_ms"] < control["boundary_error_ms"]


def test_the_papers_best_mechanism(figures):
    assert figures("ja-words", "reject-filter")["correct"] >= 85


def test_errors_fall_as_certainty_rises(figures):
    rates = [band["error_rate"] for band in figures("ja-sentences")["certainty_bands"].values()]
    assert all(lower > higher for lower, higher in pairwise(rates))


def test_evaluate_agrees_with_the_corpus_scorer(figures, address, corpus, tmp_path):
    name = "ja-sentences"
    paths = [entry.audio for entry in read_manifest(corpus / name / "manifest.tsv", split="dev")]
    assert (
        run_command("recognize", *paths, "--server", address, "--format=lab", "--output-dir", tmp_path).returncode == 0
    )
    scored = json.loads(
        subprocess.check_output([sys.executable, corpus.parent / "tools/score.py", name, "dev", tmp_path])
    )
    assert scored == {key: figures(name)[key] for key in ("phones", "error_rate", "correct")}


def test_english_alignment_against_peoples_boundaries(client, corpus):
    default, control = (
        score_timit(client, corpus, name, aligning=True, split="dev") for name in ("best-path", "network-only")
    )
    assert default["mean_ms"] <= 14
    assert default["within_20ms"] >= 78
    assert default["mean_ms"] <= control["mean_ms"] - 1


def test_english_recognition(client, corpus):
    assert score_timit(client, corpus, "best-path", aligning=False, split="dev")["error_rate"] <= 36


def test_japanese_sentences_align_from_their_text(client, corpus):
    found = evaluate(client, corpus / "ja-sentences/manifest.tsv", aligning=True, split="dev")
    assert found["failed_files"] == 0
    assert found["error_rate"] < 3
    assert found["boundaries"]["all"]["within_50ms"] > 90


@pytest.mark.parametrize(
    ("name", "decoder", "least"),
    [("ja-words", "lr", 96), ("ja-words", "dtw", 90), ("ja-words", "hmm", 90)],
)
def test_2620_words(client, corpus, name, decoder, least):
    bench = Bench(corpus)
    assert (
        bench.words(name, bench.search(name, split="dev", decoder=decoder), client=client, split="dev").report()[
            "top_1"
        ]
        >= least
    )


def test_english_phrases_with_a_grammar(client, corpus):
    bench = Bench(corpus)
    assert (
        bench.words("en-phrases", bench.search("en-phrases"), client=client, split="dev").report()["error_rate"] <= 15
    )


@pytest.fixture(scope="module")
def wrong_digits(client, corpus):
    """How many files are wrong, with or without rescoring."""
    bench = Bench(corpus)

    def count(*, rescore):
        search = bench.search("en-digits", decoder="dtw", rescore=rescore)
        return bench.words("en-digits", search, client=client, split="dev").report()["wrong_files"]

    return {"alone": count(rescore=False), "rescored": count(rescore=True)}


def test_rescoring_does_not_spoil_digits(wrong_digits):
    assert wrong_digits["rescored"] <= wrong_digits["alone"]


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="6 files are wrong with it and without it")
def test_rescoring_mends_digits(wrong_digits):
    assert wrong_digits["rescored"] < wrong_digits["alone"]
