"""Who spoke: divides utterances into speakers' turns, by their channels or by the voice in each word."""

import re
from collections.abc import Generator, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from rule_server.pipeline.align.forced_alignment import AlignedTurn
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.stretch import Update
from rule_server.pipeline.transcribe.checking.wording import Wording
from rule_server.pipeline.transcribe.session import Session
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.recognizer_pb2 import Utterance
from sonayomi_wire.v1.signal_pb2 import FindSpeakers, ListenRequest

_WORDS_AT_ONCE = 400
_ENDS_SENTENCE = re.compile(r"(?<!\bMr)(?<!\bMs)(?<!\bMrs)(?<!\bDr)[.?!。؟।][\"')”」]*\s*\Z")


@dataclass
class Said:
    """A word that was found in the sound, with any words beside it that were not."""

    numbers: list[int]
    start_seconds: float
    end_seconds: float
    ends_sentence: bool = False
    voice: int = 0


class Timed(NamedTuple):
    utterance: Utterance
    wording: Wording
    words: list[Said]
    unwritten: list[Phone]  # speech that belongs to no word


def with_speakers(
    session: Session, utterances: Sequence[Utterance], *, progress: float
) -> Generator[Update, None, list[Utterance]]:
    """Speakers are numbered in the order in which they first speak. One who speaks alone has no name."""
    count = session.job.options.speakers
    channels = {utterance.channel for utterance in utterances}
    if len(channels) > 1 and count <= len(channels):
        return _by_channel(session, utterances)
    if count == 1 or not utterances:
        return list(utterances)
    timed = _timed(session, utterances)
    yield from _find_voices(session, timed, progress)
    if len({word.voice for each in timed for word in each.words}) < 2 and len(channels) == 1:
        return list(utterances)
    return turns_by_voice(timed)


def turns_by_voice(timed: Sequence[Timed]) -> list[Utterance]:
    """Each utterance keeps its own start and end, and is divided where the voice changes."""
    names = _names([(word.start_seconds, word.voice) for each in timed for word in each.words])
    turns = []
    for utterance, wording, words, unwritten in timed:
        runs = [list(run) for _, run in groupby(words, key=lambda word: word.voice)]
        edges = [min(utterance.start_seconds, words[0].start_seconds)]
        for before, after in pairwise(runs):
            edges += _longest_pause(before[-1].end_seconds, after[0].start_seconds, unwritten)
        edges.append(max(utterance.end_seconds, words[-1].end_seconds))
        for run, start_seconds, end_seconds in zip(runs, edges[::2], edges[1::2], strict=True):
            turn = _named(utterance, names[run[0].voice])
            turn.start_seconds = round(start_seconds, 3)
            turn.end_seconds = round(end_seconds, 3)
            if len(runs) > 1:
                turn.text = wording.quote(number for word in run for number in word.numbers)
            turns.append(turn)
    return sorted(turns, key=lambda turn: turn.start_seconds)


def _longest_pause(start_seconds: float, end_seconds: float, unwritten: Sequence[Phone]) -> tuple[float, float]:
    """Between two words. Speech without words must stay inside some turn, or aligning would not mark it."""
    between = [phone for phone in unwritten if start_seconds <= phone.start_seconds < end_seconds]
    starts = [start_seconds, *(phone.end_seconds for phone in between)]
    ends = [*(phone.start_seconds for phone in between), end_seconds]
    return max(zip(starts, ends, strict=True), key=lambda pause: pause[1] - pause[0])


def _names(starts: Sequence[tuple[float, int]]) -> dict[int, str]:
    """From the times of words, each with its voice or its channel."""
    in_order = dict.fromkeys(who for _, who in sorted(starts))
    return {who: f"speaker{number}" for number, who in enumerate(in_order, start=1)}


def _by_channel(session: Session, utterances: Sequence[Utterance]) -> list[Utterance]:
    """An utterance may start with a breath or a click, so the order is that of the first words."""
    firsts = {each.channel: each for each in sorted(utterances, key=lambda each: -each.start_seconds)}
    starts = {channel: first.start_seconds for channel, first in firsts.items()}
    for first, _, words, _ in _timed(session, list(firsts.values())):
        starts[first.channel] = words[0].start_seconds
    names = _names([(seconds, channel) for channel, seconds in starts.items()])
    return [_named(utterance, names[utterance.channel]) for utterance in utterances]


def _named(utterance: Utterance, speaker: str) -> Utterance:
    named = copy(utterance)
    named.speaker = speaker
    return named


def _timed(session: Session, utterances: Sequence[Utterance]) -> list[Timed]:
    """One channel after another."""
    trial = session.trial([_named(utterance, str(utterance.channel)) for utterance in utterances])
    aligned = {id(each.turn): each for each in trial.aligned}
    turns = sorted(trial.turns, key=lambda turn: turn.utterance.channel)
    return [timed_turn(aligned.get(id(turn), AlignedTurn(turn))) for turn in turns]


def timed_turn(aligned: AlignedTurn) -> Timed:
    """A turn in which no word was found counts as one long word."""
    turn = aligned.turn
    phones = aligned.by_word()
    utterance = turn.utterance
    wording = Wording(utterance.text, turn.words, space="")
    said = list[Said]()
    waiting = list[int]()  # for the next word that was found
    for number in turn.words:
        text = wording.quote([number])
        if number in phones and text:
            said.append(Said([*waiting, number], phones[number][0].start_seconds, phones[number][-1].end_seconds))
            waiting = []
        elif said and not said[-1].ends_sentence:
            said[-1].numbers.append(number)
        else:
            waiting.append(number)
            continue
        said[-1].ends_sentence = bool(_ENDS_SENTENCE.search(text))
    said = said or [Said([], utterance.start_seconds, utterance.end_seconds)]
    said[-1].numbers += waiting
    return Timed(utterance, wording, said, [p for p in aligned.path if p.word is None and not p.is_pause])


def _requests(timed: Sequence[Timed], count: int) -> Iterator[FindSpeakers]:
    for utterance, _, words, _ in timed:
        for first in range(0, len(words), _WORDS_AT_ONCE):
            request = FindSpeakers(channel=utterance.channel)
            for word in words[first : first + _WORDS_AT_ONCE]:
                span = Span(start_ms=1000 * word.start_seconds, end_ms=1000 * word.end_seconds)
                request.words.add(span=span, ends_sentence=word.ends_sentence)
            yield request
    yield FindSpeakers(is_last=True, speakers=count)


def _find_voices(session: Session, timed: Sequence[Timed], progress: float) -> Iterator[Update]:
    for request in _requests(timed, session.job.options.speakers):
        yield Update(progress)
        found = session.listener.stream.exchange(ListenRequest(find_speakers=request)).speakers
    for word, voice in zip((word for each in timed for word in each.words), found.speakers, strict=True):
        word.voice = voice
