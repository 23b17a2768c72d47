"""A transcript that is phonemes outright. Each is to come out as one segment, spelled as it went in."""

from collections.abc import Iterator

from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from rule_server.languages.pronunciation import Word
from sonayomi_wire.errors import InputError


def phonemic_words(text: str, language: Language) -> Iterator[Word]:
    """Each phoneme is a word without text, so that a pause may be found anywhere."""
    pause_before = False
    for place, written in enumerate(text.split(), start=1):
        phoneme = language.plain(written)
        if phoneme not in language.class_of and written != SPOKEN_NOISE:
            if not language.is_open:
                raise InputError(f"{written[:20]!r} is not a phoneme of {language.code}")
            yield Word(f"{written} (symbol {place} is not IPA)", {})
        elif phoneme != PAUSE:
            yield Word("", {(phoneme,): 0.0}, pause_before=pause_before, verbatim=(written,))
        pause_before = phoneme == PAUSE
