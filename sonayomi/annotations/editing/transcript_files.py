"""Writes a retyped word into a transcript's file, whatever its format, and changes no other byte.

The file is never written anew from what was read. The word's own bytes are replaced, and the change counts only if
the file then reads as it should.
"""

import json
import math
import re
import struct
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from xml.sax.saxutils import escape

from rule_server.for_clients import decode_text, read_bytes
from sonayomi.annotations.editing.originals import write_keeping_original
from sonayomi.annotations.editing.rewording import Rewording, TextEdit, find_edit
from sonayomi.annotations.explaining import on_one_line
from sonayomi.transcript import Transcript, Utterance
from sonayomi_wire.errors import InputError

ReadTranscript = Callable[[Path], Transcript]

_BINARY_MARK = b"ooBinaryFile"
_ENCODINGS = (
    *("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "cp932", "euc_jp", "euc_jis_2004", "iso2022_jp_ext"),
    *(f"cp{number}" for number in (1252, 1250, 1251, *range(1253, 1259), 850, 866, 874, 949, 950)),
    *("mac_roman", "koi8_u", "iso8859_2", "iso8859_7", "gb18030"),
)
_MOST_TRIES = 20
_CONTEXT_CHARACTERS = 200


class Reworded(NamedTuple):
    """An utterance, and its text after the change."""

    utterance: Utterance
    text: str


def reword_file(
    path: Path, speaker: str | None, rewording: Rewording, *, read: ReadTranscript, language: str | None = None
) -> Reworded:
    """Change the file and keep its original, or raise `InputError` and leave it alone.

    `read` reads a transcript as the alignment did. `speaker` is None where there is only one.
    """
    content = read_bytes(path)
    transcript = read(path)
    utterances = _utterances(transcript)
    own = [index for index, each in enumerate(utterances) if speaker in (None, on_one_line(each.speaker or ""))]
    edit = find_edit([utterances[index] for index in own], rewording)
    edit = edit._replace(utterance=own[edit.utterance])
    utterance = utterances[edit.utterance]
    text = edit.applied_to(utterance.text)
    wanted = utterances.copy()
    wanted[edit.utterance] = replace(utterance, text=text)

    if content.startswith(_BINARY_MARK):
        versions = _binary_versions(content, transcript, utterance, edit)
    else:
        versions = _text_versions(content, path, language, utterances, edit)
    with TemporaryDirectory(prefix="sonayomi-") as folder:
        trial = Path(folder, path.name)
        for version in islice(versions, _MOST_TRIES):
            trial.write_bytes(version)
            if _reads_as(trial, read, transcript, wanted):
                write_keeping_original(path, version)
                return Reworded(utterance, text)
    raise InputError("the word cannot be changed there without changing something else")


def _utterances(transcript: Transcript) -> list[Utterance]:
    if transcript.text is None:
        return list(transcript.utterances)
    return [Utterance(text=transcript.text, start=0.0, end=math.inf)]


def _reads_as(path: Path, read: ReadTranscript, before: Transcript, wanted: list[Utterance]) -> bool:
    def said(utterances: list[Utterance]) -> dict[str | None, list[list[str]]]:
        by_speaker: dict[str | None, list[list[str]]] = {}
        for each in utterances:
            if words := unicodedata.normalize("NFC", each.text).split():
                by_speaker.setdefault(each.speaker, []).append(words)
        return by_speaker

    try:
        after = read(path)
    except InputError:
        return False
    other_tiers = [[tier for tier in each.tiers if tier.name not in before.taken] for each in (before, after)]
    return said(_utterances(after)) == said(wanted) and other_tiers[0] == other_tiers[1]


def _text_versions(
    content: bytes, path: Path, language: str | None, utterances: list[Utterance], edit: TextEdit
) -> Iterator[bytes]:
    """The file with the edit made at each place where it may belong, the likeliest first."""
    encoding = encoding_of(content, path, language)
    written = content.decode(encoding)
    text = utterances[edit.utterance].text
    earlier_copies = sum(each.text.count(text) for each in utterances[: edit.utterance])
    for spell in _spellings(path, written):
        for first, end, new in _places(written, text, edit, spell, earlier_copies):
            try:
                yield (written[:first] + new + written[end:]).encode(encoding)
            except UnicodeEncodeError:
                raise InputError(f"its encoding, {encoding}, cannot hold the new word; save it as UTF-8") from None


def encoding_of(content: bytes, path: Path, language: str | None) -> str:
    """The one that gives the text that was read, and gives back every byte."""

    def plain(text: str) -> list[str]:
        return unicodedata.normalize("NFC", text.strip("\ufeff\x1a")).split()

    wanted = plain(decode_text(content, path, language=language))
    for encoding in _ENCODINGS:
        with suppress(UnicodeError):
            written = content.decode(encoding)
            if plain(written) == wanted and written.encode(encoding) == content:
                return encoding
    raise InputError("it cannot be written back in its own encoding; save it as UTF-8")


def _spellings(path: Path, written: str) -> Iterator[Callable[[str], str]]:
    """The ways in which the file's format may write a text."""
    suffix = path.suffix.lower()
    if suffix == ".textgrid" and written.lstrip().startswith("{"):
        yield lambda text: json.dumps(text, ensure_ascii=written.isascii())[1:-1]
    elif suffix == ".textgrid":
        yield lambda text: text.replace('"', '""')
    elif suffix in (".eaf", ".vtt"):
        yield escape
        yield lambda text: escape(text, {"'": "&apos;", '"': "&quot;"})
    else:
        yield str
    yield lambda text: unicodedata.normalize("NFD", text)


def _places(
    written: str, text: str, edit: TextEdit, spell: Callable[[str], str], earlier_copies: int
) -> list[tuple[int, int, str]]:
    """Spans of the file with what is to stand there. Its own spaces, line ends and markup stay."""
    first, end, new = _with_an_anchor(text, edit)
    old = spell(text[first:end])
    before = spell(text[:first])[::-1]
    after = spell(text[end:])

    def shared_characters(offset: int) -> int:
        left = written[max(0, offset - _CONTEXT_CHARACTERS) : offset][::-1]
        right = written[offset + len(old) : offset + len(old) + _CONTEXT_CHARACTERS]
        return _common_length(before, left) + _common_length(after, right)

    shared = {each.start(): shared_characters(each.start()) for each in re.finditer(f"(?={re.escape(old)})", written)}
    most = max(shared.values(), default=0)
    best = [offset for offset in shared if shared[offset] == most]
    ranks = {offset: abs(number - earlier_copies) for number, offset in enumerate(best)}
    offsets = sorted(shared, key=lambda offset: (-shared[offset], ranks.get(offset, 0)))
    places = []
    for offset in offsets[:_MOST_TRIES]:
        span = [offset, offset + len(old)]
        if text[edit.first : first] == " " == written[offset - 1 : offset]:
            span[0] -= 1
        elif text[end : edit.end] == " " == written[span[1] : span[1] + 1]:
            span[1] += 1
        places.append((span[0], span[1], spell(new)))
    return places


def _common_length(one: str, other: str) -> int:
    return sum(takewhile(bool, map(str.__eq__, one, other)))


def _with_an_anchor(text: str, edit: TextEdit) -> tuple[int, int, str]:
    """The edit as a replacement of characters that are sure to be in the file, as a space is not."""
    _, first, end, new = edit
    if first < end:
        old = text[first:end]
        return first + old.startswith(" "), end - old.endswith(" "), new
    if first and not text[first - 1].isspace():
        return first - 1, end, text[first - 1] + new
    return first, end + 1, new + text[end : end + 1]


def _binary_versions(content: bytes, transcript: Transcript, utterance: Utterance, edit: TextEdit) -> Iterator[bytes]:
    """In Praat's binary form an interval is its two times and then its text."""
    intervals = (entry for tier in transcript.tiers if tier.name in transcript.taken for entry in tier.entries)
    for start, end, text in intervals:
        if (start, end, text) == (utterance.start, utterance.end, utterance.text):
            times = struct.pack(">dd", start, end)
            old = times + _binary_string(text)
            for found in re.finditer(re.escape(old), content):
                new = times + _binary_string(edit.applied_to(text))
                yield content[: found.start()] + new + content[found.end() :]


def _binary_string(text: str) -> bytes:
    if len(text) >= 0xFFFF:
        raise InputError("an interval's text is too long for Praat's binary form")
    length = len(text).to_bytes(2, "big")
    return length + text.encode() if text.isascii() else b"\xff\xff" + length + text.encode("utf-16-be")
