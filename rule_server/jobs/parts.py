"""Turns the readings of a recording's stretches into the parts that a client gets."""

from collections.abc import Iterable

from rule_server.languages.language import PAUSE, Language
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Phoneme, Reading, StreamResponse


class Parts:
    """A stretch's last pause is held back, because the cut usually runs through it."""

    def __init__(self, language: Language, integration: str) -> None:
        self._language, self._integration = language, integration
        self._held: Phoneme | None = None
        self._has_spelled = False

    def add(self, reading: Reading, progress: float) -> StreamResponse:
        phonemes = self._following(reading)
        self._held = phonemes.pop() if phonemes[-1].phoneme == PAUSE else None
        return self._response(reading, phonemes, progress)

    def finish(self, doubts: Iterable[Doubt], reading: Reading) -> StreamResponse:
        response = self._response(reading, self._following(reading), 1.0)
        response.part.doubts.extend(sorted(doubts, key=lambda doubt: doubt.interval.start_seconds))
        response.is_last = True
        return response

    def _following(self, reading: Reading) -> list[Phoneme]:
        phonemes = [self._held] if self._held else []
        for phoneme in reading.phonemes:
            if phonemes and phoneme.phoneme == phonemes[-1].phoneme == PAUSE:
                phonemes[-1].end_seconds = phoneme.end_seconds
            else:
                phonemes.append(phoneme)
        return phonemes

    def _response(self, reading: Reading, phonemes: list[Phoneme], progress: float) -> StreamResponse:
        response, language = StreamResponse(progress=min(1.0, progress)), self._language
        part, symbols = response.part, [phoneme.phoneme for phoneme in phonemes]
        part.language, part.integration = language.code, self._integration
        part.phonemes.extend(phonemes)
        part.words.extend(reading.words)
        part.doubts.extend(reading.doubts)
        part.hypotheses.extend(reading.hypotheses)
        part.segments.extend(reading.segments)
        part.rule_firings.update(reading.rule_firings)
        part.memberships.MergeFrom(reading.memberships)
        if spelling := language.spell(symbols):
            is_apart = self._has_spelled and (symbols[0] == PAUSE or not language.spelling)
            part.spelling, self._has_spelled = " " * is_apart + spelling, True
        index = 0
        for text, count in language.moras(symbols) if language.spelling else ():
            first, last = phonemes[index], phonemes[index + count - 1]
            if first.phoneme != PAUSE:
                part.moras.add(text=text, start_seconds=first.start_seconds, end_seconds=last.end_seconds)
            index += count
        return response
