"""Text without spaces, in kanji and kana: Open JTalk finds the words and their readings."""

import contextlib
import io
import re
import threading
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, lru_cache
from types import ModuleType
from typing import Any

from rule_server.languages.g2p.kana import Kana
from rule_server.languages.g2p.latin.loanwords import english_style, letter_by_letter
from rule_server.languages.g2p.latin.romaji import LATIN_WORD, is_romaji, romaji_readings
from rule_server.languages.g2p.numerals.japanese import (
    as_amounts,
    digit_by_digit,
    with_other_names,
    written_out,
)
from rule_server.languages.g2p.user_dictionary import key_lengths
from rule_server.languages.language import Language
from rule_server.languages.pronunciation import (
    Dictionary,
    Phonemes,
    Pronunciation,
    Word,
    held_vowels,
    normalise,
    word_from,
)

_LOCK = threading.Lock()
_CLAUSE = re.compile(r"(?P<words>[^\n。!?]*)(?P<marks>[。!?\n]*)")
_LONGEST_INPUT = 400  # characters: Open JTalk's buffers are small
_LONGEST_FOLLOWING = 100
_LOOKAHEAD = 20  # characters at the end of a cut text, whose analysis the rest might change
_KANJI_RANGE = "㐀-鿿々〆\U00020000-\U0003ffff"
_KANJI = re.compile(f"[{_KANJI_RANGE}]")
_FURIGANA = re.compile(
    r"\|(?P<marked>[^|《(\n]{1,50})[《(](?P<given>[ぁ-ー ]{1,100})[》)]"
    rf"|(?P<base>[{_KANJI_RANGE}ヶ]{{1,20}}|[A-Za-z\d]{{1,30}})(?P<ending>[ぁ-ゖ]{{0,4}})"
    rf" ?[《(](?P<reading>[ぁ-ー ]{{1,100}})[》)]"
)
# Open JTalk renames these, and gives each only one reading.
_NUMERAL_OR_LATIN = re.compile(
    r"(?P<numeral>[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}(?![0-9])|[¥$€£]?[0-9]{1,20}(?:[,.:/][0-9]{1,20}){0,5}"
    rf"|(?=[一二三四五六七八九]*〇)[〇一二三四五六七八九]{{2,20}})|(?P<latin>{LATIN_WORD})"
)
_FOLLOWING = re.compile(f"[{_KANJI_RANGE}ぁ-ー%]*")
_HIRAGANA = re.compile("[ぁ-ゖ]*")
_ANYTHING = re.compile(".*", re.DOTALL)
_GROUP_SEPARATOR = re.compile("(?<=[0-9])[-−‐–ー](?=[0-9])")
_KANJI_DIGITS = str.maketrans("〇一二三四五六七八九", "0123456789")
_LONGEST_LATIN_WORD = 40
_DEVOICING_MARK = "’"
_MOST_READINGS = 6
_OTHER_READING_COST = 4.0
_OTHER_SPELLING_COST = 2.0


@cache
def open_jtalk() -> ModuleType:
    with contextlib.redirect_stdout(io.StringIO()):  # it prints advice as it loads
        import pyopenjtalk
    return pyopenjtalk


def analysed(text: str) -> list[dict[str, Any]]:
    """Open JTalk's features of each word."""
    with _LOCK:
        return list(open_jtalk().run_frontend(text, predict_nani=False, use_sudachi_kanji_yomi=False))


def _analyse(text: str) -> list[tuple[str, str]]:
    return [(feature["string"], feature["pron"].replace(_DEVOICING_MARK, "")) for feature in analysed(text)]


@lru_cache(maxsize=20_000)
def _other_readings(word: str) -> list[str]:
    with _LOCK:
        paths = open_jtalk().run_mecab_nbest_features(word, 4 * _MOST_READINGS)
        analyses = [open_jtalk().run_njd_from_mecab(path["features"]) for path in paths if len(path["features"]) == 1]
    readings = ("".join(feature["pron"] for feature in features).replace(_DEVOICING_MARK, "") for features in analyses)
    return list(dict.fromkeys(readings))[:_MOST_READINGS]


def _is_spelled_out(word: str, tokens: list[tuple[str, str]]) -> bool:
    """Open JTalk reads a Latin word that it does not know letter by letter."""
    return "".join(reading for _, reading in tokens).replace("イ", "ー") == letter_by_letter(word).replace("イ", "ー")


def _reading(text: str) -> str:
    """In kana, with no pauses."""
    return re.sub("[^ァ-ー]", "", "".join(reading for _, reading in _analyse(text)))


def _analyse_head(head: str, following: str) -> tuple[list[tuple[str, str]], str, list[tuple[str, str]]]:
    """Return the tokens of `head`, as much of the following text as they take in, and the tokens of the rest."""
    tokens = _analyse(head + following)
    count = len(tokens)
    while count > 1 and following.endswith(surface := normalise(tokens[count - 1][0])):
        following = following.removesuffix(surface)
        count = count - 1
    return tokens[:count], following, tokens[count:]


def _whole_words(run: re.Pattern[str], text: str, start: int, longest: int) -> str:
    """What `run` matches at `start`. If that is too long, it is cut between two words, at a comma if there is one."""
    match = run.match(text, start, start + longest + 1)
    window = match[0] if match else ""
    if len(window) <= longest:
        return window
    if (comma := window.rfind("、", longest // 2, longest)) >= 0:
        return window[: comma + 1]
    window = window[:longest]
    kept = window
    for renamed, _ in reversed(_analyse(window)):
        surface = normalise(renamed).strip()
        shorter = kept.rstrip().removesuffix(surface)
        if len(window) - len(kept) >= _LOOKAHEAD or not kept.rstrip().endswith(surface) or len(shorter) < longest // 2:
            break
        kept = shorter
    return kept


def _split_at_entries(text: str, dictionary: Dictionary) -> Iterator[tuple[str, str]]:
    """Yield each stretch of text with the user's word that follows it. The longest wins, but splits no Latin word."""

    def splits_word(at: int) -> bool:
        pair = text[at - 1 : at + 1] if 0 < at < len(text) else ""
        return pair.isascii() and (pair.isalpha() or pair.isdecimal())

    lengths = key_lengths(dictionary)
    start = 0
    at = 0
    while lengths and at < len(text):
        ends = (at + length for length in lengths if at + length <= len(text))
        end = next((end for end in ends if text[at:end].casefold() in dictionary and not splits_word(end)), None)
        if end is None or splits_word(at):
            at += 1
        else:
            yield text[start:at], text[at:end]
            start = end
            at = end
    yield text[start:], ""


class OpenJTalkReader:
    def __init__(self, language: Language) -> None:
        self._language = language
        self._kana = Kana(language)

    def pronounce(self, written: str) -> Phonemes | None:
        if in_kana := self._kana.phonemes("".join(written.split())):
            return in_kana
        if not written.islower():
            return None
        return next(iter(romaji_readings(written)), None)

    def words(self, text: str, dictionary: Dictionary) -> Iterator[Word]:
        pause_before = False
        last = None
        for word in self._with_furigana(normalise(text), dictionary):
            if isinstance(word, Word) and word.text.startswith("ー") and not word.pronunciations:
                after = last if last in self._language.class_of else None
                held = self._kana.phonemes(word.text, after=after)
                word = Word(word.text, {held: 0.0}) if held else None
            if word is None:
                pause_before = True
                continue
            yield replace(word, pause_before=pause_before)
            pause_before = False
            last = next(iter(word.pronunciations), (None,))[-1]

    def _with_furigana(self, text: str, dictionary: Dictionary) -> Iterator[Word | None]:
        """None stands for punctuation, here and below."""
        start = 0
        in_romaji = is_romaji(text)
        for match in _FURIGANA.finditer(text):
            reading = (match["given"] or match["reading"]).replace(" ", "").replace("・", "")
            if not (said := self._kana.phonemes(reading)) or not reading.endswith(match["ending"] or ""):
                continue
            if match["marked"]:
                base = match["marked"]
                base_start = match.start()
            else:
                honorific = match.start() > start and text[match.start() - 1] == reading[0] in "おご"
                run = text[match.start() - honorific : match.end("ending")]
                base = self._base_of(run, said) or run[honorific:]
                base_start = match.end("ending") - len(base)
            yield from self._with_entries(text[start:base_start], dictionary, in_romaji)
            kana = _whole_words(_HIRAGANA, text, match.end(), _LONGEST_FOLLOWING)
            kana = next(_split_at_entries(kana, dictionary))[0]
            tokens, ending, rest = _analyse_head(base, kana)
            said += self._kana.phonemes(ending) or ()
            held = held_vowels(said, self._language)
            usual = self._kana.phonemes("".join(each for _, each in tokens))
            agrees = usual and held_vowels(usual, self._language) == held
            variants = [usual, said, held] if usual and agrees else [said, held]
            yield Word(base + ending, dict.fromkeys(variants, 0.0), is_given=True)
            yield from self._words_of(rest)
            start = match.end() + len(kana)
        yield from self._with_entries(text[start:], dictionary, in_romaji)

    def _base_of(self, run: str, said: Phonemes) -> str | None:
        """Furigana may be for only the end of a run of kanji. This is the longest end that can be read so."""
        for start in range(len(run) if _KANJI.search(run) else 0):
            for reading in (_reading(run[start:]), *_other_readings(run[start:])):
                phonemes = self._kana.phonemes(reading)
                if phonemes and held_vowels(phonemes, self._language) == held_vowels(said, self._language):
                    return run[start:]
        return None

    def _with_entries(self, text: str, dictionary: Dictionary, in_romaji: bool) -> Iterator[Word | None]:
        for others, own in _split_at_entries(text, dictionary):
            yield from self._read(others, in_romaji)
            if own:
                yield word_from(own, dictionary[own.casefold()].values())

    def _read(self, text: str, in_romaji: bool) -> Iterator[Word | None]:
        start = 0
        while match := _NUMERAL_OR_LATIN.search(text, start):
            yield from self._plain(text[start : match.start()])
            separator = _GROUP_SEPARATOR.match(text, match.end())
            following = "" if separator else _whole_words(_FOLLOWING, text, match.end(), _LONGEST_FOLLOWING)
            start = match.end() + len(following) + bool(separator)
            if match["numeral"]:
                yield from self._numeral(match[0], following, is_group=bool(separator))
            else:
                yield from self._latin(match[0], following, in_romaji)
        yield from self._plain(text[start:])

    def _plain(self, text: str) -> Iterator[Word | None]:
        for clause in _CLAUSE.finditer(text):
            words = clause["words"]
            marks = clause["marks"]
            if words.strip():
                sentence = words + marks[:1].strip()  # one mark tells Open JTalk as much as many
                start = 0
                while piece := _whole_words(_ANYTHING, sentence, start, _LONGEST_INPUT):
                    yield from self._words_of(_analyse(piece) if piece.strip() else [])
                    start += len(piece)
            if marks:
                yield None

    def _words_of(self, tokens: Iterable[tuple[str, str]]) -> Iterator[Word | None]:
        for renamed, reading in tokens:
            surface = normalise(renamed)
            if surface.startswith("ー"):
                yield Word(surface, {})  # `words` knows the phoneme that it holds
            elif phonemes := self._kana.phonemes(reading) or self._kana.phonemes(surface):
                yield Word(surface, self._pronunciations(surface, phonemes))
            else:
                is_word = any(unicodedata.category(character)[0] in "LN" for character in surface)
                yield Word(surface, {}) if is_word else None

    def _numeral(self, numeral: str, following: str, *, is_group: bool) -> Iterator[Word | None]:
        """`is_group` if a hyphen and more digits follow, as in a telephone number, where の may be said for it."""
        digits = numeral.translate(_KANJI_DIGITS)
        if following.startswith(tuple("月日時分")):
            digits = digits.lstrip("0") or "0"
        forms = written_out(digits)
        tokens, counter, rest = _analyse_head(forms[0] if forms else digits, following)
        readings = [re.sub("[^ァ-ー]", "", "".join(reading for _, reading in tokens))]
        if digits == "1" and following.startswith("日"):  # Open JTalk needs the month to read it as a date
            readings = ["ツイタチ", "イチニチ"]
            counter = "日"
            rest = _analyse(following[1:]) if following[1:] else []
        readings += [_reading(form + counter) for form in forms[1:]]
        readings += _other_readings(tokens[0][0]) if counter and len(tokens) == 1 else []
        if not forms:
            bare = re.sub("[^0-9.]", "", digits)
            counted = _reading(counter) if counter else ""
            readings += [each + counted for each in (*digit_by_digit(bare), *map(_reading, as_amounts(bare)))]
        readings += [other for reading in readings for other in with_other_names(reading)]
        readings += [reading + "ノ" for reading in readings if is_group]
        yield word_from(numeral + counter, self._ranked(map(self._kana.phonemes, readings)))
        yield from self._words_of(rest)

    def _latin(self, word: str, following: str, in_romaji: bool) -> Iterator[Word | None]:
        romaji = [each for said in romaji_readings(word) for each in (said, held_vowels(said, self._language))]
        if len(word) > _LONGEST_LATIN_WORD:
            yield word_from(word, self._ranked(romaji))
            yield from self._plain(following)
            return
        tokens, ending, rest = _analyse_head(word, following)
        usual = self._kana.phonemes("".join(reading for _, reading in tokens))
        letters = self._kana.phonemes(letter_by_letter(word))
        is_listed = bool(ending) or not _is_spelled_out(word, tokens)
        if in_romaji and romaji:
            readings = [*romaji, usual if is_listed or word.isupper() else None]
            is_guess = False
        else:
            english, is_guess = english_style(word)
            said = [*romaji, *english] if is_guess else [*english, *romaji]
            said_ending = (self._kana.phonemes(_reading(ending)) or ()) if ending else ()
            others = [each + said_ending for each in (*said, letters) if each]
            comes_first = is_listed or word.isupper() or len(word) == 1
            readings = [usual, *others] if comes_first else [*others, usual]
            is_guess = is_guess and not (comes_first or romaji)
        yield word_from(word + ending, self._ranked(readings), is_guess=is_guess)
        yield from self._words_of(rest)

    def _ranked(self, readings: Iterable[Phonemes | None]) -> list[Pronunciation]:
        known = [each for each in readings if each and all(phoneme in self._language.class_of for phoneme in each)]
        return [Pronunciation(each, cost=_OTHER_SPELLING_COST * bool(rank)) for rank, each in enumerate(known)]

    def _pronunciations(self, surface: str, usual: Phonemes) -> dict[Phonemes, float]:
        """Text in kana alone is often parsed wrongly, so the audio gets to choose between は as /ha/ and as /wa/."""
        costs = {usual: 0.0}
        if _KANJI.search(surface):
            others = [(reading, _OTHER_READING_COST) for reading in _other_readings(surface)]
        else:
            spellings = [surface]
            for kana, spoken in self._language.text["particles"].items():
                places = [at for at in (0, len(surface) - 1) if surface[at] == kana]
                spellings += [surface[:at] + spoken + surface[at + 1 :] for at in places]
            others = [(spelling, _OTHER_SPELLING_COST) for spelling in spellings]
        for reading, cost in others:
            if phonemes := self._kana.phonemes(reading):
                costs.setdefault(phonemes, cost)
        for phonemes, cost in list(costs.items()):
            costs.setdefault(held_vowels(phonemes, self._language), cost + _OTHER_SPELLING_COST)
        return costs
