"""SubRip and WebVTT. pysubs2 is not used, because it drops voices, and tags such as `<unk>` and `{LG}`."""

import html
import re
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from sonayomi.annotations.readers.limits import DEEPEST_NESTING, MOST_SUBTITLE_MEGABYTES, read_limited_text
from sonayomi.annotations.readers.records import Cue
from sonayomi.annotations.readers.roll_up import without_carried_lines
from sonayomi_wire.errors import InputError

CLOCK_TIME = r"(?:\d{1,4}:)?\d{1,3}:\d{1,2}(?:[.,]\d{1,9})?"
_TIMING = re.compile(rf"({CLOCK_TIME})\s*-{{1,2}}>\s*({CLOCK_TIME})(?:\s.*)?")
_DAMAGED_TIMING = re.compile(r"-?\d+:\d.*-->|[^\s:]*:\S*:\S* *-->|\S* *--> *\d+:\d")
_NOT_A_CUE = re.compile(r"(NOTE|STYLE|REGION)(\s|$)")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?(?:\s([^<>]*))?>")
_STYLE = re.compile(r"<(/?)(?:[ibusc]|em|strong|font|span|lang)(?:[.\s][^<>]*)?>", re.IGNORECASE)
_OTHER_MARKUP = re.compile(rf"</v>|<{CLOCK_TIME}>|\{{\\[^{{}}]*\}}|\{{/?[ibu]\}}")
_LINE_BREAK = re.compile(r"<br ?/?>|\\N")
_DIRECTION_MARKS = dict.fromkeys([0x200E, 0x200F, *range(0x202A, 0x202F)])


def clock_seconds(text: str) -> float:
    """From seconds, minutes:seconds or hours:minutes:seconds, with a decimal point or comma."""
    seconds = 0.0
    for part in text.replace(",", ".").split(":"):
        seconds = seconds * 60 + float(part)
    return round(seconds, 7)


def is_subtitles(text: str) -> bool:
    return any(_TIMING.fullmatch(line.strip()) for line in text.lstrip().split("\n", 6)[:6])


def read_subtitles(path: Path, language: str | None, on_problem: Callable[[str], object]) -> list[Cue]:
    """A cue for each voice of each subtitle, without styles. Ruby and a transcriber's tags stay.

    `on_problem` is told of each subtitle whose times cannot be read.
    """
    content = read_limited_text(path, megabytes=MOST_SUBTITLE_MEGABYTES, language=language)
    lines = [line.strip() for line in content.split("\n")]
    is_webvtt = next(filter(None, lines), "").startswith("WEBVTT")
    starts = [number for number, line in enumerate(lines) if _TIMING.fullmatch(line) or _DAMAGED_TIMING.match(line)]
    if not starts:
        raise InputError(f"{path}: it has no subtitles, which start with a line such as 00:00:01,000 --> 00:00:02,500")
    has_good_times = any(_TIMING.fullmatch(lines[first]) for first in starts)
    cues = []
    for first, following in zip(starts, [*starts[1:], None], strict=True):
        place = f"{path}:{first + 1}"
        if not (timing := _TIMING.fullmatch(lines[first])):
            problem = f"{place}: {lines[first][:60]!r} is not a start and an end"
            if not has_good_times:
                raise InputError(problem)
            on_problem(f"{problem}; the subtitle is skipped")
            continue
        body = lines[first + 1 : following]
        if following and body and (body[-1].isdecimal() or (is_webvtt and body[-2:-1] == [""])):
            body.pop()  # the next cue's number or name
        text = _without_styles(_payload(body, is_webvtt), place)
        start, end = map(clock_seconds, timing.groups())
        cues += [Cue(start, end, said, speaker) for speaker, said in _voices(text)]
    return without_carried_lines(_with_ends_after_starts(cues, path, on_problem))


def _with_ends_after_starts(cues: list[Cue], path: Path, on_problem: Callable[[str], object]) -> list[Cue]:
    """A cue that ends before it starts, and whose start is in its place, lasts until the next."""
    mended = list(cues)
    for place, (cue, following) in enumerate(pairwise(cues)):
        earlier_start = cues[place - 1].start if place else 0.0
        if cue.end < cue.start and earlier_start <= cue.start < following.start:
            on_problem(f"{path}: the subtitle at {cue.start:g} s ends before it starts; it lasts until the next")
            mended[place] = cue._replace(end=following.start)
    return mended


def _payload(body: list[str], is_webvtt: bool) -> str:
    """A comment follows an empty line. Straight after the times, NOTE is a word."""
    own, *later = "\n".join(["", *body]).split("\n\n")
    return "\n".join([own, *(block for block in later if not (is_webvtt and _NOT_A_CUE.match(block.lstrip())))])


def _without_styles(text: str, place: str) -> str:
    depth = 0
    for tag in _STYLE.finditer(text):
        depth += -1 if tag[1] else 1
        if depth > DEEPEST_NESTING:
            raise InputError(f"{place}: its markup is nested deeper than the limit of {DEEPEST_NESTING}")
    return _LINE_BREAK.sub("\n", _OTHER_MARKUP.sub("", _STYLE.sub("", text)))


def _voices(text: str) -> list[tuple[str | None, str]]:
    unnamed, *named = _VOICE.split(text)
    parts = [("", unnamed), *zip(named[::2], named[1::2], strict=True)]
    plain = [(" ".join(unescaped(name or "").split()), unescaped(said)) for name, said in parts]
    return [(name or None, said) for name, said in plain if said]


def unescaped(text: str) -> str:
    """Only whole references: `R&D` and `this&not` are text."""
    text = re.sub(r"&#?\w{1,32};", lambda reference: html.unescape(reference[0]), text)
    return text.translate(_DIRECTION_MARKS).strip()
