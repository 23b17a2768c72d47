"""Text in any language: the user's dictionary first, then a table of letters, a voice of eSpeak NG, or IPA itself."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from rule_server.languages.ipa.espeak import spoken_words
from rule_server.languages.ipa.letters import Letters, spelling_key
from rule_server.languages.ipa.splitting import Split, split_phones
from rule_server.languages.language import Language
from rule_server.languages.markup.speakers import without_speakers
from rule_server.languages.markup.tags import is_note, without_markup
from rule_server.languages.pronunciation import Dictionary, Phonemes, Pronunciation, Word, word_from

_HAN = "㐀-鿿"
_TOKEN = re.compile(rf"[{_HAN}]|(?:[^\s—–…|‖，。、！？；：{_HAN}]|(?<=\d)–(?=\d))+|[\n—–…|‖，。、！？；：]")
_PAUSING = ".,;:!?—–…|‖\n，。、！？；：।॥،؛؟։።፣"
_ENCLOSING = "\"'()[]{}⟦⟧/«»‹›“”„‘’「」『』*_-¿¡"
_IN_IPA_WORDS = ":'’"  # for length, and for an ejective or stress
_BRACKETED = re.compile(r"\[([^\[\]]*)\]")
_LONGEST_SPOKEN_WORD = 200  # characters; eSpeak NG cuts a longer one short
_MOST_WORDS_IN_CONTEXT = 30
_ALONE_COST = 0.5
_MOST_STRAYS_NAMED = 3


class _Token(NamedTuple):
    text: str
    clause: int  # goes up at each mark of a pause


class IpaTextReader:
    def __init__(self, language: Language, letters: Mapping[str, str] | None = None) -> None:
        self._letters = Letters(letters) if letters else None
        self._voice: str = "" if letters else language.text.get("voice", "")
        self.reads_ipa = not self._letters and not self._voice
        in_words = self._letters.signs if self._letters else _IN_IPA_WORDS * self.reads_ipa
        self._punctuation = "".join(sign for sign in _PAUSING + _ENCLOSING if spelling_key(sign) not in set(in_words))

    def pronounce(self, written: str) -> Phonemes | None:
        """There is no script of sounds here besides IPA itself."""
        return None

    def without_markup(self, text: str, dictionary: Dictionary) -> str:
        """In IPA, a colon may be a length mark, and square brackets may hold a transcription."""
        text = without_markup(text)
        if not self.reads_ipa:
            return without_speakers(text) if ":" in self._punctuation else text
        lines = (without_speakers(line) if line.lstrip()[:1].isupper() else line for line in text.split("\n"))
        text = "\n".join(lines)
        has_bare_words = any(map(str.isalpha, _BRACKETED.sub("", text)))

        def unwrapped(match: re.Match[str]) -> str:
            content = match[1]
            is_plain_aside = content.isascii() and (has_bare_words or not content.islower())
            is_tag = is_plain_aside or is_note(content) or spelling_key(match[0]) in dictionary
            return match[0] if is_tag else content

        return _BRACKETED.sub(unwrapped, text)

    def words(self, text: str, dictionary: Dictionary) -> Iterator[Word]:
        tokens = list(self._tokens(text))
        listed = [self._listed(token.text, dictionary) for token in tokens]
        # Where the dictionary has most words, the text is ordinary spelling, and reading one as IPA is a guess.
        is_spelling = self.reads_ipa and 2 * sum(map(bool, listed)) > len(tokens)
        said = self._said(tokens) if self._voice else [[] for _ in tokens]
        clause = 0
        for token, own, spoken in zip(tokens, listed, said, strict=True):
            pause_before = token.clause > clause
            clause = token.clause
            if own or self._voice:
                if own or spoken or any(map(str.isalnum, token.text)):
                    yield word_from(token.text, own or spoken, pause_before=pause_before)
                continue
            split = self._split(token.text.lower() if is_spelling else token.text)
            if split.phones:
                yield word_from(
                    token.text, [Pronunciation(split.phones)], pause_before=pause_before, is_guess=is_spelling
                )
            if split.strays:
                yield Word(self._naming_strays(token.text, split), {})

    def _tokens(self, text: str) -> Iterator[_Token]:
        clause = 0
        for token in _TOKEN.findall(text.replace("--", "—")):
            written = token.strip(self._punctuation)
            if self._voice and written[:1].isdecimal() and token.startswith("-"):
                written = f"-{written}"
            if written:
                yield _Token(written, clause)
            ending = token[token.rindex(written) + len(written) :] if written else token
            clause += any(sign in _PAUSING for sign in ending)

    def _listed(self, written: str, dictionary: Dictionary) -> list[Pronunciation]:
        keys = (spelling_key(written), spelling_key(written.strip(_IN_IPA_WORDS)))
        return next((list(dictionary[key].values()) for key in keys if key in dictionary), [])

    def _split(self, written: str) -> Split:
        return self._letters.read(written) if self._letters else split_phones(written)

    def _naming_strays(self, written: str, split: Split) -> str:
        named = ", ".join(f"{symbol} at {place}" for place, symbol in split.strays[:_MOST_STRAYS_NAMED])
        verb = "is" if len(split.strays) == 1 else "are"
        return f"{written} ({named} {verb} not {'in the table of letters' if self._letters else 'IPA'})"

    def _said(self, tokens: Sequence[_Token]) -> Iterator[list[Pronunciation]]:
        for _, group in groupby(tokens, key=lambda token: token.clause):
            clause = [unicodedata.normalize("NFC", token.text) for token in group]
            for start in range(0, len(clause), _MOST_WORDS_IN_CONTEXT):
                yield from self._said_together(clause[start : start + _MOST_WORDS_IN_CONTEXT])

    def _said_together(self, words: Sequence[str]) -> Iterator[list[Pronunciation]]:
        """Each word as it is said alone, and as in its clause (with liaison, say) if eSpeak keeps the words apart."""
        words = [word if len(word) <= _LONGEST_SPOKEN_WORD else "" for word in words]
        alone = [spoken_words(word, self._voice) for word in words]
        together = spoken_words(" ".join(words), self._voice)
        is_parallel = len(together) == sum(map(len, alone))
        start = 0
        for parts in alone:
            in_clause = together[start : start + len(parts)] if is_parallel else parts
            start += len(parts)
            yield [Pronunciation(sum(in_clause, ())), Pronunciation(sum(parts, ()), cost=_ALONE_COST)] if parts else []
