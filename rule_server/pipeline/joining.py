"""Turns the readings of a recording's stretches into the parts that a client gets."""

from collections.abc import Iterable, Iterator, Sequence

from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from rule_server.pipeline.render import Symbols, Written
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Interval, Phoneme, Reading, StreamResponse

_Sourced = tuple[Phoneme, Written]


class Parts:
    """A stretch's last pause is held back, because the cut usually runs through it."""

    def __init__(self, symbols: Symbols, integration: str) -> None:
        self._symbols = symbols
        self._language = symbols.language
        self._integration = integration
        self._held: _Sourced | None = None
        self._has_spelled = False

    def add(self, reading: Reading, progress: float, written: Sequence[Written] = ()) -> StreamResponse:
        """With a transcript, `written` has what it says about each of the reading's phonemes."""
        phonemes = self._following(reading, written)
        self._held = phonemes.pop() if phonemes[-1][0].phoneme == PAUSE else None
        return self._response(reading, phonemes, progress)

    def finish(self, doubts: Iterable[Doubt], reading: Reading, written: Sequence[Written] = ()) -> StreamResponse:
        response = self._response(reading, self._following(reading, written), 1.0)
        response.part.doubts.extend(sorted(doubts, key=lambda doubt: doubt.interval.start_seconds))
        response.is_last = True
        return response

    def _following(self, reading: Reading, written: Sequence[Written]) -> list[_Sourced]:
        phonemes = [self._held] if self._held else []
        for phoneme, source in zip(reading.phonemes, written or [Written()] * len(reading.phonemes), strict=True):
            last = phonemes[-1][0] if phonemes else None
            if last and phoneme.phoneme == last.phoneme == PAUSE and phoneme.speaker == last.speaker:
                last.end_seconds = phoneme.end_seconds
            else:
                phonemes.append((phoneme, source))
        return phonemes

    def _response(self, reading: Reading, sourced: Sequence[_Sourced], progress: float) -> StreamResponse:
        response = StreamResponse(progress=min(1.0, progress))
        part = response.part
        phonemes = [phoneme for phoneme, _ in sourced]
        for field, value in reading.ListFields():
            if field.name != "phonemes":
                getattr(part, field.name).MergeFrom(value)
        part.language = self._language.code
        part.integration = self._integration

        spelled = _spelled(phonemes)  # moras and kana go by the language's own symbols
        part.moras.extend(moras_of(phonemes, self._language))
        part.phonemes.extend(self._symbols.rewritten(phonemes, [source for _, source in sourced]))
        spelled = spelled if self._language.spelling else _spelled(part.phonemes)
        if spelling := self._language.spell(spelled):
            is_apart = self._has_spelled and (spelled[0] == PAUSE or not self._language.spelling)
            part.spelling = " " * is_apart + spelling
            self._has_spelled = True
        return response


def moras_of(phonemes: Sequence[Phoneme], language: Language) -> Iterator[Interval]:
    spelled = _spelled(phonemes)
    index = 0
    for text, count in language.moras(spelled) if language.spelling else ():
        first, last = phonemes[index], phonemes[index + count - 1]
        if spelled[index] != PAUSE:
            yield Interval(
                text=text, start_seconds=first.start_seconds, end_seconds=last.end_seconds, speaker=first.speaker
            )
        index += count


def _spelled(phonemes: Iterable[Phoneme]) -> list[str]:
    return [PAUSE if each.phoneme == SPOKEN_NOISE else each.phoneme for each in phonemes]
