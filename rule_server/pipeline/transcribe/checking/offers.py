"""What a trial alignment may take between a draft's words: a filler, or a first attempt at the next word."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from rule_server.languages.language import Language
from rule_server.languages.pronunciation import Phonemes, Word
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.pipeline.job import Job
from rule_server.pipeline.reductions import with_reductions

# In natural logs.
_REPEAT_COST = 10.0
_CUT_OFF_COST = 13.0
_HIGHEST_COST = 60.0
_MOST_REPEATED_PHONEMES = 6
_MOST_REPEATED_FORMS = 2
_MOST_WORDS = 150  # more than half a minute holds, and the search's memory grows with each offer
_FIRST_SYLLABLE = re.compile(r"(qu|[b-df-hj-np-tv-z]+)([aeiou]+)(?=[a-z])")


class Choice(NamedTuple):
    kind: Literal["filler", "repeat", "cut-off"]
    text: str
    cost: float
    restarted_words: int = 0


class Offer(NamedTuple):
    """One optional word of the search, with a pronunciation for each choice."""

    word: Word
    choices: Sequence[Choice]

    @classmethod
    def of(cls, choices: Mapping[Phonemes, Choice]) -> "Offer":
        costs = {phonemes: choice.cost for phonemes, choice in choices.items()}
        return cls(Word("", costs), list(choices.values()))

    def before(self, word: Word) -> "Offer":
        return self._replace(word=replace(self.word, pause_before=word.pause_before))


def filler_offer(job: Job, reader: TranscriptReader) -> Offer | None:
    """The fillers that the rules name for the language, with the sounds that they hold."""
    with job.loans.engine() as engine:
        engine.check([f"(draft-language (code {job.language.code}))"])
        named = engine.rows("filler-offer", "text", "cost", "rule")
        for _, cost, rule in named:
            if not (isinstance(cost, int | float) and 0 < cost < _HIGHEST_COST):
                raise engine.rule_error(rule, f"a filler's cost must be above 0 and below {_HIGHEST_COST:.0f}")
    runs = with_reductions(job, [list(reader.from_text(str(text), {})) for text, _, _ in named])
    choices = {
        sounds: Choice("filler", str(text), cost)
        for (text, cost, _), run in zip(named, runs, strict=True)
        if (sounds := _usual_phonemes(run))
    }
    if not choices:
        return None
    held = {sound.phoneme: sound for run in reversed(runs) for word in run for sound in word.held_sounds}
    offer = Offer.of(choices)
    return offer._replace(word=replace(offer.word, held_sounds=tuple(held.values())))


def with_offers(words: Sequence[Word], filler: Offer | None, language: Language) -> Iterator[Word | Offer]:
    """Nothing is offered inside what may be a contraction."""
    if len(words) > _MOST_WORDS:
        yield from words
        return
    joined_until = 0
    for place, word in enumerate(words):
        if place >= joined_until:
            restart = _restart_offer(words[place : place + 2], language)
            opens_phrase = place == 0 or word.pause_before
            offers = (filler if restart and opens_phrase else None, restart, filler)
            yield from (offer.before(word) for offer in offers if offer)
        joined_until = max([joined_until, *(place + 1 + len(each.joined_texts) for each in word.reductions)])
        yield word
    if filler:
        yield filler


def _usual_phonemes(words: Sequence[Word]) -> Phonemes:
    return tuple(phoneme for word in words for phoneme in word.usual_phonemes)


def _restart_offer(words: Sequence[Word], language: Language) -> Offer | None:
    """For the next two words, or the last one."""
    word = words[0]
    if word.is_tag or word.is_guess or not word.pronunciations:
        return None
    choices = {sounds: Choice("cut-off", text, _CUT_OFF_COST, 1) for sounds, text in _cut_offs(word, language)}
    for sounds in list(word.pronunciations)[:_MOST_REPEATED_FORMS]:
        choices[sounds] = Choice("repeat", word.text, _REPEAT_COST, 1)
    if len(words) > 1 and words[1].pronunciations and not (words[1].is_tag or words[1].pause_before):
        text = space_of(language).join(each.text for each in words)
        choices[_usual_phonemes(words)] = Choice("repeat", text, _REPEAT_COST, 2)
    short = {sounds: choice for sounds, choice in choices.items() if len(sounds) <= _MOST_REPEATED_PHONEMES}
    return Offer.of(short) if short else None


def space_of(language: Language) -> str:
    return "" if language.spelling else " "


def _cut_offs(word: Word, language: Language) -> Iterator[tuple[Phonemes, str]]:
    """The word's first consonants, and its first syllable up to the vowel, where they can be spelled."""
    sounds = word.usual_phonemes
    onset = next((place for place, each in enumerate(sounds) if language.class_of.get(each) == "vowel"), 0)
    if language.is_open or not 0 < onset < len(sounds) - 1:
        return
    if language.spelling:
        yield sounds[: onset + 1], f"{language.spell(sounds[: onset + 1])}、"
    elif letters := _FIRST_SYLLABLE.match(word.text.casefold()):
        yield sounds[:onset], f"{letters[1]}-"
        yield sounds[: onset + 1], f"{letters[0]}-"
