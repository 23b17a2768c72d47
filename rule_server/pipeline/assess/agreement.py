"""Judges whether a transcript belongs to its recording at all."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from rule_server.languages.language import Language
from rule_server.languages.pronunciation import Word
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.pipeline.align.forced_alignment import AlignedTurn
from rule_server.pipeline.assess.full_forms import in_full_forms
from rule_server.pipeline.assess.word_fit import SQUEEZED_MS, blurs_by_speaker
from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import Fit, Phone
from rule_server.pipeline.pronounce import Turn
from sonayomi_wire.acoustic_models import LARGE
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.signal_pb2 import Opened

# A word fails on one odd sound far more easily than a sentence, so less is asked of it.
_LEAST_WORD_AGREEMENT = 0.45
_LEAST_SENTENCE_AGREEMENT = 0.615
_WORD_PHONEMES = 7
_SENTENCE_PHONEMES = 12
# With few vowels, a wrong transcript finds many of its own in the recording by chance.
_FEW_VOWELS = 5
_LEAST_AGREEMENT_WITH_FEW_VOWELS = 0.68
_MORE_AGREEMENT_IN_NOISE = 0.07
_LARGE_MODELS_ALLOWANCE = 0.025  # it is surer of what it hears, so an accent or a noise costs a sentence more
_UNHEARD_PROBABILITY = 0.001
_HEARD_PROBABILITY = 0.1
_LEEWAY_A_BLUR = 0.25
_MOST_LEEWAY = 0.12
_ACCENTED_AGREEMENT = 0.6  # of a phoneme that has a sound of its own, but not the written one
# What only one side has weighs little, since the rest of such a transcript is still right.
_LEFT_OUT_WEIGHT = 0.3
_STRAY_WEIGHT = 0.1
_DAMAGED_SHARE = 0.1
_CHARACTERS_FOR_A_HINT = 2000


def judge_turns(job: Job, turns: Sequence[AlignedTurn], opened: Opened, language: Language, *, is_timed: bool) -> None:
    """Give a `problem` to each turn whose path cannot be used.

    Where most of a speaker's turns fit, the transcript is theirs. Less is then asked of the rest, as far as the turns
    that fit show that this speaker is hard to hear.
    """
    for each in turns:
        each.turn.problem = _turn_problem(job, each, opened, language, is_timed=is_timed)
    fitting = [each for each in turns if not each.turn.problem]
    blurs = blurs_by_speaker(fitting)
    all_turns = Counter(each.turn.speaker for each in turns)
    fitting_turns = Counter(each.turn.speaker for each in fitting)
    for each in turns:
        speaker = each.turn.speaker
        if each.turn.problem and 2 * fitting_turns[speaker] > all_turns[speaker]:
            leeway = min(_MOST_LEEWAY, _LEEWAY_A_BLUR * blurs[speaker].excess)
            each.turn.problem = _turn_problem(job, each, opened, language, is_timed=is_timed, leeway=leeway)
            each.is_doubtful = not each.turn.problem


def _turn_problem(
    job: Job, aligned: AlignedTurn, opened: Opened, language: Language, *, is_timed: bool, leeway: float = 0.0
) -> str:
    """Why this turn's path cannot be used, or nothing."""
    if is_timed and 1000 * aligned.turn.utterance.start_seconds >= opened.decoded_ms:
        return f"it starts after the recording's end, at {opened.decoded_ms / 1000:.2f} s"
    if not is_timed and _is_much_damaged(opened):
        return ""
    allowance = _LARGE_MODELS_ALLOWANCE if job.options.acoustic_model == LARGE else 0.0
    path = in_full_forms(aligned, language).path
    return match_problem(aligned.turn.words, path, language, allowance=allowance, leeway=leeway)


def refuse_if_all_failed(turns: Sequence[Turn], reader: TranscriptReader) -> None:
    if all(turn.problem for turn in turns):
        text = " ".join(turn.utterance.text for turn in turns)
        hint = reader.language_hint(text[:_CHARACTERS_FOR_A_HINT])
        lead = f"none of the {len(turns)} utterances could be aligned. Of the first: " if len(turns) > 1 else ""
        raise InputError(lead + turns[0].problem + hint)


def match_problem(
    words: Mapping[int, Word],
    path: Sequence[Phone],
    language: Language | None = None,
    *,
    allowance: float = 0.0,
    leeway: float = 0.0,
) -> str:
    """Why these words cannot be what was said, or nothing. `allowance` is for a sentence, and `leeway` for any text."""
    if all(word.is_tag for word in words.values() if word.pronunciations):
        return ""
    if all(phone.is_pause for phone in path):
        return "the transcript does not match the recording: no speech was heard"
    share = agreement(words, path)
    if share < _least_agreement(path, language, allowance) - leeway:
        return f"the transcript does not match the recording, and may be another's: only {share:.0%} agrees"
    return ""


def _is_much_damaged(opened: Opened) -> bool:
    """Then the words that are missing say nothing about the transcript."""
    damaged_ms = sum(span.end_ms - span.start_ms for span in opened.damaged)
    return damaged_ms > _DAMAGED_SHARE * opened.decoded_ms


def _ramp(value: float, start: float, end: float) -> float:
    """From 0 at `start` to 1 at `end`, and level beyond them."""
    return min(1.0, max(0.0, (value - start) / (end - start)))


def _phone_agreement(fit: Fit) -> float:
    """An accent puts another sound in a phoneme's place. A wrong transcript has phonemes with no place at all."""
    log_probability = math.log(max(fit.probability, _UNHEARD_PROBABILITY))
    heard = _ramp(log_probability, math.log(_UNHEARD_PROBABILITY), math.log(_HEARD_PROBABILITY))
    if fit.searched_ms <= SQUEEZED_MS:
        return heard
    return _ACCENTED_AGREEMENT + (1 - _ACCENTED_AGREEMENT) * heard


def agreement(words: Mapping[int, Word], path: Sequence[Phone]) -> float:
    """How far the recording bears out the written phonemes, from 0 to 1. A person vouches for a corrected word."""
    speech = [phone for phone in path if phone.is_spelled and not phone.is_pause]
    places = [index for index, phone in enumerate(speech) if phone.is_written]
    if not places:
        return float(any(phone.is_kept for phone in path))
    spoken = {speech[index].word for index in places}
    unspoken = (word for number, word in words.items() if number not in spoken and not word.is_tag)
    left_out = sum(len(word.usual_phonemes) for word in unspoken)
    borne_out = sum(1.0 if speech[index].is_kept else _phone_agreement(speech[index].fit) for index in places)
    # An introduction or an ending that is not written says nothing against the words between.
    stray = len(speech) - len(places)
    stray_between = places[-1] + 1 - places[0] - len(places)
    replaced = min(left_out, stray)
    one_sided = _LEFT_OUT_WEIGHT * (left_out - replaced) + _STRAY_WEIGHT * max(0, stray_between - replaced)
    return borne_out / (len(places) + replaced + one_sided)


def _has_few_vowels(language: Language) -> bool:
    plain = (language.plain(vowel) for vowel in language.classes.get("vowel", ()))
    qualities = {language.short.get(vowel, vowel) for vowel in plain}
    return len(qualities) <= _FEW_VOWELS


def _least_agreement(path: Sequence[Phone], language: Language | None, allowance: float) -> float:
    has_few_vowels = language is not None and _has_few_vowels(language)
    of_a_sentence = _LEAST_AGREEMENT_WITH_FEW_VOWELS if has_few_vowels else _LEAST_SENTENCE_AGREEMENT
    covering = sum(phone.fit.covering for phone in path) / len(path)
    of_a_sentence += _MORE_AGREEMENT_IN_NOISE * covering
    of_a_sentence -= allowance * (1 + covering)
    spoken = sum(not phone.is_pause for phone in path)
    sentence_share = _ramp(spoken, _WORD_PHONEMES, _SENTENCE_PHONEMES)
    return _LEAST_WORD_AGREEMENT + (of_a_sentence - _LEAST_WORD_AGREEMENT) * sentence_share
