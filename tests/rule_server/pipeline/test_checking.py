"""The rules that check a speech model's text, and the editing of that text, without any audio."""

from types import SimpleNamespace

import pytest

from rule_server.pipeline.transcribe.checking.offers import Offer, filler_offer, space_of, with_offers
from rule_server.pipeline.transcribe.checking.places import Place
from rule_server.pipeline.transcribe.checking.verdicts import judge
from rule_server.pipeline.transcribe.checking.wording import Wording, loops_in
from rule_server.reasoning.engine_pool import Loans
from sonayomi_wire.errors import SonayomiError
from sonayomi_wire.v1.recognizer_pb2 import Options
from tests.rule_server.pipeline.test_reductions import loaded, read


def job_for(code, *folders):
    pool, reader = loaded(code, *folders)
    return SimpleNamespace(language=reader.language, knowledge=pool.knowledge, loans=Loans(pool), options=Options())


USUAL = {
    "draft-loop": {"copies": 4},
    "draft-utterance": {
        **{"text": "okay", "attempt": 1, "fits": True, "agreement": 0.8, "words": 1, "phonemes": 3},
        **{"heard-share": 0.6, "heard-consonants": 1, "log-probability": -0.6, "no-speech": 0.1},
    },
    "draft-phrase": {
        **{"text": "okay", "words": 1, "phonemes": 3, "heard-share": 0.3, "heard-consonants": 0},
        **{"mismatch": 2.0, "is-laughter": False},
    },
    "unfound-words": {"words": 1, "is-echo": False},
    "leftover": {
        **{"kind": "filler", "text": "uh", "ms": 120, "hum-ms": 0, "phonemes": 1, "mismatch": 0.3, "level": 0},
        **{"probability": 0.9, "copy-probability": 0.9, "voiced-share": 1, "before": "pause", "after": "consonant"},
    },
    "wordless-speech": {"attempt": 1, "ms": 900, "phonemes": 12, "heard-consonants": 1, "no-speech": 0.02},
}
CASES = [
    *((template, {}, None) for template in USUAL),
    ("draft-loop", {"copies": 20}, "invention-runs-in-a-loop"),
    ("draft-loop", {"words": 5, "hurried-share": 0.5}, "invention-echo-has-no-time"),
    ("unfound-words", {"words": 4}, "invention-words-have-no-sound"),
    ("unfound-words", {"is-echo": True}, "invention-echo-has-no-sound"),
    ("draft-utterance", {"fits": False}, "invention-is-written-for-a-noise"),
    ("draft-utterance", {"fits": False, "heard-consonants": 9}, None),
    ("draft-utterance", {"log-probability": -1.6}, None),
    ("draft-utterance", {"log-probability": -1.6, "no-speech": 0.25}, "invention-unsure-text-is-poorly-heard"),
    ("draft-utterance", {"log-probability": -1.6, "no-speech": 0.25, "heard-share": 1}, None),
    ("draft-utterance", {"log-probability": -3, "heard-share": 1}, "invention-wild-guess-has-no-consonants"),
    ("draft-utterance", {"no-speech": 0.7}, "invention-doubted-speech-is-poorly-heard"),
    ("draft-utterance", {"attempt": 2, "heard-share": 0.3}, "invention-second-attempt-does-not-fit"),
    ("draft-phrase", {"heard-share": 0.1}, None),
    ("draft-phrase", {"text": "thank you", "heard-share": 0.1}, "invention-stock-phrase-stands-on-a-noise"),
    ("draft-phrase", {"is-laughter": True}, "invention-spells-out-a-laugh"),
    ("leftover", {"ms": 170}, "hesitation-opens-a-phrase"),
    ("leftover", {"ms": 170, "hum-ms": 60}, None),
    ("leftover", {"ms": 170, "after": "vowel"}, None),
    ("leftover", {"ms": 250, "after": "vowel"}, "hesitation-runs-into-a-vowel"),
    ("leftover", {"ms": 300, "before": "vowel"}, "hesitation-hangs-on-a-word"),
    ("leftover", {"ms": 450, "before": "squeezed"}, None),
    ("leftover", {"ms": 450, "before": "squeezed", "hum-ms": 120}, "hesitation-swallows-a-sound"),
    ("leftover", {"ms": 400, "voiced-share": 0}, None),
    ("leftover", {"ms": 400, "level": -25}, None),
    ("leftover", {"ms": 4000}, None),
    ("leftover", {"kind": "repeat", "phonemes": 2}, "hesitation-repeats-words"),
    ("leftover", {"kind": "repeat", "phonemes": 2, "copy-probability": 0.01}, None),
    ("leftover", {"kind": "cut-off"}, None),
    ("leftover", {"kind": "cut-off", "after": "pause"}, "hesitation-breaks-off-a-word"),
    ("wordless-speech", {"heard-consonants": 5}, "omission-is-decoded-again"),
    ("wordless-speech", {"heard-consonants": 5, "no-speech": 0.5}, None),
    ("wordless-speech", {"heard-consonants": 5, "attempt": 2}, "omission-is-left-unwritten"),
]


@pytest.mark.parametrize(("template", "changes", "rule"), CASES)
def test_a_place_is_amended_by_its_rule_with_the_values_that_decided(template, changes, rule):
    slots = USUAL[template] | changes
    places = [Place(template, slots, 1, 2)]
    evidence = [each for verdict in judge(job_for("en"), places) for each in verdict.evidence]
    assert {each.rule for each in evidence} == ({rule} if rule else set())
    assert all(each.knowledge and each.measurement.value in slots.values() for each in evidence)


def test_no_filler_is_added_to_text_that_was_a_guess():
    guess = USUAL["draft-utterance"] | {"heard-share": 1, "log-probability": -1.2, "no-speech": 0.4}
    places = [Place("draft-utterance", guess, 0, 3), Place("leftover", USUAL["leftover"] | {"ms": 400}, 1, 2)]
    assert judge(job_for("en"), places) == []


def test_every_rule_has_a_case():
    offering = {"hesitation-fillers-of-english", "hesitation-fillers-of-japanese"}
    assert {rule for _, _, rule in CASES if rule} | offering == job_for("en").knowledge.checking_rules


def test_a_speech_models_text_is_never_read_as_rules():
    slots = USUAL["draft-utterance"] | {"text": 'a\\") (fits FALSE)) (x "'}
    assert judge(job_for("en"), [Place("draft-utterance", slots, 1, 2)]) == []


def test_a_users_rule_that_amends_the_wrong_kind_of_place_is_named(tmp_path):
    (tmp_path / "own.clp").write_text('(defrule mine "Mine." (draft-loop (id ?id)) => (amend ?id add copies))')
    with pytest.raises(SonayomiError, match="the rule mine failed: add is not something"):
        judge(job_for("en", tmp_path), [Place("draft-loop", {"copies": 4}, 1, 2)])


def wording_of(code, text):
    words = dict(enumerate(read(code, text)))
    return Wording(text, words, space=space_of(job_for(code).language)), words


def test_what_is_not_amended_keeps_its_spelling_and_punctuation():
    wording, _ = wording_of("en", 'Well, it\'s "$5.50" at 10:30. Thank you.')
    assert wording.quote([5, 6]) == "Thank you."
    wording.drop([5, 6])
    wording.add("um", before=0)
    wording.add("uh", before=2)
    wording.add("uh", before=None)
    assert str(wording) == 'um Well, it\'s uh "$5.50" at 10:30. uh'


def test_japanese_gets_no_spaces():
    wording, _ = wording_of("ja", "今日は、晴れです。")
    wording.add("えー、", before=2)
    assert str(wording) == "今日は、えー、晴れです。"


def test_a_loop_is_all_but_its_first_copy():
    _, words = wording_of("en", "So " + "I think, " * 10 + "yes yes yes.")
    assert [(loop.copies, loop.surplus) for loop in loops_in(words)] == [(10, list(range(3, 21))), (3, [22, 23])]


@pytest.mark.parametrize(
    ("code", "text", "offered"),
    [
        ("en", "think so", {"uh", "um", "th-", "thi-", "think", "think so"}),
        ("ja", "わたし", {"えー、", "えっと、", "ワ、"}),
    ],
)
def test_fillers_and_false_starts_are_offered_before_a_word(code, text, offered):
    job = job_for(code)
    entries = with_offers(read(code, text), filler_offer(job, loaded(code)[1]), job.language)
    assert offered <= {choice.text for entry in entries if isinstance(entry, Offer) for choice in entry.choices}
