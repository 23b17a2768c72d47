"""One recording and its transcript, from text to a reading. The network finds the path, and the rules read along it."""

import math
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from rule_server.languages.pronunciation import Word
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.pipeline.assess.doubts import damage_doubts, match_problem, stray_doubts, unaligned_doubt, word_doubts
from rule_server.pipeline.job import Job, Stretch
from rule_server.pipeline.joining import Parts
from rule_server.pipeline.pronounce import Turn, read_turns, speakers_of, turns_message
from rule_server.pipeline.refine import word_intervals, word_of
from rule_server.pipeline.render import Written
from rule_server.pipeline.tiers import Tracks
from sonayomi_wire.errors import InputError
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Interval, Reading, StreamRequest, StreamResponse
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Open, Opened

_SHARE_BEFORE_RULES = 0.35  # of the time, for progress
_CHARACTERS_FOR_A_HINT = 2000
_DAMAGED_SHARE = 0.1


@dataclass
class _FoundTurn:
    """A turn as the network placed it. Its phonemes' `word` counts among the turn's own words."""

    turn: Turn
    stretches: list[Stretch] = field(default_factory=list)
    intervals: dict[int, Interval] = field(default_factory=dict)  # of its words, once the rules have read them

    @property
    def path(self) -> list[AlignedPhoneme]:
        return [phoneme for stretch in self.stretches for phoneme in stretch.path]

    def by_word(self) -> dict[int, list[AlignedPhoneme]]:
        phonemes = defaultdict[int, list[AlignedPhoneme]](list)
        for each in self.path:
            if each.HasField("word"):
                phonemes[each.word].append(each)
        return phonemes


def _opened_whole(job: Job, request: Open) -> Generator[StreamResponse, None, Opened]:
    """Tell of progress until the signal server has found its path through the whole recording."""
    whole = Opened()
    for opened in job.open(request):
        whole.MergeFrom(opened)
        if opened.is_unfinished and opened.expected_ms:
            yield StreamResponse(progress=_SHARE_BEFORE_RULES * min(1.0, opened.decoded_ms / opened.expected_ms))
    return whole


def _found_turns(turns: Sequence[Turn], opened: Opened) -> list[_FoundTurn]:
    found = [_FoundTurn(turn) for turn in turns]
    word_numbers = [number for turn in turns for number in turn.readable]
    for phoneme in opened.alignment:
        if phoneme.HasField("word"):
            phoneme.word = word_numbers[phoneme.word]
    for number, path in groupby(opened.alignment, key=lambda each: each.stretch):
        own = found[opened.turns[number] if opened.turns else 0]
        is_last = number + 1 == len(opened.stretches)
        own.stretches.append(Stretch(number, opened.stretches[number], is_last, list(path), own.turn.utterance.speaker))
    return found


def _is_much_damaged(opened: Opened) -> bool:
    """Then the words that are missing say nothing about the transcript."""
    return sum(span.end_ms - span.start_ms for span in opened.damaged) > _DAMAGED_SHARE * opened.decoded_ms


def _judge(found: _FoundTurn, opened: Opened, language: Language, *, is_timed: bool) -> None:
    said = found.turn.utterance
    if is_timed and 1000 * said.start_seconds >= opened.decoded_ms:
        found.turn.problem = f"it starts after the recording's end, at {opened.decoded_ms / 1000:.2f} s"
    elif is_timed or not _is_much_damaged(opened):
        found.turn.problem = match_problem(found.turn.words, found.path, language)


def _refuse_if_all_failed(turns: Sequence[Turn], reader: TranscriptReader) -> None:
    if all(turn.problem for turn in turns):
        text = " ".join(turn.utterance.text for turn in turns)[:_CHARACTERS_FOR_A_HINT]
        lead = f"none of the {len(turns)} utterances could be aligned. Of the first: " if len(turns) > 1 else ""
        raise InputError(lead + turns[0].problem + reader.language_hint(text))


def _written(
    path: Sequence[AlignedPhoneme], words: Sequence[Word], origins: Sequence[int], language: Language
) -> Iterator[Written]:
    """For each phoneme of a reading, given which of the path's it came from."""
    is_phonemic = any(word.verbatim for word in words)
    last_key = None
    for origin in origins:
        aligned = path[origin]
        if (number := word_of(aligned)) is None:
            # A phonemic transcript's phonemes are all that is spelled, so other speech is one unspelled sound.
            key = SPOKEN_NOISE if is_phonemic and aligned.phoneme != PAUSE else None
            yield Written(verbatim=key or "", continues=key is not None and key == last_key)
        else:
            word = words[number]
            key = str(origin)
            stresses = word.stresses.get(list(word.pronunciations)[aligned.pronunciation], ())
            stress = stresses[aligned.position] if aligned.position < len(stresses) else ""
            verbatim = "".join(word.verbatim) or (aligned.phoneme if language.is_open else "")
            yield Written(stress, verbatim, continues=is_phonemic and key == last_key)
        last_key = key


def _guesses(found: _FoundTurn) -> Iterator[tuple[str, str]]:
    by_word = found.by_word()
    for number, word in enumerate(found.turn.words):
        if not word.pronunciations:
            yield word.text, ""
        elif word.is_guess:
            phonemes = list(word.pronunciations)[by_word[number][0].pronunciation if number in by_word else 0]
            stresses = word.stresses.get(phonemes) or ("",) * len(phonemes)
            yield word.text, " ".join(map(str.__add__, phonemes, stresses))


def _next_starts_seconds(found: Sequence[_FoundTurn]) -> dict[int, float]:
    """For each stretch, where the network hears the same speaker's next one begin."""
    limits = {}
    upcoming = dict[str, float]()
    for each in reversed(found):
        for stretch in reversed(each.stretches):
            limits[stretch.number] = upcoming.get(each.turn.utterance.speaker, math.inf)
            first_ms = next((x.span.start_ms for x in stretch.path if x.phoneme != PAUSE), 0.0)
            upcoming[each.turn.utterance.speaker] = (stretch.span.start_ms + first_ms) / 1000
    return limits


class _Assembly:
    """Gives each stretch's reading its words, speaker and place, and gathers the doubts."""

    def __init__(self, found: Sequence[_FoundTurn], speakers: Sequence[str] | None, language: Language) -> None:
        self._turn_of = {stretch.number: each for each in found for stretch in each.stretches}
        self._tracks = Tracks(speakers) if speakers else None
        self._limits_seconds = _next_starts_seconds(found)
        self._language = language
        self._has_several = len(speakers or ()) > 1
        self.doubts: list[Doubt] = []

    def complete(self, stretch: Stretch, reading: Reading, origins: Sequence[int]) -> list[Written]:
        found = self._turn_of[stretch.number]
        words = found.turn.words
        speaker = found.turn.utterance.speaker
        written = list(_written(stretch.path, words, origins, self._language))
        owners = [word_of(stretch.path[origin]) for origin in origins]
        if self._tracks:
            laid = self._tracks.lay(
                speaker, list(reading.phonemes), latest_seconds=self._limits_seconds[stretch.number]
            )
            written = [Written() if index is None else written[index] for _, index in laid]
            owners = [None if index is None else owners[index] for _, index in laid]
            reading.ClearField("phonemes")
            reading.phonemes.extend(phoneme for phoneme, _ in laid)
        intervals = word_intervals(reading.phonemes, owners, lambda owner: words[owner].text)
        found.intervals |= intervals
        reading.words.extend(interval for interval in intervals.values() if interval.text)
        self.add_doubts(stray_doubts(reading.phonemes, owners, self._language), speaker)
        for entries in (reading.phonemes, reading.words) if self._has_several else ():
            for entry in entries:
                entry.speaker = speaker
        return written

    def add_doubts(self, doubts: Iterator[Doubt], speaker: str) -> None:
        for doubt in doubts:
            doubt.interval.speaker = speaker if self._has_several else ""
            self.doubts.append(doubt)

    def ending(self, duration_seconds: float) -> Reading:
        reading = Reading()
        for speaker, pause in self._tracks.last_pauses(duration_seconds) if self._tracks else ():
            pause.speaker = speaker if self._has_several else ""
            reading.phonemes.append(pause)
        return reading


def align(job: Job, start: StreamRequest.Start, reader: TranscriptReader) -> Iterator[StreamResponse]:
    with stage("transcript"):
        turns = read_turns(start, reader, job.loans.check_active)
        _refuse_if_all_failed(turns, reader)
        speakers = speakers_of(turns) if start.HasField("utterances") else None
        sought = [turn for turn in turns if not turn.problem]
        request = Open(transcript=turns_message(sought, speakers, reader.language))
        request.transcript.keeps_every_word = start.options.phonemic
    opened = yield from _opened_whole(job, request)
    found = _found_turns(sought, opened)
    for each in found:
        _judge(each, opened, reader.language, is_timed=bool(speakers))
    _refuse_if_all_failed(turns, reader)

    aligned = [each for each in found if not each.turn.problem]
    stretches = [stretch for each in aligned for stretch in each.stretches]
    parts = Parts(job.symbols, job.integration_name)
    assembly = _Assembly(aligned, speakers, reader.language)
    for done, (stretch, reading, origins) in enumerate(job.read(stretches), start=1):
        written = assembly.complete(stretch, reading, origins)
        yield parts.add(reading, _SHARE_BEFORE_RULES + (1 - _SHARE_BEFORE_RULES) * done / (len(stretches) + 1), written)

    for each in aligned:
        said = each.turn.utterance
        doubts = word_doubts(each.turn.words, each.by_word(), each.intervals, max(0.0, said.start_seconds))
        assembly.add_doubts(doubts, said.speaker)
    for turn in turns:
        if turn.problem:
            doubt = unaligned_doubt(turn.utterance, turn.problem, opened.decoded_ms / 1000)
            assembly.add_doubts(iter([doubt]), turn.utterance.speaker)
    ending = assembly.ending(opened.decoded_ms / 1000)
    for word, pronunciation in dict.fromkeys(guess for each in found for guess in _guesses(each)):
        ending.guesses.add(word=word, pronunciation=pronunciation)
    for number, name in enumerate(speakers or ()) if any(speakers or ()) else ():
        ending.speakers.add(name=name, channel=opened.channels.get(number, 0))
    yield parts.finish([*assembly.doubts, *damage_doubts(opened)], ending)
