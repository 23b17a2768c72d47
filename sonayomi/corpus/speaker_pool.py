"""Measures a corpus so that each speaker has one formant ceiling and one vowel space, however many files they have."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

from sonayomi.corpus.ceilings import CeilingVote
from sonayomi.corpus.jobs import Outcome
from sonayomi.corpus.lobanov import VowelSpace
from sonayomi.corpus.ordered import map_in_order
from sonayomi.corpus.profiles import Profiles, SpeakerProfile
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.speakers import Cast, shares, speaker_in_corpus
from sonayomi.corpus.spool import Spool
from sonayomi.results import Reading
from sonayomi_wire.errors import SonayomiError, UnavailableError

Measure: TypeAlias = Callable[[Recording, Profiles], Reading]


class _Waiting(NamedTuple):
    number: int
    ticket: int  # of the spool


def _recordings_of_recurring_speakers(casts: Sequence[Cast]) -> dict[str, list[int]]:
    numbers_of: dict[str, list[int]] = defaultdict(list)
    for number, cast in enumerate(casts):
        for speaker in dict.fromkeys(cast.speakers.values()):
            numbers_of[speaker].append(number)
    return {speaker: numbers for speaker, numbers in numbers_of.items() if len(numbers) > 1}


class SpeakerPool:
    """A reading waits on disk until its speakers' other recordings are measured. Recordings go by their number.

    A speaker of one recording keeps the `initial` profile, since the server finds the rest in that recording.
    """

    def __init__(self, casts: Sequence[Cast], initial: SpeakerProfile) -> None:
        self._casts = casts
        self._initial = initial
        self._recordings_of = _recordings_of_recurring_speakers(casts)
        self._profiles = {speaker: replace(initial, vowel_space=VowelSpace()) for speaker in self._recordings_of}
        self._spool = Spool[Reading]()
        self._trials: dict[int, int | SonayomiError] = {}  # a ticket of the spool, or why there is none
        self._waiting = deque[_Waiting]()

    def outcomes(self, measure: Measure, *, lanes: int) -> Iterator[tuple[Cast, Outcome]]:
        """Readings come in order. An error comes as soon as it is known."""
        if not self._initial.formant_ceiling_hz:
            self._choose_ceilings(measure, lanes)
        numbers = range(len(self._casts))
        for number, outcome in map_in_order(partial(self._final_reading, measure), numbers, lanes=lanes):
            if isinstance(outcome, UnavailableError):
                raise outcome
            self._trials.pop(number, None)
            must_wait = self._waiting or self._recurring_speakers(number)
            if isinstance(outcome, Reading) and must_wait:
                self._hold(number, outcome)
            else:
                yield self._casts[number], outcome
            while self._waiting and self._last_needed_by(self._waiting[0].number) <= number:
                yield self._release()

    def leftovers(self) -> Iterator[tuple[Cast, Outcome]]:
        """After an interruption: what was measured but not yet given out, normalised over what there is."""
        for number in sorted(self._trials):
            if reading := self._usable_trial(number):
                self._hold(number, reading)
        self._trials.clear()
        while self._waiting:
            yield self._release()

    def close(self) -> None:
        self._spool.close()

    def _profile(self, speaker: str) -> SpeakerProfile:
        return self._profiles.get(speaker, self._initial)

    def _measure(self, measure: Measure, number: int) -> Reading:
        cast = self._casts[number]
        profiles = {name: self._profile(speaker) for name, speaker in cast.speakers.items()}
        if len(profiles) == 1:  # a lone speaker's phonemes carry no name
            profiles[""] = next(iter(profiles.values()))
        return measure(cast.recording, {"": self._initial} | profiles)

    def _choose_ceilings(self, measure: Measure, lanes: int) -> None:
        """In rounds over all speakers, which keeps the lanes busy and tries few more recordings than are needed."""
        votes = {speaker: CeilingVote() for speaker in self._recordings_of}
        unheard = {speaker: deque(numbers) for speaker, numbers in self._recordings_of.items()}
        turns_each = 0
        while undecided := [speaker for speaker, vote in votes.items() if unheard[speaker] and not vote.has_enough]:
            lanes_each = max(1, lanes // len(undecided))
            turns_each = min(turns_each + 1, lanes_each)  # it starts low, since one long recording may be enough
            turns = [
                (speaker, unheard[speaker].popleft())
                for speaker in undecided
                for _ in range(min(len(unheard[speaker]), turns_each))
            ]
            self._try(measure, {number for _, number in turns}, lanes)
            for speaker, number in turns:
                self._add_vote(votes[speaker], speaker, number)
        for speaker, vote in votes.items():
            self._profiles[speaker] = replace(self._profiles[speaker], formant_ceiling_hz=vote.ceiling_hz)

    def _try(self, measure: Measure, numbers: set[int], lanes: int) -> None:
        """Measure recordings before their speakers have ceilings, so that each chooses its own."""
        untried = sorted(numbers - self._trials.keys())
        for number, outcome in map_in_order(partial(self._measure, measure), untried, lanes=lanes):
            if isinstance(outcome, UnavailableError):
                raise outcome
            self._trials[number] = outcome if isinstance(outcome, SonayomiError) else self._spool.put(outcome)

    def _add_vote(self, vote: CeilingVote, speaker: str, number: int) -> None:
        if isinstance(ticket := self._trials[number], int):
            for share in shares(self._casts[number], self._spool.get(ticket)):
                if share.speaker == speaker:
                    vote.add(share)

    def _final_reading(self, measure: Measure, number: int) -> Reading:
        if isinstance(failure := self._trials.get(number), SonayomiError):
            raise failure
        return self._usable_trial(number) or self._measure(measure, number)

    def _usable_trial(self, number: int) -> Reading | None:
        """The recording's trial, if that chose the ceilings that its speakers ended with."""
        if not isinstance(ticket := self._trials.get(number), int):
            return None
        reading = self._spool.get(ticket)
        for share in shares(self._casts[number], reading):
            if self._profile(share.speaker).formant_ceiling_hz not in (None, share.ceiling_hz):
                return None
        return reading

    def _recurring_speakers(self, number: int) -> list[str]:
        return [speaker for speaker in self._casts[number].speakers.values() if speaker in self._recordings_of]

    def _last_needed_by(self, number: int) -> int:
        last_numbers = (self._recordings_of[speaker][-1] for speaker in self._recurring_speakers(number))
        return max(last_numbers, default=number)

    def _hold(self, number: int, reading: Reading) -> None:
        for share in shares(self._casts[number], reading):
            if space := self._profile(share.speaker).vowel_space:
                space.add(share.own.phonemes)
        self._waiting.append(_Waiting(number, self._spool.put(reading)))

    def _release(self) -> tuple[Cast, Reading]:
        waiting = self._waiting.popleft()
        cast = self._casts[waiting.number]
        reading = self._spool.get(waiting.ticket)
        phonemes = []
        for phoneme in reading.phonemes:
            space = self._profile(speaker_in_corpus(cast, phoneme.speaker)).vowel_space
            phonemes.append(space.normalised(phoneme) if space else phoneme)
        return cast, replace(reading, phonemes=tuple(phonemes))
