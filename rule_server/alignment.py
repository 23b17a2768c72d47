"""One recording and its transcript, from text to a reading. The network finds the path, and the rules read along it."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from rule_server.doubts import check_match, damage_doubts, stray_doubts, word_doubts
from rule_server.engine import Engine
from rule_server.interface import SignalStream
from rule_server.reading import ReadingBuilder
from rule_server.transcripts.reader import TranscriptReader
from rule_server.transcripts.words import Word, transcript_message
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.recognizer_pb2 import AlignRequest, Interval, Reading
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Lattice


def _words(request: AlignRequest, reader: TranscriptReader) -> list[Word]:
    if request.WhichOneof("transcript") == "phonemes":
        words = reader.from_phonemes(request.phonemes)
    else:
        dictionary = reader.dictionary((entry.word, entry.pronunciation) for entry in request.dictionary)
        words = reader.from_text(request.text, dictionary)
    if not any(word.pronunciations for word in words):
        raise InputError(
            "the transcript has no word that can be read in this language" if words else "the transcript is empty"
        )
    return words


def _single_path(aligned: Sequence[AlignedPhoneme]) -> Lattice:
    lattice = Lattice()
    for number, each in enumerate(aligned):
        lattice.spots.add(phoneme=each.phoneme, span=each.span, probability=each.probability, on_best_path=True)
        lattice.links.add(before=number, after=number + 1, time_ms=each.span.start_ms)
    lattice.links.add(before=len(aligned), after=0, time_ms=aligned[-1].span.end_ms)
    return lattice


def align(request: AlignRequest, engine: Engine, stream: SignalStream, reader: TranscriptReader) -> Reading:
    language, builder = engine.knowledge.language, ReadingBuilder(engine, stream, request.options)
    if builder.integration.candidates != "spotting":
        raise InputError(f"the integration {request.options.integration!r} cannot align: it has no path to follow")
    words = _words(request, reader)
    readable = [number for number, word in enumerate(words) if word.pronunciations]
    sent = [words[number] for number in readable]
    opened = stream.open(request.audio, language.code, transcript_message(sent, language))
    if not opened.damaged:  # there, the words that are missing say nothing about the transcript
        check_match(sent, opened.alignment)

    owners: list[int | None] = []  # the word of each phoneme in the reading
    by_word: dict[int, list[AlignedPhoneme]] = defaultdict(list)
    for stretch, group in groupby(opened.alignment, key=lambda each: each.stretch):
        aligned = list(group)
        numbers = [readable[each.word] if each.HasField("word") else None for each in aligned]
        owners += [numbers[spot] for spot in builder.add(stretch, opened.stretches[stretch], _single_path(aligned))]
        for number, each in zip(numbers, aligned, strict=True):
            if number is not None:
                by_word[number].append(each)

    reading = builder.finish()
    intervals: dict[int, Interval] = {}
    for phoneme, owner in zip(reading.phonemes, owners, strict=True):
        if owner is not None:
            opening = Interval(text=words[owner].text, start_seconds=phoneme.start_seconds)
            intervals.setdefault(owner, opening).end_seconds = phoneme.end_seconds
    reading.words.extend(interval for interval in intervals.values() if interval.text)
    doubts = [
        *word_doubts(words, by_word, intervals),
        *stray_doubts(reading.phonemes, owners, language),
        *damage_doubts(opened),
    ]
    reading.doubts.extend(sorted(doubts, key=lambda doubt: doubt.interval.start_seconds))
    return reading
