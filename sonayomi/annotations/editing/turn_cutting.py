"""Cuts a turn of a WebVTT transcript in two before one of its words, so that either part can change speaker."""

import re
from collections.abc import Sequence
from pathlib import Path

from rule_server.for_clients import read_bytes
from sonayomi.annotations.editing.rewording import Rewording, find_edit, needs_space
from sonayomi.annotations.editing.transcript_files import encoding_of
from sonayomi.annotations.formats.subtitles import clock_text, vtt_escaped
from sonayomi.annotations.formats.tiers import Entry
from sonayomi.annotations.readers.subtitles import CLOCK_TIME, clock_seconds, unescaped
from sonayomi.transcript import Utterance
from sonayomi_wire.errors import InputError

_PLAIN_CUE = re.compile(
    rf"^(?P<start>{CLOCK_TIME}) --> (?P<end>{CLOCK_TIME})(?P<line_end>\r?\n)"
    r"(?P<voice><v[^<>]*>)?(?P<text>[^<>\r\n]+(?:\r?\n[^<>\r\n]+)*)",
    re.MULTILINE,
)


def can_be_cut(path: Path) -> bool:
    return path.suffix.lower() == ".vtt"


def cut_file(path: Path, turn: Utterance, words: Sequence[Entry], index: int, language: str | None) -> bytes:
    """The file's content with the turn cut before `words[index]`. `words` are the turn's, as they were aligned."""
    content = read_bytes(path)
    encoding = encoding_of(content, path, language)
    written = content.decode(encoding)
    cue = next((each for each in _PLAIN_CUE.finditer(written) if _is_cue_of(each, turn)), None)
    seconds = round((words[index - 1][1] + words[index][0]) / 2, 3)
    if not can_be_cut(path) or cue is None:
        raise InputError("only a plain cue of a WebVTT transcript can be cut here; cut this turn in its own file")
    if not turn.start < seconds < turn.end:
        raise InputError("that word lies outside the times of its turn")
    offset = _offset_of(turn, words, index)
    middle = clock_text(seconds, ".")
    parts = [(cue["start"], middle, turn.text[:offset]), (middle, cue["end"], turn.text[offset:])]
    line_end = cue["line_end"]
    cues = (f"{start} --> {end}{line_end}{cue['voice'] or ''}{vtt_escaped(text.strip())}" for start, end, text in parts)
    return (written[: cue.start()] + (2 * line_end).join(cues) + written[cue.end() :]).encode(encoding)


def _is_cue_of(cue: re.Match[str], turn: Utterance) -> bool:
    return clock_seconds(cue["start"]) == turn.start and unescaped(cue["text"]).split() == turn.text.split()


def _offset_of(turn: Utterance, words: Sequence[Entry], index: int) -> int:
    """Of the word in the turn's text, with any opening quotation mark."""
    start, end, text = words[index]
    texts = [each for _, _, each in words]
    word = Rewording(old=text, new=text, start=start, end=end, preceding=texts[:index], following=texts[index + 1 :])
    offset = find_edit([turn], word).first
    while offset and needs_space(turn.text[offset - 1], turn.text[offset]) and not turn.text[offset - 1].isspace():
        offset -= 1
    if not offset:
        raise InputError(f"{text!r} is written as one with the turn's first word")
    return offset
