"""Takes a recording from Whisper's draft to the transcript that is aligned."""

from collections.abc import Generator
from typing import NamedTuple

from rule_server.pipeline.stretch import Update
from rule_server.pipeline.transcribe.checking.mending import check
from rule_server.pipeline.transcribe.session import Session
from rule_server.pipeline.transcribe.speakers import with_speakers
from sonayomi_wire.v1.recognizer_pb2 import Amendment, Doubt, Utterance

SHARE_OF_DRAFTING = 0.8  # of the time, for progress


class Transcription(NamedTuple):
    utterances: list[Utterance]
    doubts: list[Doubt]  # besides those that aligning will find
    amendments: list[Amendment]


def transcribe(session: Session) -> Generator[Update, None, Transcription]:
    draft = yield from session.listener.draft(share_of_work=SHARE_OF_DRAFTING)
    checked = yield from check(session, draft, progress=SHARE_OF_DRAFTING)
    utterances = yield from with_speakers(session, checked.utterances, progress=SHARE_OF_DRAFTING)
    return Transcription(utterances, checked.doubts, checked.amendments)
