"""A reading as the text of each output format. docs/formats.md describes them."""

import csv
import io
import json
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import asdict
from itertools import chain, groupby
from typing import Any, NamedTuple

from praatio.utilities import textgrid_io

from rule_server.for_clients import PAUSE
from sonayomi.annotations.explaining import explanation_lines, hypothesis_lines
from sonayomi.annotations.labels import HTK_UNITS_A_SECOND
from sonayomi.results import Doubt, DoubtKind, Interval, Phoneme, Reading

JSON_FORMAT_VERSION = 1
_FORMULA_STARTS = ("=", "+", "-", "@")
_LONGEST_QUOTATION = 80
_DOUBTS: dict[DoubtKind, str] = {
    "mismatch": 'doubtful: "{}" does not sound as written',
    "not-spoken": 'doubtful: "{}" was not heard, and is left out',
    "not-written": 'doubtful: speech that is not in the transcript, heard as "{}"',
    "unknown-word": 'doubtful: "{}" is an unknown word; --dictionary can give its pronunciation',
    "outside-grammar": 'doubtful: nothing in the vocabulary or grammar fits this speech, heard as "{}"',
    "not-aligned": 'doubtful: "{}" could not be aligned',
    "damaged-audio": "doubtful: the audio is damaged here (full-scale digital noise), and is read as a pause",
    "restored-audio": "the file is damaged here (its bytes are out of step); the samples were restored for reading",
}


def doubt_text(doubt: Doubt) -> str:
    text = doubt.text if len(doubt.text) <= _LONGEST_QUOTATION else f"{doubt.text[:_LONGEST_QUOTATION]}..."
    return f"{doubt.start:.2f}-{doubt.end:.2f} s: {_DOUBTS[doubt.kind].format(text)}"


def _texts_at(intervals: Sequence[Interval], reading: Reading) -> list[str]:
    """For each phoneme, the text of the interval that it lies in."""
    starts = [interval.start for interval in intervals]
    places = ((bisect_right(starts, phoneme.start) - 1, phoneme) for phoneme in reading.phonemes)
    return [intervals[n].text if n >= 0 and phoneme.start < intervals[n].end else "" for n, phoneme in places]


def as_text(reading: Reading) -> str:
    word_starts = {word.start: word.text for word in reading.words}
    header = f"{'start':>9} {'end':>9}  phoneme  certainty{'  word' * bool(word_starts)}"
    said = " ".join(word.text for word in reading.words) if reading.hypotheses else ""
    lines = [*([said] if said else []), reading.spelling.strip() or "(no speech)", ""]
    if reading.hypotheses:
        lines += [f"{'score':>9}  hypothesis", *chain(*map(hypothesis_lines, reading.hypotheses)), ""]
    lines.append(header)
    for phoneme in reading.phonemes:
        row = f"{phoneme.start:9.4f} {phoneme.end:9.4f}  {phoneme.phoneme:<7}  {phoneme.certainty:<9.2f}"
        lines.append(f"{row}  {word_starts.get(phoneme.start, '')}".rstrip())
        if phoneme.explanation:
            lines += [*explanation_lines(phoneme.explanation), ""]
    return "\n".join([*lines, "", *map(doubt_text, reading.doubts)]).rstrip() + "\n"


def as_htk(reading: Reading) -> str:
    scale = HTK_UNITS_A_SECOND
    return "".join(
        f"{round(each.start * scale)} {round(each.end * scale)} {each.phoneme}\n" for each in reading.phonemes
    )


def as_tsv(reading: Reading) -> str:
    table = io.StringIO()
    writer = csv.writer(table, delimiter="\t", lineterminator="\n")
    writer.writerow(["start", "end", "phoneme", "certainty", "word", "mora"])
    words, moras = _texts_at(reading.words, reading), _texts_at(reading.moras, reading)
    for each, word, mora in zip(reading.phonemes, words, moras, strict=True):
        # A spreadsheet would run a cell that starts like a formula, unless an apostrophe comes first.
        word = f"'{word}" if word.startswith(_FORMULA_STARTS) else word
        writer.writerow([f"{each.start:.4f}", f"{each.end:.4f}", each.phoneme, f"{each.certainty:.2f}", word, mora])
    return table.getvalue()


def as_textgrid(reading: Reading) -> str:
    spoken = [each for each in reading.phonemes if each.phoneme != PAUSE]
    transcript = " ".join((reading.transcript or "").split())
    tiers = {
        "transcript": [(spoken[0].start, spoken[-1].end, transcript)] if transcript and spoken else [],
        "words": [(word.start, word.end, word.text) for word in reading.words],
        "moras": [(mora.start, mora.end, mora.text) for mora in reading.moras],
        "phones": [(each.start, each.end, each.phoneme) for each in reading.phonemes],
    }
    extent = {"xmin": 0, "xmax": reading.duration}
    filled = [
        {"class": "IntervalTier", "name": name, "entries": entries, **extent}
        for name, entries in tiers.items()
        if entries
    ]
    # Points, because a doubt may have no length, and two may start together.
    doubts = {
        start: "; ".join(map(doubt_text, group)) for start, group in groupby(reading.doubts, lambda doubt: doubt.start)
    }
    if doubts:
        filled.append({"class": "TextTier", "name": "doubts", "entries": list(doubts.items()), **extent})
    return str(textgrid_io.getTextgridAsStr({"tiers": filled, **extent}, "long_textgrid", includeBlankSpaces=True))


def as_lab(reading: Reading) -> str:
    return "".join(f"{phoneme.start:.4f} {phoneme.end:.4f} {phoneme.phoneme}\n" for phoneme in reading.phonemes)


def _phoneme_object(phoneme: Phoneme) -> dict[str, Any]:
    fields = asdict(phoneme, dict_factory=lambda items: {name: value for name, value in items if value is not None})
    if phoneme.explanation:
        fields |= {"rules": phoneme.explanation.rules, **fields.pop("explanation")}
    return fields


def as_json(reading: Reading, *, audio: str | None = None) -> str:
    """One line, so that several files on standard output are JSON Lines."""
    document = {
        "format_version": JSON_FORMAT_VERSION,
        **({"audio": audio} if audio else {}),
        "language": reading.language,
        "integration": reading.integration,
        "duration": reading.duration,
        "spelling": reading.spelling,
        "phonemes": [_phoneme_object(phoneme) for phoneme in reading.phonemes],
        "certainty": reading.certainty,
        **({"transcript": reading.transcript} if reading.transcript else {}),
        **{name: list(map(asdict, getattr(reading, name))) for name in ("words", "moras", "doubts")},
        "hypotheses": [
            {key: value for key, value in asdict(each).items() if value not in (None, ())}
            for each in reading.hypotheses
        ],
    }
    return json.dumps(document, ensure_ascii=False) + "\n"


class Format(NamedTuple):
    extension: str
    render: Callable[[Reading, str], str]  # also given the audio's name
    holds_explanations: bool = False
    names_its_audio: bool = False
    render_later_part: Callable[[Reading], str] | None = None  # for a format that can be written as it is heard


FORMATS = {
    # Not .txt: that is where a recording's transcript lives.
    "text": Format(
        ".text",
        lambda reading, _: as_text(reading),
        holds_explanations=True,
        render_later_part=lambda part: f"\n{as_text(part)}",
    ),
    "lab": Format(".lab", lambda reading, _: as_lab(reading), render_later_part=as_lab),
    "htk": Format(".htk", lambda reading, _: as_htk(reading), render_later_part=as_htk),
    "textgrid": Format(".TextGrid", lambda reading, _: as_textgrid(reading)),
    "tsv": Format(
        ".tsv", lambda reading, _: as_tsv(reading), render_later_part=lambda part: as_tsv(part).partition("\n")[2]
    ),
    "json": Format(
        ".json", lambda reading, audio: as_json(reading, audio=audio), holds_explanations=True, names_its_audio=True
    ),
}
