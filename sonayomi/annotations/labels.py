"""Reference labels with times, found beside a manifest or a recording."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from rule_server.for_clients import PAUSE, PAUSE_LABELS, Language, are_phonemes, read_text
from sonayomi.annotations import timit
from sonayomi.annotations.manifest import read_rows
from sonayomi.annotations.readers.praat import GridTier, read_grid
from sonayomi.annotations.readers.tier_names import Holds, read_tier_name
from sonayomi.annotations.readers.time_units import HTK_UNITS_A_SECOND, rate_and_duration
from sonayomi_wire.errors import InputError

_LEAST_HTK_END = 500_000
MODEL_LABELS_FILE = "model-labels.tsv"
_LABEL_FOLDER = "labels"
PHONE_SUFFIXES = (".TextGrid", ".lab", ".htk", ".rec", ".phn")
_HTK_FRAMING = re.compile(r'#!MLF!#|"[^"]*"|\.')
_HTK_ALTERNATIVE = "///"
_IN_CONTEXT = re.compile(r"[^-+]+-([^-+]+)\+.+")  # a triphone, or a full-context label
_LEAST_SHARE_OF_PHONEMES = 0.8


class Segment(NamedTuple):
    phoneme: str
    start_seconds: float
    end_seconds: float


def parse_segment(phoneme: str, start: str, end: str, *, place: str) -> Segment:
    try:
        segment = Segment(
            PAUSE if phoneme in PAUSE_LABELS else phoneme, float(start.replace(",", ".")), float(end.replace(",", "."))
        )
    except ValueError:
        raise InputError(f"{place}: {start!r} to {end!r} are not times") from None
    if not 0 <= segment.start_seconds <= segment.end_seconds < math.inf:
        raise InputError(f"{place}: {start} to {end} is not a span of time")
    return segment


def read_label_table(path: Path) -> dict[str, list[Segment]]:
    """Return each id's segments."""
    segments: dict[str, list[Segment]] = {}
    for number, row in read_rows(path, ["id", "start", "end", "phone"]):
        segment = parse_segment(row["phone"], row["start"], row["end"], place=f"{path}:{number}")
        segments.setdefault(row["id"], []).append(segment)
    return segments


def _read_lines(path: Path, language: str | None) -> list[Segment]:
    """With the times as written. Scores and words after a label are passed over, as are HTK's other alternatives."""
    segments = []
    for number, line in enumerate(read_text(path, language=language).split("\n"), start=1):
        match line.split():
            case [only] if only == _HTK_ALTERNATIVE:
                break
            case _ if _HTK_FRAMING.fullmatch(line.strip()):
                continue
            case [start, end, label, *_]:
                in_context = _IN_CONTEXT.fullmatch(label)
                segments.append(
                    parse_segment(in_context[1] if in_context else label, start, end, place=f"{path}:{number}")
                )
            case [_, *_]:
                raise InputError(f"{path}:{number}: a line is a start, an end and a phoneme")
    return segments


def _in_seconds(segments: list[Segment], units_a_second: int) -> list[Segment]:
    return [Segment(name, start / units_a_second, end / units_a_second) for name, start, end in segments]


def read_lab(path: Path, *, language: str | None = None) -> list[Segment]:
    """Times are seconds, or HTK's units of 100 ns if they are far too large for that."""
    segments = _read_lines(path, language)
    is_htk = segments and segments[-1].end_seconds >= _LEAST_HTK_END
    return _in_seconds(segments, HTK_UNITS_A_SECOND) if is_htk else segments


def read_timit(path: Path, audio: Path | None, *, language: str | None = None) -> list[Segment]:
    """A `.phn` or `.wrd` file. Whole numbers count the recording's samples, and other times are seconds."""
    segments = _read_lines(path, language)
    if not all(start.is_integer() and end.is_integer() for _, start, end in segments):
        return segments
    rate_hz, _ = rate_and_duration(audio)
    return _in_seconds(segments, rate_hz)


def _interval_tiers(path: Path, language: str | None) -> list[GridTier]:
    if not (tiers := [tier for tier in read_grid(path, language=language) if not tier.has_points]):
        raise InputError(f"{path}: the TextGrid has no interval tier")
    return tiers


def _segments(tier: GridTier, path: Path) -> list[Segment]:
    """What lies before the recording's start is cut off."""
    within = [(max(start, 0.0), end, label) for start, end, label in tier.entries if start >= 0 or end > 0]
    return [parse_segment(label.strip(), str(start), str(end), place=str(path)) for start, end, label in within]


def read_tiers(path: Path, *, language: str | None = None) -> dict[str, list[Segment]]:
    """A TextGrid's interval tiers, by name. A second tier of one name is `name (2)`."""
    tiers: dict[str, list[Segment]] = {}
    for tier in _interval_tiers(path, language):
        name = tier.name
        number = 1
        while name in tiers:
            number += 1
            name = f"{tier.name} ({number})"
        tiers[name] = _segments(tier, path)
    return tiers


def _phone_tier(tiers: list[GridTier]) -> GridTier:
    def rank(tier: GridTier) -> tuple[bool, bool]:
        return tier.name.strip().lower() != "phones", "(original)" in tier.name

    named = [tier for tier in tiers if "phon" in tier.name.lower()]
    return min(named, key=rank, default=tiers[-1])


def read_textgrid(path: Path, *, language: str | None = None) -> list[Segment]:
    """Read the tier `phones`, or else one named for phones, or else the last interval tier."""
    return _segments(_phone_tier(_interval_tiers(path, language)), path)


def read_phone_file(path: Path, audio: Path | None, language: str | None, without_gaps: bool) -> list[Segment]:
    suffix = path.suffix.lower()
    if suffix == ".phn":
        segments = read_timit(path, audio, language=language)
    else:
        segments = (read_textgrid if suffix == ".textgrid" else read_lab)(path, language=language)
    has_closures = any(segment.phoneme in timit.RELEASES for segment in segments)
    if has_closures or (suffix == ".phn" and language in (None, "en")):
        return [Segment(*span) for span in timit.as_arpabet(segments, without_gaps=without_gaps)]
    return segments


def existing_files(stem: Path, suffixes: Iterable[str]) -> list[Path]:
    forms = dict.fromkeys(form for suffix in suffixes for form in (suffix, suffix.lower(), suffix.upper()))
    return [path for form in forms if (path := Path(f"{stem}{form}")).is_file()]


def labels_beside(audio: Path, language: Language | None, *, without_gaps: bool = False) -> list[Segment] | None:
    """One speaker's timed phones. Beside a recording, a `.lab` or a TextGrid may be a transcript instead."""
    code = language.code if language else None
    for path in existing_files(audio.with_suffix(""), reversed(PHONE_SUFFIXES)):
        suffix = path.suffix.lower()
        may_be_a_transcript = suffix in (".lab", ".textgrid")
        if suffix == ".textgrid":
            names = [read_tier_name(tier.name) for tier in _interval_tiers(path, code) if "(original)" not in tier.name]
            if len({name.speaker for name in names if name.holds is Holds.PHONES}) > 1:
                continue
        try:
            segments = read_phone_file(path, audio, code, without_gaps)
        except InputError:
            if suffix != ".lab":
                raise
            continue  # it is read as a transcript next, which names any fault
        if not may_be_a_transcript or _are_phonemes(segments, language):
            return segments
    return None


def _are_phonemes(segments: list[Segment], language: Language | None) -> bool:
    spoken = [segment.phoneme for segment in segments if segment.phoneme != PAUSE]
    if language and language.is_open:
        return bool(spoken) and are_phonemes(spoken, language)
    if not language:
        return False
    known = sum(language.plain(label) in language.class_of for label in spoken)
    return known > _LEAST_SHARE_OF_PHONEMES * len(spoken)


def words_beside(audio: Path, *, language: str | None = None) -> list[Segment] | None:
    """The timed words of a `.wrd` file beside the recording, if there is one."""
    paths = existing_files(audio.with_suffix(""), [".wrd"])
    return read_timit(paths[0], audio, language=language) if paths else None


class ReferenceLabels:
    """A label file in `labels/` or TIMIT's beside the audio, and otherwise the id's rows of `model-labels.tsv`."""

    def __init__(self, manifest: Path, *, language: str | None = None, without_gaps: bool = False) -> None:
        """With `without_gaps`, the time of TIMIT's glottal stop goes to the next phone."""
        self._folder = manifest.parent / _LABEL_FOLDER
        self._language = language
        self._without_gaps = without_gaps
        table = manifest.parent / MODEL_LABELS_FILE
        self._table = read_label_table(table) if table.exists() else {}
        self._sources: set[str] = set()

    def find(self, recording_id: str, audio: Path | None = None) -> list[Segment] | None:
        """The timed phones. `audio` gives the rate of times that count samples, which is otherwise 16 kHz."""
        if path := self._file(recording_id, audio, PHONE_SUFFIXES):
            return read_phone_file(path, audio, self._language, self._without_gaps)
        if recording_id in self._table:
            self._sources.add("model-labelled times")
        return self._table.get(recording_id)

    def find_words(self, recording_id: str, audio: Path | None = None) -> list[Segment] | None:
        """The timed words of a `.wrd` file."""
        path = self._file(recording_id, audio, (".wrd",))
        return read_timit(path, audio, language=self._language) if path else None

    def _file(self, recording_id: str, audio: Path | None, suffixes: tuple[str, ...]) -> Path | None:
        """Only TIMIT's files, which are the last suffix, are looked for beside the audio: others may be results."""
        paths = existing_files(self._folder / recording_id, suffixes)
        if audio and not paths:
            paths = existing_files(audio.parent / audio.stem, suffixes[-1:])
        if paths:
            self._sources.add("label files")
        return next(iter(paths), None)

    @property
    def source(self) -> str | None:
        """Where the labels found so far came from."""
        return " and ".join(sorted(self._sources)) or None


def as_units(segments: Iterable[Segment], language: Language) -> list[Segment]:
    """Rewrite labels as the networks hear them: a long vowel is one unit, and devoicing is left to the rules."""
    units: list[Segment] = []
    for phoneme, start_seconds, end_seconds in segments:
        phoneme = language.plain(phoneme)
        if units and units[-1].phoneme == phoneme and phoneme in language.long:
            units[-1] = Segment(language.long[phoneme], units[-1].start_seconds, end_seconds)
        elif phoneme != PAUSE or end_seconds > start_seconds:
            units.append(Segment(phoneme, start_seconds, end_seconds))
    return units
