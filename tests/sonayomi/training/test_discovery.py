import json
import re
from itertools import combinations, pairwise

import numpy as np
import pytest

from benchmarks.common.page import Bench
from benchmarks.methods.discovery import write_manifest
from signal_server.papers.discovery.networks import best_path
from signal_server.papers.discovery.phonemes import context_rules
from signal_server.papers.discovery.segmentation import best_division, distortions
from sonayomi.annotations.labels import read_textgrid
from sonayomi.annotations.manifest import read_manifest
from tests.support import SAMPLE, run_command


@pytest.mark.parametrize("seed", range(4))
def test_segmentation_against_every_division(seed):
    vectors = np.random.default_rng(seed).normal(size=(11, 2)).cumsum(axis=0)

    def error(edges):
        lines = ((np.arange(a, b), vectors[a:b]) for a, b in pairwise(edges))
        return sum(np.polyfit(times, values, 1, full=True)[1].sum() for times, values in lines)

    edges = best_division(distortions(vectors, True), price=0.5)
    divisions = ((0, *cuts, 11) for cuts in combinations(range(1, 11), len(edges) - 2))
    assert len(edges) > 2
    assert error(edges) == pytest.approx(min(error(each) for each in divisions if min(np.diff(each)) >= 2))


def test_a_chain_is_aligned_as_by_brute_force():
    scores = np.random.default_rng(0).normal(size=(3, 8))
    chain = np.array([2, 0, 2, 1])
    places = np.empty(8, int)
    paths = [np.repeat(range(4), np.diff([0, *cuts, 8])) for cuts in combinations(range(1, 8), 3)]
    best = max(paths, key=lambda path: scores[chain[path], range(8)].sum())
    assert best_path(scores, chain, places) == pytest.approx(scores[chain[best], range(8)].sum())
    assert places.tolist() == best.tolist()


def test_two_phones_are_one_phoneme_only_in_different_contexts():
    one_phoneme = np.array([0, 0, 1, 2])
    assert context_rules({"ki": (0, 2), "ko": (1, 3)}, one_phoneme)[-1, 0, 2] == 1
    assert context_rules({"kio": (0, 2, 3), "ki": (1, 2)}, one_phoneme) is None


def test_digits_are_discovered_and_training_takes_the_result(corpus, tmp_path):
    write_manifest(Bench(corpus), manifest := tmp_path / "digits.tsv")
    header, *rows = manifest.read_text().splitlines()
    manifest.write_text(
        "\n".join([f"{header}\tphones", *(f"{row}\tnot phonemes" for row in rows if "\ttest\t" not in row)])
    )
    result = run_command("discover", manifest, "--output-dir", found := tmp_path / "found")
    assert result.returncode == 0, result.stderr
    assert float(re.search(r"([\d.]+)% of 150 takes in dev", result.stdout)[1]) >= 90

    dictionary = dict(line.split("\t") for line in (found / "dictionary.tsv").read_text().splitlines())
    phonemes = json.loads((found / "inventory.json").read_text())["phonemes"]
    assert len(set(dictionary.values())) == 10
    assert {each["phoneme"] for each in phonemes} == set(" ".join(dictionary.values()).split())
    assert sum(len(each["words"]) > 1 for each in phonemes) >= 5
    entry = read_manifest(found / "manifest.tsv", split=None)[0]
    labels = [each.phoneme for each in read_textgrid(found / f"labels/{entry.id}.TextGrid") if each.phoneme != "pau"]
    assert " ".join(labels) == dictionary[entry.text]
    assert "is never replaced" in run_command("discover", manifest, "--output-dir", found).stderr

    (found / "manifest.tsv").write_text("".join((found / "manifest.tsv").read_text().splitlines(True)[::20]))
    trained = run_command("train", found / "manifest.tsv", "--output-dir", tmp_path / "model", "--steps=2")
    assert trained.returncode == 0, trained.stderr
    heard = run_command("recognize", entry.audio, "--model", tmp_path / "model", "--format=json")
    assert json.loads(heard.stdout)["language"] == "discovered"


def test_too_few_repetitions_are_named(tmp_path):
    rows = "".join(f"{n}\t{SAMPLE}\t{word}\n" for n, word in enumerate("aaaabbc"))
    (tmp_path / "m.tsv").write_text(f"id\taudio\ttext\n{rows}")
    result = run_command("discover", tmp_path / "m.tsv", "--output-dir", tmp_path / "found")
    assert result.returncode == 1
    assert "2 of 3 words have too few repetitions ('b' has 2, 'c' has 1); each needs 4" in result.stderr
    assert not (tmp_path / "found").exists()
