"""Takes each kind of request through its steps."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from functools import partial

from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.pipeline.align.forced_alignment import AlignedTurn, aligned_turns, alignment_request, find_path
from rule_server.pipeline.align.given_boundaries import read_boundaries
from rule_server.pipeline.align.recognition import FreeStretches
from rule_server.pipeline.assess.agreement import judge_turns, refuse_if_all_failed
from rule_server.pipeline.assess.certainty import assess
from rule_server.pipeline.assess.doubts import damage_doubts, stray_doubts, unaligned_doubt, word_doubts
from rule_server.pipeline.assess.word_fit import blurs_by_speaker
from rule_server.pipeline.corrections.applying import apply_corrections
from rule_server.pipeline.corrections.ledger import Ledger
from rule_server.pipeline.job import Job
from rule_server.pipeline.joining import Joiner
from rule_server.pipeline.measure.given_stress import add_stress
from rule_server.pipeline.measure.recording import measure
from rule_server.pipeline.pronounce import Turn, offer_reductions, pronounce, speakers_of, turns_of
from rule_server.pipeline.refine import refine
from rule_server.pipeline.render import render
from rule_server.pipeline.stretch import Part, Stretch, Update
from rule_server.pipeline.tiers import SpeakerTiers, word_intervals
from rule_server.pipeline.transcribe.session import Session
from rule_server.pipeline.transcribe.steps import SHARE_OF_DRAFTING, transcribe
from sonayomi_wire.chunking import joined
from sonayomi_wire.lanes import in_lanes
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Interval, StreamRequest, StreamResponse
from sonayomi_wire.v1.signal_pb2 import Opened

_LANES = 3  # while one stretch is with the signal server, others are with the rules
# Of the time, for progress.
_SHARE_BEFORE_RULES = 0.35
_SHARE_BEFORE_MEASURING = 0.6


def run(job: Job, start: StreamRequest.Start, reader: TranscriptReader) -> Iterator[StreamResponse]:
    if start.HasField("boundaries"):
        updates = _given(job, start, reader)
    elif start.WhichOneof("transcript"):
        updates = _aligned(job, start, reader)
    else:
        updates = _recognised(job)
    if job.options.measure:
        updates = _measured(job, updates, is_given=start.HasField("boundaries"))
    return render(job, updates)


def run_transcribing(session: Session) -> Iterator[StreamResponse]:
    return render(session.job, _transcribed(session))


def _transcribed(session: Session) -> Iterator[Update]:
    written = yield from transcribe(session)
    session.listener.stream.finish()
    with session.aligning() as job:
        start = session.start_with(written.utterances)
        updates = _aligned(job, start, session.reader, heard_ms=session.listener.found.duration_ms)
        if job.options.measure and written.utterances:
            updates = _measured(job, updates, is_given=False)
        for progress, part in updates:
            if part is not None and part.is_last:
                part.reading.utterances.extend(written.utterances)
                part.reading.amendments.extend(written.amendments)
                part.reading.doubts.extend(written.doubts)
                part.reading.doubts.sort(key=lambda doubt: doubt.interval.start_seconds)
            yield Update(SHARE_OF_DRAFTING + (1 - SHARE_OF_DRAFTING) * progress, part)


def read_stretch(job: Job, stretch: Stretch) -> Part:
    part = refine(job, stretch)
    assess(job, stretch, part.phones)
    return part


def _read_stretches(job: Job, stretches: Iterable[Stretch]) -> Iterator[Part]:
    """Live audio has one lane: looking ahead would hold a settled stretch back until the next was spoken."""
    read = job.word_search or read_stretch
    lanes = 1 if job.upload.live else _LANES
    return in_lanes(partial(read, job), stretches, lanes=lanes)


def _recognised(job: Job) -> Iterator[Update]:
    stretches = FreeStretches(job)
    joiner = Joiner(job)
    ending = Part()
    for part in _read_stretches(job, stretches):
        (stretch,) = part.stretches
        if stretch.is_last:
            ending = part
        else:
            yield Update(stretches.progress_after(stretch), joiner.add(part))
    doubts = [doubt for opened in stretches.damage_reports for doubt in damage_doubts(opened)]
    yield Update(1.0, joiner.finish(ending, doubts))


def _aligned(
    job: Job, start: StreamRequest.Start, reader: TranscriptReader, *, heard_ms: float | None = None
) -> Iterator[Update]:
    """`heard_ms` is the length of a recording whose transcript is Whisper's. That is never refused as a whole."""
    is_timed = start.HasField("utterances")
    with stage("transcript"):
        turns = (pronounce if heard_ms is None else turns_of)(start, reader, job.loans.check_active)
        if heard_ms is None:
            refuse_if_all_failed(turns, reader)
        elif all(turn.problem for turn in turns):
            yield from _read_along(job, turns, [], speakers_of(turns) or [""], Opened(decoded_ms=heard_ms))
            return
        offer_reductions(job, turns)
        speakers = speakers_of(turns) if is_timed else []
        ledger = apply_corrections(job, start, turns)
        sought = [turn for turn in turns if not turn.problem]
        request = alignment_request(job, sought, speakers, reader.language)

    opened = yield from find_path(job, request, share_of_work=_SHARE_BEFORE_RULES)
    ledger.check_within(opened.decoded_ms / 1000)
    found = aligned_turns(sought, opened, reader.language)
    judge_turns(job, found, opened, reader.language, is_timed=is_timed)
    if heard_ms is None:
        refuse_if_all_failed(turns, reader)
    yield from _accounted_for(_read_along(job, turns, found, speakers, opened), ledger)


def _accounted_for(updates: Iterable[Update], ledger: Ledger) -> Iterator[Update]:
    for update in updates:
        if update.part is not None:
            ledger.enter(update.part)
        yield update


def _read_along(
    job: Job, turns: Sequence[Turn], found: Sequence[AlignedTurn], speakers: Sequence[str], opened: Opened
) -> Iterator[Update]:
    """Refine and assess the turns that fit the recording. A transcript without times has no `speakers`."""
    fitting = [each for each in found if not each.turn.problem]
    stretches = [stretch for each in fitting for stretch in each.stretches]
    texts = {number: word.text for turn in turns for number, word in turn.words.items()}
    tiers = SpeakerTiers(speakers, stretches)
    joiner = Joiner(job, has_several_speakers=len(speakers) > 1)
    words = dict[int, Interval]()
    blurs = blurs_by_speaker(fitting)
    doubted_whole = {stretch.number for each in fitting if each.is_doubtful for stretch in each.stretches}
    doubts = list[Doubt]()
    for done, part in enumerate(_read_stretches(job, stretches), start=1):
        if speakers:
            part.phones = tiers.lay(part.stretches[0], part.phones)
        own_words = word_intervals(part.phones, texts.__getitem__)
        part.reading.words.extend(word for word in own_words.values() if word.text)
        words |= own_words
        if part.stretches[0].number not in doubted_whole:
            doubts += stray_doubts(part.phones, job.language, blurs[part.stretches[0].speaker])
        progress = _SHARE_BEFORE_RULES + (1 - _SHARE_BEFORE_RULES) * done / (len(stretches) + 1)
        yield Update(progress, joiner.add(part))

    duration_seconds = opened.decoded_ms / 1000
    doubts += (doubt for each in fitting for doubt in word_doubts(each, words, blurs[each.turn.speaker]))
    doubts += (unaligned_doubt(turn, duration_seconds) for turn in turns if turn.problem)
    doubts += damage_doubts(opened)
    ending = Part(list(tiers.last_pauses(duration_seconds)))
    guesses = dict.fromkeys(guess for each in found for guess in each.guesses())
    for word, pronunciation in guesses:
        ending.reading.guesses.add(word=word, pronunciation=pronunciation)
    if any(speakers):
        for number, name in enumerate(speakers):
            ending.reading.speakers.add(name=name, channel=opened.channels.get(number, 0))
    yield Update(1.0, joiner.finish(ending, doubts))


def _given(job: Job, start: StreamRequest.Start, reader: TranscriptReader) -> Iterator[Update]:
    part, opened = read_boundaries(job, start.boundaries)
    dictionary = reader.dictionary((entry.word, entry.pronunciation) for entry in start.dictionary)
    add_stress(job, part, reader, dictionary)
    part.reading.doubts.extend(damage_doubts(opened))
    yield Update(1.0, part)


def _measured(job: Job, updates: Iterable[Update], *, is_given: bool) -> Iterator[Update]:
    whole = yield from _gathered(updates)
    for measured_share in measure(job, whole, is_given=is_given):
        yield Update(_SHARE_BEFORE_MEASURING + (1 - _SHARE_BEFORE_MEASURING) * measured_share)
    yield Update(1.0, whole)


def _gathered(updates: Iterable[Update]) -> Generator[Update, None, Part]:
    """Pass on the progress, and return the parts as one."""
    parts = []
    for progress, part in updates:
        if part is not None:
            parts.append(part)
        yield Update(_SHARE_BEFORE_MEASURING * min(1.0, progress))
    return Part(
        phones=[phone for part in parts for phone in part.phones],
        reading=joined(part.reading for part in parts),
        stretches=[stretch for part in parts for stretch in part.stretches],
        has_several_speakers=parts[-1].has_several_speakers,
        is_last=True,
    )
