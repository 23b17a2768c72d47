"""Step 1: from a request's transcript to turns, each with its words and their pronunciations."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from itertools import count

from rule_server.languages.pronunciation import Dictionary, Word, contracted
from rule_server.languages.transcripts.phonemic import phonemic_words
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.pipeline.job import Job
from rule_server.pipeline.overruns import Timing, likely_ends_seconds
from rule_server.pipeline.reductions import with_reductions
from rule_server.pipeline.sought import Sought
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import MOST_CHANNELS
from sonayomi_wire.v1.recognizer_pb2 import StreamRequest, Utterance

_LATEST_SECONDS = 1e6


@dataclass
class Turn:
    """One utterance. A transcript without times is a single turn."""

    utterance: Utterance
    words: dict[int, Word] = field(default_factory=dict)  # by their numbers in the whole transcript
    problem: str = ""  # why it cannot be aligned
    corrected: dict[int, list[Sought]] = field(default_factory=dict)  # what is sought in place of some words

    @property
    def speaker(self) -> str:
        return self.utterance.speaker

    @property
    def pronounced(self) -> dict[int, Word]:
        """The words that can be looked for."""
        return {number: word for number, word in self.words.items() if word.pronunciations}

    @property
    def sought(self) -> list[tuple[int, Sought]]:
        """What the search looks for, in order, each with its word's number."""
        sought = list[tuple[int, Sought]]()
        for number, word in self.words.items():
            if number in self.corrected:
                sought += ((number, part) for part in self.corrected[number])
            elif word.pronunciations:
                sought.append((number, Sought(word)))
        return sought

    def contract(self, first_number: int, joined_words: int) -> Word:
        """Make one word of this one and the next few."""
        joined = [self.words.pop(first_number + step) for step in range(1, joined_words + 1)]
        self.words[first_number] = contracted([self.words[first_number], *joined])
        return self.words[first_number]


def pronounce(start: StreamRequest.Start, reader: TranscriptReader, check_active: Callable[[], None]) -> list[Turn]:
    if not (turns := turns_of(start, reader, check_active)):
        raise InputError("the transcript is empty")
    return turns


def turns_of(start: StreamRequest.Start, reader: TranscriptReader, check_active: Callable[[], None]) -> list[Turn]:
    """In order of time. An utterance that cannot be read has its `problem`, and costs no other."""
    dictionary = reader.dictionary((entry.word, entry.pronunciation) for entry in start.dictionary)
    word_numbers = count()
    turns = []
    for utterance in _utterances(start):
        turn = Turn(utterance)
        try:
            _check_place(utterance)
            for word in _words(utterance.text, start, reader, dictionary):
                check_active()
                turn.words[next(word_numbers)] = word
            if turn.words and not turn.pronounced:
                raise InputError("the transcript has no word that can be read in this language")
        except InputError as error:
            turn.problem = str(error)
        if turn.words or turn.problem:
            turns.append(turn)
    turns.sort(key=_start_seconds)
    _end_overruns([turn for turn in turns if not turn.problem])
    return turns


def offer_reductions(job: Job, turns: Sequence[Turn]) -> None:
    """Give the turns' words the forms that they take in running speech."""
    if job.options.phonemic:
        return
    for turn, words in zip(turns, with_reductions(job, [list(turn.words.values()) for turn in turns]), strict=True):
        turn.words = dict(zip(turn.words, words, strict=True))


def speakers_of(turns: Sequence[Turn]) -> list[str]:
    return list(dict.fromkeys(turn.speaker for turn in turns))


def _utterances(start: StreamRequest.Start) -> Iterator[Utterance]:
    if start.HasField("utterances"):
        yield from start.utterances.utterances
    else:
        yield Utterance(text=start.text or start.phonemes)


def _check_place(utterance: Utterance) -> None:
    ends_in_time = 0 <= utterance.end_seconds < _LATEST_SECONDS
    starts_before_end = -math.inf < utterance.start_seconds <= utterance.end_seconds
    if not (ends_in_time and starts_before_end):
        raise InputError(f"{utterance.start_seconds:g} to {utterance.end_seconds:g} s is not a span of the recording")
    if utterance.channel > MOST_CHANNELS:
        raise InputError(f"there is no channel {utterance.channel}")


def _words(text: str, start: StreamRequest.Start, reader: TranscriptReader, dictionary: Dictionary) -> Iterable[Word]:
    if start.options.phonemic:
        return phonemic_words(text, reader.language)
    if start.HasField("phonemes"):
        return reader.from_phonemes(text)
    return reader.from_text(text, dictionary)


def _end_overruns(turns: Sequence[Turn]) -> None:
    timings = []
    for turn in turns:
        given = turn.utterance
        phonemes = sum(len(word.usual_phonemes) for word in turn.pronounced.values())
        timings.append(Timing(given.start_seconds, given.end_seconds, phonemes, (given.speaker, given.channel)))
    for turn, end_seconds in zip(turns, likely_ends_seconds(timings), strict=True):
        turn.utterance = copy(turn.utterance)
        turn.utterance.end_seconds = end_seconds


def _start_seconds(turn: Turn) -> float:
    seconds = turn.utterance.start_seconds
    return seconds if math.isfinite(seconds) else 0.0
