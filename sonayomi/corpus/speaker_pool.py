"""Measures a corpus so that each speaker has one formant ceiling and one vowel space, however many files they have."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from sonayomi.corpus.ceilings import CeilingVote
from sonayomi.corpus.lobanov import VowelSpace
from sonayomi.corpus.ordered import map_in_order
from sonayomi.corpus.speakers import Cast, shares, speaker_in_corpus
from sonayomi.corpus.spool import Spool
from sonayomi.results import Reading
from sonayomi_wire.errors import SonayomiError, UnavailableError

Measure: TypeAlias = Callable[[Cast, Mapping[str, float]], Reading]  # given the client's `formant_ceilings_hz`
Outcome: TypeAlias = tuple[Cast, Reading | SonayomiError]


class CorpusRun:
    """A reading waits on disk until its speakers' other recordings are measured. Recordings go by their index."""

    def __init__(self, casts: Sequence[Cast], *, fixed_ceiling_hz: float | None = None) -> None:
        self._casts = casts
        self._fixed_ceiling_hz = fixed_ceiling_hz
        files: dict[str, list[int]] = defaultdict(list)
        for index, cast in enumerate(casts):
            for speaker in dict.fromkeys(cast.speakers.values()):
                files[speaker].append(index)
        self._files = {speaker: indices for speaker, indices in files.items() if len(indices) > 1}
        self._spaces = {speaker: VowelSpace() for speaker in self._files}
        self._ceilings_hz: dict[str, float] = {}
        self._spool = Spool[Reading]()
        self._tried: dict[int, int | SonayomiError] = {}  # a ticket of the spool, or why there is none
        self._waiting = deque[tuple[int, int]]()  # an index and a ticket

    def outcomes(self, measure: Measure, *, lanes: int) -> Iterator[Outcome]:
        """Readings come in order. An error comes as soon as it is known."""
        if not self._fixed_ceiling_hz:
            self._choose_ceilings(measure, lanes)
        for index, outcome in map_in_order(partial(self._final, measure), range(len(self._casts)), lanes=lanes):
            if isinstance(outcome, UnavailableError):
                raise outcome
            self._tried.pop(index, None)
            if isinstance(outcome, SonayomiError) or not (self._waiting or self._pooled_speakers(index)):
                yield self._casts[index], outcome
            else:
                self._hold(index, outcome)
            while self._waiting and self._last_needed_by(self._waiting[0][0]) <= index:
                yield self._release()

    def leftovers(self) -> Iterator[Outcome]:
        """After an interruption: what was measured but not yet given out, normalised over what there is."""
        for index, ticket in sorted(self._tried.items()):
            if isinstance(ticket, int) and self._has_its_ceilings(index, reading := self._spool.get(ticket)):
                self._hold(index, reading)
        self._tried.clear()
        while self._waiting:
            yield self._release()

    def close(self) -> None:
        self._spool.close()

    def _choose_ceilings(self, measure: Measure, lanes: int) -> None:
        """In rounds over all speakers, which keeps the lanes busy and tries few more recordings than are needed."""
        votes = {speaker: CeilingVote() for speaker in self._files}
        unheard = {speaker: deque(indices) for speaker, indices in self._files.items()}
        most_files = 0
        while undecided := [speaker for speaker, vote in votes.items() if unheard[speaker] and not vote.has_enough]:
            most_files = min(most_files + 1, max(1, lanes // len(undecided)))  # one long recording may be enough
            turns = [
                (speaker, unheard[speaker].popleft())
                for speaker in undecided
                for _ in range(min(len(unheard[speaker]), most_files))
            ]
            untried = sorted({index for _, index in turns} - self._tried.keys())
            for index, outcome in map_in_order(lambda index: measure(self._casts[index], {}), untried, lanes=lanes):
                if isinstance(outcome, UnavailableError):
                    raise outcome
                self._tried[index] = outcome if isinstance(outcome, SonayomiError) else self._spool.put(outcome)
            for speaker, index in turns:
                if isinstance(ticket := self._tried[index], int):
                    for share in shares(self._casts[index], self._spool.get(ticket)):
                        if share.speaker == speaker:
                            votes[speaker].add(share)
        self._ceilings_hz = {speaker: hertz for speaker, vote in votes.items() if (hertz := vote.ceiling_hz)}

    def _final(self, measure: Measure, index: int) -> Reading:
        cast = self._casts[index]
        tried = self._tried.get(index)
        if isinstance(tried, SonayomiError):
            raise tried
        if tried is not None and self._has_its_ceilings(index, reading := self._spool.get(tried)):
            return reading
        if self._fixed_ceiling_hz:
            return measure(cast, {"": self._fixed_ceiling_hz})
        ceilings_hz = {name: hertz for name, who in cast.speakers.items() if (hertz := self._ceilings_hz.get(who))}
        if ceilings_hz and len(cast.speakers) == 1:  # a lone speaker's phonemes carry no name
            ceilings_hz[""] = next(iter(ceilings_hz.values()))
        return measure(cast, ceilings_hz)

    def _has_its_ceilings(self, index: int, reading: Reading) -> bool:
        own_shares = shares(self._casts[index], reading)
        return all(self._ceilings_hz.get(each.speaker, each.ceiling_hz) == each.ceiling_hz for each in own_shares)

    def _pooled_speakers(self, index: int) -> list[str]:
        return [speaker for speaker in self._casts[index].speakers.values() if speaker in self._files]

    def _last_needed_by(self, index: int) -> int:
        return max((self._files[speaker][-1] for speaker in self._pooled_speakers(index)), default=index)

    def _hold(self, index: int, reading: Reading) -> None:
        for share in shares(self._casts[index], reading):
            if space := self._spaces.get(share.speaker):
                space.add(share.own.phonemes)
        self._waiting.append((index, self._spool.put(reading)))

    def _release(self) -> Outcome:
        index, ticket = self._waiting.popleft()
        cast = self._casts[index]
        reading = self._spool.get(ticket)
        phonemes = []
        for phoneme in reading.phonemes:
            space = self._spaces.get(speaker_in_corpus(cast, phoneme.speaker))
            phonemes.append(space.normalised(phoneme) if space else phoneme)
        return cast, replace(reading, phonemes=tuple(phonemes))
