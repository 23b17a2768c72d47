"""A reading as the text of each output format. docs/formats.md describes them."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from sonayomi.annotations.explaining import doubt_text
from sonayomi.annotations.formats.elan import as_eaf
from sonayomi.annotations.formats.json_lines import as_json
from sonayomi.annotations.formats.label_lines import as_ctm, as_htk, as_lab
from sonayomi.annotations.formats.subtitles import as_srt, as_vtt
from sonayomi.annotations.formats.tables import as_text, as_tsv
from sonayomi.annotations.formats.textgrid import as_textgrid
from sonayomi.annotations.formats.tiers import TIER_KINDS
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


class Output(NamedTuple):
    """What a format may need to know besides the reading."""

    audio: str
    target: Path | None
    only_tiers: Sequence[str]


class Format(NamedTuple):
    extension: str
    text_of: Callable[[Reading, Output], str]
    holds_explanations: bool = False
    names_its_audio: bool = False
    render_later_part: Callable[[Reading], str] | None = None  # for a format that can be written as it is heard
    has_tiers: bool = False
    only_tiers: tuple[str, ...] = ()

    def render(self, reading: Reading, audio: str, target: Path | None = None) -> str:
        """`audio` is the recording's name, and `target` the file that the text is for."""
        return self.text_of(reading, Output(audio, target, self.only_tiers))

    def with_only_tiers(self, kinds: Sequence[str]) -> "Format":
        """The format with just these tiers for each speaker, in this order. With none given, it has all."""
        if kinds and not self.has_tiers:
            raise InputError(f"a {self.extension} file has no tiers to choose from; use the format textgrid or eaf")
        for kind in kinds:
            if kind not in TIER_KINDS:
                raise InputError(f"{kind!r} is not a tier that can be chosen; there are {', '.join(TIER_KINDS)}")
            if kinds.count(kind) > 1:
                raise InputError(f"the tier {kind!r} is named twice")
        return self._replace(only_tiers=tuple(kinds))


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
    "textgrid": Format(
        ".TextGrid", lambda reading, output: as_textgrid(reading, only_tiers=output.only_tiers), has_tiers=True
    ),
    "tsv": Format(
        ".tsv", lambda reading, _: as_tsv(reading), render_later_part=lambda part: as_tsv(part).partition("\n")[2]
    ),
    "json": Format(
        ".json",
        lambda reading, output: as_json(reading, audio=output.audio),
        holds_explanations=True,
        names_its_audio=True,
    ),
    "eaf": Format(
        ".eaf",
        lambda reading, output: as_eaf(reading, audio=output.audio, target=output.target, only_tiers=output.only_tiers),
        has_tiers=True,
    ),
    "srt": Format(".srt", lambda reading, _: as_srt(reading)),
    "vtt": Format(".vtt", lambda reading, _: as_vtt(reading)),
    "ctm": Format(".ctm", lambda reading, output: as_ctm(reading, audio=output.audio), names_its_audio=True),
}


def write_reading(
    reading: Reading,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    audio: str | os.PathLike[str] | None = None,
    only_tiers: Sequence[str] = (),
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
    only_tiers
        For a TextGrid or an ELAN file, just these tiers for each speaker, such as `["words", "phones"]`.

    Raises
    ------
    InputError
        If the format or a tier is unknown, or the file cannot be written or is the reading's own transcript.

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
    chosen = FORMATS[name].with_only_tiers(only_tiers)
    write_atomically(target, chosen.render(reading, os.fspath(audio) if audio else unnamed_audio, target))
