import numpy as np
import pytest

from rule_server.languages.tables import read_table
from rule_server.reasoning.calibration import Calibration, format_calibrations, parse_calibrations
from sonayomi import Client, InputError
from sonayomi.evaluation.marks import auroc, calibration_error, share_found
from sonayomi.training.certainty_fitting import Case, fit_calibration
from tests.support import SAMPLE, run_command


def cases(count):
    random = np.random.default_rng(0)
    values = random.uniform(-3, 3, count)
    kinds = random.random(count) < 0.5
    are_right = random.random(count) < 1 / (1 + np.exp(-values - kinds))
    signs = ({"value": value} | ({"kind one": 1.0} if kind else {}) for value, kind in zip(values, kinds, strict=True))
    return [Case(*pair) for pair in zip(signs, are_right, strict=True)]


def test_a_fit_finds_the_true_chances_and_survives_its_file(tmp_path):
    (tmp_path / "certainty.toml").write_text(
        format_calibrations({"start": fit_calibration(cases(8000), Calibration())})
    )
    fitted = parse_calibrations(read_table(tmp_path / "certainty.toml"))["start"]
    assert fitted.chance({"value": 0.0}) == pytest.approx(0.5, abs=0.04)
    assert fitted.chance({"value": 1.0, "kind one": 1.0}) == pytest.approx(0.88, abs=0.04)


def test_a_rare_sign_keeps_what_was_known():
    assert fit_calibration(cases(30), Calibration(offsets={"kind two": 2.0})).offsets["kind two"] == 2.0


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("[strat]", "1: strat: the sections are"),
        ("[start]\nx = [[1, 0], [0, 1]]", "2: x: the values must increase"),
        ("[start]\nx = 'high'", "2: x: a curve is"),
        ("[start]\nbias = nan", "2: bias: a curve is"),
    ],
)
def test_a_mistake_in_a_calibration_is_named_with_its_line(tmp_path, text, problem):
    (tmp_path / "certainty.toml").write_text(text)
    with pytest.raises(InputError, match=problem):
        parse_calibrations(read_table(tmp_path / "certainty.toml"))


def test_the_scores_are_the_corpus_scorers(corpus):
    import runpy

    marks = [(round(1 / (1 + np.exp(-case.signs["value"])), 1), bool(case.is_right)) for case in cases(300)]
    theirs = runpy.run_path(str(corpus.parent / "tools/score.py"))["certainty_scores"](marks)
    assert theirs == {"auroc": round(auroc(marks), 3), "calibration_error": round(calibration_error(marks), 3)}
    assert share_found([(0.1, False), (0.2, True), (0.3, False), (0.9, True)], share_checked=0.5) == 0.5


def test_train_calibrates_a_folder_of_rules(corpus, client, tmp_path):
    header, *rows = (corpus / "ja-sentences/manifest.tsv").read_text().splitlines()
    chosen = [row.replace("\taudio/", f"\t{corpus}/ja-sentences/audio/") for row in rows if "\ttrain\t" in row][:10]
    (tmp_path / "manifest.tsv").write_text("\n".join([header, *chosen]))
    result = run_command("train", tmp_path / "manifest.tsv", "--certainty-only", "--output-dir", tmp_path / "out")
    assert result.returncode == 0, result.stderr
    with Client(rules=tmp_path / "out/rules") as own:
        fitted, shipped = (each.recognize(SAMPLE).phonemes[1] for each in (own, client))
    assert (fitted.phoneme, fitted.start) == (shipped.phoneme, shipped.start)
    assert fitted.certainty != shipped.certainty and fitted.start_certainty != shipped.start_certainty
