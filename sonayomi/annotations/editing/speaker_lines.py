"""Changes who speaks in subtitles or timed lines, where each turn names its speaker. No other character changes."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from sonayomi.annotations.editing.speaker_tiers import Reassignment
from sonayomi.annotations.formats.subtitles import voice_tag
from sonayomi.annotations.readers.subtitles import CLOCK_TIME, clock_seconds, unescaped
from sonayomi.annotations.readers.time_units import HTK_UNITS_A_SECOND
from sonayomi.annotations.readers.timed_lines import parse_timed_lines
from sonayomi.transcript import Utterance

_TIMING = re.compile(rf"\s*({CLOCK_TIME})\s*-{{1,2}}>")
_VOICE = re.compile(r"<v(\.[^\s<>]*)?(?:\s([^<>]*))?>")
_MARKUP = re.compile(r"<[^<>]*>|\{\\[^{}]*\}")
_LEADING_DASH = re.compile(r"\s*(?:(?:>>+|[-‐–—](?!\d))\s*)?")
_UNITS_A_SECOND = (1, 1000, 8000, 16_000, 22_050, 44_100, 48_000, HTK_UNITS_A_SECOND)


def lines_with_speaker(text: str, utterances: Sequence[Utterance], change: Reassignment) -> Iterator[str]:
    """Versions of the file, the least changed first."""
    lines = text.splitlines(keepends=True)
    by_start = _subtitle_lines(lines) or _timed_lines(lines)
    is_webvtt = text.lstrip("\ufeff \r\n").startswith("WEBVTT")
    channel = next((each.channel for each in utterances if each.speaker == change.name), change.turns[0].channel)
    renamed = [(turn, change.name, channel) for turn in change.turns]
    # A name before a colon holds until the next, so the turn that follows may need its own.
    followers = [
        (following, following.speaker, following.channel)
        for turn, following in pairwise(utterances)
        if turn in change.turns and following not in change.turns and following.speaker
    ]
    for wanted in (renamed, renamed + followers):
        changed = list(lines)
        for turn, name, own_channel in wanted:
            if (number := _line_of(turn, lines, by_start)) is not None:
                tag = voice_tag(name, own_channel)
                changed[number] = _with_name(changed[number], turn, name, tag, is_webvtt=is_webvtt)
        yield "".join(changed)


def _subtitle_lines(lines: list[str]) -> dict[float, list[int]]:
    """The numbers of the lines of text, by the start of their cue."""
    by_start: dict[float, list[int]] = {}
    body: list[int] = []
    for number, line in enumerate(lines):
        if timing := _TIMING.match(line.lstrip("\ufeff")):
            body = by_start.setdefault(clock_seconds(timing[1]), [])
        elif line.strip():
            body.append(number)
    return by_start


def _timed_lines(lines: list[str]) -> dict[float, list[int]]:
    """Whole numbers may count any of several units, so a line stands under each reading of its start."""
    by_start: dict[float, list[int]] = {}
    for number, line in enumerate(lines):
        row = line.strip("\ufeff\r\n")
        for cue in (parse_timed_lines(f"{row}\n{row}", Path("row.lab"), lambda _: None) or [])[:1]:
            for units in _UNITS_A_SECOND:
                by_start.setdefault(cue.start / units, []).append(number)
    return by_start


def _line_of(turn: Utterance, lines: list[str], by_start: dict[float, list[int]]) -> int | None:
    """Of the lines at the turn's time, the one with its first word, and if several have that, with its speaker."""
    first_word = turn.text.split()[0]
    numbers = [each for each in by_start.get(turn.start, []) if first_word in unescaped(_MARKUP.sub("", lines[each]))]
    numbers = numbers or by_start.get(turn.start, [])
    return min(numbers, key=lambda number: (turn.speaker or "") not in unescaped(lines[number]), default=None)


def _with_name(line: str, turn: Utterance, name: str, tag: str, *, is_webvtt: bool) -> str:
    for voice in _VOICE.finditer(line):
        if (" ".join(unescaped(voice[2] or "").split()) or None) == turn.speaker:
            has_own_class = voice[1] and not voice[1].startswith(".channel")
            new = tag.replace("<v", f"<v{voice[1]}", 1) if has_own_class else tag
            return line[: voice.start()] + new + line[voice.end() :]
    if turn.speaker:
        old = re.escape(turn.speaker)
        prefixes = re.finditer(rf"(?<!\w){old}(?=\]? ?[:：])", line)
        cells = re.finditer(rf'(?:^\ufeff?|(?<=[\t;,]))[ "]*({old})[ "]*(?=[\t;,] *"?\d)', line)
        if cell := next(reversed(list(cells)), None):  # a code may come before the name
            return line[: cell.start(1)] + name + line[cell.end(1) :]
        if prefix := next(prefixes, None):
            return line[: prefix.start()] + name + line[prefix.end() :]
    if is_webvtt:
        return tag + line
    offset = _start_of_text(line, turn)
    return f"{line[:offset]}{name}: {line[offset:]}"


def _start_of_text(line: str, turn: Utterance) -> int:
    if (offset := line.rfind(turn.text)) >= 0:
        return offset
    dash = _LEADING_DASH.match(line)
    return line.rfind("\t") + 1 if "\t" in line.strip() else dash.end() if dash else 0
