"""Builds the reading of one recording, a stretch at a time."""

from rule_server.doubts import damage_doubts
from rule_server.engine import Engine
from rule_server.integrations import DEFAULT_INTEGRATION
from rule_server.interface import SignalStream
from rule_server.language import PAUSE
from rule_server.reasoning import reason
from rule_server.record import Record, certainty_of
from sonayomi_wire.errors import SonayomiError
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.recognizer_pb2 import Options, Reading, RecognizeRequest
from sonayomi_wire.v1.signal_pb2 import Lattice


class ReadingBuilder:
    def __init__(self, engine: Engine, stream: SignalStream, options: Options) -> None:
        self._engine, self._stream, self._options = engine, stream, options
        self._language = engine.knowledge.language
        self._reading = Reading(language=self._language.code, integration=options.integration or DEFAULT_INTEGRATION)
        self.integration = engine.knowledge.integration(self._reading.integration)

    def add(self, stretch: int, span: Span, path: Lattice | None = None) -> list[int]:
        """Reason about a stretch. With a given path, return which of its spots each new phoneme came from."""
        engine, options = self._engine, self._options
        recording = options.explain or options.keep_hypotheses
        engine.begin(
            self.integration, duration_ms=span.end_ms - span.start_ms, explaining=recording, aligning=bool(path)
        )
        asked = reason(engine, self._stream, stretch=stretch, path=path)
        record = Record(engine, asked, offset_ms=span.start_ms) if recording else None
        added = self._add_phonemes(span, record if options.explain else None)
        if options.explain:
            for rule, count in engine.firings.items():
                self._reading.rule_firings[rule] += count
        if record and options.keep_hypotheses:
            self._reading.hypotheses.extend(record.hypotheses())

        spots = {spot: number for number, (spot,) in enumerate(sorted(engine.rows("spot", "id")))} if path else {}
        origins = [0]
        for chosen_id in added:
            origins.append(spots.get(chosen_id, origins[-1]))  # the second part of a divided phoneme has a new id
        return origins[1:]

    def finish(self) -> Reading:
        reading, language = self._reading, self._language
        symbols = [phoneme.phoneme for phoneme in reading.phonemes]
        reading.spelling = language.spell(symbols)
        index = 0
        for text, count in language.moras(symbols) if language.spelling else ():
            first, last = reading.phonemes[index], reading.phonemes[index + count - 1]
            if first.phoneme != PAUSE:
                reading.moras.add(text=text, start_seconds=first.start_seconds, end_seconds=last.end_seconds)
            index += count
        return reading

    def _add_phonemes(self, span: Span, record: Record | None) -> list[int]:
        if not (chosen := sorted(self._engine.rows("chosen", "start", "end", "id", "phoneme", "cf"))):
            raise SonayomiError(
                f"the rules chose no phoneme from {span.start_ms / 1000:.2f} to {span.end_ms / 1000:.2f} s"
            )
        phonemes, added = self._reading.phonemes, []
        for _, end_ms, chosen_id, symbol, certainty_factor in chosen:
            start_seconds = phonemes[-1].end_seconds if phonemes else 0.0
            end_seconds = min(span.start_ms + end_ms, span.end_ms) / 1000
            if end_seconds <= start_seconds:
                continue
            if symbol == PAUSE and phonemes and phonemes[-1].phoneme == PAUSE:
                phonemes[-1].end_seconds = end_seconds  # a cut between stretches runs through this pause
                continue
            phoneme = phonemes.add(phoneme=symbol, start_seconds=start_seconds, end_seconds=end_seconds)
            phoneme.certainty = certainty_of(certainty_factor)
            added.append(chosen_id)
            if record:
                record.explain(chosen_id, phoneme.explanation)
        phonemes[-1].end_seconds = span.end_ms / 1000
        return added


def recognize(request: RecognizeRequest, engine: Engine, stream: SignalStream) -> Reading:
    builder = ReadingBuilder(engine, stream, request.options)
    opened = stream.open(request.audio, engine.knowledge.language.code)
    for stretch, span in enumerate(opened.stretches):
        builder.add(stretch, span)
    reading = builder.finish()
    reading.doubts.extend(damage_doubts(opened))
    return reading
