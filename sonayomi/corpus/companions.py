"""A speaker's ceiling and Lobanov values come from all of their recordings, so each result depends on the others."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

from sonayomi.corpus.digests import digest_of
from sonayomi.corpus.origins import Origins
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.speakers import Cast


class Companions:
    def __init__(self, casts: Sequence[Cast], origins: Origins) -> None:
        self._casts = casts
        self._origins = origins
        self._speakers_of = {cast.recording: set(cast.speakers.values()) for cast in casts}

    def of(self, recordings: Collection[Recording]) -> list[Cast]:
        """These, and all that share a speaker with them, in the corpus's order."""
        speakers = {speaker for recording in recordings for speaker in self._speakers_of[recording]}
        return [cast for cast in self._casts if speakers & self._speakers_of[cast.recording]]

    def inputs(self, recording: Recording) -> dict[str, str]:
        """What the result is made from besides its own files."""
        others = sorted(self._sums[speaker] - self._numbers[recording] for speaker in self._speakers_of[recording])
        return {"speakers": digest_of(repr(others).encode())} if any(others) else {}

    @cached_property
    def _numbers(self) -> dict[Recording, int]:
        """Digests as numbers, so that one recording can be taken from its speaker's sum without adding up the rest."""
        return {each: int(digest_of(repr(self._origins.own(each)).encode()), 16) for each in self._speakers_of}

    @cached_property
    def _sums(self) -> dict[str, int]:
        sums: dict[str, int] = defaultdict(int)
        for recording, speakers in self._speakers_of.items():
            for speaker in speakers:
                sums[speaker] += self._numbers[recording]
        return sums
