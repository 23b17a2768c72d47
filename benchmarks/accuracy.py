"""Evaluates on the corpus's test splits, and rewrites the tables between the markers of the results page."""

import argparse
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks import paper_figures as paper
from rule_server.knowledge_base import load_knowledge
from rule_server.language import load_language
from sonayomi import Client, SonayomiError
from sonayomi.evaluation.run import Evaluation

Figures = Callable[[str, str], dict[str, Any]]  # of a set and an integration

_SETS = ("ja-words", "ja-words-new-voices", "ja-sentences")
_DEFAULT, _CONTROL, _PAPERS_BEST, _RULES_ALONE = "best-path", "network-only", "reject-filter", "simple"
_COMPARED = (_PAPERS_BEST, _DEFAULT, _CONTROL)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "".join("| " + " | ".join("" if cell is None else str(cell) for cell in line) + " |\n" for line in lines)


def _beside(ours: Iterable[object], theirs: Sequence[object] | None) -> list[object]:
    return [f"{one} ({other})" for one, other in zip(ours, theirs, strict=True)] if theirs else list(ours)


def error_rates(figures: Figures) -> str:
    def cell(name: str, integration: str) -> str:
        return "{error_rate}% ({errors})".format(**figures(name, integration))

    rows = ([name, figures(name, _DEFAULT)["phones"], cell(name, _DEFAULT), cell(name, _CONTROL)] for name in _SETS)
    return table(["Set", "Phones", "Default (errors)", "`network-only` (errors)"], rows)


def certainty(figures: Figures) -> str:
    bands = [figures(name, _DEFAULT)["certainty_bands"] for name in _SETS]
    rows = ([band, *("{error_rate}% of {phonemes}".format(**each[band]) for each in bands)] for band in bands[0])
    return table(["Certainty", *_SETS], rows)


def mechanisms(figures: Figures) -> str:
    keys = ("recognised", "inserted", "segmented", "boundary_error_ms", "identified_when_segmented")
    rows = []
    for name in (*paper.MECHANISMS, _DEFAULT, _CONTROL):
        found = figures("ja-words", name)
        ours = (found["consonants"]["all"][key] for key in keys)
        rows.append([f"`{name}`", *_beside(ours, paper.MECHANISMS.get(name)), found["correct"], found["error_rate"]])
    header = ["Recognised", "Inserted", "Segmented", "Error, ms", "Identified", "Phones correct", "Phone error rate"]
    return table(["Mechanism", *header], rows)


def consonants(figures: Figures) -> str:
    rows = []
    for phoneme, theirs in paper.CONSONANTS.items():
        best, *others = (figures("ja-words", name)["consonants"][phoneme] for name in _COMPARED)
        ours = (best[key] for key in ("segmented", "boundary_error_ms", "recognised"))
        rows.append([phoneme, best["count"], *_beside(ours, theirs), *(other["recognised"] for other in others)])
    return table(["Consonant", "Count", "Segmented", "Error, ms", "Recognised", "Default", "`network-only`"], rows)


def vowels(figures: Figures) -> str:
    rows = []
    for phoneme, theirs in paper.VOWELS.items():
        found = [figures("ja-words", name)["in_place"][phoneme] for name in _COMPARED]
        rows.append([phoneme, found[0]["count"], theirs, *(each["correct"] for each in found)])
    return table(["Phoneme", "Count", "Paper", "`reject-filter`", "Default", "`network-only`"], rows)


def all_phonemes(figures: Figures) -> str:
    rows: list[list[object]] = [["Paper", *paper.ALL_PHONEMES, None]]
    for name in _COMPARED:
        found = figures("ja-words", name)
        pairs = Counter({(a, b): n for a, row in found["confusions"].items() for b, n in row.items() if a != b})
        shares = (found["in_place"]["all"][key] for key in ("correct", "substituted", "deleted", "inserted"))
        rows.append([f"`{name}`", *shares, ", ".join(f"{a}→{b} {n}" for (a, b), n in pairs.most_common(4))])
    return table(["System", "Correct", "Substituted", "Deleted", "Inserted", "Commonest confusions"], rows)


def segmentation(figures: Figures) -> str:
    rows: list[list[object]] = [[f"Paper: {task}", None, *row, None] for task, row in paper.SEGMENTATION.items()]
    for name in (*_SETS, "world-words"):
        for label, integration in (("rules alone", _RULES_ALONE), ("default", _DEFAULT), ("`network-only`", _CONTROL)):
            found = figures(name, integration)["consonants"]["all"]
            keys = ("count", "segmented", "boundary_error_ms", "inserted", "within_20ms")
            rows.append([f"{name}: {label}", *(found[key] for key in keys)])
    return table(["Speech", "Consonants", "Segmented", "Error, ms", "Inserted", "Within 20 ms"], rows)


def rule_counts(figures: Figures) -> str:
    knowledge = load_knowledge("ja")
    explained = {rule for name in _SETS for rule, row in figures(name, _DEFAULT)["rules"].items() if row["won"]}
    rows = [
        ["Rules", len(knowledge.rules)],
        ["Rules in the default's explanations of the three Japanese test splits", len(explained)],
        ["Membership functions", len(knowledge.memberships)],
        ["Membership functions that training may fit", sum(1 for each in knowledge.memberships.values() if each.shape)],
    ]
    return table(["Japanese knowledge base", "Count"], rows)


_TABLES = (error_rates, certainty, mechanisms, consonants, vowels, all_phonemes, segmentation, rule_counts)


def _fail(error: SonayomiError) -> None:
    raise error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("page", type=Path)
    arguments = parser.parse_args()
    with Client() as client:

        @cache
        def figures(name: str, integration: str) -> dict[str, Any]:
            evaluation = Evaluation(arguments.corpus / name / "manifest.tsv", split="test")
            return evaluation.run(client, language=load_language("ja"), integration=integration, on_failure=_fail)

        for make_table in _TABLES:
            text = make_table(figures)
            print(text, flush=True)
            marker = f"<!-- {make_table.__name__} -->\n"
            before, after = arguments.page.read_text(encoding="utf-8").split(marker)
            arguments.page.write_text(before + marker + text + re.sub(r"\A(\|.*\n)*", "", after), encoding="utf-8")


if __name__ == "__main__":
    main()
