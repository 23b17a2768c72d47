"""What the steps of transcribing share: Whisper's ear, and trial alignments of any text."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

from rule_server.interface import SignalStream
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.pipeline.align.forced_alignment import AlignedTurn, aligned_turns, alignment_request
from rule_server.pipeline.job import Job
from rule_server.pipeline.pronounce import Turn, offer_reductions, speakers_of, turns_of
from rule_server.pipeline.transcribe.drafting import Listener
from sonayomi_wire.v1.recognizer_pb2 import StreamRequest, Utterance, Utterances
from sonayomi_wire.v1.signal_pb2 import Opened


class Trial(NamedTuple):
    """The network's path through some utterances. The rules have not refined it, and nothing has been refused."""

    turns: list[Turn]  # in order of time, with those that could not be read
    aligned: list[AlignedTurn]  # the others
    opened: Opened


@dataclass(frozen=True)
class Session:
    job: Job  # for its settings and its rules: only a job from `aligning` can send the recording
    start: StreamRequest.Start
    reader: TranscriptReader
    listener: Listener
    new_stream: Callable[[], SignalStream]

    def start_with(self, utterances: Sequence[Utterance]) -> StreamRequest.Start:
        """The request, as if it had come with this transcript."""
        start = StreamRequest.Start(utterances=Utterances(utterances=utterances))
        start.MergeFrom(self.start)
        return start

    @contextmanager
    def aligning(self) -> Iterator[Job]:
        """A job with a new stream. One that was opened before the draft would have been idle for too long."""
        job = replace(self.job, stream=self.new_stream(), pieces=self.listener.audio())
        yield job
        job.stream.finish()

    def trial(self, utterances: Sequence[Utterance]) -> Trial:
        turns = turns_of(self.start_with(utterances), self.reader, self.job.loans.check_active)
        sought = [turn for turn in turns if not turn.problem]
        opened = Opened(decoded_ms=self.listener.found.duration_ms)
        if not sought:
            return Trial(turns, [], opened)
        with self.aligning() as job:
            offer_reductions(job, turns)
            for news in job.open(alignment_request(job, sought, speakers_of(turns), self.reader.language)):
                opened.MergeFrom(news)
                self.listener.keep_alive()
        return Trial(turns, aligned_turns(sought, opened, self.reader.language), opened)
