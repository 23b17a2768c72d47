"""For a program that aligns a stretch of a result again, as the review does, and changes its transcript to match.

    with editing(result):
        edits = find_edits(result, read_record(result))  # `edits.corrections()` is for `Client.align`
        ...  # save the result and the transcript
        note_realigned(result, start, end, tiers=["words", "phones"], kept=corrections)
        note_transcript_changed(result, was=old_bytes, now=new_bytes)

Both do nothing for a result without a record, in which everything counts as a person's.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from sonayomi.annotations.formats.tiers import Entry
from sonayomi.corpus.digests import digest_of
from sonayomi.corpus.edits import SpeakerEdits, fixed_in
from sonayomi.corpus.locks import editing
from sonayomi.corpus.records import Fixed, read_record, write_record
from sonayomi.corpus.result_tiers import read_result_tiers
from sonayomi.corpus.tier_diff import is_same_time
from sonayomi.corrections import Corrections


def note_realigned(
    result: Path, start: float, end: float, *, tiers: Collection[str], kept: Corrections | None = None
) -> None:
    """Take what the saved file has in that stretch of those tiers as the machine's.

    Parameters
    ----------
    start, end
        In seconds. An entry is in the stretch if its middle is. The two edges stay a person's if they had moved them.
    tiers
        The names of those that were made again. Name the copy of the transcript too, if it was changed.
    kept
        What a person had fixed in the stretch, in the recording's times. It stays theirs.
    """
    with editing(result):
        if not (record := read_record(result)):
            return
        saved = read_result_tiers(result, record.language)
        written = dict(record.tiers)
        fixed = dict(record.fixed)
        for name in saved.keys() & tiers:
            before = written[name].entries if name in written else ()
            if name not in record.speakers and not name.endswith(("words", "moras")):
                written[name] = replace(
                    saved[name], entries=_overlapping_taken(before, saved[name].entries, start, end)
                )
                continue
            inside = [entry for entry in saved[name].entries if start <= (entry[0] + entry[1]) / 2 <= end]
            written[name] = replace(saved[name], entries=_spliced(before, inside, start, end))
            if name in record.speakers:
                theirs = _kept_in(inside, kept, record.speakers[name])
                moved_edges = [edge for edge in (start, end) if not any(is_same_time(edge, x[0]) for x in before)]
                earlier = fixed.get(name, Fixed())
                starts = {time for time in earlier.starts if not start < time < end}
                labels = {time for time in earlier.labels if not start <= time < end}
                fixed[name] = Fixed(
                    starts=tuple(sorted({*starts, *moved_edges, *theirs.starts})),
                    labels=tuple(sorted({*labels, *theirs.labels})),
                )
        write_record(result, replace(record, tiers=written, fixed=fixed))


def note_transcript_changed(result: Path, *, was: bytes, now: bytes) -> None:
    """The result already has this change of its transcript's file. One that was stale before stays so."""
    with editing(result):
        record = read_record(result)
        if record and record.made_from.get("transcript") == digest_of(was):
            write_record(result, replace(record, made_from={**record.made_from, "transcript": digest_of(now)}))


def _spliced(before: Sequence[Entry], inside: list[Entry], start: float, end: float) -> tuple[Entry, ...]:
    earlier = [(first, min(last, start), text) for first, last, text in before if (first + last) / 2 < start]
    later = [(max(first, end), last, text) for first, last, text in before if (first + last) / 2 > end]
    return (*earlier, *inside, *later)


def _overlapping_taken(before: Sequence[Entry], saved: Sequence[Entry], start: float, end: float) -> tuple[Entry, ...]:
    """An utterance may be longer than the stretch."""

    def overlaps(entry: Entry) -> bool:
        return entry[0] < end and entry[1] >= start

    return tuple(sorted([*(entry for entry in before if not overlaps(entry)), *filter(overlaps, saved)]))


def _kept_in(phones: list[Entry], kept: Corrections | None, speaker: str | None) -> Fixed:
    theirs = [each for each in kept.phonemes if each.speaker in (speaker, None)] if kept else []
    own = SpeakerEdits(
        tier="",
        speaker=speaker,
        phones=[(each.start, each.end, each.phoneme) for each in theirs],
        starts={index for index, each in enumerate(theirs) if each.is_start_fixed},
        labels={index for index, each in enumerate(theirs) if each.is_label_fixed},
    )
    return fixed_in(phones, own)[0]
