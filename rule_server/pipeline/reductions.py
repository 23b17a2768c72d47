"""Has the rules offer the forms that words take in running speech."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rule_server.languages.language import PAUSE, Language
from rule_server.languages.pronunciation import Reduction, Word, dictionary_key, with_digits
from rule_server.pipeline.job import Job
from rule_server.reasoning.engine import Engine

_WORDS_AT_ONCE = 200  # a request holds an engine only for so long
_MOST_CONTRACTED_WORDS = 4
_MOST_ORIGINS = 3  # of a word's pronunciations
_MOST_PHONEMES = 24
_MOST_REDUCTIONS = 6
_LONGEST_TEXT = 40
_HIGHEST_COST = 60.0


def with_reductions(job: Job, runs: Sequence[Sequence[Word]]) -> list[list[Word]]:
    """Each run is one speaker's words in a row, such as an utterance."""
    if job.language.is_open or not job.knowledge.offers_forms:
        return [list(run) for run in runs]
    gap = Word("", {})
    words = [word for run in runs for word in (*run, gap)]
    reduced = list[Word]()
    for first in range(0, len(words), _WORDS_AT_ONCE):
        places = range(first, min(len(words), first + _WORDS_AT_ONCE + _MOST_CONTRACTED_WORDS))
        rows = [row for place in places for row in _form_rows(words, place)]
        offers = dict[int, list[Reduction]]()
        if rows:
            with job.loans.engine() as engine:
                engine.pronounce([*_sound_rows(job.language), *rows])
                offers = _offers(engine, words)
        for place in places[:_WORDS_AT_ONCE]:
            word = words[place]
            reduced.append(replace(word, reductions=_cheapest(word, offers[place])) if place in offers else word)
    remaining = iter(word for word in reduced if word is not gap)
    return [[next(remaining) for _ in run] for run in runs]


def _is_reducible(word: Word) -> bool:
    """A user's own pronunciation stands, and a guess is too weak to build on."""
    is_listed = bool(word.text and word.pronunciations) and not (word.is_given or word.is_guess or word.is_tag)
    return is_listed and len(word.usual_phonemes) <= _MOST_PHONEMES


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
    if not _is_reducible(word):
        return
    previous = _neighbour(words, place, -1)
    following = _neighbour(words, place, 1)
    texts = map(_quoted, (word, previous, following))
    context = (*texts, place + 1 if following else "nil", _usual_symbols(previous)[-1], _usual_symbols(following)[0])
    for origin, (phonemes, cost) in enumerate(list(word.pronunciations.items())[:_MOST_ORIGINS]):
        yield _row("form", place, *context, origin, cost, *with_digits(phonemes, word.stresses.get(phonemes, ())))


def _offers(engine: Engine, words: Sequence[Word]) -> dict[int, list[Reduction]]:
    """By the word's place. A contraction is dropped if it would take in a word that must stay as it is."""
    offers = defaultdict[int, list[Reduction]](list)
    for place, origin, count, cost, *rest in engine.rows(
        "spoken-form", "word", "origin", "words", "cost", "rules", "sounds"
    ):
        rules = tuple(each for each in rest if each in engine.knowledge.rules)
        if not rules:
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


def _sound(engine: Engine, symbol: str, rule: str) -> tuple[str, str, str, str]:
    """Its phoneme, its stress, its allophone and what it is sought as. `allophone` writes them as T/flap/D."""
    class_of = engine.knowledge.language.class_of
    written, _, rest = symbol.partition("/")
    allophone, _, sought = rest.partition("/")
    phoneme = written if written in class_of else written.rstrip("012")
    for name in (phoneme, sought or phoneme):
        if name not in class_of or name == PAUSE:
            raise engine.rule_error(rule, f"{name} is not a phoneme of {engine.knowledge.language.code}")
    return phoneme, written.removeprefix(phoneme), allophone, sought or phoneme


def _cheapest(word: Word, offers: Sequence[Reduction]) -> tuple[Reduction, ...]:
    """Each once, and none that the search could not tell from one of the dictionary's."""
    distinct: dict[tuple[object, ...], Reduction] = {}
    for offer in sorted(offers, key=lambda offer: (offer.cost, offer.rules)):
        if offer.joined_texts or offer.sought not in word.pronunciations:
            distinct.setdefault((offer.sought, offer.joined_texts), offer)
    return tuple(distinct.values())[:_MOST_REDUCTIONS]
