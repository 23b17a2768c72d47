"""Carries out the rules' verdicts on a draft. It takes one trial alignment, and a second of what is decoded again."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rule_server.languages.pronunciation import Dictionary, Word
from rule_server.pipeline.stretch import Update
from rule_server.pipeline.transcribe.checking.offers import Offer, filler_offer, space_of
from rule_server.pipeline.transcribe.checking.places import Place, places_in
from rule_server.pipeline.transcribe.checking.trial import try_out
from rule_server.pipeline.transcribe.checking.verdicts import Verdict, judge
from rule_server.pipeline.transcribe.checking.wording import Wording, loops_in
from rule_server.pipeline.transcribe.drafting import Drafted
from rule_server.pipeline.transcribe.session import Session
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.recognizer_pb2 import Amendment, Doubt, Utterance
from sonayomi_wire.v1.signal_pb2 import Piece

_PIECES_FOR_A_SECOND_ATTEMPT = 4  # each costs a whole window of Whisper's, however short it is
_MARGIN_MS = 100
_LONGEST_PIECE_MS = 29_000


class Checked(NamedTuple):
    utterances: list[Utterance]  # those that still have words
    amendments: list[Amendment]

    @property
    def doubts(self) -> list[Doubt]:
        """For speech with no words that lies outside the utterances. Aligning will find that which lies inside."""
        unwritten = (each for each in self.amendments if each.kind == Amendment.NOT_WRITTEN)
        outside = (each for each in unwritten if not any(_holds(utterance, each) for utterance in self.utterances))
        return [Doubt(kind=Doubt.NOT_WRITTEN, interval=each.interval) for each in outside]


def _holds(utterance: Utterance, amendment: Amendment) -> bool:
    is_within = utterance.start_seconds <= amendment.interval.start_seconds < utterance.end_seconds
    return is_within and utterance.channel == amendment.channel


@dataclass
class _Entry:
    """One utterance while it is checked."""

    drafted: Drafted
    words: dict[int, Word]
    wording: Wording
    amendments: list[Amendment] = field(default_factory=list)
    verdicts: list[Verdict] = field(default_factory=list)  # from its trial, and not yet carried out

    def note(self, verdict: Verdict, text: str) -> None:
        self.amendments.append(verdict.amendment(text, self.drafted.piece.channel))

    def drop(self, verdict: Verdict) -> None:
        if numbers := [number for number in verdict.place.words if number in self.words]:
            self.note(verdict, self.wording.quote(numbers))
            self.wording.drop(numbers)
            self.words = {number: word for number, word in self.words.items() if number not in numbers}


def check(session: Session, draft: Sequence[Drafted], *, progress: float) -> Generator[Update, None, Checked]:
    """`progress` is told while it works, so that the caller's stream does not fall silent."""
    checker = _Checker(session, progress)
    entries = yield from checker.judged(draft, attempt=1)
    skipped = [(entry, each) for entry in entries for each in entry.verdicts if each.kind == Amendment.DECODED_AGAIN]
    skipped.sort(key=lambda pair: -float(pair[1].place.slots["phonemes"]))
    chosen = skipped[: max(1, len(draft) // _PIECES_FOR_A_SECOND_ATTEMPT)]
    chosen.sort(key=lambda pair: pair[1].place.start_seconds)
    pieces = [_piece_around(verdict.place, entry.drafted.piece) for entry, verdict in chosen]
    again = list[Drafted]()
    for drafted in session.listener.decode(pieces):
        again.append(drafted)
        yield Update(progress)
    second_entries = yield from checker.judged(again, attempt=2)
    seconds = {id(verdict): second for (_, verdict), second in zip(chosen, second_entries, strict=True)}
    for entry in (*second_entries, *entries):
        for verdict in sorted(entry.verdicts, key=lambda each: each.place.start_seconds):
            checker.carry_out(entry, verdict, seconds.get(id(verdict)))
    utterances = [entry.drafted.utterance for entry in entries]
    for utterance, entry in zip(utterances, entries, strict=True):
        utterance.text = str(entry.wording)
    amendments = [amendment for entry in entries for amendment in entry.amendments]
    amendments.sort(key=lambda each: each.interval.start_seconds)
    return Checked([utterance for utterance in utterances if utterance.text], amendments)


def _piece_around(place: Place, first: Piece) -> Piece:
    start_ms = max(0.0, 1000 * place.start_seconds - _MARGIN_MS)
    end_ms = min(1000 * place.end_seconds + _MARGIN_MS, start_ms + _LONGEST_PIECE_MS, first.spans[-1].end_ms)
    return Piece(channel=first.channel, spans=[Span(start_ms=start_ms, end_ms=end_ms)])


class _Checker:
    def __init__(self, session: Session, progress: float) -> None:
        self._session = session
        self._progress = progress
        self._job = session.job
        entries = ((entry.word, entry.pronunciation) for entry in session.start.dictionary)
        self._dictionary: Dictionary = session.reader.dictionary(entries)
        self._filler: Offer | None = filler_offer(session.job, session.reader)

    def judged(self, draft: Sequence[Drafted], *, attempt: int) -> Generator[Update, None, list[_Entry]]:
        """Words are dropped at once. The other verdicts wait, since what they add must go in in order of time."""
        entries = [self._entry(drafted) for drafted in draft]
        if not entries:
            return []
        with self._session.aligning() as job:
            drafts = [(_on_its_channel(entry.drafted), entry.words) for entry in entries]
            trials = try_out(job, drafts, self._filler, self._session.listener.keep_alive)
            for entry, trial in zip(entries, trials, strict=True):
                verdicts = judge(job, list(places_in(job, trial, entry.drafted, attempt=attempt)))
                for verdict in verdicts:
                    if verdict.kind == Amendment.DROPPED:
                        entry.drop(verdict)
                entry.verdicts = list(_standing(verdicts, has_words=bool(entry.words)))
                self._session.listener.keep_alive()
                yield Update(self._progress)
        return entries

    def carry_out(self, entry: _Entry, verdict: Verdict, second: _Entry | None) -> None:
        """`second` is the second attempt at its place, if there was one."""
        place = verdict.place
        if verdict.kind == Amendment.ADDED:
            entry.wording.add(place.text, before=place.before)
        if verdict.kind != Amendment.DECODED_AGAIN:
            entry.note(verdict, place.text)
            return
        if second:
            entry.note(verdict, second.drafted.heard.text)
            entry.amendments += second.amendments
        if second and second.words:
            entry.wording.add(str(second.wording), before=place.before)
        elif not (second and second.verdicts):
            for last in judge(self._job, [replace(place, slots=place.slots | {"attempt": 2})]):
                if last.kind == Amendment.NOT_WRITTEN:
                    entry.note(last, place.text)

    def _entry(self, drafted: Drafted) -> _Entry:
        """Its loops are cut before the search, which would spread them over the speech that they stand for."""
        text = drafted.heard.text
        try:
            words = dict(enumerate(self._session.reader.from_text(text, self._dictionary)))
        except InputError:  # `align` will doubt it, and say why
            words = {0: Word(text, {})}
        entry = _Entry(drafted, words, Wording(text, words, space=space_of(self._job.language)))
        span_seconds = drafted.utterance.start_seconds, drafted.utterance.end_seconds
        loops = [Place("draft-loop", {"copies": loop.copies}, *span_seconds, loop.surplus) for loop in loops_in(words)]
        for verdict in judge(self._job, loops):
            entry.drop(verdict)
        return entry


def _on_its_channel(drafted: Drafted) -> Utterance:
    utterance = drafted.utterance
    utterance.speaker = str(utterance.channel)
    return utterance


def _standing(verdicts: Sequence[Verdict], *, has_words: bool) -> Iterator[Verdict]:
    """Nothing is added to words that are dropped, or to speech that is decoded again."""
    taken = [each.place for each in verdicts if each.kind != Amendment.ADDED]
    for verdict in verdicts:
        place = verdict.place
        if verdict.kind == Amendment.ADDED:
            is_taken = any(
                each.start_seconds < place.end_seconds and place.start_seconds < each.end_seconds for each in taken
            )
            if has_words and not is_taken:
                yield verdict
        elif verdict.kind != Amendment.DROPPED:
            yield verdict
