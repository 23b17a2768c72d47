"""Reduced words and fillers in real speech, from the corpus."""

import json
import statistics

import pytest

from benchmarks.common.mixing import samples_of
from sonayomi import Corrections, Interval, ReviewedPhoneme, read_transcript
from sonayomi.annotations.explaining import explanation_lines
from sonayomi.annotations.manifest import read_manifest
from sonayomi.viewer.documents import reading_document

SENTENCE = "She had your dark suit in greasy wash water all year."


@pytest.fixture(scope="module")
def audio(corpus):
    return corpus / "en-timit/audio/mcpm0-sa1.flac"


@pytest.fixture(scope="module")
def reduced(client, audio):
    return client.align(audio, SENTENCE, language="en", stress=True, explain=True)


def phones_of(reading, text):
    word = next(word for word in reading.words if word.text == text)
    return [each for each in reading.phonemes if word.start <= each.start < word.end]


def labels_of(reading, text):
    return [each.phoneme for each in phones_of(reading, text)]


def with_start_fixed(reading, phoneme, seconds):
    def moved(time):
        return seconds if time == phoneme.start else time

    reviewed = tuple(
        ReviewedPhoneme(phoneme=x.phoneme, start=moved(x.start), end=moved(x.end), is_start_fixed=x is phoneme)
        for x in reading.phonemes
    )
    return Corrections(phonemes=reviewed, words=reading.words)


def test_the_audio_chooses_a_weak_form_and_the_explanation_names_it(reduced):
    assert labels_of(reduced, "your") == ["Y", "ER0"]
    explanation = phones_of(reduced, "your")[1].explanation
    label = explanation.decisions[0]
    assert [each.rule for each in label.reductions] == ["reduction-weak-r"]
    assert label.full_form in ("Y AO1 R", "Y UH1 R")
    text = " ".join(" ".join(explanation_lines(explanation)).split())
    assert "Reduced by reduction-weak-r" in text
    assert label.reductions[0].knowledge in text
    assert "Reduced by reduction-weak-r" in json.dumps(reading_document(reduced))


def test_a_flap_keeps_its_label_and_is_named(reduced):
    (flap,) = (each for each in phones_of(reduced, "water") if each.phoneme == "T")
    assert flap.explanation.decisions[0].allophone == "flap"


@pytest.mark.parametrize("options", [{"dictionary_forms": True}, {"dictionary": {"your": "Y UH1 R"}}])
def test_dictionary_forms_can_be_had(client, audio, options):
    assert labels_of(client.align(audio, SENTENCE, language="en", **options), "your")[-1] == "R"


def test_a_boundary_that_was_moved_in_a_reduced_word_keeps_its_form(client, audio, reduced):
    vowel = phones_of(reduced, "your")[1]
    seconds = round(vowel.start + 0.0123, 4)
    corrections = with_start_fixed(reduced, vowel, seconds)
    updated = client.align(audio, SENTENCE, language="en", stress=True, corrections=corrections)
    assert not updated.lost_corrections
    assert labels_of(updated, "your") == ["Y", "ER0"]
    assert phones_of(updated, "your")[1].start == seconds


def test_kept_boundaries_of_a_reduced_word_get_its_stress(client, audio):
    aligned = client.align(audio, SENTENCE, language="en")
    labels = [Interval(text=each.phoneme, start=each.start, end=each.end) for each in aligned.phonemes]
    measured = client.measure(audio, boundaries=labels, words=aligned.words, language="en")
    assert [each.stress for each in phones_of(measured, "your")] == [None, "0"]


def test_a_contraction_is_one_word_and_keeps_its_corrections(client, corpus):
    """The speaker says ちゃう, and the transcript is changed to have it in full."""
    entries = read_manifest(corpus / "ja-sentences/manifest.tsv", split=None)
    entry = next(each for each in entries if each.id == "s32072048")
    text = entry.text.replace("ちゃう", "てしまう")
    reading = client.align(entry.audio, text)
    word = next(word.text for word in reading.words if word.text.startswith("てしま"))
    assert labels_of(reading, word)[:2] == ["ch", "a"]
    assert not reading.doubts

    vowel = phones_of(reading, word)[1]
    seconds = round(vowel.start + 0.0123, 4)
    updated = client.align(entry.audio, text, corrections=with_start_fixed(reading, vowel, seconds))
    assert not updated.lost_corrections
    assert [each.text for each in updated.words] == [each.text for each in reading.words]
    assert phones_of(updated, word)[1].start == seconds


def test_a_filler_covers_its_voice_and_not_the_silence_around_it(client, corpus):
    """The times were read off the spectrogram by a model."""
    samples = samples_of(corpus / "en-conversations/monologues/talk2.opus")[9 * 16000 : 11 * 16000]
    reading = client.align(samples, "um the recording", language="en", sample_rate_hz=16000)
    assert (9 + reading.words[0].start, 9 + reading.words[0].end) == pytest.approx((9.89, 10.3), abs=0.05)


def test_fillers_in_talk_have_their_length(client, corpus):
    audio = corpus / "en-conversations/monologues/talk2.opus"
    reading = client.align(audio, read_transcript(audio.with_suffix(".txt")), language="en")
    assert 0.22 <= statistics.median(word.end - word.start for word in reading.words if word.text in ("uh", "um")) < 0.6
