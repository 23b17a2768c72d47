"""One request at work: its options, its stream to the signal server, and the reading of each stretch."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rule_server.interface import SignalStream
from rule_server.jobs.paths import single_path
from rule_server.jobs.symbols import Symbols
from rule_server.jobs.word_search import search
from rule_server.languages.grammars.compiling import Compiled
from rule_server.reasoning.engine import Engine
from rule_server.reasoning.engine_pool import Loans
from rule_server.reasoning.integrations import DEFAULT_INTEGRATION, Integration
from rule_server.reasoning.knowledge_base import KnowledgeBase
from rule_server.reasoning.record import Record, certainty_of
from rule_server.reasoning.rounds import reason
from sonayomi_wire.errors import SonayomiError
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
        (number, span, _, path), options = stretch, self.options
        is_recorded = options.explain or options.keep_segments
        with self.loans.engine() as engine, stage("interface"):
            with stage("clips"):
                requests = engine.begin(
                    self.integration,
                    duration_ms=span.end_ms - span.start_ms,
                    explaining=is_recorded,
                    aligning=bool(path),
                )
            asked = reason(engine, requests, self.stream, stretch=number, path=single_path(path) if path else None)
            record = Record(engine, asked, offset_ms=span.start_ms) if is_recorded else None
            reading = Reading()
            if record and options.explain:
                reading = Reading(rule_firings=engine.firings(), memberships=record.memberships())
            chosen_ids = _add_phonemes(reading, engine, span, record if options.explain else None)
            if record and options.keep_segments:
                reading.segments.extend(record.segments())
            spots = {spot: index for index, (spot,) in enumerate(sorted(engine.rows("spot", "id")))} if path else {}
        origins = [0]
        for chosen_id in chosen_ids:
            origins.append(spots.get(chosen_id, origins[-1]))  # the second part of a divided phoneme has a new id
        return StretchReading(stretch, reading, origins[1:])


def _add_phonemes(reading: Reading, engine: Engine, span: Span, record: Record | None) -> list[int]:
    added, start_seconds = [], span.start_ms / 1000
    for _, end_ms, chosen_id, symbol, factor in sorted(engine.rows("chosen", "start", "end", "id", "phoneme", "cf")):
        if (end_seconds := min(span.start_ms + end_ms, span.end_ms) / 1000) > start_seconds:
            phoneme = reading.phonemes.add(phoneme=symbol, start_seconds=start_seconds, end_seconds=end_seconds)
            phoneme.certainty, start_seconds = certainty_of(factor), end_seconds
            added.append(chosen_id)
            if record:
                record.explain(chosen_id, phoneme.explanation)
    if not added:
        raise SonayomiError(f"the rules chose no phoneme from {span.start_ms / 1000:.2f} to {span.end_ms / 1000:.2f} s")
    reading.phonemes[-1].end_seconds = span.end_ms / 1000
    return added
