"""How much a request may bring. docs/operations.md states every limit."""

import argparse
from dataclasses import dataclass

from sonayomi_wire.errors import InputError
from sonayomi_wire.settings import add_setting, count, positive
from sonayomi_wire.v1.recognizer_pb2 import StreamRequest

MOST_CHANNELS = 64
MOST_REQUESTS = 64
_MOST_TRANSCRIPT_CHARACTERS = 1_000_000  # six hours of speech, even as phonemes
_MOST_UTTERANCES = 50_000
_MOST_SPEAKERS = 200
_MOST_VOCABULARY_CHARACTERS = 8_000_000
_MOST_GRAMMAR_CHARACTERS = 500_000
_MOST_DICTIONARY_ENTRIES = 250_000
_MOST_ENTRY_CHARACTERS = 1_000
_RATES_HZ = range(4_000, 384_001)


@dataclass(frozen=True)
class Limits:
    audio_bytes: int = 8 << 30
    audio_seconds: float = 6 * 3600

    def check_bytes(self, size: int) -> None:
        if size > self.audio_bytes:
            raise InputError(f"the audio is larger than the limit of {self.audio_bytes:,} bytes")

    def check_seconds(self, seconds: float) -> None:
        if seconds > self.audio_seconds:
            raise InputError(f"the audio is longer than the limit of {self.audio_seconds:,g} s")


def check_format(rate_hz: int, channels: int) -> None:
    if rate_hz not in _RATES_HZ:
        raise InputError(f"a sample rate of {rate_hz} Hz is outside {_RATES_HZ[0]} to {_RATES_HZ[-1]} Hz")
    if not 0 < channels <= MOST_CHANNELS:
        raise InputError(f"the audio has {channels} channels, and the limit is {MOST_CHANNELS}")


def check_speakers(count: int | None) -> None:
    if count is not None and not (isinstance(count, int) and 1 <= count <= _MOST_SPEAKERS):
        raise InputError(f"the number of speakers must be from 1 to {_MOST_SPEAKERS}, and not {count!r}")


def check_text(start: StreamRequest.Start) -> None:
    def check(size: int, most: int, what: str) -> None:
        if size > most:
            raise InputError(f"{what.format(f'{size:,}')}, and the limit is {most:,}")

    labels = start.boundaries.phonemes
    check(len(labels) + len(start.boundaries.words), _MOST_TRANSCRIPT_CHARACTERS, "the boundaries have {} labels")
    check(len({each.speaker for each in labels}), _MOST_SPEAKERS, "the boundaries have {} speakers")
    check(max((len(each.text) for each in labels), default=0), _MOST_ENTRY_CHARACTERS, "a label has {} characters")
    reviewed = [*(each.interval for each in start.corrections.phonemes), *start.corrections.words]
    check(len(reviewed), _MOST_TRANSCRIPT_CHARACTERS, "the corrections have {} labels")
    check(len({each.speaker for each in reviewed}), _MOST_SPEAKERS, "the corrections have {} speakers")
    check(max((len(each.text) for each in reviewed), default=0), _MOST_ENTRY_CHARACTERS, "a label has {} characters")
    utterances = start.utterances.utterances
    check(len(utterances), _MOST_UTTERANCES, "the transcript has {} utterances")
    check(len({each.speaker for each in utterances}), _MOST_SPEAKERS, "the transcript has {} speakers")
    longest_name = max((len(each.speaker) for each in utterances), default=0)
    check(longest_name, _MOST_ENTRY_CHARACTERS, "a speaker's name has {} characters")
    characters = len(start.text or start.phonemes) + sum(len(each.text) for each in utterances)
    check(characters, _MOST_TRANSCRIPT_CHARACTERS, "the transcript has {} characters")
    search = start.options.search
    check(len(search.vocabulary), _MOST_VOCABULARY_CHARACTERS, "the vocabulary has {} characters")
    check(len(search.grammar), _MOST_GRAMMAR_CHARACTERS, "the grammar has {} characters")
    dictionary = start.dictionary or search.dictionary
    check(len(dictionary), _MOST_DICTIONARY_ENTRIES, "the dictionary has {} entries")
    longest = max((len(entry.word) + len(entry.pronunciation) for entry in dictionary), default=0)
    check(longest, _MOST_ENTRY_CHARACTERS, "an entry of the dictionary has {} characters")


def add_limit_settings(parser: argparse.ArgumentParser) -> None:
    add_setting(parser, "--max-audio-bytes", count, Limits.audio_bytes, "N", "of one recording")
    add_setting(parser, "--max-audio-seconds", positive, Limits.audio_seconds, "S", "of one recording")
