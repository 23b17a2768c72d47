"""The tiers that follow from phones: words, moras, and each speaker's own run through the recording."""

import math
from collections.abc import Callable, Iterator, Sequence

from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.stretch import Stretch
from sonayomi_wire.v1.recognizer_pb2 import Interval

_SHORTEST_PHONE_SECONDS = 0.0025


def interval_over(phones: Sequence[Phone], text: str) -> Interval:
    first = phones[0]
    last = phones[-1]
    return Interval(text=text, start_seconds=first.start_seconds, end_seconds=last.end_seconds, speaker=first.speaker)


def word_intervals(phones: Sequence[Phone], text_of: Callable[[int], str]) -> dict[int, Interval]:
    """By the words' numbers."""
    by_word: dict[int, list[Phone]] = {}
    for phone in phones:
        if phone.word is not None:
            by_word.setdefault(phone.word, []).append(phone)
    return {word: interval_over(own, text_of(word)) for word, own in by_word.items()}


def mora_symbol(phone: Phone) -> str:
    """A noise counts as a pause. A user's symbol that the language lacks stands for itself."""
    if phone.is_spelled:
        return phone.phoneme
    return PAUSE if phone.verbatim in ("", SPOKEN_NOISE) else phone.verbatim


def mora_intervals(phones: Sequence[Phone], language: Language) -> Iterator[Interval]:
    """None, unless the language has a script of moras."""
    if not language.spelling:
        return
    symbols = [mora_symbol(phone) for phone in phones]
    first = 0
    for text, count in language.moras(symbols):
        if symbols[first] != PAUSE:
            yield interval_over(phones[first : first + count], text)
        first += count


class SpeakerTiers:
    """Lays a timed transcript's stretches end to end, so that each speaker's phones tile the recording.

    What lies between a speaker's utterances is a pause, whoever else is heard there.
    """

    def __init__(self, speakers: Sequence[str], stretches: Sequence[Stretch]) -> None:
        self._reached_seconds = dict.fromkeys(speakers, 0.0)
        self._next_starts_seconds = _next_starts_seconds(stretches)

    def lay(self, stretch: Stretch, phones: Sequence[Phone]) -> list[Phone]:
        """Return the stretch's phones from where its speaker last stopped, to the last that is spoken.

        The rules may have drawn that one out, but not past the start of the speaker's next stretch.
        """
        spoken = [index for index, phone in enumerate(phones) if not phone.is_pause]
        first = spoken[0]
        last = spoken[-1]
        laid = []
        reached_seconds = self._reached_seconds[stretch.speaker]
        begin_seconds = phones[first].start_seconds
        if begin_seconds > reached_seconds:
            pause = phones[0] if first else _certain_pause(reached_seconds, begin_seconds, stretch.speaker)
            pause.start_seconds = reached_seconds
            pause.word = None
            laid.append(pause)
            reached_seconds = begin_seconds
        latest_seconds = self._next_starts_seconds[stretch.number]
        for index in range(first, last + 1):
            phone = phones[index]
            room_seconds = latest_seconds - (last - index) * _SHORTEST_PHONE_SECONDS
            end_seconds = phone.end_seconds if phone.is_end_fixed else min(phone.end_seconds, room_seconds)
            if end_seconds <= reached_seconds:
                end_seconds = reached_seconds + _SHORTEST_PHONE_SECONDS
            phone.start_seconds = reached_seconds
            phone.end_seconds = end_seconds
            laid.append(phone)
            reached_seconds = end_seconds
        self._reached_seconds[stretch.speaker] = reached_seconds
        return laid

    def last_pauses(self, duration_seconds: float) -> Iterator[Phone]:
        for speaker, reached_seconds in self._reached_seconds.items():
            if reached_seconds < duration_seconds:
                yield _certain_pause(reached_seconds, duration_seconds, speaker)


def _certain_pause(start_seconds: float, end_seconds: float, speaker: str) -> Phone:
    pause = Phone.pause(start_seconds, end_seconds, speaker)
    pause.certainty = 1.0
    pause.start_certainty = 1.0
    return pause


def _next_starts_seconds(stretches: Sequence[Stretch]) -> dict[int, float]:
    """For each stretch, where the network hears the same speaker's next one begin."""
    next_starts = {}
    upcoming = dict[str, float]()
    for stretch in reversed(stretches):
        next_starts[stretch.number] = upcoming.get(stretch.speaker, math.inf)
        starts_seconds = (phone.start_seconds for phone in stretch.path if not phone.is_pause)
        upcoming[stretch.speaker] = next(starts_seconds, stretch.seconds_at(0.0))
    return next_starts
