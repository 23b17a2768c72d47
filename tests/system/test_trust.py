"""Gates on `dev` for certainty, and explanations tested by taking away what they name as deciding."""

from collections import defaultdict

import pytest

from benchmarks.certainty.replay import Replay, without
from benchmarks.certainty.tables import CertaintyTrials, pooled
from benchmarks.common.trials import Trials
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.reasoning.knowledge_base import load_knowledge
from signal_server.model_folders import SHIPPED_MODELS, load_model
from sonayomi.evaluation.marks import auroc, calibration_error
from sonayomi_wire.v1.recognizer_pb2 import StreamRequest


@pytest.fixture(scope="module")
def trials(client, corpus):
    return CertaintyTrials(client, corpus, "dev")


@pytest.fixture(scope="module")
def label_marks(trials):
    return pooled(trials.recognised())


@pytest.fixture(scope="module")
def start_marks(trials):
    return pooled(trials.starts("en-timit", "en"))


def test_certainty_finds_misrecognised_phonemes(trials, label_marks):
    control = pooled(trials.recognised("network-only"))
    assert auroc(label_marks) >= max(0.81, auroc(control) - 0.02)
    assert calibration_error(label_marks) <= 0.05


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="AUROC is 0.847")
def test_certainty_meets_its_target_for_misrecognised_phonemes(label_marks):
    assert auroc(label_marks) >= 0.85


def test_certainty_finds_swapped_phonemes(trials):
    marks = pooled(trials.swapped())
    assert auroc(marks) >= 0.95
    assert calibration_error(marks) <= 0.05


def test_start_certainty_finds_misplaced_boundaries_and_marks_few(start_marks):
    assert auroc(start_marks) >= 0.77
    assert sum(certainty < 0.5 for certainty, _ in start_marks) / len(start_marks) < 0.1


def test_start_certainty_meets_its_target_for_calibration(start_marks):
    assert calibration_error(start_marks) <= 0.05


def interventions(corpus, name, code, subject, *, files, aligning):
    """Each phoneme that the rules decided, with the reading that comes once the deciding rules are taken away."""
    knowledge = load_knowledge(code)
    model = load_model(SHIPPED_MODELS / code)
    reader = TranscriptReader(knowledge.language)
    pool = without(knowledge, ())
    cases = defaultdict(list)
    for entry, samples in Trials(corpus, "dev", None, files).takes(name):
        replay = Replay(samples, StreamRequest.Start(text=entry.text if aligning else None), model, reader)
        reading = replay.read(pool, explain=True)
        assert [(x.phoneme, x.start, x.certainty, x.start_certainty) for x in replay.read(pool).phonemes] == [
            (x.phoneme, x.start, x.certainty, x.start_certainty) for x in reading.phonemes
        ]
        for place, phoneme in enumerate(reading.phonemes):
            for decision in phoneme.explanation.decisions:
                if decision.subject == subject and decision.by == "rules":
                    cases[frozenset(each.rule for each in decision.deciding)].append((replay, reading, place))
    for rules, own in cases.items():
        pool = without(knowledge, rules)
        for replay, reading, place in own[:2]:
            yield rules, reading, place, replay.read(pool)


def test_an_edge_moves_without_the_rules_that_decided_it(corpus):
    cases = list(interventions(corpus, "en-timit", "en", "start", files=3, aligning=True))
    assert len(cases) > 20
    assert [
        rules for rules, one, place, other in cases if one.phonemes[place].start == other.phonemes[place].start
    ] == []


SPLIT_FRICATIVE = pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="the rules split a final S by a pause of 7.5 ms, and the pause that they are cited for lies 140 ms later",
)


@pytest.mark.parametrize(
    ("name", "code"), [("ja-sentences", "ja"), pytest.param("en-timit", "en", marks=SPLIT_FRICATIVE)]
)
def test_a_label_changes_without_the_evidence_that_decided_it(corpus, name, code):
    def around(reading, phoneme):
        return [x.phoneme for x in reading.phonemes if x.end > phoneme.start - 0.03 and x.start < phoneme.end + 0.03]

    cases = list(interventions(corpus, name, code, "label", files=10, aligning=False))
    assert len(cases) > 3
    for rules, one, place, other in cases:
        assert around(one, one.phonemes[place]) != around(other, one.phonemes[place]), rules
