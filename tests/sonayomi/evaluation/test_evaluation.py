import json

import pytest

from rule_server.languages.loading import load_language
from sonayomi import Phoneme, Reading
from sonayomi.annotations.labels import Segment
from sonayomi.annotations.manifest import Entry
from sonayomi.evaluation.tally import Tally
from tests.support import SAMPLE, run_command


def timed(text):
    """From "0 k 0.1 a 0.2" to segments."""
    words = text.split()
    return [Segment(words[n], float(words[n - 1]), float(words[n + 1])) for n in range(1, len(words), 2)]


def report(answer, phones="", labels=None, **options):
    phonemes = tuple(Phoneme(phoneme=name, start=start, end=end, certainty=0.5) for name, start, end in timed(answer))
    tally = Tally(load_language("ja"), **options)
    reading = Reading(phonemes=phonemes, spelling="", language="ja", integration="")
    tally.add(Entry("x", SAMPLE, "me", tuple(phones.split())), reading, labels and timed(labels))
    return tally.report()


def test_pauses_devoicing_and_long_vowel_spellings_are_no_errors():
    assert report("0 pau 1 s 2 U 3 k 4 o 5 o 6 e 7 e 8", "s u k o u e i")["errors"] == 0


def test_each_kind_of_error_is_counted_where_it_belongs():
    figures = report("0 g 1 a 2 m 3 e 4 r 5 o 6 N 7", "k a cl m e r o")
    assert (figures["errors"], figures["error_rate"], figures["correct"]) == (3, 42.9, 71.4)
    assert [figures["confusions"][name] for name in ("k", "cl", "-")] == [{"g": 1}, {"-": 1}, {"N": 1}]
    assert figures["certainty_bands"]["0.00-0.75"] == {"phonemes": 7, "error_rate": 28.6}


def test_the_papers_criteria():
    labels = "0 k 0.1 a 0.2 s 0.3 a 0.4 m 0.5 a 0.6"
    figures = report("0.01 t 0.13 a 0.26 s 0.3 a 0.4 m 0.5 a 0.55 r 0.6", labels=labels)
    assert figures["consonants"]["all"] == {
        "count": 3,
        "segmented": 66.7,
        "boundary_error_ms": 10.0,
        "within_20ms": 75.0,
        "inserted": 66.7,
        "recognised": 33.3,
        "identified_when_segmented": 50.0,
    }
    in_place = {"count": 6, "correct": 83.3, "substituted": 16.7, "deleted": 0, "inserted": 16.7}
    assert figures["in_place"]["all"] == in_place
    boundaries = {"count": 10, "mean_ms": 20.0, "within_10ms": 60, "within_20ms": 60, "within_50ms": 80}
    assert figures["boundaries"]["all"] == boundaries


def test_ipa_labels_are_compared_by_time_alone():
    figures = report("0 sh 0.1 o 0.2 y 0.3", labels="0 t͡ʃʰ 0.1 ɔ̃ 0.2 j 0.3", reference_is_ipa=True)
    assert (figures["consonants"]["all"]["count"], figures["consonants"]["all"]["segmented"]) == (1, 100)
    assert "in_place" not in figures


@pytest.fixture
def manifest(tmp_path):
    rows = f"a\t{SAMPLE}\tmei\ta k a i ts u k i\nb\tgone.wav\tmei\ta\n"
    (tmp_path / "m.tsv").write_text("id\taudio\tspeaker\tphones\n" + rows)
    return tmp_path / "m.tsv"


def test_the_command_counts_a_failed_file_as_an_empty_answer(address, manifest):
    result = run_command("evaluate", manifest, "--server", address, "--format=json")
    figures = json.loads(result.stdout)
    assert (result.returncode, figures["failed_files"], figures["error_rate"]) == (1, 1, 11.1)
    assert "gone.wav" in result.stderr
    assert figures["rules"]["path-choose"] == {"fired": 10, "won": 10}
    text = run_command("evaluate", manifest, "--server", address).stdout
    assert all(part in text for part in ("Phone error rate 11.1%", "By speaker", "Confusions", "path-choose"))
