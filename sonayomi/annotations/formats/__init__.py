"""A reading as the text of each output format. docs/formats.md describes them."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from sonayomi.annotations.explaining import doubt_text
from sonayomi.annotations.formats.elan import as_eaf
from sonayomi.annotations.formats.json_lines import as_json
from sonayomi.annotations.formats.label_lines import as_ctm, as_htk, as_lab
from sonayomi.annotations.formats.subtitles import as_srt, as_vtt
from sonayomi.annotations.formats.tables import as_text, as_tsv
from sonayomi.annotations.formats.textgrid import as_textgrid
from sonayomi.annotations.writing import write_atomically
from sonayomi.results import Reading
from sonayomi_wire.errors import InputError

__all__ = [
    "FORMATS",
    "Format",
    "as_htk",
    "as_json",
    "as_lab",
    "as_text",
    "as_textgrid",
    "as_tsv",
    "doubt_text",
    "write_reading",
]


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
    "eaf": Format(".eaf", lambda reading, audio: as_eaf(reading, audio=audio)),
    "srt": Format(".srt", lambda reading, _: as_srt(reading)),
    "vtt": Format(".vtt", lambda reading, _: as_vtt(reading)),
    "ctm": Format(".ctm", lambda reading, audio: as_ctm(reading, audio=audio), names_its_audio=True),
}


def write_reading(
    reading: Reading,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    audio: str | os.PathLike[str] | None = None,
) -> None:
    """Write a reading to a file, in any format of `--format`.

    Parameters
    ----------
    reading
        What `Client.recognize` or `Client.align` returned.
    path
        The file to write. One that exists is replaced.
    format
        Such as "textgrid", "eaf" or "srt". The default is the one that the path's extension stands for.
    audio
        The recording, which JSON and CTM name and ELAN links to. Without it, CTM uses the name of `path`.

    Raises
    ------
    InputError
        If the format is unknown, or the file cannot be written or is the reading's own transcript.

    Examples
    --------
    >>> write_reading(client.align("talk.wav", read_transcript("talk.srt"), language="en"), "talk.TextGrid")
    """
    target = Path(path)
    name = (format or target.suffix.removeprefix(".")).lower()
    if name not in FORMATS:
        raise InputError(f"{target}: {name!r} is not a format; give one of {', '.join(FORMATS)}")
    if reading.given and reading.given.path and target.resolve() == reading.given.path.resolve():
        raise InputError(f"{target}: is the transcript, and is never replaced")
    unnamed_audio = target.name if name == "ctm" else ""
    write_atomically(target, FORMATS[name].render(reading, os.fspath(audio) if audio else unnamed_audio))
