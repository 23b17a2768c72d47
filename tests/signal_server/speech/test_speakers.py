"""Clustering the voices of words whose times people gave."""

import numpy as np
import pytest

from benchmarks.transcribing import recordings
from benchmarks.transcribing.speakers import by_telephone, same_sex_readers, voices_of
from signal_server.answering.speakers import SpeakerSearch
from signal_server.audio.crosstalk import OwnVoice
from signal_server.audio.spool import Spool
from signal_server.speech.speakers import find_speakers
from sonayomi_wire import speaker_model
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import FindSpeakers


def answer(samples, spans_ms, speakers=0, channel=0):
    sound = Spool()
    sound.append(samples)
    words = [FindSpeakers.Word(span=Span(start_ms=start, end_ms=end)) for start, end in spans_ms]
    request = FindSpeakers(channel=channel, words=words, is_last=True, speakers=speakers)
    return list(SpeakerSearch(is_needed=True).answer(request, {0: OwnVoice(sound)}, lambda: None).speakers)


MISSED = pytest.mark.xfail(strict=True, raises=AssertionError, reason="131 of 146 words are right, one too few")


@pytest.mark.parametrize("is_telephone", [False, pytest.param(True, marks=MISSED)])
def test_two_women_in_short_overlapping_turns_are_told_apart(corpus, is_telephone):
    said = next(same_sex_readers(corpus, "dev"))
    said = by_telephone(said) if is_telephone else said
    is_first = np.array([word.speaker == said.words[0].speaker for word in said.words])
    agreement = np.mean(is_first == find_speakers(voices_of(said), 2))
    assert max(agreement, 1 - agreement) >= 0.9


def test_one_speaker_is_estimated_as_one_and_two_as_two(corpus):
    assert len(set(find_speakers(voices_of(recordings.timit(corpus)[0])))) == 1
    assert len(set(find_speakers(voices_of(next(same_sex_readers(corpus, "dev")))))) == 2


@pytest.mark.parametrize("speakers", [0, 5])
@pytest.mark.parametrize("spans_ms", [[], [(0, 0)], [(0, 300), (600, 900), (950, 5000), (7000, 7100)]])
def test_every_word_gets_a_speaker_however_little_there_is_to_hear(spans_ms, speakers):
    with np.errstate(divide="raise", invalid="raise"):
        assert len(answer(np.zeros(16000), spans_ms, speakers)) == len(spans_ms)


@pytest.mark.parametrize(
    ("request_parts", "cause"),
    [
        ({"spans_ms": [(5, 1)]}, "range of time"),
        ({"spans_ms": [(0, 1)], "channel": 2}, "channel 2"),
        ({"spans_ms": [(0, 1)] * 500}, "more words"),
        ({"spans_ms": [(0, 1)], "speakers": 1000}, "number of speakers"),
    ],
)
def test_an_impossible_request_is_refused(request_parts, cause):
    with pytest.raises(InputError, match=cause):
        answer(np.zeros(16000), **request_parts)


def test_a_missing_model_is_named_with_the_way_to_do_without_it(monkeypatch):
    monkeypatch.setattr(speaker_model, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"Resemblyzer.*--speakers 1"):
        speaker_model.checked_speaker_weights()
