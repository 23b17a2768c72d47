"""One recording, from audio to a reading."""

from rule_server.engine import Engine
from rule_server.integrations import DEFAULT_INTEGRATION
from rule_server.interface import SignalStream
from rule_server.language import PAUSE
from rule_server.reasoning import reason
from rule_server.record import Record, certainty_of
from sonayomi_wire.errors import SonayomiError
from sonayomi_wire.v1.recognizer_pb2 import Reading, RecognizeRequest


def recognize(request: RecognizeRequest, engine: Engine, stream: SignalStream) -> Reading:
    options, language = request.options, engine.knowledge.language
    reading = Reading(language=language.code, integration=options.integration or DEFAULT_INTEGRATION)
    integration = engine.knowledge.integration(reading.integration)
    recording = options.explain or options.keep_hypotheses
    for stretch, (start_ms, end_ms) in enumerate(stream.open(request.audio, language.code)):
        engine.begin(integration, duration_ms=end_ms - start_ms, explaining=recording)
        asked = reason(engine, stream, stretch=stretch)
        record = Record(engine, asked, offset_ms=start_ms) if recording else None
        _add_phonemes(reading, engine, record if options.explain else None, start_ms=start_ms, end_ms=end_ms)
        if options.explain:
            for rule, count in engine.firings.items():
                reading.rule_firings[rule] += count
        if record and options.keep_hypotheses:
            reading.hypotheses.extend(record.hypotheses())
    reading.spelling = language.spell([phoneme.phoneme for phoneme in reading.phonemes])
    return reading


def _add_phonemes(reading: Reading, engine: Engine, record: Record | None, *, start_ms: float, end_ms: float) -> None:
    chosen = sorted(engine.rows("chosen", "start", "end", "id", "phoneme", "cf"))
    if not chosen:
        raise SonayomiError(f"the rules chose no phoneme between {start_ms / 1000:.2f} and {end_ms / 1000:.2f} s")
    phonemes = reading.phonemes
    for _, chosen_end_ms, chosen_id, symbol, certainty_factor in chosen:
        start_seconds = phonemes[-1].end_seconds if phonemes else 0.0
        end_seconds = min(start_ms + chosen_end_ms, end_ms) / 1000
        if end_seconds <= start_seconds:
            continue
        if symbol == PAUSE and phonemes and phonemes[-1].phoneme == PAUSE:
            phonemes[-1].end_seconds = end_seconds  # a cut between stretches runs through this pause
            continue
        phoneme = phonemes.add(phoneme=symbol, start_seconds=start_seconds, end_seconds=end_seconds)
        phoneme.certainty = certainty_of(certainty_factor)
        if record:
            record.explain(chosen_id, phoneme.explanation)
    phonemes[-1].end_seconds = end_ms / 1000
