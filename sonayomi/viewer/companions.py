"""What lies beside a recording: a transcript to align, and labels to compare the result with."""

import warnings
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from rule_server.for_clients import IPA, find_language, read_bytes
from sonayomi.annotations.labels import Segment, read_lab, read_textgrid, read_tiers
from sonayomi.annotations.readers.elan import read_elan_tiers
from sonayomi.annotations.readers.praat import read_grid
from sonayomi.annotations.readers.tier_names import Holds, read_tier_name
from sonayomi.annotations.transcripts import find_transcript, is_phonemes, is_plain_text, read_transcript
from sonayomi.results import Reading
from sonayomi.transcript import Tier, Transcript
from sonayomi.viewer.documents import cells
from sonayomi_wire.errors import InputError

_LABEL_READERS = {".TextGrid": read_textgrid, ".textgrid": read_textgrid, ".lab": read_lab, ".htk": read_lab}
_TIMED_SUFFIXES = (".eaf", ".vtt", ".srt")
COMPANION_SUFFIXES = tuple(
    dict.fromkeys(form for suffix in (".txt", *_LABEL_READERS, *_TIMED_SUFFIXES) for form in (suffix, suffix.upper()))
)


def _holds_phones(tier_name: str) -> bool:
    return read_tier_name(tier_name).holds is Holds.PHONES


def _is_a_reference(transcript: Transcript, path: Path, language: str) -> bool:
    if not transcript.taken:
        return False
    table = find_language(language)
    are_single_labels = path.suffix.lower() == ".lab" and transcript.text is not None
    return are_single_labels or all(map(_holds_phones, transcript.taken)) or is_phonemes(transcript, table)


def transcript_beside(
    audio: Path, *, tiers: Sequence[str] = (), language: str = "ja", on_problem: Callable[[str], object] = warnings.warn
) -> str | Transcript:
    """The transcript with its times if it has any, or else its text. It is empty if there is nothing to align."""
    found = find_transcript(audio, tiers=tiers)
    others = (path for suffix in _TIMED_SUFFIXES if (path := audio.with_suffix(suffix)).is_file())
    for path in dict.fromkeys([found, *others] if found else []):
        try:
            transcript = read_transcript(path, tiers=tiers, language=language, audio=audio, on_problem=on_problem)
        except InputError:
            if tiers or path.suffix.lower() != ".textgrid":
                raise
            continue  # an empty TextGrid is no fault, and a damaged one is named when it is read as the reference
        if not _is_a_reference(transcript, path, language):
            return transcript if transcript.text is None else transcript.text.strip()
    return ""


def reference_beside(audio: Path, transcript: str | Transcript = "") -> list[Segment]:
    """Of the file that is being aligned, only a single tier of phones is a reference."""
    for suffix, read in _LABEL_READERS.items():
        if not (path := audio.with_suffix(suffix)).is_file() or is_plain_text(path):
            continue
        if not (isinstance(transcript, Transcript) and transcript.path and path.samefile(transcript.path)):
            return read(path)
        if read is read_textgrid:
            phones = [segments for name, segments in read_tiers(path).items() if _holds_phones(name)]
            if len(phones) == 1:
                return phones[0]
    return []


def with_own_tiers(reading: Reading, audio: Path) -> Reading:
    """With every tier of the TextGrid or ELAN file beside the recording, whatever was aligned.

    What the page saves has that TextGrid's name, and may well take its place.
    """
    given = reading.given or Transcript()
    beside = (audio.with_suffix(suffix) for suffix in (".TextGrid", ".textgrid", ".TEXTGRID", ".eaf", ".EAF"))
    if path := next(filter(Path.is_file, beside), None):
        with suppress(InputError):  # `companions` names a damaged one
            is_transcript = given.path is not None and path.samefile(given.path)
            tiers = (*_whole_tiers(path, audio, reading.language), *(() if is_transcript else given.tiers))
            return replace(reading, given=replace(given, tiers=tiers)) if tiers else reading
    return reading


def _whole_tiers(path: Path, audio: Path, language: str) -> list[Tier]:
    """A TextGrid's have their empty intervals and points, and their texts' own spaces."""
    if path.suffix.lower() == ".eaf":
        return [each.tier for each in read_elan_tiers(path, audio)]
    tiers = read_grid(path, language=IPA if _is_unicode(read_bytes(path)) else language)  # IPA is not composed
    return [Tier(name=each.name, entries=tuple(each.entries), has_points=each.has_points) for each in tiers]


def _is_unicode(content: bytes) -> bool:
    return content.startswith((BOM_UTF16_BE, BOM_UTF16_LE)) or content.decode(errors="replace").encode() == content


def companions(audio: Path, *, tiers: Sequence[str] = (), language: str = "ja") -> dict[str, Any]:
    """A Companions of page/types.d.ts. One that cannot be read is named, and the recording is still shown."""
    transcript: str | Transcript = ""
    reference: list[Segment] = []
    problems: list[str] = []
    try:
        transcript = transcript_beside(audio, tiers=tiers, language=language, on_problem=problems.append)
    except InputError as error:
        problems.append(str(error))
    try:
        reference = reference_beside(audio, transcript)
    except InputError as error:
        problems.append(str(error))
    found = {
        "transcript": transcript if isinstance(transcript, str) else "",
        "reference": cells((start, end, text) for text, start, end in reference),
        "problems": [problem.replace(str(audio.with_suffix("")), audio.stem) for problem in dict.fromkeys(problems)],
    }
    if isinstance(transcript, Transcript) and transcript.path:
        found["timed"] = f"{', '.join(transcript.taken)} in the {transcript.path.suffix} file"
    return found
