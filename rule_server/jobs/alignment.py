"""One recording and its transcript, from text to a reading. The network finds the path, and the rules read along it."""

from collections import defaultdict
from collections.abc import Generator, Iterator
from itertools import groupby

from rule_server.jobs.doubts import check_match, damage_doubts, stray_doubts, word_doubts
from rule_server.jobs.job import Job, Stretch
from rule_server.jobs.parts import Parts
from rule_server.jobs.paths import word_intervals, word_of
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.languages.transcripts.words import Word, transcript_message
from sonayomi_wire.errors import InputError
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.recognizer_pb2 import Interval, StreamRequest, StreamResponse
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Open, Opened

_SHARE_BEFORE_RULES = 0.35  # of the time, for progress


def _words(job: Job, start: StreamRequest.Start, reader: TranscriptReader) -> list[Word]:
    if start.WhichOneof("transcript") == "phonemes":
        words = reader.from_phonemes(start.phonemes)
    else:
        dictionary, words = reader.dictionary((entry.word, entry.pronunciation) for entry in start.dictionary), []
        for word in reader.from_text(start.text, dictionary):
            job.loans.check_active()
            words.append(word)
    if not any(word.pronunciations for word in words):
        raise InputError(
            "the transcript has no word that can be read in this language" if words else "the transcript is empty"
        )
    return words


def _opened_whole(job: Job, request: Open) -> Generator[StreamResponse, None, Opened]:
    """Tell of progress until the signal server has found its path through the whole recording."""
    whole = Opened()
    for opened in job.open(request):
        whole.MergeFrom(opened)
        if opened.is_unfinished and opened.expected_ms:
            yield StreamResponse(progress=_SHARE_BEFORE_RULES * min(1.0, opened.decoded_ms / opened.expected_ms))
    return whole


def align(job: Job, start: StreamRequest.Start, reader: TranscriptReader) -> Iterator[StreamResponse]:
    language = job.knowledge.language
    with stage("transcript"):
        words = _words(job, start, reader)
        readable = [number for number, word in enumerate(words) if word.pronunciations]
        sent = [words[number] for number in readable]
        request = Open(transcript=transcript_message(sent, language))
    opened = yield from _opened_whole(job, request)
    if not opened.damaged:  # there, the words that are missing say nothing about the transcript
        check_match(sent, opened.alignment)

    paths = [list(group) for _, group in groupby(opened.alignment, key=lambda each: each.stretch)]
    stretches = (
        Stretch(number, opened.stretches[number], number + 1 == len(paths), path) for number, path in enumerate(paths)
    )
    by_word: dict[int, list[AlignedPhoneme]] = defaultdict(list)
    for each in opened.alignment:
        if each.HasField("word"):
            by_word[readable[each.word]].append(each)

    parts, doubts = Parts(language, job.integration_name), list(damage_doubts(opened))
    intervals: dict[int, Interval] = {}
    for (number, span, is_last, _), reading, origins in job.read(stretches):
        owners = [None if (word := word_of(paths[number][origin])) is None else readable[word] for origin in origins]
        found = word_intervals(reading.phonemes, owners, lambda owner: words[owner].text)
        intervals |= found
        reading.words.extend(interval for interval in found.values() if interval.text)
        doubts += stray_doubts(reading.phonemes, owners, language)
        if is_last:
            yield parts.finish([*word_doubts(words, by_word, intervals), *doubts], reading)
        else:
            share = span.end_ms / opened.stretches[-1].end_ms
            yield parts.add(reading, _SHARE_BEFORE_RULES + (1 - _SHARE_BEFORE_RULES) * share)
