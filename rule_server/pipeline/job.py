"""One request at work: its options, its stream to the signal server, and the reading of each stretch."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rule_server.interface import SignalStream
from rule_server.papers.grammars.compiling import Compiled
from rule_server.papers.word_search import search
from rule_server.pipeline.assess.certainty import Certainties
from rule_server.pipeline.refine import single_path
from rule_server.pipeline.render import Symbols
from rule_server.reasoning.decisions import Decisions
from rule_server.reasoning.engine import Engine
from rule_server.reasoning.engine_pool import Loans
from rule_server.reasoning.integrations import DEFAULT_INTEGRATION, Integration
from rule_server.reasoning.knowledge_base import KnowledgeBase
from rule_server.reasoning.outcome import Chosen, chosen_phonemes
from rule_server.reasoning.record import Record
from rule_server.reasoning.rounds import Rounds
from sonayomi_wire.lanes import in_lanes
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.audio_pb2 import Span, Upload
from sonayomi_wire.v1.recognizer_pb2 import Options, Reading
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Open, Opened

_LANES = 3  # while one stretch is with the signal server, others are with the rules


class Stretch(NamedTuple):
    number: int
    span: Span
    is_last: bool
    path: Sequence[AlignedPhoneme] = ()
    speaker: str = ""


class StretchReading(NamedTuple):
    stretch: Stretch
    reading: Reading
    origins: list[int]  # with a path: which of its spots each phoneme came from


@dataclass(frozen=True)
class Job:
    knowledge: KnowledgeBase
    options: Options
    upload: Upload
    pieces: Iterable[bytes]
    stream: SignalStream
    loans: Loans
    words: Compiled | None = None
    stretches_read: list[Stretch] = field(default_factory=list)  # kept only for measuring

    @property
    def integration_name(self) -> str:
        return self.options.integration or DEFAULT_INTEGRATION

    @property
    def integration(self) -> Integration:
        return self.knowledge.integration(self.integration_name)

    @property
    def symbols(self) -> Symbols:
        return Symbols(self.knowledge.language, self.options)

    def open(self, request: Open) -> Iterator[Opened]:
        request.upload.CopyFrom(self.upload)
        request.language = self.knowledge.language.code
        return self.stream.open(request, self.pieces)

    def read(self, stretches: Iterable[Stretch]) -> Iterator[StretchReading]:
        """Live audio has one lane: looking ahead would hold a settled stretch back until the next was spoken."""
        return in_lanes(self._search if self.words else self._read, stretches, lanes=1 if self.upload.live else _LANES)

    def _search(self, stretch: Stretch) -> StretchReading:
        assert self.words
        found = search(self.stream, stretch.number, self.words, self.options.search.decoding)
        read = self._read(stretch._replace(path=found.path))
        found.complete(read.reading, read.origins, stretch.span, self.knowledge.language, explain=self.options.explain)
        return read

    def _read(self, stretch: Stretch) -> StretchReading:
        number = stretch.number
        span = stretch.span
        path = stretch.path
        options = self.options
        if options.measure:
            self.stretches_read.append(stretch._replace(path=()))
        is_recorded = options.explain or options.keep_segments
        duration_ms = span.end_ms - span.start_ms
        with self.loans.engine() as engine, stage("interface"):
            with stage("clips"):
                requests = engine.begin(
                    self.integration,
                    duration_ms=duration_ms,
                    explaining=is_recorded,
                    aligning=bool(path),
                    weighing_all=options.keep_segments,
                )
            rounds = Rounds(engine, self.stream, stretch=number, path=single_path(path) if path else None)
            rounds.run(requests)
            chosen = chosen_phonemes(engine, duration_ms)
            reading = _reading_of(chosen, span)
            if is_recorded:
                self._add_record(
                    reading, chosen, engine, Record(engine, rounds.asked, offset_ms=span.start_ms), stretch
                )
            origins = _origins(chosen, engine) if path else [0] * len(chosen)
        written = [path[origin] if path and path[origin].HasField("word") else None for origin in origins]
        Certainties(chosen, self.knowledge).write(reading.phonemes, written, self.stream, number)
        return StretchReading(stretch, reading, origins)

    def _add_record(
        self, reading: Reading, chosen: Sequence[Chosen], engine: Engine, record: Record, stretch: Stretch
    ) -> None:
        if self.options.keep_segments:
            reading.segments.extend(record.segments())
        if self.options.explain:
            reading.MergeFrom(Reading(rule_firings=engine.firings(), memberships=record.memberships()))
            explanations = [phoneme.explanation for phoneme in reading.phonemes]
            for each, explanation in zip(chosen, explanations, strict=True):
                record.explain(each.id, explanation)
            decisions = Decisions(engine, record, offset_ms=stretch.span.start_ms, is_aligned=bool(stretch.path))
            decisions.write(chosen, explanations)


def _reading_of(chosen: Sequence[Chosen], span: Span) -> Reading:
    reading = Reading()
    for each in chosen:
        start_seconds, end_seconds = ((span.start_ms + time_ms) / 1000 for time_ms in (each.start_ms, each.end_ms))
        reading.phonemes.add(phoneme=each.symbol, start_seconds=start_seconds, end_seconds=end_seconds)
    reading.phonemes[-1].end_seconds = span.end_ms / 1000
    return reading


def _origins(chosen: Sequence[Chosen], engine: Engine) -> list[int]:
    spots = {spot: index for index, (spot,) in enumerate(sorted(engine.rows("spot", "id")))}
    origins = [0]
    for each in chosen:
        origins.append(spots.get(each.id, origins[-1]))  # the second part of a divided phoneme has a new id
    return origins[1:]
