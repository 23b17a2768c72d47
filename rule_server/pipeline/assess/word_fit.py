"""Judges whether a word sounds as written, and says by which sign it does not.

Talk is heard far less clearly than read speech. So one sign weighs the whole word, and holds for any speaker. Two more
find a single wrong sound, and ask for more as the speaker's other words are heard less clearly.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rule_server.pipeline.align.forced_alignment import AlignedTurn
from rule_server.pipeline.phone import Phone

# A phoneme's surprisal is the negative natural log of the probability that free recognition hears it there.
_MOST_SURPRISAL = 12.0
SQUEEZED_MS = 20  # the least that the search can give a phoneme

_USUAL_SURPRISAL = 3.9  # a phoneme with less speaks for its word
_OWN_TIME_WEIGHT = 0.5  # an accent puts another sound in a phoneme's place, and a wrong word has no place for it
_MISMATCH_WEIGHT = 0.04  # in the word and beside it, where the sounds go that a wrong word leaves over
_MOST_MISMATCH = 150.0
_DOUBTFUL_WORD = 6.5
_SHORT_WORD_PHONEMES = 2
_SHORT_WORD_ALLOWANCE = 3.0  # talk swallows "a", "I" and "you" whole

_DOUBTFUL_PAIR_SURPRISAL = 15.0
_DOUBTFUL_MISMATCH = 60.0  # in one phoneme that was stretched over other sounds
_BLURRED_SURPRISAL = 3.0  # counting no more, a few wrong words hardly blur a speaker
_CLEAR_BLUR = 0.4  # as in read speech
_LEAST_EXCESS_OF_TALK = 0.1
_STRICTNESS_A_BLUR = 6.0
_PRESUMED_CLEAR_PHONEMES = 10


def surprisal(phone: Phone) -> float:
    return -math.log(phone.fit.probability) if phone.fit.probability > 0 else math.inf


class Blur(NamedTuple):
    """How poorly some written phonemes are heard."""

    total: float = 0.0
    phonemes: int = 0

    @classmethod
    def of(cls, phones: Iterable[Phone]) -> "Blur":
        written = [phone for phone in phones if phone.is_written and phone.is_spelled and not phone.is_pause]
        return cls(sum(min(_BLURRED_SURPRISAL, surprisal(phone)) for phone in written), len(written))

    def without(self, phones: Iterable[Phone]) -> "Blur":
        theirs = Blur.of(phones)
        return Blur(self.total - theirs.total, self.phonemes - theirs.phonemes)

    @property
    def excess(self) -> float:
        """Of a phoneme's mean over that of clear speech. It is about 0.5 in talk on the telephone."""
        return max(0.0, self.total / (self.phonemes + _PRESUMED_CLEAR_PHONEMES) - _CLEAR_BLUR)

    @property
    def is_clear(self) -> bool:
        return self.excess < _LEAST_EXCESS_OF_TALK


def blurs_by_speaker(turns: Iterable[AlignedTurn]) -> dict[str, Blur]:
    paths = defaultdict[str, list[Phone]](list)
    for aligned in turns:
        paths[aligned.turn.speaker] += aligned.path
    return {speaker: Blur.of(path) for speaker, path in paths.items()}


def _weight_against(phone: Phone) -> float:
    weight = 1.0 if phone.fit.searched_ms <= SQUEEZED_MS else _OWN_TIME_WEIGHT
    return weight * min(_MOST_SURPRISAL, surprisal(phone)) - _USUAL_SURPRISAL


def _is_doubtful_as_a_whole(spoken: Sequence[Phone], bordering: Sequence[Phone], blur: Blur) -> bool:
    may_be_swallowed = len(spoken) <= _SHORT_WORD_PHONEMES and not blur.is_clear
    most = _DOUBTFUL_WORD + _SHORT_WORD_ALLOWANCE * may_be_swallowed
    mismatch = min(_MOST_MISMATCH, sum(phone.fit.mismatch for phone in (*spoken, *bordering)))
    return sum(map(_weight_against, spoken)) + _MISMATCH_WEIGHT * mismatch > most


def mismatch_reason(phones: Sequence[Phone], bordering: Sequence[Phone], speakers_blur: Blur) -> str:
    """Why their word is doubtful, or nothing. `bordering` are the pauses beside it, and the next phoneme each way."""
    spoken = [phone for phone in phones if not phone.is_pause]
    unheard = " ".join(phone.phoneme for phone in spoken if surprisal(phone) > _USUAL_SURPRISAL)
    blur = speakers_blur.without(phones)
    strictness = 1 + _STRICTNESS_A_BLUR * blur.excess
    has_wrong_sound = sum(sorted(map(surprisal, spoken))[-2:]) > strictness * _DOUBTFUL_PAIR_SURPRISAL
    if unheard and (has_wrong_sound or _is_doubtful_as_a_whole(spoken, bordering, blur)):
        return f"/{unheard}/ not heard"
    stretched = max(phones, key=lambda phone: phone.fit.mismatch)
    if stretched.fit.mismatch > strictness * _DOUBTFUL_MISMATCH:
        return f"/{stretched.phoneme}/ covers other sounds"
    return ""
