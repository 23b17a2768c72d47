"""Reads one language's transcripts, with whichever reader its table names."""

from collections.abc import Iterable, Iterator

from rule_server.languages.language import PAUSE, Language
from rule_server.languages.transcripts.open_jtalk import OpenJTalkReader
from rule_server.languages.transcripts.spaced_text import SpacedTextReader
from rule_server.languages.transcripts.words import Dictionary, Phonemes, Word, as_units, dictionary_key, normalise
from sonayomi_wire.errors import InputError

_READERS: dict[str, type[OpenJTalkReader | SpacedTextReader]] = {
    "open-jtalk": OpenJTalkReader,
    "spaces": SpacedTextReader,
}


class TranscriptReader:
    def __init__(self, language: Language) -> None:
        self.language = language
        if (name := language.text.get("reader", "spaces")) not in _READERS:
            raise InputError(f"{language.folder}: {name!r} is not a reader of text; there is {', '.join(_READERS)}")
        self._reader = _READERS[name](language)

    def from_text(self, text: str, dictionary: Dictionary) -> Iterator[Word]:
        return self._reader.words(text.replace("\0", " "), dictionary)

    def from_phonemes(self, symbols: str) -> list[Word]:
        """Each phoneme is a word without text, so that a pause may be found anywhere."""
        units = as_units(self._phonemes(symbols), self.language)
        return [
            Word("", {(unit,): 0.0}, pause_before=previous == PAUSE)
            for previous, unit in zip(["", *units], units, strict=False)
            if unit != PAUSE
        ]

    def dictionary(self, entries: Iterable[tuple[str, str]]) -> Dictionary:
        """From words and their pronunciations, in phonemes or in the language's script of sounds."""
        dictionary: dict[str, list[Phonemes]] = {}
        for word, written in entries:
            try:
                phonemes = self._reader.pronounce(normalise(written)) or self._phonemes(written)
            except InputError as error:
                raise InputError(f"in the dictionary's entry for {word!r}, {error}") from None
            if not (phonemes := tuple(each for each in phonemes if each != PAUSE)) or not dictionary_key(word):
                raise InputError(f"the dictionary's entry for {word!r} needs a word and a pronunciation")
            dictionary.setdefault(dictionary_key(word), []).append(phonemes)
        return dictionary

    def entry_problem(self, word: str, pronunciation: str) -> str | None:
        """Why `dictionary` would refuse this entry, or None if it would take it."""
        try:
            self.dictionary([(word, pronunciation)])
        except InputError as error:
            return str(error)
        return None

    def _phonemes(self, symbols: str) -> Phonemes:
        phonemes = tuple(map(self.language.plain, symbols.split()))
        for phoneme in phonemes:
            if phoneme not in self.language.class_of:
                raise InputError(f"{phoneme[:20]!r} is not a phoneme of {self.language.code}")
        return phonemes
