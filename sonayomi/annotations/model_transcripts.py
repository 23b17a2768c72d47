"""The transcript that `transcribe` saves: WebVTT, with a note that says which model made it.

docs/transcribing.md describes the format.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from rule_server.for_clients import read_text
from sonayomi.annotations.explaining import on_one_line
from sonayomi.annotations.formats.subtitles import clock_text, voice_tag, vtt_escaped
from sonayomi.annotations.readers.subtitles import unescaped
from sonayomi.transcript import Transcript, Utterance
from sonayomi_wire.errors import InputError

SUFFIX_IN_OUTPUT_FOLDER = ".transcript.vtt"  # where it cannot lie beside its recording

_FORMAT = "sonayomi-transcript"
_VERSION = "1"
_MODEL_KEY = "made by the model"
_MARK = re.compile(rf"^\s*NOTE\s+{_FORMAT}\b", re.MULTILINE | re.IGNORECASE)
_FIELD = re.compile(r"^[ \t]*(\w[\w ]*?)[ \t]*:[ \t]*(.*?)\s*$", re.MULTILINE)
_CHANNEL_VOICE = re.compile(r"<v\.channel(\d{1,4})(?:\s([^<>]*))?>")


def model_transcript_text(utterances: Iterable[Utterance], *, model: str, language: str) -> str:
    note = [
        f"NOTE {_FORMAT}",
        f"version: {_VERSION}",
        f"{_MODEL_KEY}: {vtt_escaped(on_one_line(model))}",
        f"language: {language}",
    ]
    cues = [
        f"{clock_text(each.start, '.')} --> {clock_text(each.end, '.')}\n"
        f"{voice_tag(each.speaker, each.channel)}{vtt_escaped(on_one_line(each.text))}"
        for each in sorted(utterances, key=lambda utterance: utterance.start)
    ]
    return "\n\n".join(["WEBVTT", "\n".join(note), *cues]) + "\n"


def is_model_transcript(path: Path) -> bool:
    try:
        return path.suffix.lower() == ".vtt" and has_model_note(read_text(path))
    except InputError:
        return False


def has_model_note(content: str) -> bool:
    return bool(_MARK.search(_heading(content)))


def with_model_notes(transcript: Transcript, content: str, path: Path) -> Transcript:
    """Add what only such a file says: its speakers' channels and, if it still has its note, the model and language."""
    if channels := _channels(content):
        utterances = (replace(each, channel=channels.get(each.speaker)) for each in transcript.utterances)
        transcript = replace(transcript, utterances=tuple(utterances))
    if not has_model_note(content):
        return transcript
    fields = {key.lower(): unescaped(value) for key, value in _FIELD.findall(_heading(content))}
    if (version := fields.get("version", _VERSION)) != _VERSION:
        raise InputError(f"{path}: its version is {version}, and this Sonayomi reads version {_VERSION}")
    return replace(transcript, model=fields.get(_MODEL_KEY) or "unknown", language=fields.get("language") or None)


def _heading(content: str) -> str:
    return content.partition("-->")[0].replace("\u00a0", " ")


def _channels(content: str) -> dict[str | None, int]:
    """A speaker has the channel of most of their turns, so a turn is given to another by changing only the name."""
    counts: dict[str | None, Counter[int]] = defaultdict(Counter)
    for channel, name in _CHANNEL_VOICE.findall(content):
        counts[" ".join(unescaped(name).split()) or None][int(channel)] += 1
    return {name: own.most_common(1)[0][0] for name, own in counts.items()}
