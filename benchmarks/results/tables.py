"""Evaluates on the corpus's test splits, and rewrites the tables of the results page."""

from collections import Counter
from collections.abc import Iterable, Sequence

from benchmarks.common.intervals import total_with_interval
from benchmarks.common.page import Bench, rewrite, table
from benchmarks.results import paper_figures as paper

_SETS = ("ja-words", "ja-words-new-voices", "ja-sentences")
_DEFAULT = "best-path"
_CONTROL = "network-only"
_PAPERS_BEST = "reject-filter"
_RULES_ALONE = "simple"
_COMPARED = (_PAPERS_BEST, _DEFAULT, _CONTROL)


def _beside(ours: Iterable[object], theirs: Sequence[object] | None) -> list[object]:
    return [f"{one} ({other})" for one, other in zip(ours, theirs, strict=True)] if theirs else list(ours)


def error_rates(figures: Bench) -> str:
    def cell(name: str, integration: str) -> str:
        return "{error_rate}% ({errors})".format(**figures(name, integration))

    def difference(name: str) -> str:
        default, control = (figures(name, each) for each in (_DEFAULT, _CONTROL))
        theirs = control["errors_by_file"]
        ours = default["errors_by_file"]
        extra_errors = [ours[file] - theirs[file] for file in ours]
        return total_with_interval([100 * errors / default["phones"] for errors in extra_errors])

    rows = (
        [name, figures(name, _DEFAULT)["phones"], cell(name, _DEFAULT), cell(name, _CONTROL), difference(name)]
        for name in _SETS
    )
    return table(["Set", "Phones", "Default (errors)", "`network-only` (errors)", "Difference (95% interval)"], rows)


def mechanisms(figures: Bench) -> str:
    keys = ("recognised", "inserted", "segmented", "boundary_error_ms", "identified_when_segmented")
    rows = []
    for name in (*paper.MECHANISMS, _DEFAULT, _CONTROL):
        found = figures("ja-words", name)
        ours = (found["consonants"]["all"][key] for key in keys)
        rows.append([f"`{name}`", *_beside(ours, paper.MECHANISMS.get(name)), found["correct"], found["error_rate"]])
    header = ["Recognised", "Inserted", "Segmented", "Error, ms", "Identified", "Phones correct", "Phone error rate"]
    return table(["Mechanism", *header], rows)


def consonants(figures: Bench) -> str:
    rows = []
    for phoneme, theirs in paper.CONSONANTS.items():
        best, *others = (figures("ja-words", name)["consonants"][phoneme] for name in _COMPARED)
        ours = (best[key] for key in ("segmented", "boundary_error_ms", "recognised"))
        rows.append([phoneme, best["count"], *_beside(ours, theirs), *(other["recognised"] for other in others)])
    return table(["Consonant", "Count", "Segmented", "Error, ms", "Recognised", "Default", "`network-only`"], rows)


def vowels(figures: Bench) -> str:
    rows = []
    for phoneme, theirs in paper.VOWELS.items():
        found = [figures("ja-words", name)["in_place"][phoneme] for name in _COMPARED]
        rows.append([phoneme, found[0]["count"], theirs, *(each["correct"] for each in found)])
    return table(["Phoneme", "Count", "Paper", "`reject-filter`", "Default", "`network-only`"], rows)


def all_phonemes(figures: Bench) -> str:
    rows: list[list[object]] = [["Paper", *paper.ALL_PHONEMES, None]]
    for name in _COMPARED:
        found = figures("ja-words", name)
        pairs = Counter({(a, b): n for a, row in found["confusions"].items() for b, n in row.items() if a != b})
        shares = (found["in_place"]["all"][key] for key in ("correct", "substituted", "deleted", "inserted"))
        rows.append([f"`{name}`", *shares, ", ".join(f"{a}→{b} {n}" for (a, b), n in pairs.most_common(4))])
    return table(["System", "Correct", "Substituted", "Deleted", "Inserted", "Commonest confusions"], rows)


def segmentation(figures: Bench) -> str:
    rows: list[list[object]] = [[f"Paper: {task}", None, *row, None] for task, row in paper.SEGMENTATION.items()]
    for name in (*_SETS, "world-words"):
        for label, integration in (("rules alone", _RULES_ALONE), ("default", _DEFAULT), ("`network-only`", _CONTROL)):
            found = figures(name, integration)["consonants"]["all"]
            keys = ("count", "segmented", "boundary_error_ms", "inserted", "within_20ms")
            rows.append([f"{name}: {label}", *(found[key] for key in keys)])
    return table(["Speech", "Consonants", "Segmented", "Error, ms", "Inserted", "Within 20 ms"], rows)


_TABLES = (error_rates, mechanisms, consonants, vowels, all_phonemes, segmentation)


if __name__ == "__main__":
    rewrite(_TABLES, __doc__)
