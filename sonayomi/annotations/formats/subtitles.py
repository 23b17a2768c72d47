"""A reading as SubRip or WebVTT subtitles."""

import html
import re

from sonayomi.annotations.explaining import on_one_line
from sonayomi.annotations.formats.cues import Cue, cues_of
from sonayomi.results import Reading

# SubRip has no escapes. An invisible character breaks up whatever a player would take for markup or for a time.
_WORD_JOINER = "\u2060"
_LIKE_A_TIME = re.compile(r"(?<=\d:)(?=\d\d?[.,]\d)")
_LIKE_MARKUP = re.compile(r"(?<=--)(?=>)|(?<=[<{\\])|(?<=&)(?=#?\w+;)")


def clock_text(seconds: float, decimal_mark: str) -> str:
    minutes, milliseconds = divmod(round(1000 * seconds), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds // 1000:02}{decimal_mark}{milliseconds % 1000:03}"


def _block(cue: Cue, text: str, decimal_mark: str) -> str:
    times = f"{clock_text(cue.start, decimal_mark)} --> {clock_text(cue.end, decimal_mark)}"
    return f"{times}\n{_LIKE_A_TIME.sub(_WORD_JOINER, text)}\n\n"


def as_srt(reading: Reading) -> str:
    blocks = []
    for number, cue in enumerate(cues_of(reading), start=1):
        name = f"{on_one_line(cue.speaker)}: " if cue.speaker else ""
        text = _LIKE_MARKUP.sub(_WORD_JOINER, name + "\n".join(cue.lines))
        blocks.append(f"{number}\n{_block(cue, text, ',')}")
    return "".join(blocks)


def vtt_escaped(text: str) -> str:
    return html.escape(text, quote=False)


def voice_tag(speaker: str | None, channel: int | None = None) -> str:
    """WebVTT's. The channel is a class, which players ignore."""
    # A name that ends in two hyphens would make an arrow with the tag's bracket.
    name = vtt_escaped(on_one_line(speaker or "")).replace("--", "-&#45;")
    inside = (f".channel{channel}" if channel else "") + (f" {name}" if name else "")
    return f"<v{inside}>" if inside else ""


def as_vtt(reading: Reading) -> str:
    blocks = ["WEBVTT\n\n"]
    for cue in cues_of(reading):
        blocks.append(_block(cue, voice_tag(cue.speaker) + vtt_escaped("\n".join(cue.lines)), "."))
    return "".join(blocks)
