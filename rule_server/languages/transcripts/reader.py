"""Reads one language's transcripts, with whichever reader its table names."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from rule_server.languages.g2p.ipa_text import IpaTextReader
from rule_server.languages.g2p.latin.romaji import is_romaji
from rule_server.languages.g2p.open_jtalk import OpenJTalkReader
from rule_server.languages.g2p.spaced_text import SpacedTextReader
from rule_server.languages.g2p.user_dictionary import EntryReader, marked_keys
from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from rule_server.languages.markup.japanese import without_japanese_markup
from rule_server.languages.markup.label_files import read_labels
from rule_server.languages.markup.scripts import script_hint
from rule_server.languages.markup.speakers import without_speakers
from rule_server.languages.markup.tags import split_at_tags, without_markup
from rule_server.languages.pronunciation import Dictionary, Pronunciation, Word, dictionary_key, normalise, word_from
from rule_server.languages.transcripts.phonemic import phonemic_words
from sonayomi_wire.errors import InputError

_READERS: dict[str, type[OpenJTalkReader | SpacedTextReader | IpaTextReader]] = {
    "open-jtalk": OpenJTalkReader,
    "spaces": SpacedTextReader,
    "ipa": IpaTextReader,
}
_PUNCTUATION = r"[.,;:!?、。…—\n]"
_STARTS_WITH_PAUSE = re.compile(rf" *{_PUNCTUATION}")
_ENDS_WITH_PAUSE = re.compile(rf"{_PUNCTUATION}[ \"'”」]*\Z")


class TranscriptReader:
    """`letters` is a table from ordinary spelling to phones, for a language that is aligned as IPA."""

    def __init__(self, language: Language, letters: Mapping[str, str] | None = None) -> None:
        self.language = language
        if (name := language.text.get("reader", "spaces")) not in _READERS:
            raise InputError(f"{language.folder}: {name!r} is not a reader of text; there is {', '.join(_READERS)}")
        if letters and not language.is_open:
            raise InputError(f"{language.code} has its own spelling: a table of letters is for the language ipa")
        self._reader = IpaTextReader(language, letters) if letters else _READERS[name](language)
        self._is_japanese = isinstance(self._reader, OpenJTalkReader)
        self._entries = EntryReader(language, self._reader.pronounce)

    def from_text(self, text: str, dictionary: Dictionary) -> Iterator[Word]:
        """The words and tags of a transcript as people write it, or the phonemes of a label file."""
        text, is_phonemes = self._read_labels(text.replace("\0", " "))
        if is_phonemes:
            yield from self.from_phonemes(text)
            return
        keys = [] if self.language.is_open else marked_keys(dictionary)
        folded = dictionary_key(text) if keys else ""
        own = "|".join(re.escape(key) for key in keys if key in folded)
        for number, part in enumerate(re.split(f"({own})", normalise(text), flags=re.IGNORECASE) if own else [text]):
            if number % 2 and dictionary_key(part) in dictionary:
                yield word_from(part, dictionary[dictionary_key(part)].values())
            else:
                yield from self._words_and_tags(part, dictionary)

    def _words_and_tags(self, text: str, dictionary: Dictionary) -> Iterator[Word]:
        after_punctuation = False
        for spoken, tag in split_at_tags(self._without_markup(text, dictionary)):
            after_punctuation |= bool(_STARTS_WITH_PAUSE.match(spoken))
            for word in self._reader.words(spoken, dictionary):
                yield replace(word, pause_before=True) if after_punctuation else word
                after_punctuation = False
            after_punctuation |= bool(_ENDS_WITH_PAUSE.search(spoken))
            if tag:
                own = dictionary.get(self._entries.key(tag))
                yield word_from(
                    tag, own.values() if own else [Pronunciation((SPOKEN_NOISE,))], pause_before=after_punctuation
                )

    def from_words(self, text: str, dictionary: Dictionary) -> Iterator[Word]:
        """For a vocabulary's entry, in which nothing is a tag or a label."""
        return self._reader.words(text.replace("\0", " "), dictionary)

    def from_phonemes(self, symbols: str) -> list[Word]:
        """Each phoneme is a word without text, so that a pause may be found anywhere."""
        if self.language.is_open:
            return list(phonemic_words(symbols, self.language))
        words: list[Word] = []
        previous = ""
        for phoneme, stress in map(self._entries.symbol, symbols.split()):
            if phoneme == previous and phoneme in self.language.long:
                phoneme = self.language.long[phoneme]
                words[-1] = replace(words[-1], pronunciations={(phoneme,): 0.0}, stresses={})
            elif phoneme != PAUSE:
                words.append(word_from("", [Pronunciation((phoneme,), (stress,))], pause_before=previous == PAUSE))
            previous = phoneme
        return words

    def dictionary(self, entries: Iterable[tuple[str, str]]) -> Dictionary:
        """From words and their pronunciations: in phonemes, in IPA, or in the language's script of sounds."""
        return self._entries.dictionary(entries)

    def entry_problem(self, word: str, pronunciation: str) -> str | None:
        """Why `dictionary` would refuse this entry, or None if it would take it."""
        try:
            self.dictionary([(word, pronunciation)])
        except InputError as error:
            return str(error)
        return None

    def language_hint(self, text: str) -> str:
        """A clause to add to a refusal if the text's script is another language's, and otherwise nothing."""
        text, is_phonemes = self._read_labels(text)
        spoken = " ".join(spoken for spoken, _ in split_at_tags(self._without_markup(text, {})))
        if is_phonemes or (self._is_japanese and is_romaji(spoken)):
            return ""
        return script_hint(spoken, self.language.code)

    def _read_labels(self, text: str) -> tuple[str, bool]:
        """Where any letters are a phoneme, nothing tells a string of phonemes from words."""
        return (text, False) if self.language.is_open else read_labels(text, self.language)

    def _without_markup(self, text: str, dictionary: Dictionary) -> str:
        if isinstance(self._reader, IpaTextReader):
            return self._reader.without_markup(text, dictionary)
        if self._is_japanese:
            text = without_japanese_markup(normalise(text))
        return without_speakers(without_markup(text))
