"""Checking given drafts against real sound. The network and the rules are real, and a script stands in for Whisper."""

import io
import json
from contextlib import closing
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

from rule_server.pipeline.job import Job
from rule_server.pipeline.transcribe.checking.mending import check
from rule_server.pipeline.transcribe.drafting import Drafted
from rule_server.pipeline.transcribe.session import Session
from rule_server.reasoning.engine_pool import Loans
from signal_server.answering.recording import Recording
from signal_server.model_folders import load_model, shipped_folder
from sonayomi.annotations.formats.json_lines import as_json
from sonayomi.annotations.formats.tables import as_text
from sonayomi.transport.messages import reading_from
from sonayomi_wire.limits import Limits
from sonayomi_wire.v1.audio_pb2 import Upload
from sonayomi_wire.v1.recognizer_pb2 import Amendment, Doubt, Options, Reading, StreamRequest
from sonayomi_wire.v1.signal_pb2 import Answers, Feed, Piece, PieceText
from tests.rule_server.pipeline.test_reductions import loaded
from tests.support import SAMPLE

TALK = "en-conversations/monologues/talk1.opus"
SLOW = "this is me talking really slow and slightly lower in intensity"


@cache
def model(code):
    return load_model(shipped_folder(code, "small"))


class InProcessStream:
    def __init__(self, code):
        self._code = code

    def open(self, request, pieces):
        self._recording = Recording(request, model(self._code), Limits())
        opened = self._recording.feed(Feed(audio=b"".join(pieces), is_last=True))
        yield opened
        while opened.is_unfinished:
            yield (opened := self._recording.feed(Feed(is_last=True)))

    def ask(self, request):
        self._recording.answer(request.queries, answers := Answers(), lambda: None)
        return answers

    def finish(self):
        self._recording.close()


def checked(samples, text, *, again="", code="en", **signs):
    """`again` is what the speech model writes at a second attempt, and `signs` are how sure it is of the first."""
    soundfile.write(content := io.BytesIO(), samples, 16000, format="WAV")
    pool, reader = loaded(code)
    listener = SimpleNamespace(
        audio=lambda: [content.getvalue()],
        keep_alive=lambda: None,
        decode=lambda pieces: (Drafted(piece, PieceText(text=again)) for piece in pieces),
    )
    job = Job(pool.knowledge, Options(), Upload(), (), None, Loans(pool))
    session = Session(job, StreamRequest.Start(), reader, listener, lambda: InProcessStream(code))
    drafted = Drafted(Piece(spans=[{"end_ms": len(samples) / 16}]), PieceText(text=text, **signs))
    with closing(check(session, [drafted], progress=0)) as steps:
        while True:
            try:
                next(steps)
            except StopIteration as end:
                return end.value


def excerpt(path, start=0.0, end=None):
    return soundfile.read(path, start=round(16000 * start), stop=end and round(16000 * end))[0]


def texts(result):
    return [utterance.text for utterance in result.utterances]


def test_fillers_are_put_back_in_their_places(corpus):
    result = checked(excerpt(corpus / TALK, 7.7, 17.5), f"{SLOW}. We're just saying some words.")
    assert texts(result) == [f"um {SLOW}. uh We're just saying some words."]
    assert [round(each.interval.start_seconds + 7.7) for each in result.amendments] == [8, 15]


def test_a_repeated_word_is_put_back(corpus):
    (text,) = texts(checked(excerpt(corpus / TALK, 19.0, 22.6), "And here's some more words, words."))
    assert text.count("words") > 2


def test_skipped_speech_is_decoded_again(corpus):
    result = checked(
        excerpt(corpus / TALK, 8.55, 14.3), "This is me talking really slow", again="and slightly lower in intensity."
    )
    assert texts(result) == [f"{SLOW.capitalize()}."]
    assert [each.kind for each in result.amendments] == [Amendment.DECODED_AGAIN]


def test_speech_for_which_nothing_fitting_is_written_is_marked(corpus):
    result = checked(excerpt(corpus / TALK, 8.55, 14.3), "")
    assert not result.utterances
    assert {doubt.kind for doubt in result.doubts} == {Doubt.NOT_WRITTEN}


@pytest.mark.parametrize("copies", [2, 12])
def test_a_loop_is_cut_back_to_what_was_said(corpus, copies):
    result = checked(excerpt(corpus / TALK, 8.55, 14.3), f"{SLOW}. " * copies)
    assert texts(result) == [f"{SLOW}."]


def test_words_for_a_cough_are_dropped_and_the_result_says_why(corpus):
    cough = excerpt(corpus / "sounds/people/cough-009.opus")
    result = checked(cough, "I'm sorry.", log_probability=-1.9, no_speech_probability=0.4)
    assert not result.utterances
    pause = {"phoneme": "pau", "end_seconds": 2}
    reading = reading_from(Reading(phonemes=[pause], amendments=result.amendments))
    amendment = json.loads(as_json(reading))["amendments"][0]
    assert (amendment["kind"], amendment["text"]) == ("dropped", "I'm sorry.")
    evidence = amendment["evidence"][0]
    for said in ('dropped "I\'m sorry."', evidence["rule"], evidence["measurement"]["quantity"]):
        assert said in as_text(reading)


def test_fluent_japanese_is_left_alone():
    samples = excerpt(SAMPLE)
    result = checked(np.concatenate([samples, samples]), "赤い月。赤い月。", code="ja")
    assert texts(result) == ["赤い月。赤い月。"]
    assert not result.amendments


def test_a_japanese_filler_is_put_back(corpus):
    result = checked(excerpt(corpus / "ja-sentences/audio/s32286881.opus"), "俺はこのしゃぶしゃぶで。", code="ja")
    assert texts(result) == ["えっと、俺はこのしゃぶしゃぶで。"]
