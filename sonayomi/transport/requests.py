"""From the records that users hold to the message that starts a request."""

from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import TypeAlias

from sonayomi.corrections import Corrections, ReviewedPhoneme
from sonayomi.options import Options
from sonayomi.results import Interval
from sonayomi.transcript import Transcript, Utterance
from sonayomi.transport.uploads import checked_channel
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1 import recognizer_pb2 as wire

Text: TypeAlias = str | Transcript | Iterable[Utterance]
Start: TypeAlias = wire.StreamRequest.Start


def start_message(options: Options) -> Start:
    """Each option goes in the message's field of the same name, but for the three that have a place of their own."""
    values = {each.name: getattr(options, each.name) for each in fields(options)}
    del values["channel"]  # it belongs to the upload
    dictionary = values.pop("dictionary", ())
    search = values.pop("search", None)

    start = Start(options=wire.Options(**values))
    for word, pronunciation in dictionary:
        start.dictionary.add(word=word, pronunciation=pronunciation)
    if search:
        start.options.search.MergeFromString(search.content)
    return start


def as_transcript(text: Text | None) -> Transcript | None:
    """None for a plain string, which has no times or tiers to keep."""
    if text is None or isinstance(text, str):
        return None
    return text if isinstance(text, Transcript) else Transcript(utterances=tuple(text))


def set_transcript(start: Start, text: Text | None, phonemes: str | Sequence[str] | None) -> None:
    transcript = as_transcript(text)
    if phonemes is not None:
        start.phonemes = phonemes if isinstance(phonemes, str) else " ".join(phonemes)
    elif isinstance(text, str):
        start.text = text
    elif transcript and transcript.text is not None:
        start.text = transcript.text
    elif transcript:
        start.utterances.CopyFrom(_utterances_message(transcript.utterances))


def set_boundaries(start: Start, phonemes: Iterable[Interval], words: Iterable[Interval]) -> None:
    boundaries = wire.Boundaries(
        phonemes=[_interval_message(each) for each in phonemes],
        words=[_interval_message(each) for each in words],
    )
    start.boundaries.CopyFrom(boundaries)


def set_corrections(start: Start, corrections: Corrections | None) -> None:
    if corrections is None:
        return
    if not isinstance(corrections, Corrections):
        raise InputError(f"corrections are a Corrections record, not {type(corrections).__name__}")
    start.corrections.phonemes.extend(map(_reviewed_message, corrections.phonemes))
    start.corrections.words.extend(_interval_message(word, "the words of corrections") for word in corrections.words)


def _reviewed_message(phoneme: ReviewedPhoneme) -> wire.Corrections.Phoneme:
    if not isinstance(phoneme, ReviewedPhoneme):
        raise InputError(f"the phonemes of corrections are ReviewedPhoneme records, not {type(phoneme).__name__}")
    interval = wire.Interval(
        text=phoneme.phoneme, start_seconds=phoneme.start, end_seconds=phoneme.end, speaker=phoneme.speaker or ""
    )
    return wire.Corrections.Phoneme(
        interval=interval, is_start_fixed=phoneme.is_start_fixed, is_label_fixed=phoneme.is_label_fixed
    )


def _utterances_message(utterances: Iterable[Utterance]) -> wire.Utterances:
    message = wire.Utterances()
    for each in utterances:
        if not isinstance(each, Utterance):
            raise InputError(f"a timed transcript is made of Utterance records, not of {type(each).__name__}")
        message.utterances.add(
            text=each.text,
            start_seconds=each.start,
            end_seconds=each.end,
            speaker=each.speaker,
            channel=checked_channel(each.channel),
        )
    return message


def _interval_message(interval: Interval, role: str = "boundaries to keep") -> wire.Interval:
    if not isinstance(interval, Interval):
        raise InputError(f"{role} are Interval records, not {type(interval).__name__}")
    return wire.Interval(
        text=interval.text, start_seconds=interval.start, end_seconds=interval.end, speaker=interval.speaker or ""
    )
