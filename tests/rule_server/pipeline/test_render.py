from types import SimpleNamespace

import pytest

from rule_server.languages.loading import load_language
from rule_server.pipeline.job import Job
from rule_server.pipeline.joining import Joiner
from rule_server.pipeline.phone import Phone, class_of
from rule_server.pipeline.render import render
from rule_server.pipeline.stretch import Part, Update
from sonayomi_wire.v1.recognizer_pb2 import Options


def rendered(code, described, **options):
    """Each phone is a phoneme and its other fields, and lasts a second."""
    language = load_language(code)
    job = Job(SimpleNamespace(language=language), Options(**options), None, (), None, None)
    phones = [
        Phone(phoneme, class_of(phoneme, language), start, start + 1, **fields)
        for start, (phoneme, fields) in enumerate(described)
    ]
    part = Joiner(job).finish(Part(phones), doubts=())
    (response,) = render(job, [Update(1.0, part)])
    return response.part


def labels(reading):
    return " ".join(each.phoneme for each in reading.phonemes)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "AH B AH V"),
        ({"stress": True}, "AH0 B AH1 V"),
        ({"symbols": "ipa"}, "ə b ʌ v"),
        ({"symbols": "ipa", "stress": True}, "ə b ˈʌ v"),
    ],
)
def test_stress_is_spelled_as_asked(options, expected):
    above = [("AH", {"stress": "0"}), ("B", {}), ("AH", {"stress": "1"}), ("V", {})]
    reading = rendered("en", above, **options)
    assert labels(reading) == reading.spelling == expected


def test_a_devoiced_vowel_has_its_own_label_and_the_usual_kana():
    reading = rendered("ja", [("s", {}), ("u", {"allophone": "U", "is_devoiced": True}), ("k", {}), ("i", {})])
    assert labels(reading) == "s U k i"
    assert reading.spelling == "スキ"


def test_a_geminate_in_ipa_is_the_next_consonant_or_a_glottal_stop():
    phones = [(phoneme, {}) for phoneme in ("a", "cl", "t", "a", "cl")]
    assert labels(rendered("ja", phones, symbols="ipa")) == "a t t a ʔ"


def test_a_phonemic_long_vowel_is_one_segment_and_two_moras():
    halves = [
        ("a", {"verbatim": "a:", "certainty": 0.9}),
        ("a", {"verbatim": "a:", "certainty": 0.6, "continues": True}),
    ]
    reading = rendered("ja", halves, phonemic=True)
    assert [(each.phoneme, each.end_seconds, each.certainty) for each in reading.phonemes] == [("a:", 2, 0.6)]
    assert [mora.text for mora in reading.moras] == ["ア", "ー"]


def test_a_lone_speaker_is_not_named_on_phones_or_moras():
    reading = rendered("ja", [("a", {"speaker": "A"})])
    assert [each.speaker for each in (*reading.phonemes, *reading.moras)] == ["", ""]
