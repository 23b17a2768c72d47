"""What the page asks to change of a speaker, and which turns of the transcript that means."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from sonayomi.annotations.editing.speaker_tiers import Reassignment
from sonayomi.annotations.editing.transcript_files import ReadTranscript
from sonayomi.annotations.editing.turn_cutting import cut_file
from sonayomi.annotations.explaining import on_one_line
from sonayomi.corpus.result_tiers import entries_of
from sonayomi.transcript import Tier, Transcript, Utterance
from sonayomi.viewer.review.speaker_moves import nearest_turn, speakers_of, tier_of
from sonayomi_wire.errors import InputError

OTHER_SPEAKERS = "its speakers are no longer those of its transcript; run --update first"
_LONGEST_NAME = 100


@dataclass(frozen=True, kw_only=True)
class SpeakerRequest:
    """The speaker of this tier of phones is to have the name.

    `extent` is "all" their turns, the "turn" at that time, or its part "from" or "until" the word at that time.
    """

    tier: str
    name: str
    extent: Literal["all", "turn", "from", "until"] = "all"
    seconds: float = 0.0

    def made_ready(
        self, copy: Path, tiers: Mapping[str, Tier], read: ReadTranscript, language: str | None
    ) -> tuple[Transcript, Reassignment]:
        """For a part of a turn, the copy of the transcript is first cut there. `tiers` are the result's."""
        name = on_one_line(self.name)
        if not name or len(name) > _LONGEST_NAME:
            raise InputError(f"a speaker's name has 1 to {_LONGEST_NAME} characters")
        transcript = read(copy)
        own = self._own_turns(transcript)
        if name == own[0].speaker:
            raise InputError(f"the speaker is {name} already")
        seconds = self.seconds
        if self.extent in ("from", "until"):
            seconds = self._cut(copy, own, tiers, language)
            transcript = read(copy)
            own = self._own_turns(transcript)
        turns = own if self.extent == "all" else [nearest_turn(own, seconds)]
        is_renaming = len(turns) == len(own) and name not in speakers_of(transcript)
        return transcript, Reassignment(turns=tuple(turns), name=name, is_renaming=is_renaming)

    def _own_turns(self, transcript: Transcript) -> list[Utterance]:
        if not transcript.utterances:
            raise InputError("its transcript has no times, and so no turns or speakers")
        speakers = [each for each in speakers_of(transcript) if tier_of(transcript, each, "phones") == self.tier]
        if not speakers:
            raise InputError(OTHER_SPEAKERS)
        return [each for each in transcript.utterances if each.speaker == speakers[0]]

    def _cut(self, copy: Path, own: list[Utterance], tiers: Mapping[str, Tier], language: str | None) -> float:
        """Return a time in the part that is meant. In a pause, that part ends or starts at the pause."""
        turn = nearest_turn(own, self.seconds)
        spoken = entries_of(tiers, self.tier.removesuffix("phones") + "words")
        words = [word for word in spoken if nearest_turn(own, (word[0] + word[1]) / 2) == turn]
        if self.extent == "from":
            index = bisect_right(words, self.seconds, key=lambda word: word[1])
            part = words[index:]
        else:
            index = bisect_left(words, self.seconds, key=lambda word: word[0])
            part = words[:index]
        if not part:
            raise InputError(f"the turn has no words {self.extent} there")
        if len(part) < len(words):
            copy.write_bytes(cut_file(copy, turn, words, index, language))
        return (part[0][0] + part[-1][1]) / 2
