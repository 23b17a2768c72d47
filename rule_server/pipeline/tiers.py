"""Lays the readings of a timed transcript's utterances end to end, so that each speaker's tile the recording."""

from collections.abc import Iterator, Sequence

from rule_server.languages.language import PAUSE
from sonayomi_wire.v1.recognizer_pb2 import Phoneme

_STEP_SECONDS = 0.0025


class Tracks:
    """What lies between a speaker's utterances is a pause, whoever else is heard there."""

    def __init__(self, speakers: Sequence[str]) -> None:
        self._reached_seconds = dict.fromkeys(speakers, 0.0)

    def lay(
        self, speaker: str, phonemes: Sequence[Phoneme], *, latest_seconds: float
    ) -> list[tuple[Phoneme, int | None]]:
        """Return the phonemes from where the speaker last stopped, each with its index among those given.

        The rules may have drawn the last one out, but not past `latest_seconds`, where the next utterance starts.
        """
        spoken = [index for index, each in enumerate(phonemes) if each.phoneme != PAUSE]
        laid: list[tuple[Phoneme, int | None]] = []
        reached = self._reached_seconds[speaker]
        if (begin_seconds := phonemes[spoken[0]].start_seconds) > reached:
            pause = (
                phonemes[0]
                if spoken[0]
                else Phoneme(phoneme=PAUSE, certainty=1.0, start_certainty=1.0, end_seconds=begin_seconds)
            )
            pause.start_seconds = reached
            reached = begin_seconds
            laid.append((pause, None))
        for index in range(spoken[0], spoken[-1] + 1):
            phoneme = phonemes[index]
            room_seconds = latest_seconds - (spoken[-1] - index) * _STEP_SECONDS
            end_seconds = min(phoneme.end_seconds, room_seconds)
            phoneme.start_seconds = reached
            phoneme.end_seconds = reached = end_seconds if end_seconds > reached else reached + _STEP_SECONDS
            laid.append((phoneme, index))
        self._reached_seconds[speaker] = reached
        return laid

    def last_pauses(self, duration_seconds: float) -> Iterator[tuple[str, Phoneme]]:
        for speaker, reached in self._reached_seconds.items():
            if reached < duration_seconds:
                yield (
                    speaker,
                    Phoneme(
                        phoneme=PAUSE,
                        certainty=1.0,
                        start_certainty=1.0,
                        start_seconds=reached,
                        end_seconds=duration_seconds,
                    ),
                )
