"""Understands labels that are to be measured as they are: in the language's own symbols, or in our IPA for them."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest

from rule_server.languages.language import SPOKEN_NOISE, Language
from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.tiers import interval_over
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Interval
from sonayomi_wire.v1.signal_pb2 import Open

_STRESS_DIGITS = {"ˈ": "1", "ˌ": "2"}
_UNSTRESSED = "0"
_GLOTTAL_STOP = "ʔ"
_LENGTH_MARK = "ː"
# As people type them: a plain g, a colon for length, and tie bars.
_TYPED = str.maketrans({"g": "ɡ", ":": _LENGTH_MARK, "\u0361": None, "\u035c": None})
_TOUCHING_SECONDS = 0.002
_LATEST_SECONDS = 1e6


def speech_request(speakers: Iterable[Sequence[Interval]]) -> Open:
    """From each speaker's labels, by which their channel is found. Impossible times are refused later, by name."""
    request = Open()
    for number, labels in enumerate(speakers):
        for label in labels:
            if 0 <= label.start_seconds < label.end_seconds < _LATEST_SECONDS:
                span = request.speech.add(speaker=number).span
                span.start_ms = 1000 * label.start_seconds
                span.end_ms = 1000 * label.end_seconds
    return request


def in_own_symbols(by_speaker: Mapping[str, Sequence[Interval]], job: Job) -> dict[str, list[str]]:
    """A recording's labels are in IPA if more of them are understood so. It matters: Japanese `j` is two sounds."""
    language = job.language
    written = {speaker: [label.text.strip() for label in labels] for speaker, labels in by_speaker.items()}
    if language.is_open:
        return written
    texts = [text for own in written.values() for text in own]
    reader = _IpaReader(language, has_stress=any(text[0] in _STRESS_DIGITS for text in texts))
    known_as_own = sum(language.plain(text) in language.class_of for text in texts)
    known_as_ipa = sum(reader.phoneme(text) is not None for text in texts)
    is_ipa = known_as_ipa >= known_as_own if job.options.symbols else known_as_ipa > known_as_own
    if is_ipa:
        return {speaker: list(reader.symbols(labels)) for speaker, labels in by_speaker.items()}

    def understood(text: str) -> str:
        return text if language.plain(text) in language.class_of else reader.phoneme(text) or text

    return {speaker: [understood(text) for text in own] for speaker, own in written.items()}


class _IpaReader:
    """Undoes what `render` does for `--symbols ipa`."""

    def __init__(self, language: Language, *, has_stress: bool) -> None:
        self._language = language
        self._has_stress = has_stress
        self._phonemes = {_plainly(ipa): symbol for symbol, ipa in reversed(list(language.ipa.items()))}
        self._geminate = next((each for each in language.classes.get("geminate", ()) if each not in language.ipa), None)

    def phoneme(self, text: str) -> str | None:
        digit = _STRESS_DIGITS.get(text[0], "")
        ipa = _plainly(text[1:] if digit else text)
        if ipa == _GLOTTAL_STOP and self._geminate:
            return self._geminate
        symbol = self._phonemes.get(ipa) or self._phonemes.get(ipa.removesuffix(_LENGTH_MARK))
        if symbol is None or not (self._has_stress and self._is_vowel(symbol)):
            return symbol
        return symbol.rstrip("012") + digit if digit else symbol if symbol[-1].isdigit() else symbol + _UNSTRESSED

    def symbols(self, labels: Sequence[Interval]) -> Iterator[str]:
        for label, following in zip_longest(labels, labels[1:]):
            text = label.text.strip()
            if self._geminate and following is not None and self._is_first_half(label, following):
                yield self._geminate
            else:
                yield self.phoneme(text) or text

    def _is_first_half(self, label: Interval, following: Interval) -> bool:
        """A geminate is written as the first letter of the consonant that it lengthens."""
        next_text = following.text.strip()
        next_symbol = self.phoneme(next_text)
        if next_symbol is None or self._is_vowel(next_symbol):
            return False
        if self._language.class_of.get(next_symbol) in ("moraic-nasal", "geminate"):
            return False
        touches = abs(following.start_seconds - label.end_seconds) < _TOUCHING_SECONDS
        return touches and label.text.strip() == next_text[0]

    def _is_vowel(self, symbol: str) -> bool:
        return self._language.class_of.get(self._language.plain(symbol)) == "vowel"


def _plainly(ipa: str) -> str:
    return unicodedata.normalize("NFD", ipa).translate(_TYPED)


def label_doubts(phones: Sequence[Phone], language: Language) -> Iterator[Doubt]:
    """One for each label that is not understood, at its first place."""
    strange = defaultdict[str, list[Phone]](list)
    for phone in phones:
        if not phone.is_spelled and phone.verbatim != SPOKEN_NOISE:
            strange[phone.verbatim].append(phone)
    for label, own in strange.items():
        places = f" in its {len(own)} places" if len(own) > 1 else ""
        reason = f"it is no phoneme of {language.code}, so its sound is not measured{places}"
        yield Doubt(kind=Doubt.UNKNOWN_WORD, interval=interval_over(own[:1], label), reason=reason)
