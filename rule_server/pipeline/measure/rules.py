"""Has the measuring rules read one stretch, and writes what they report onto its phonemes and accents."""

from collections.abc import Iterator, Mapping, Sequence

from rule_server.languages.language import Language
from rule_server.pipeline.job import Job, Stretch
from rule_server.pipeline.measure.accents import Phrase
from rule_server.pipeline.phone import Phone
from rule_server.reasoning.engine import Engine
from rule_server.reasoning.record import Record
from rule_server.reasoning.rounds import Rounds, sound_row
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.recognizer_pb2 import Phoneme, Reading

# In place of the twenty values of some profiles, an explanation gives these.
_HEADLINES = {
    "intensity_db": "dB",
    "f0_hz": "Hz",
    "f1_hz": "Hz",
    "f2_hz": "Hz",
    "f3_hz": "Hz",
    "centre_of_gravity_hz": "Hz",
}


def _phone_rows(phones: Mapping[int, Phone], language: Language, offset_ms: float, ceiling_hz: float) -> Iterator[str]:
    yield from filter(None, (sound_row(symbol, language) for symbol in {phone.symbol for phone in phones.values()}))
    for number, phone in phones.items():
        symbol = language.rule_symbol(phone.symbol if language.is_open else language.plain(phone.symbol))
        times = " ".join(
            str(float(time_ms - offset_ms)) for time_ms in (phone.start_ms, phone.end_ms, phone.next_end_ms)
        )
        yield f"phone {number} {symbol} {phone.phoneme_class} {phone.left} {phone.right} {times} {ceiling_hz}"


def _mora_rows(phrases: Mapping[int, Phrase], offset_ms: float) -> Iterator[str]:
    for number, phrase in phrases.items():
        for place, mora in enumerate(phrase.moras, start=1):
            start_ms, end_ms = (time_ms - offset_ms for time_ms in mora.pitch_span_ms)
            yield f"mora {number} {place} {str(mora.is_dependent).upper()} {start_ms} {end_ms}"


def report(
    job: Job, stretch: Stretch, phones: Sequence[Phone], phrases: Sequence[Phrase], ceiling_hz: float
) -> Reading:
    """Return the firings, if they were counted."""
    offset_ms = stretch.span.start_ms
    explain = job.options.explain
    # The engine's own ids count up from 1, so these count down.
    spoken = {-number: x for number, x in enumerate(phones, start=1) if x.phoneme_class != "pause"}
    numbered = {-number: phrase for number, phrase in enumerate(phrases, start=len(phones) + 1)}
    rows = [*_phone_rows(spoken, job.knowledge.language, offset_ms, ceiling_hz), *_mora_rows(numbered, offset_ms)]
    with job.loans.engine() as engine, stage("interface"):
        rounds = Rounds(engine, job.stream, stretch=stretch.number, with_tracks=explain)
        with stage("clips"):
            requests = engine.begin_measuring(
                rows, duration_ms=stretch.span.end_ms - offset_ms, explaining=explain or bool(phrases)
            )
        rounds.run(requests)
        messages = {number: phone.message for number, phone in spoken.items()}
        _write_measures(engine, messages, offset_ms)
        if not (explain or phrases):  # an accent always comes with its reason
            return Reading()
        record = Record(engine, rounds.asked, offset_ms=offset_ms)
        for number, place in engine.rows("accent", "phrase", "place"):
            numbered[number].accent.mora = place
        for number, phrase in numbered.items():
            for entry in record.entries(number):
                record.write(entry, "decision", phrase.accent.evidence.add())
        if explain:
            _explain(engine, rounds, record, messages, offset_ms)
        return Reading(rule_firings=engine.firings() if explain else {})


def _write_measures(engine: Engine, messages: Mapping[int, Phoneme], offset_ms: float) -> None:
    for about, name, value, time_ms in engine.rows("measure", "about", "name", "value", "time"):
        if about in messages:
            is_time = time_ms is not None and str(name).endswith("_seconds")
            messages[about].measures[str(name)] = (offset_ms + time_ms) / 1000 if is_time else value
    for about, name in engine.rows("expected", "about", "name"):
        if about in messages and str(name) not in messages[about].measures:
            messages[about].unmeasured.append(str(name))
    for about, name, rule, is_rejected in sorted(engine.rows("flagged", "about", "name", "rule", "rejected")):
        if (message := messages.get(about)) is not None:
            # `f2` stands for f2_hz, f2_20_hz and the rest.
            meant = [each for each in message.measures if each == name or each.startswith(f"{name}_")]
            for each in (name,) if name in meant else {f"{name}_hz"}.intersection(meant):
                message.flags[each] = engine.knowledge.rules[rule].docstring
            for each in meant if is_rejected == "TRUE" else ():
                del message.measures[each]
                message.unmeasured.append(each)


def _explain(engine: Engine, rounds: Rounds, record: Record, messages: Mapping[int, Phoneme], offset_ms: float) -> None:
    for about, message in messages.items():
        for entry in record.entries(about):
            record.write(entry, "measure", message.explanation.evidence.add())
    for request, about, rule in engine.rows("inquiry", "measurement", "about", "rule"):
        if about in messages and request in rounds.profiles:
            profile = rounds.profiles[request]
            message = messages[about]
            for name, track in profile.tracks.items():
                if name in message.measures or (name == "f0_hz" and name in message.unmeasured):
                    message.tracks[name].times_ms.extend(time_ms + offset_ms for time_ms in track.times_ms)
                    message.tracks[name].values.extend(track.values)
            for name in (name for name in _HEADLINES if name in profile.values and name in message.measures):
                record.write_value(
                    rule, request, name, profile.values[name], _HEADLINES[name], message.explanation.evidence.add()
                )
