"""ELAN's annotation files. pympi-ling is not used, because it parses XML with no limits."""

import io
from collections import defaultdict
from pathlib import Path
from typing import TypeAlias
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from sonayomi.annotations.readers.elan_media import media_origin_ms
from sonayomi.annotations.readers.limits import DEEPEST_NESTING, MOST_XML_MEGABYTES, read_limited_text
from sonayomi.annotations.readers.records import FileTier
from sonayomi.transcript import Tier
from sonayomi_wire.errors import InputError

_Spans: TypeAlias = dict[str, tuple[float, float]]  # in milliseconds, by annotation


def read_elan_tiers(path: Path, audio: Path | None = None) -> list[FileTier]:
    """Every tier in the file's order. An annotation without times of its own gets a share of its parent's.

    Times count from the start of `audio`, or without it, of the linked file that has the document's name.
    """
    document = parse_document(path)
    try:
        spans = _aligned_spans(document)
        _add_referring_spans(document, spans)
        origin_ms = media_origin_ms(document, path, audio)
        return [_file_tier(tier, spans, origin_ms) for tier in document.findall("TIER")]
    except KeyError as error:
        raise InputError(f"{path}: the ELAN file is damaged: {error} is missing, or has no time") from error
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path}: the ELAN file has a time that is not a whole number of milliseconds") from error


def parse_document(path: Path) -> Element:
    text = read_limited_text(path, megabytes=MOST_XML_MEGABYTES)
    depth = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end"), forbid_dtd=True):
            if depth == 0:
                document: Element = element
            depth += 1 if event == "start" else -1
            if depth > DEEPEST_NESTING:
                raise InputError(f"{path}: its XML is nested deeper than the limit of {DEEPEST_NESTING}")
    except DefusedXmlException as error:
        raise InputError(f"{path}: XML with a DOCTYPE or entities of its own is not read") from error
    except ParseError as error:
        raise InputError(f"{path}: not an ELAN file: {error}") from error
    if document.tag != "ANNOTATION_DOCUMENT":
        raise InputError(f"{path}: not an ELAN file: it has no ANNOTATION_DOCUMENT")
    return document


def _aligned_spans(document: Element) -> _Spans:
    slots = {slot.attrib["TIME_SLOT_ID"]: slot.get("TIME_VALUE") for slot in document.iter("TIME_SLOT")}
    times = {name: float(int(value)) for name, value in slots.items() if value}
    links: dict[str, tuple[str, str]] = {}
    for tier in document.findall("TIER"):
        own = {
            each.attrib["ANNOTATION_ID"]: (each.attrib["TIME_SLOT_REF1"], each.attrib["TIME_SLOT_REF2"])
            for each in tier.iter("ALIGNABLE_ANNOTATION")
        }
        _time_subdivisions(dict(own.values()), times)
        links |= own
    _time_by_order(list(slots), times)
    return {name: (times[first], times[last]) for name, (first, last) in links.items()}


def _time_subdivisions(next_slot: dict[str, str], times: dict[str, float]) -> None:
    """Annotations that subdivide another are chained by their slots, of which only the outer two need a time."""
    for first in [slot for slot in next_slot if slot in times]:
        chain = [first, next_slot.pop(first)]
        while chain[-1] not in times and chain[-1] in next_slot:
            chain.append(next_slot.pop(chain[-1]))
        if chain[-1] in times:
            _spread(chain, times)


def _time_by_order(slots: list[str], times: dict[str, float]) -> None:
    """Any other slot without a time lies between its neighbours in the file's order of time."""
    run: list[str] = []
    for slot in slots:
        run.append(slot)
        if slot in times:
            times.setdefault(run[0], 0.0)
            _spread(run, times)
            run = [slot]
    if run and run[0] in times:
        times.update(dict.fromkeys(run, times[run[0]]))


def _spread(chain: list[str], times: dict[str, float]) -> None:
    start, end = times[chain[0]], times[chain[-1]]
    for place, slot in enumerate(chain[1:-1], start=1):
        times[slot] = start + (end - start) * place / (len(chain) - 1)


def _add_referring_spans(document: Element, spans: _Spans) -> None:
    families: dict[str, list[list[str]]] = defaultdict(list)  # each annotation's children, tier by tier
    for tier in document.findall("TIER"):
        children: dict[str, list[Element]] = defaultdict(list)
        for annotation in tier.iter("REF_ANNOTATION"):
            children[annotation.attrib["ANNOTATION_REF"]].append(annotation)
        for parent, siblings in children.items():
            families[parent].append(_in_order(siblings))
    timed = list(spans)
    while timed:
        parent = timed.pop()
        start, end = spans[parent]
        for names in families.pop(parent, []):
            share = (end - start) / len(names)
            spans |= {name: (start + place * share, start + (place + 1) * share) for place, name in enumerate(names)}
            timed += names


def _in_order(siblings: list[Element]) -> list[str]:
    """By their links to each other, or as in the file if those make no chain."""
    names = [each.attrib["ANNOTATION_ID"] for each in siblings]
    following = {each.get("PREVIOUS_ANNOTATION"): name for each, name in zip(siblings, names, strict=True)}
    chain: list[str] = []
    previous = None
    while name := following.pop(previous, None):
        chain.append(name)
        previous = name
    return chain if len(chain) == len(siblings) else names


def _file_tier(tier: Element, spans: _Spans, origin_ms: int) -> FileTier:
    entries = []
    blank_edges: set[float] = set()
    for annotation in tier.findall("ANNOTATION/*"):
        if text := annotation.findtext("ANNOTATION_VALUE", "").strip():
            start_ms, end_ms = spans[annotation.attrib["ANNOTATION_ID"]]
            entries.append(((origin_ms + start_ms) / 1000, (origin_ms + end_ms) / 1000, text))
        else:
            span_ms = spans.get(annotation.get("ANNOTATION_ID", ""), ())
            blank_edges.update((origin_ms + time_ms) / 1000 for time_ms in span_ms)
    blank_edges -= {time for start, end, _ in entries for time in (start, end)}
    entries.sort(key=lambda entry: entry[:2])
    participant = tier.get("PARTICIPANT", "").strip()
    is_anonymous = participant.lower() in ("", "unknown", "unspecified")
    return FileTier(
        Tier(name=tier.attrib["TIER_ID"], entries=tuple(entries), unlabelled=tuple(sorted(blank_edges))),
        participant=None if is_anonymous else participant,
        parent=tier.get("PARENT_REF"),
    )
