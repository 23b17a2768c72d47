"""A reading as an ELAN annotation file. One that was aligned from an ELAN file is that file with tiers added."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from sonayomi.annotations.explaining import doubt_text, on_one_line, printable
from sonayomi.annotations.formats.elan_links import add_link, relink
from sonayomi.annotations.formats.tiers import (
    Entry,
    aligned_tiers,
    all_points,
    blank_intervals,
    by_speaker,
    chosen_tiers,
    free_name,
    kept_tiers,
    name_for_displaced,
    tier_name,
    without_overlaps,
)
from sonayomi.annotations.readers.elan import parse_document
from sonayomi.annotations.readers.elan_media import media_origin_ms
from sonayomi.results import Doubt, Reading
from sonayomi.transcript import Tier

_SCHEMA = {
    "{http://www.w3.org/2001/XMLSchema-instance}noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd"
}
_FIRST_ELEMENTS = ("LICENSE", "HEADER", "TIME_ORDER", "TIER", "LINGUISTIC_TYPE")  # in the schema's order
_LAST_ID = "lastUsedAnnotationId"


def _new_document(audio: Path | None, target: Path | None) -> Element:
    date = datetime.now(UTC).isoformat(timespec="seconds")
    root = Element("ANNOTATION_DOCUMENT", _SCHEMA, AUTHOR="", DATE=date, FORMAT="3.0", VERSION="3.0")
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    if audio:
        add_link(header, audio, target)
    return root


def _remove_tiers(root: Element) -> None:
    root[:] = [each for each in root if each.tag not in ("TIME_ORDER", "TIER", "REF_LINK_SET")]


class _Document:
    """Adds tiers under names and ids that the document does not use."""

    def __init__(self, root: Element, *, origin_ms: int = 0) -> None:
        self._root = root
        self.media_origin_ms = origin_ms
        self._header = self._child("HEADER")
        self._time_order = self._child("TIME_ORDER")
        self._slot_numbers = count(_highest_number(slot.get("TIME_SLOT_ID") for slot in self._time_order) + 1)
        self._last_annotation = _highest_number(element.get("ANNOTATION_ID") for element in root.iter())
        types = {each.get("LINGUISTIC_TYPE_ID", "") for each in root.findall("LINGUISTIC_TYPE")}
        self._type = free_name("aligned", types)
        SubElement(root, "LINGUISTIC_TYPE", LINGUISTIC_TYPE_ID=self._type, TIME_ALIGNABLE="true")

    def _child(self, tag: str) -> Element:
        found = self._root.find(tag)
        return SubElement(self._root, tag) if found is None else found

    def _tier_names(self) -> set[str]:
        return {tier.get("TIER_ID", "") for tier in self._root.findall("TIER")}

    def make_way_for(self, our_names: set[str]) -> None:
        for name in sorted(our_names & self._tier_names()):
            new_name = name_for_displaced(name, our_names | self._tier_names())
            for tier in self._root.findall("TIER"):
                tier.attrib |= {key: new_name for key in ("TIER_ID", "PARENT_REF") if tier.get(key) == name}

    def add(self, tier: Tier, speaker: str | None) -> None:
        for row in without_overlaps(_in_milliseconds(tier.entries, self.media_origin_ms)):
            name = free_name(tier.name or "unnamed", self._tier_names())
            element = SubElement(self._root, "TIER", LINGUISTIC_TYPE_REF=self._type, TIER_ID=name)
            if speaker:
                element.set("PARTICIPANT", on_one_line(speaker))
            for start_ms, end_ms, text in row:
                annotation = SubElement(
                    SubElement(element, "ANNOTATION"),
                    "ALIGNABLE_ANNOTATION",
                    ANNOTATION_ID=self.new_annotation_id(),
                    TIME_SLOT_REF1=self._new_slot(start_ms),
                    TIME_SLOT_REF2=self._new_slot(end_ms),
                )
                SubElement(annotation, "ANNOTATION_VALUE").text = printable(text)

    def new_annotation_id(self) -> str:
        self._last_annotation += 1
        return f"a{self._last_annotation}"

    def new_slot_id(self) -> str:
        return f"ts{next(self._slot_numbers)}"

    def add_slot(self, attributes: dict[str, str]) -> None:
        SubElement(self._time_order, "TIME_SLOT", attributes)

    def _new_slot(self, time_ms: float) -> str:
        name = self.new_slot_id()
        self.add_slot({"TIME_SLOT_ID": name, "TIME_VALUE": f"{time_ms:.0f}"})
        return name

    def _sort_slots(self) -> None:
        """A slot without a time stays behind the one that it followed."""
        times_ms = {}
        latest_ms = 0
        for slot in self._time_order:
            if (value := slot.get("TIME_VALUE", "")).isdecimal():
                latest_ms = int(value)
            times_ms[slot] = latest_ms
        self._time_order[:] = sorted(times_ms, key=times_ms.__getitem__)

    def text(self) -> str:
        self._sort_slots()
        # ELAN numbers the next annotation from this.
        last_id = self._header.find(f"PROPERTY[@NAME='{_LAST_ID}']")
        if last_id is None:
            last_id = SubElement(self._header, "PROPERTY", NAME=_LAST_ID)
        last_id.text = str(self._last_annotation)
        places = {tag: place for place, tag in enumerate(_FIRST_ELEMENTS)}
        self._root[:] = sorted(self._root, key=lambda element: places.get(element.tag, len(places)))
        ElementTree.indent(self._root, "    ")
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(self._root, "unicode")}\n'


def _highest_number(ids: Iterable[str | None]) -> int:
    matches = (re.fullmatch(r"(?:a|ts)(\d{1,18})", each or "") for each in ids)
    return max((int(match[1]) for match in matches if match), default=0)


def _in_milliseconds(entries: Iterable[Entry], origin_ms: int) -> Iterator[Entry]:
    """ELAN's time starts at the recording's origin. It has no points, so each entry lasts at least 1 ms."""
    for start, end, text in entries:
        start_ms = round(1000 * start) - origin_ms
        end_ms = max(round(1000 * end) - origin_ms, start_ms + 1)
        if end_ms > 0:
            yield max(0, start_ms), end_ms, text


def _with_unlabelled(tier: Tier, duration_seconds: float) -> Tier:
    """ELAN has no bare boundaries, so the intervals beside one become annotations without text."""
    if tier.has_points:
        return replace(tier, entries=tuple(all_points(tier)))
    gap_starts = [0.0, *(end for _, end, _ in tier.entries)]
    gap_ends = [*(start for start, _, _ in tier.entries), duration_seconds]
    gaps = (blank_intervals(tier, start, end) for start, end in zip(gap_starts, gap_ends, strict=True))
    blanks = [interval for gap in gaps if len(gap) > 1 for interval in gap]
    return replace(tier, entries=(*tier.entries, *blanks))


def _doubt_tier(speaker: str | None, doubts: Iterable[Doubt]) -> Tier:
    entries = tuple((doubt.start, doubt.end, doubt_text(doubt)) for doubt in doubts)
    return Tier(name=tier_name(speaker, "doubts"), entries=entries)


def _our_tiers(reading: Reading, only_tiers: Sequence[str]) -> Iterator[tuple[Tier, str | None]]:
    """Each with its speaker."""
    for speaker, own in by_speaker(reading).items():
        if only_tiers:
            tiers = chosen_tiers(speaker, own, only_tiers, _doubt_tier(speaker, own.doubts))
        else:
            tiers = aligned_tiers(speaker, own)
        yield from ((tier, speaker) for tier in tiers)
    if not only_tiers:
        for speaker in dict.fromkeys(doubt.speaker or None for doubt in reading.doubts):
            doubts = [doubt for doubt in reading.doubts if (doubt.speaker or None) == speaker]
            yield _doubt_tier(speaker, doubts), speaker


def as_eaf(reading: Reading, *, audio: str = "", target: Path | None = None, only_tiers: Sequence[str] = ()) -> str:
    """`target` is where the text will be written, which its relative links start from."""
    ours = list(_our_tiers(reading, only_tiers))
    our_names = {tier.name for tier, _ in ours}
    recording = None if audio in ("", "-") else Path(audio)

    path = reading.given.path if reading.given else None
    if path and path.suffix.lower() == ".eaf":
        root = parse_document(path)
        if only_tiers:
            _remove_tiers(root)
        origin_ms = media_origin_ms(root, path, recording)
        document = _Document(root, origin_ms=origin_ms)
        relink(root, path, recording, target, origin_ms=origin_ms)
        document.make_way_for(our_names)
    else:
        document = _Document(_new_document(recording, target))
        speakers = {speaker.name for speaker in reading.speakers}
        for tier in () if only_tiers else kept_tiers(reading, our_names):
            document.add(_with_unlabelled(tier, reading.duration), tier.name if tier.name in speakers else None)
    for tier, speaker in ours:
        document.add(tier, speaker)
    return document.text()
