"""A reading's phonemes as the measuring rules know them."""

from collections import defaultdict
from typing import NamedTuple

from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from sonayomi_wire.v1.recognizer_pb2 import Phoneme, Reading

UNSPELLED = "unspelled"


class Phone(NamedTuple):
    """Times count from the start of the recording. A label that the language lacks has the symbol of a noise."""

    message: Phoneme
    symbol: str
    stress: str
    phoneme_class: str
    start_ms: float
    end_ms: float
    left: str = "pause"
    right: str = "pause"
    next_end_ms: float = 0.0

    @property
    def is_known(self) -> bool:
        return self.phoneme_class != UNSPELLED


def _phone(message: Phoneme, language: Language) -> Phone:
    label = message.phoneme
    plain = language.plain(message.phoneme)
    times_ms = round(1000 * message.start_seconds, 4), round(1000 * message.end_seconds, 4)
    if label in language.devoiced.values():
        return Phone(message, label, "", "devoiced", *times_ms)
    if plain not in language.class_of:
        return Phone(message, SPOKEN_NOISE, "", UNSPELLED, *times_ms)
    stress = label[-1] if plain != PAUSE and not language.is_open and label[-1] in "012" else ""
    return Phone(message, plain, stress, language.class_of[plain], *times_ms)


def phones_of(reading: Reading, language: Language) -> dict[str, list[Phone]]:
    """By speaker. Each gets its duration, which needs no rule."""
    by_speaker = defaultdict[str, list[Phone]](list)
    for message in reading.phonemes:
        phone = _phone(message, language)
        earlier = by_speaker[message.speaker]
        message.measures["duration_ms"] = phone.end_ms - phone.start_ms
        message.stress = phone.stress
        if earlier:
            earlier[-1] = earlier[-1]._replace(right=phone.phoneme_class, next_end_ms=phone.end_ms)
            phone = phone._replace(left=earlier[-1].phoneme_class)
        earlier.append(phone._replace(next_end_ms=phone.end_ms))
    return by_speaker
