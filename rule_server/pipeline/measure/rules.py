"""Has the measuring rules read one stretch, and writes what they report onto its phones and accents."""

from collections.abc import Iterator, Mapping

from rule_server.languages.language import Language
from rule_server.pipeline.job import Job
from rule_server.pipeline.measure.accents import Phrase
from rule_server.pipeline.measure.portions import Portion
from rule_server.pipeline.phone import Phone
from rule_server.reasoning.engine import Engine
from rule_server.reasoning.record import Record
from rule_server.reasoning.rounds import Rounds, sound_row
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.audio_pb2 import Track
from sonayomi_wire.v1.recognizer_pb2 import Evidence, Explanation
from sonayomi_wire.v1.signal_pb2 import Profile

# In place of the twenty values of some profiles, an explanation gives these.
_HEADLINE_UNITS = {
    "intensity_db": "dB",
    "f0_hz": "Hz",
    "f1_hz": "Hz",
    "f2_hz": "Hz",
    "f3_hz": "Hz",
    "centre_of_gravity_hz": "Hz",
}


def measure_portion(job: Job, portion: Portion, ceiling_hz: float) -> dict[str, int]:
    """Return how often each rule fired, if that was counted."""
    stretch = portion.stretch
    offset_ms = stretch.span.start_ms
    explain = job.options.explain
    # The engine's own ids count up from 1, so these count down.
    phones = {-number: phone for number, phone in enumerate(portion.phones, start=1) if not phone.is_pause}
    phrases = {-number: phrase for number, phrase in enumerate(portion.phrases, start=len(portion.phones) + 1)}
    rows = [
        *_sound_rows(phones, job.language),
        *_phone_rows(phones, portion, job.language, ceiling_hz),
        *_mora_rows(phrases, offset_ms),
    ]
    is_recorded = explain or bool(phrases)  # an accent always comes with its reason
    with job.loans.engine() as engine, stage("interface"):
        rounds = Rounds(engine, job.stream, stretch=stretch.number, with_tracks=explain)
        with stage("clips"):
            requests = engine.begin_measuring(rows, duration_ms=stretch.duration_ms, explaining=is_recorded)
        rounds.run(requests)
        _write_measures(engine, phones, offset_ms)
        _write_flags(engine, phones)
        if is_recorded:
            record = Record(engine, rounds.asked, offset_ms=offset_ms)
            _write_accents(engine, record, phrases)
            if explain:
                _explain(engine, rounds, record, phones, offset_ms)
        return engine.firings() if explain else {}


def _sound_rows(phones: Mapping[int, Phone], language: Language) -> Iterator[str]:
    for phoneme in dict.fromkeys(phone.phoneme for phone in phones.values()):
        if row := sound_row(phoneme, language):
            yield row


def _phone_rows(phones: Mapping[int, Phone], portion: Portion, language: Language, ceiling_hz: float) -> Iterator[str]:
    offset_ms = portion.stretch.span.start_ms
    contexts = dict(zip(portion.phones, portion.contexts, strict=True))
    for number, phone in phones.items():
        context = contexts[phone]
        symbol = language.rule_symbol(phone.phoneme)
        classes = f"{phone.surface_class} {context.left_class} {context.right_class}"
        times_ms = (phone.start_ms, phone.end_ms, context.next_end_ms)
        local_times = " ".join(str(time_ms - offset_ms) for time_ms in times_ms)
        yield f"phone {number} {symbol} {classes} {local_times} {ceiling_hz}"


def _mora_rows(phrases: Mapping[int, Phrase], offset_ms: float) -> Iterator[str]:
    for number, phrase in phrases.items():
        for place, mora in enumerate(phrase.moras, start=1):
            start_ms, end_ms = (time_ms - offset_ms for time_ms in mora.pitch_span_ms)
            yield f"mora {number} {place} {str(mora.is_dependent).upper()} {start_ms} {end_ms}"


def _write_measures(engine: Engine, phones: Mapping[int, Phone], offset_ms: float) -> None:
    for about, name, value, time_ms in engine.rows("measure", "about", "name", "value", "time"):
        if about in phones:
            is_time = time_ms is not None and str(name).endswith("_seconds")
            phones[about].measures[str(name)] = (offset_ms + time_ms) / 1000 if is_time else float(value)
    for about, name in engine.rows("expected", "about", "name"):
        if about in phones and str(name) not in phones[about].measures:
            phones[about].unmeasured.append(str(name))


def _write_flags(engine: Engine, phones: Mapping[int, Phone]) -> None:
    for about, name, rule, is_rejected in sorted(engine.rows("flagged", "about", "name", "rule", "rejected")):
        if about not in phones:
            continue
        phone = phones[about]
        # `f2` stands for f2_hz, f2_20_hz and the rest. The reason goes with the first of them.
        meant = [each for each in phone.measures if each == name or each.startswith(f"{name}_")]
        if meant:
            main = next((each for each in (name, f"{name}_hz") if each in meant), min(meant))
            phone.flags[main] = engine.knowledge.rules[rule].docstring
        if is_rejected == "TRUE":
            for each in meant:
                del phone.measures[each]
            phone.unmeasured += meant


def _write_accents(engine: Engine, record: Record, phrases: Mapping[int, Phrase]) -> None:
    for number, place in engine.rows("accent", "phrase", "place"):
        phrases[number].accent.mora = place
    for number, phrase in phrases.items():
        for entry in record.entries(number):
            record.write(entry, "decision", phrase.accent.evidence.add())


def _explain(engine: Engine, rounds: Rounds, record: Record, phones: Mapping[int, Phone], offset_ms: float) -> None:
    for about, phone in phones.items():
        for entry in record.entries(about):
            record.write(entry, "measure", _new_evidence(phone))
    for request, about, rule in engine.rows("inquiry", "measurement", "about", "rule"):
        if about in phones and request in rounds.profiles:
            profile = rounds.profiles[request]
            phone = phones[about]
            _write_tracks(phone, profile, offset_ms)
            for name, unit in _HEADLINE_UNITS.items():
                if name in profile.values and name in phone.measures:
                    record.write_value(rule, request, name, profile.values[name], unit, _new_evidence(phone))


def _new_evidence(phone: Phone) -> Evidence:
    if phone.explanation is None:
        phone.explanation = Explanation()
    return phone.explanation.evidence.add()


def _write_tracks(phone: Phone, profile: Profile, offset_ms: float) -> None:
    for name, track in profile.tracks.items():
        is_missing_pitch = name == "f0_hz" and name in phone.unmeasured
        if name in phone.measures or is_missing_pitch:
            own = phone.tracks.setdefault(name, Track())
            own.times_ms.extend(time_ms + offset_ms for time_ms in track.times_ms)
            own.values.extend(track.values)
