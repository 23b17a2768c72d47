"""A request's transcript as turns, each with its words. One without times is a single turn."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from rule_server.languages.language import Language
from rule_server.languages.pronunciation import Word, transcript_message
from rule_server.languages.transcripts.phonemic import phonemic_words
from rule_server.languages.transcripts.reader import TranscriptReader
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import MOST_CHANNELS
from sonayomi_wire.v1.recognizer_pb2 import StreamRequest, Utterance
from sonayomi_wire.v1.signal_pb2 import Transcript

_LATEST_SECONDS = 1e6


@dataclass
class Turn:
    utterance: Utterance
    words: list[Word] = field(default_factory=list)
    problem: str = ""  # why it cannot be aligned

    @property
    def readable(self) -> list[int]:
        """The numbers of the words that can be looked for."""
        return [number for number, word in enumerate(self.words) if word.pronunciations]


def _problem_of(utterance: Utterance) -> str:
    if (
        not 0 <= utterance.end_seconds < _LATEST_SECONDS
        or not -math.inf < utterance.start_seconds <= utterance.end_seconds
    ):
        return f"{utterance.start_seconds:g} to {utterance.end_seconds:g} s is not a span of the recording"
    if utterance.channel > MOST_CHANNELS:
        return f"there is no channel {utterance.channel}"
    return ""


def read_turns(start: StreamRequest.Start, reader: TranscriptReader, check_active: Callable[[], None]) -> list[Turn]:
    """In order of time. An utterance that cannot be read has its `problem`, and costs no other."""
    dictionary = reader.dictionary((entry.word, entry.pronunciation) for entry in start.dictionary)

    def words_of(text: str) -> Iterable[Word]:
        if start.options.phonemic:
            return phonemic_words(text, reader.language)
        return reader.from_phonemes(text) if start.HasField("phonemes") else reader.from_text(text, dictionary)

    def read(turn: Turn) -> None:
        for word in words_of(turn.utterance.text):
            check_active()
            turn.words.append(word)
        if turn.words and not turn.readable:
            raise InputError("the transcript has no word that can be read in this language")

    is_timed = start.HasField("utterances")
    utterances = start.utterances.utterances if is_timed else [Utterance(text=start.text or start.phonemes)]
    turns = [Turn(utterance, problem=_problem_of(utterance)) for utterance in utterances]
    for turn in turns:
        try:
            if not turn.problem:
                read(turn)
        except InputError as error:
            turn.problem = str(error)
    if not (turns := [turn for turn in turns if turn.words or turn.problem]):
        raise InputError("the transcript is empty")
    return sorted(
        turns, key=lambda turn: turn.utterance.start_seconds if math.isfinite(turn.utterance.start_seconds) else 0
    )


def speakers_of(turns: Sequence[Turn]) -> list[str]:
    return list(dict.fromkeys(turn.utterance.speaker for turn in turns))


def turns_message(turns: Sequence[Turn], speakers: Sequence[str] | None, language: Language) -> Transcript:
    """Without `speakers`, the one turn is the whole recording."""
    message = transcript_message([turn.words[number] for turn in turns for number in turn.readable], language)
    numbers = {name: number for number, name in enumerate(speakers or ())}
    for turn in turns if speakers else ():
        said = turn.utterance
        added = message.turns.add(words=len(turn.readable), speaker=numbers[said.speaker], channel=said.channel)
        added.span.start_ms = 1000 * max(0.0, said.start_seconds)
        added.span.end_ms = 1000 * said.end_seconds
    return message
