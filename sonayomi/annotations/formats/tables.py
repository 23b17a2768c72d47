"""A reading as a table: for people, and for spreadsheets."""

import csv
import io
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import chain

from rule_server.for_clients import PAUSE
from sonayomi.annotations.explaining import (
    amendment_lines,
    doubt_text,
    explanation_lines,
    hypothesis_lines,
    on_one_line,
    printable,
)
from sonayomi.annotations.formats.tiers import by_speaker
from sonayomi.results import Interval, Reading

_FORMULA_STARTS = ("=", "+", "-", "@")


def _phoneme_lines(reading: Reading) -> Iterator[str]:
    word_starts = {word.start: on_one_line(word.text) for word in reading.words}
    yield f"{'start':>9} {'end':>9}  phoneme  certainty  of start{'  word' * bool(word_starts)}"
    for phoneme in reading.phonemes:
        row = f"{phoneme.start:9.4f} {phoneme.end:9.4f}  {on_one_line(phoneme.phoneme):<7}  {phoneme.certainty:<9.2f}"
        heard = f"  (heard: {'nothing' if phoneme.heard == PAUSE else phoneme.heard})" if phoneme.heard else ""
        yield f"{row}  {phoneme.start_certainty:<8.2f}  {word_starts.get(phoneme.start, '')}".rstrip() + heard
        if phoneme.explanation:
            yield from (*explanation_lines(phoneme.explanation), "")


def _is_explained(reading: Reading) -> bool:
    """A reading with no words has nothing else to show, so it always says where they went."""
    return not reading.words or any(phoneme.explanation for phoneme in reading.phonemes)


def as_text(reading: Reading) -> str:
    said = " ".join(word.text for word in reading.words) if reading.hypotheses else ""
    lines = [*([said] if said else []), printable(reading.spelling).strip() or "(no speech)", ""]
    if reading.hypotheses:
        lines += [f"{'score':>9}  hypothesis", *chain(*map(hypothesis_lines, reading.hypotheses)), ""]
    for speaker, own in by_speaker(reading).items():
        if speaker is not None:
            lines.append(f"Speaker: {on_one_line(speaker) or '(unnamed)'}")
        lines += [*_phoneme_lines(own), ""]
    if reading.amendments and _is_explained(reading):
        lines += ["Changes to the speech model's text", *chain(*map(amendment_lines, reading.amendments)), ""]
    return "\n".join([*lines, *map(doubt_text, reading.doubts)]).rstrip() + "\n"


def _texts_at(intervals: Sequence[Interval], reading: Reading) -> list[str]:
    """For each phoneme, the text of the interval that it lies in."""
    starts = [interval.start for interval in intervals]
    texts = []
    for phoneme in reading.phonemes:
        place = bisect_right(starts, phoneme.start) - 1
        is_inside = place >= 0 and phoneme.start < intervals[place].end
        texts.append(intervals[place].text if is_inside else "")
    return texts


def text_cell(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula, unless an apostrophe comes first."""
    cell = on_one_line(text)
    return f"'{cell}" if cell.startswith(_FORMULA_STARTS) else cell


def as_tsv(reading: Reading) -> str:
    table = io.StringIO()
    speakers = by_speaker(reading)
    writer = csv.writer(table, delimiter="\t", lineterminator="\n")
    writer.writerow(
        ["start", "end", "phoneme", "certainty", "word", "mora", *([] if None in speakers else ["speaker"])]
    )
    for speaker, own in speakers.items():
        name = [] if speaker is None else [text_cell(speaker)]
        words = _texts_at(own.words, own)
        moras = _texts_at(own.moras, own)
        for each, word, mora in zip(own.phonemes, words, moras, strict=True):
            times = [f"{each.start:.4f}", f"{each.end:.4f}"]
            writer.writerow([*times, text_cell(each.phoneme), f"{each.certainty:.2f}", text_cell(word), mora, *name])
    return table.getvalue()
