"""The formats with one label to a line and spaces between its fields: lab, HTK and CTM."""

from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from rule_server.for_clients import PAUSE
from sonayomi.annotations.explaining import on_one_line
from sonayomi.annotations.formats.tiers import by_speaker
from sonayomi.annotations.readers.time_units import HTK_UNITS_A_SECOND
from sonayomi.results import Reading

_UNNAMED = "unnamed"


def _field(text: str) -> str:
    return on_one_line(text).replace(" ", "_") or _UNNAMED


def as_lab(reading: Reading) -> str:
    lines = []
    for speaker, own in by_speaker(reading).items():
        name = "" if speaker is None else f" {_field(speaker)}"
        lines += [f"{each.start:.4f} {each.end:.4f} {_field(each.phoneme)}{name}\n" for each in own.phonemes]
    return "".join(lines)


def as_htk(reading: Reading) -> str:
    """Each speaker is one of HTK's alternative label lists, with the name as a second level that spans it."""
    label_lists = []
    scale = HTK_UNITS_A_SECOND
    for speaker, own in by_speaker(reading).items():
        lines = [
            f"{round(each.start * scale)} {round(each.end * scale)} {_field(each.phoneme)}" for each in own.phonemes
        ]
        if speaker is not None and lines:
            # Without quotes, a name such as 1 would be read as a score.
            escaped = _field(speaker).replace("\\", "\\\\").replace('"', '\\"')
            lines[0] += f' "{escaped}"'
        label_lists.append("".join(f"{line}\n" for line in lines))
    return "///\n".join(label_lists)


def _tokens(own: Reading, *, are_words: bool) -> Iterator[tuple[float, float, str, float]]:
    """The start, end, text and certainty of each word, or of each phoneme."""
    if not are_words:
        yield from (
            (each.start, each.end, each.phoneme, each.certainty) for each in own.phonemes if each.phoneme != PAUSE
        )
        return
    starts = [phoneme.start for phoneme in own.phonemes]
    for word in own.words:
        within = own.phonemes[bisect_left(starts, word.start) : bisect_left(starts, word.end)]
        yield word.start, word.end, word.text, fmean([phoneme.certainty for phoneme in within] or [0.0])


def as_ctm(reading: Reading, *, audio: str) -> str:
    """NIST's time-marked words, sorted by channel and then by time, as its scoring tools need."""
    recording = _field(Path(audio).stem.lstrip("; "))  # two semicolons would start a comment
    rows = []
    for speaker, own in by_speaker(reading).items():
        channel = next((each.channel for each in own.speakers), None) or 1
        kind_and_name = "" if speaker is None else f" lex {_field(speaker)}"
        for start, end, text, certainty in _tokens(own, are_words=bool(reading.words)):
            line = (
                f"{recording} {channel} {start:.4f} {end - start:.4f} {_field(text)} {certainty:.2f}{kind_and_name}\n"
            )
            rows.append((channel, start, line))
    return "".join(line for *_, line in sorted(rows))
