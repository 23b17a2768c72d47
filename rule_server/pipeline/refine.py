"""Step 3: the rules read one stretch. They move the boundaries of its path, or without one, find its phones."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from rule_server.languages.language import SPOKEN_NOISE, Language
from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import Phone, class_of
from rule_server.pipeline.stretch import Part, Stretch
from rule_server.reasoning.decisions import Decisions
from rule_server.reasoning.engine import Engine
from rule_server.reasoning.outcome import Chosen, chosen_phonemes
from rule_server.reasoning.record import Record
from rule_server.reasoning.rounds import Rounds
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.recognizer_pb2 import Decision, Evidence, Explanation, Reading
from sonayomi_wire.v1.signal_pb2 import Lattice

_CONTESTED_PROBABILITY = 0.5
_ROUNDING_MS = 1e-4


def refine(job: Job, stretch: Stretch) -> Part:
    """The phones tile the stretch."""
    options = job.options
    is_recorded = options.explain or options.keep_segments
    with job.loans.engine() as engine, stage("interface"):
        with stage("clips"):
            requests = engine.begin(
                job.integration,
                duration_ms=stretch.duration_ms,
                explaining=is_recorded,
                aligning=bool(stretch.path),
                weighing_all=options.keep_segments,
            )
        lattice = _lattice(stretch.path) if stretch.path else None
        rounds = Rounds(engine, job.stream, stretch=stretch.number, path=lattice)
        rounds.run(requests)

        chosen = chosen_phonemes(engine, stretch.duration_ms)
        phones = [_phone(each, stretch, job.language) for each in chosen]
        phones[-1].end_seconds = stretch.span.end_ms / 1000
        if stretch.path:
            origins = _origins(chosen, stretch.path, engine)
            _inherit(phones, origins)
            _keep_fixed_times(phones, origins)
        naming_rules = _name_allophones(phones, chosen, engine)
        part = Part(phones, stretches=[stretch])
        if is_recorded:
            record = Record(engine, rounds.asked, offset_ms=stretch.span.start_ms)
            if options.keep_segments:
                part.reading.segments.extend(record.segments())
            if options.explain:
                _explain(part, chosen, stretch, engine, record)
                _explain_forms(part, naming_rules, engine)
    return part


def _name_allophones(phones: Sequence[Phone], chosen: Sequence[Chosen], engine: Engine) -> dict[Phone, str]:
    """Return the rule that named each."""
    by_id = {each.id: phone for each, phone in zip(chosen, phones, strict=True)}
    naming_rules = {}
    for number, allophone, rule in engine.rows("said-as", "id", "allophone", "rule"):
        if number in by_id:
            by_id[number].said_as = str(allophone)
            naming_rules[by_id[number]] = rule
    return naming_rules


def _lattice(path: Sequence[Phone]) -> Lattice:
    """One with no other way through it."""
    lattice = Lattice()
    for number, phone in enumerate(path):
        fit = phone.fit
        spot = lattice.spots.add(phoneme=phone.phoneme, probability=fit.probability, on_best_path=True)
        spot.span.start_ms = phone.local_start_ms
        spot.span.end_ms = phone.local_end_ms
        if phone.is_written and fit.rival and fit.probability < _CONTESTED_PROBABILITY:
            spot.is_contested = True
            spot.heard = fit.rival
        lattice.links.add(before=number, after=number + 1, time_ms=phone.local_start_ms, is_fixed=phone.is_start_fixed)
    lattice.links.add(before=len(path), after=0, time_ms=path[-1].local_end_ms)
    return lattice


def _phone(chosen: Chosen, stretch: Stretch, language: Language) -> Phone:
    phoneme = language.plain(chosen.symbol)
    return Phone(
        phoneme,
        class_of(phoneme, language),
        start_seconds=stretch.seconds_at(chosen.start_ms),
        end_seconds=stretch.seconds_at(chosen.end_ms),
        local_start_ms=chosen.start_ms,
        local_end_ms=chosen.end_ms,
        speaker=stretch.speaker,
        allophone="" if chosen.symbol == phoneme else chosen.symbol,
        is_devoiced=chosen.symbol in language.devoiced.values(),
        rule_factor=chosen.rule_factor,
        join=chosen.join,
    )


def _origins(chosen: Sequence[Chosen], path: Sequence[Phone], engine: Engine) -> list[Phone]:
    """For each that the rules chose, the phone of the path that it came from."""
    spot_ids = sorted(spot for (spot,) in engine.rows("spot", "id"))
    on_path = dict(zip(spot_ids, path, strict=False))
    origin = path[0]
    origins = []
    for each in chosen:
        origin = on_path.get(each.id, origin)  # the second part of a divided phoneme has a new id
        origins.append(origin)
    return origins


def _inherit(phones: Sequence[Phone], origins: Sequence[Phone]) -> None:
    """Carry over what the transcript and the aligner said."""
    previous = None
    for phone, origin in zip(phones, origins, strict=True):
        phone.word = origin.word
        phone.is_written = origin.is_written
        phone.variant = origin.variant
        phone.reduction = origin.reduction
        phone.said_as = origin.said_as
        phone.held_by = origin.held_by
        phone.is_phonemic = origin.is_phonemic
        phone.fit = origin.fit
        phone.typed = origin.typed
        if not phone.is_pause:
            phone.stress = origin.stress
            phone.verbatim = origin.verbatim
        phone.continues = previous is not None and _are_one_symbol(previous, origin)
        previous = origin


def _keep_fixed_times(phones: Sequence[Phone], origins: Sequence[Phone]) -> None:
    """The rules left them where they were, but count in milliseconds, which do not give back the same seconds."""
    for (before, after), origin in zip(pairwise(phones), origins[1:], strict=True):
        if origin.is_start_fixed and abs(after.local_start_ms - origin.local_start_ms) < _ROUNDING_MS:
            before.end_seconds = origin.start_seconds
            before.is_end_fixed = True
            after.start_seconds = origin.start_seconds


def _are_one_symbol(earlier: Phone, later: Phone) -> bool:
    """In a phonemic transcript, a run of unwritten speech is one symbol too."""
    if not (earlier.is_phonemic and later.is_phonemic):
        return False
    return earlier is later or not (earlier.is_written or later.is_written)


def _explain(part: Part, chosen: Sequence[Chosen], stretch: Stretch, engine: Engine, record: Record) -> None:
    part.reading.MergeFrom(Reading(rule_firings=engine.firings(), memberships=record.memberships()))
    explanations = [Explanation() for _ in chosen]
    for phone, each, explanation in zip(part.phones, chosen, explanations, strict=True):
        record.explain(each.id, explanation)
        phone.explanation = explanation
    decisions = Decisions(engine, record, offset_ms=stretch.span.start_ms, is_aligned=bool(stretch.path))
    decisions.write(chosen, explanations)
    if stretch.path:
        for phone, explanation in zip(part.phones, explanations, strict=True):
            label = explanation.decisions[0]
            if label.by == Decision.TRANSCRIPT and not (phone.is_written or phone.is_pause):
                label.by = Decision.VOICE if phone.phoneme == SPOKEN_NOISE else Decision.NETWORK


def _explain_forms(part: Part, naming_rules: Mapping[Phone, str], engine: Engine) -> None:
    """Each phone names the rules that made its word's form, or drew it out. They count as fired once for the word."""

    def proposal(rule: str) -> Evidence:
        return Evidence(rule=rule, knowledge=engine.knowledge.rules[rule].docstring, role=Evidence.PROPOSAL)

    fired = set[tuple[int | None, str]]()
    for phone in part.phones:
        if phone.explanation is None or phone.is_pause:
            continue
        rules = list(phone.reduction.rules if phone.reduction else ())
        seen = [naming_rules[phone]] if phone in naming_rules else []
        if rules or seen:
            label = next(each for each in phone.explanation.decisions if each.subject == Decision.LABEL)
            label.full_form = phone.reduction.full_form if phone.reduction else ""
            label.allophone = phone.said_as
            label.reductions.extend(map(proposal, rules + seen))
        rules += [phone.held_by] if phone.held_by else []
        fired.update((phone.word, rule) for rule in rules)
        for place, rule in enumerate(rules + seen):
            phone.explanation.evidence.insert(place, proposal(rule))
    for _, rule in fired:
        part.reading.rule_firings[rule] += 1
