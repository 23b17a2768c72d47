"""Has the rules offer the forms that words take in running speech, and say which sounds a filler draws out."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rule_server.languages.language import PAUSE, Language
from rule_server.languages.pronunciation import HeldSound, Reduction, Word, dictionary_key, with_digits
from rule_server.pipeline.job import Job
from rule_server.reasoning.engine import Engine

_WORDS_AT_ONCE = 200  # a request holds an engine only for so long
_MOST_CONTRACTED_WORDS = 4
_MOST_ORIGINS = 4  # of a word's pronunciations
_MOST_PHONEMES = 24
_MOST_REDUCTIONS = 6
_LONGEST_TEXT = 40
_HIGHEST_COST = 60.0
_LONGEST_HELD_MS = 5000
_HELD_SLOTS = ("phoneme", "usual-ms", "rule", "alike")
_REPEATED_LETTER = re.compile(r"(.)\1+")


def with_reductions(job: Job, runs: Sequence[Sequence[Word]]) -> list[list[Word]]:
    """Each run is one speaker's words in a row, such as an utterance."""
    if job.language.is_open or not job.knowledge.pronouncing_rules:
        return [list(run) for run in runs]
    gap = Word("", {})
    words = [word for run in runs for word in (*run, gap)]
    reduced = list[Word]()
    for first in range(0, len(words), _WORDS_AT_ONCE):
        places = range(first, min(len(words), first + _WORDS_AT_ONCE + _MOST_CONTRACTED_WORDS))
        rows = [row for place in places for row in _form_rows(words, place)]
        offers = dict[int, list[Reduction]]()
        held = dict[int, list[HeldSound]]()
        if rows:
            with job.loans.engine() as engine:
                engine.pronounce([*_sound_rows(job.language), *rows])
                offers = {} if job.options.dictionary_forms else _offers(engine, words)
                held = _held_sounds(engine)
        for place in places[:_WORDS_AT_ONCE]:
            word = words[place]
            if place in offers:
                word = replace(word, reductions=_cheapest(word, offers[place]))
            if place in held:
                word = replace(word, held_sounds=tuple(held[place]))
            reduced.append(word)
    remaining = iter(word for word in reduced if word is not gap)
    return [[next(remaining) for _ in run] for run in runs]


def _is_for_rules(word: Word) -> bool:
    return bool(word.text) and not word.is_tag and 0 < len(word.usual_phonemes) <= _MOST_PHONEMES


def _is_reducible(word: Word) -> bool:
    """A user's own pronunciation stands, and a guess is too weak to build on."""
    return _is_for_rules(word) and not (word.is_given or word.is_guess)


def _row(kind: str, *values: object) -> str:
    """For `receive-forms` in engine/8-pronouncing.clp."""
    return f"{kind} {len(values)} {' '.join(map(str, values))}"


def _sound_rows(language: Language) -> Iterator[str]:
    for phoneme, phoneme_class in language.class_of.items():
        yield _row("sound", phoneme, phoneme, phoneme_class, "nil")
        if phoneme_class == "vowel" and not language.spelling:
            yield from (_row("sound", phoneme + digit, phoneme, phoneme_class, digit) for digit in "012")


def _quoted(word: Word | None) -> str:
    text = dictionary_key(word.text[:_LONGEST_TEXT]) if word else ""
    plain = "".join(each if each.isprintable() and each not in '"\\' else " " for each in text)
    return f'"{plain}"'


def _neighbour(words: Sequence[Word], place: int, step: int) -> Word | None:
    """None beyond punctuation, a tag or a word that cannot be read."""
    other = words[place + step]  # the last word is a gap, which also stands before the first
    is_parted = words[max(place, place + step)].pause_before
    return None if is_parted or other.is_tag or not other.pronunciations else other


def _usual_symbols(word: Word | None) -> list[str]:
    return with_digits(word.usual_phonemes, word.stresses.get(word.usual_phonemes, ())) if word else [PAUSE]


def _form_rows(words: Sequence[Word], place: int) -> Iterator[str]:
    word = words[place]
    if not _is_for_rules(word):
        return
    plain_text = _REPEATED_LETTER.sub(r"\1", _quoted(word)[1:-1])
    previous = _neighbour(words, place, -1)
    following = _neighbour(words, place, 1)
    texts = map(_quoted, (word, previous, following))
    context = (*texts, place + 1 if following else "nil", _usual_symbols(previous)[-1], _usual_symbols(following)[0])
    for origin, (phonemes, cost) in enumerate(list(word.pronunciations.items())[:_MOST_ORIGINS]):
        symbols = with_digits(phonemes, word.stresses.get(phonemes, ()))
        yield _row("form", place, *context, origin, cost, f'"{plain_text}"', *symbols)


def _offers(engine: Engine, words: Sequence[Word]) -> dict[int, list[Reduction]]:
    """By the word's place. A contraction is dropped if it would take in a word that must stay as it is."""
    offers = defaultdict[int, list[Reduction]](list)
    for place, origin, count, cost, *rest in engine.rows(
        "spoken-form", "word", "origin", "words", "cost", "rules", "sounds"
    ):
        rules = tuple(each for each in rest if each in engine.knowledge.rules)
        if not rules or not _is_reducible(words[place]):
            continue
        if count not in range(1, _MOST_CONTRACTED_WORDS + 1):
            raise engine.rule_error(rules[-1], f"a contraction has 1 to {_MOST_CONTRACTED_WORDS} words, not {count}")
        if not abs(cost) < _HIGHEST_COST:
            raise engine.rule_error(rules[-1], f"a form's cost must be within {_HIGHEST_COST:.0f} of zero")
        word, *joined = words[place : place + count]
        if any(each.pause_before or not _is_reducible(each) for each in joined):
            continue
        sounds = [_sound(engine, str(symbol), rules[-1]) for symbol in rest[len(rules) :]]
        phonemes, stresses, allophones, sought = zip(*sounds, strict=True)
        full = list(word.pronunciations)[origin]
        symbols = with_digits(full, word.stresses.get(full, ()))
        symbols += (symbol for each in joined for symbol in _usual_symbols(each))
        joined_texts = tuple(each.text for each in joined)
        offers[place].append(
            Reduction(phonemes, stresses, allophones, sought, float(cost), rules, " ".join(symbols), joined_texts)
        )
    return offers


def _held_sounds(engine: Engine) -> dict[int, list[HeldSound]]:
    """By the word's place."""
    held = defaultdict[int, list[HeldSound]](list)
    for place, phoneme, usual_ms, rule, *alike in engine.rows("held-sound", "word", *_HELD_SLOTS):
        if not (isinstance(usual_ms, int | float) and 0 < usual_ms <= _LONGEST_HELD_MS):
            raise engine.rule_error(rule, f"a sound is held for 1 to {_LONGEST_HELD_MS} ms, not {usual_ms}")
        for name in (phoneme, *(each for each in alike if each != PAUSE)):
            _check_phoneme(engine, name, rule)
        held[place].append(HeldSound(phoneme, usual_ms, tuple(alike), rule))
    return held


def _check_phoneme(engine: Engine, name: str, rule: str) -> None:
    language = engine.knowledge.language
    if name not in language.class_of or name == PAUSE:
        raise engine.rule_error(rule, f"{name} is not a phoneme of {language.code}")


def _sound(engine: Engine, symbol: str, rule: str) -> tuple[str, str, str, str]:
    """Its phoneme, its stress, its allophone and what it is sought as. `allophone` writes them as T/flap/D."""
    class_of = engine.knowledge.language.class_of
    written, _, rest = symbol.partition("/")
    allophone, _, sought = rest.partition("/")
    phoneme = written if written in class_of else written.rstrip("012")
    for name in (phoneme, sought or phoneme):
        _check_phoneme(engine, name, rule)
    return phoneme, written.removeprefix(phoneme), allophone, sought or phoneme


def _cheapest(word: Word, offers: Sequence[Reduction]) -> tuple[Reduction, ...]:
    """Each once, and none that the search could not tell from one of the dictionary's."""
    distinct: dict[tuple[object, ...], Reduction] = {}
    for offer in sorted(offers, key=lambda offer: (offer.cost, offer.rules)):
        if offer.joined_texts or offer.sought not in word.pronunciations:
            distinct.setdefault((offer.sought, offer.joined_texts), offer)
    return tuple(distinct.values())[:_MOST_REDUCTIONS]
