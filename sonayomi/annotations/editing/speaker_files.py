"""Gives turns of a timed transcript to another speaker, in the file's own format.

As with a retyped word, the change counts only if the file then reads as it should.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from rule_server.for_clients import read_bytes
from sonayomi.annotations.editing.speaker_lines import lines_with_speaker
from sonayomi.annotations.editing.speaker_tiers import Reassignment, elan_versions, textgrid_versions
from sonayomi.annotations.editing.transcript_files import ReadTranscript, encoding_of
from sonayomi.transcript import Transcript, Utterance
from sonayomi_wire.errors import InputError


def reassigned_file(
    path: Path, before: Transcript, change: Reassignment, *, read: ReadTranscript, language: str | None = None
) -> tuple[bytes, Transcript]:
    """The file's new content, and how that reads. Nothing is written."""
    wanted = [replace(each, speaker=change.name) if each in change.turns else each for each in before.utterances]
    with TemporaryDirectory(prefix="sonayomi-") as folder:
        trial = Path(folder, path.name)
        for version in _versions(path, before, change, language):
            trial.write_bytes(version)
            with suppress(InputError):
                after = read(trial)
                if _said(after.utterances) == _said(wanted) and _other_entries(after) == _other_entries(before):
                    return version, replace(after, path=path)
    raise InputError(f"{path.name} cannot take the name {change.name!r} there without changing something else")


def _said(utterances: Sequence[Utterance]) -> dict[str | None, list[str]]:
    """Single words are joined into utterances as they are read, so only each speaker's words are compared."""
    words: dict[str | None, list[str]] = {}
    for each in utterances:
        words.setdefault(each.speaker, []).extend(each.text.split())
    return words


def _other_entries(transcript: Transcript) -> list[tuple[float, float, str]]:
    return sorted(entry for tier in transcript.tiers if tier.name not in transcript.taken for entry in tier.entries)


def _versions(path: Path, before: Transcript, change: Reassignment, language: str | None) -> Iterator[bytes]:
    suffix = path.suffix.lower()
    if suffix == ".textgrid":
        yield from textgrid_versions(path, before, change, language)
    elif suffix == ".eaf":
        yield from elan_versions(path, before, change)
    else:
        content = read_bytes(path)
        encoding = encoding_of(content, path, language)
        for text in lines_with_speaker(content.decode(encoding), before.utterances, change):
            try:
                yield text.encode(encoding)
            except UnicodeEncodeError:
                raise InputError(f"the encoding of {path.name} cannot hold that name; save it as UTF-8") from None
