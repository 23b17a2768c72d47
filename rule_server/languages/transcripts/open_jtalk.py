"""Text without spaces, in kanji and kana: Open JTalk finds the words and their readings."""

import contextlib
import io
import re
import threading
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from types import ModuleType

from rule_server.languages.language import Language
from rule_server.languages.transcripts.kana import Kana
from rule_server.languages.transcripts.words import Dictionary, Phonemes, Word, held_vowels, normalise

_LOCK = threading.Lock()
_CLAUSE = re.compile(r"[^\n。!?]{1,400}[。!?]*|\n")  # Open JTalk's buffers are small
_KANJI = re.compile("[㐀-鿿々\U00020000-\U0003ffff]")
_DEVOICING_MARK = "’"
_MOST_READINGS = 6
_OTHER_READING_COST = 4.0
_OTHER_SPELLING_COST = 2.0


@cache
def _open_jtalk() -> ModuleType:
    with contextlib.redirect_stdout(io.StringIO()):  # it prints advice as it loads
        import pyopenjtalk
    return pyopenjtalk


def _analyse(text: str) -> list[tuple[str, str]]:
    with _LOCK:
        features = _open_jtalk().run_frontend(text, predict_nani=False, use_sudachi_kanji_yomi=False)
    return [(feature["string"], feature["pron"].replace(_DEVOICING_MARK, "")) for feature in features]


@lru_cache(maxsize=20_000)
def _other_readings(word: str) -> list[str]:
    with _LOCK:
        paths = _open_jtalk().run_mecab_nbest_features(word, 4 * _MOST_READINGS)
        analyses = [_open_jtalk().run_njd_from_mecab(path["features"]) for path in paths if len(path["features"]) == 1]
    readings = ("".join(feature["pron"] for feature in features).replace(_DEVOICING_MARK, "") for features in analyses)
    return list(dict.fromkeys(readings))[:_MOST_READINGS]


class OpenJTalkReader:
    def __init__(self, language: Language) -> None:
        self._language = language
        self._kana = Kana(language)

    def pronounce(self, written: str) -> Phonemes | None:
        return self._kana.phonemes("".join(written.split()))

    def words(self, text: str, dictionary: Dictionary) -> Iterator[Word]:
        folded = (text := normalise(text)).casefold()
        used = sorted((key for key in dictionary if key in folded), key=len, reverse=True)
        own = "|".join(map(re.escape, used)) or "(?!)"
        pause_before, last = False, None
        for index, part in enumerate(re.split(f"({own})", text, flags=re.IGNORECASE)):
            is_own = index % 2 and part.casefold() in dictionary
            for word in (
                [Word(part, dict.fromkeys(dictionary[part.casefold()], 0.0))] if is_own else self._read(part, last)
            ):
                if word is None:
                    pause_before = True
                    continue
                yield replace(word, pause_before=pause_before)
                pause_before, last = False, next(iter(word.pronunciations), (None,))[-1]

    def _read(self, text: str, last: str | None) -> Iterator[Word | None]:
        """None stands for punctuation. `last` is the phoneme before, which a length mark may hold."""
        for clause in _CLAUSE.findall(text):
            for surface, reading in _analyse(clause) if clause.strip() else [(clause, "")]:
                surface = normalise(surface)
                phonemes = self._kana.phonemes(reading, after=last) or self._kana.phonemes(surface, after=last)
                if phonemes:
                    yield Word(surface, self._pronunciations(surface, phonemes))
                    last = phonemes[-1]
                else:
                    yield Word(surface, {}) if any(unicodedata.category(c)[0] in "LN" for c in surface) else None

    def _pronunciations(self, surface: str, usual: Phonemes) -> dict[Phonemes, float]:
        """Text in kana alone is often parsed wrongly, so the audio gets to choose between は as /ha/ and as /wa/."""
        costs = {usual: 0.0}
        if _KANJI.search(surface):
            others = [(reading, _OTHER_READING_COST) for reading in _other_readings(surface)]
        else:
            spellings = [surface]
            for kana, spoken in self._language.text["particles"].items():
                spellings += [
                    surface[:at] + spoken + surface[at + 1 :] for at in (0, len(surface) - 1) if surface[at] == kana
                ]
            others = [(spelling, _OTHER_SPELLING_COST) for spelling in spellings]
        for reading, cost in others:
            if phonemes := self._kana.phonemes(reading):
                costs.setdefault(phonemes, cost)
        for phonemes, cost in list(costs.items()):
            costs.setdefault(held_vowels(phonemes, self._language), cost + _OTHER_SPELLING_COST)
        return costs
