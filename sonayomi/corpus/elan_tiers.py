"""Puts a person's tiers into the new version of an ELAN result, with their types, vocabularies and parents."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from sonayomi.annotations.formats.elan import _Document, _with_unlabelled
from sonayomi.annotations.formats.tiers import Entry, free_name
from sonayomi.annotations.readers.elan import _add_referring_spans, _aligned_spans, parse_document
from sonayomi.annotations.readers.elan_media import media_origin_ms
from sonayomi.corpus.tier_diff import counterpart
from sonayomi.transcript import Tier

# What tiers refer to, each with the attribute that names it. They follow the types, in the schema's order.
_DEFINITIONS = {
    "LOCALE": "LANGUAGE_CODE",
    "LANGUAGE": "LANG_ID",
    "CONSTRAINT": "STEREOTYPE",
    "CONTROLLED_VOCABULARY": "CV_ID",
    "LEXICON_REF": "LEX_REF_ID",
    "REF_LINK_SET": None,
    "EXTERNAL_REF": "EXT_REF_ID",
}
_SLOT_KEYS = ("TIME_SLOT_REF1", "TIME_SLOT_REF2")


def elan_text_with(new: Path, tiers: Mapping[str, Tier], *, earlier: Path, audio: Path) -> str:
    """As `tier_writing.text_with_tiers`. A tier that cannot keep its parent becomes one with times of its own."""
    root = parse_document(new)
    own = _tier_elements(root)
    origin_ms = media_origin_ms(root, new, audio)
    document = _Document(root, origin_ms=origin_ms)
    source = parse_document(earlier)
    for key, tier in tiers.items():
        if key in own:
            _replace(root, document, own[key], tier)
    graft = _Graft(source, root, document)
    has_same_origin = media_origin_ms(source, earlier, audio) == origin_ms
    copied = graft.copy([key for key in tiers if key not in own and has_same_origin])
    for key, tier in tiers.items():
        if key not in own and key not in copied:
            _add(document, tier, graft.participant(key))
    order = {tag: place for place, tag in enumerate(_DEFINITIONS, start=1)}
    root[:] = sorted(root, key=lambda element: order.get(element.tag, 0))
    return document.text()


def _tier_elements(root: Element) -> dict[str, Element]:
    return {each.get("TIER_ID", "").strip(): each for each in root.findall("TIER")}


def _add(document: _Document, tier: Tier, participant: str | None) -> None:
    document.add(_with_unlabelled(tier, max(tier.unlabelled, default=0.0)), participant)


def _replace(root: Element, document: _Document, element: Element, tier: Tier) -> None:
    """A tier that has a parent or children cannot be replaced without them, so its new version stands beside it."""
    parents = {each.get("PARENT_REF") for each in root.findall("TIER")}
    place = len(root)
    _add(document, replace(tier, name=f"{tier.name} (corrected)"), element.get("PARTICIPANT"))
    if not element.get("PARENT_REF") and element.get("TIER_ID") not in parents:
        element[:] = list(root[place])
        del root[place]


def _spans_ms(root: Element) -> dict[str, tuple[float, float]]:
    spans = _aligned_spans(root)
    _add_referring_spans(root, spans)
    return spans


def _annotations(tier: Element, spans: Mapping[str, tuple[float, float]]) -> dict[Entry, str]:
    """Each one's id, by its times and its text."""
    ids = {}
    for annotation in tier.findall("ANNOTATION/*"):
        if span_ms := spans.get(name := annotation.get("ANNOTATION_ID", "")):
            start, end = (time_ms / 1000 for time_ms in span_ms)
            ids[start, end, annotation.findtext("ANNOTATION_VALUE", "")] = name
    return ids


class _Graft:
    """Copies tiers from one document to another, under ids that the other does not use."""

    def __init__(self, source: Element, root: Element, document: _Document) -> None:
        self._source = source
        self._root = root
        self._document = document
        self._tiers = _tier_elements(source)
        self._old_spans_ms = _spans_ms(source)
        self._new_spans_ms = _spans_ms(root)
        self._new_tiers = _tier_elements(root)
        self._annotation_ids: dict[str, str] = {}
        self._slot_ids: dict[str, str] = {}

    def participant(self, name: str) -> str | None:
        return self._tiers[name].get("PARTICIPANT") if name in self._tiers else None

    def copy(self, names: list[str]) -> set[str]:
        """Return the names of those that could be copied."""
        copied: set[str] = set()
        for name in sorted((each for each in names if each in self._tiers), key=self._depth):
            tier = self._tiers[name]
            parent = tier.get("PARENT_REF", "").strip()
            if not parent or parent in copied or self._find_parents(tier, parent):
                self._copy_tier(deepcopy(tier))
                copied.add(name)
        if copied:
            self._copy_slots()
            self._copy_definitions()
        return copied

    def _depth(self, name: str) -> int:
        return sum(1 for _ in self._ancestors(name))

    def _ancestors(self, name: str) -> Iterator[str]:
        seen = {name}
        while (name := self._tiers[name].get("PARENT_REF", "").strip()) in self._tiers and name not in seen:
            seen.add(name)
            yield name

    def _find_parents(self, tier: Element, parent: str) -> bool:
        """Whether each annotation refers to one that the new parent tier has too, such as a gloss to its word."""
        new_parent = self._new_tiers.get(parent)
        if new_parent is None or parent not in self._tiers or tier.find("ANNOTATION/ALIGNABLE_ANNOTATION") is not None:
            return False
        new_ids = _annotations(new_parent, self._new_spans_ms)
        entries = sorted(new_ids)
        for entry, name in _annotations(self._tiers[parent], self._old_spans_ms).items():
            if match := counterpart(entries, entry):
                self._annotation_ids[name] = new_ids[match]
        wanted = {each.get("ANNOTATION_REF", "") for each in tier.findall("ANNOTATION/*")}
        return len({self._annotation_ids[name] for name in wanted & self._annotation_ids.keys()}) == len(wanted)

    def _copy_tier(self, tier: Element) -> None:
        annotations = tier.findall("ANNOTATION/*")
        for annotation in annotations:
            self._annotation_ids[annotation.get("ANNOTATION_ID", "")] = self._document.new_annotation_id()
        for annotation in annotations:
            for key, value in annotation.items():
                if key in _SLOT_KEYS:
                    annotation.set(key, self._slot_ids.setdefault(value, self._document.new_slot_id()))
                elif key in ("ANNOTATION_ID", "ANNOTATION_REF", "PREVIOUS_ANNOTATION"):
                    annotation.set(key, self._annotation_ids.get(value, value))
        tier.set("LINGUISTIC_TYPE_REF", self._copied_type(tier.get("LINGUISTIC_TYPE_REF", "")))
        self._root.append(tier)

    def _copied_type(self, name: str) -> str:
        def types(root: Element) -> dict[str, dict[str, str]]:
            return {each.get("LINGUISTIC_TYPE_ID", ""): each.attrib for each in root.findall("LINGUISTIC_TYPE")}

        wanted = types(self._source).get(name, {"TIME_ALIGNABLE": "true"})
        present = types(self._root)
        if present.get(name) == wanted:
            return name
        name = free_name(name, present)
        SubElement(self._root, "LINGUISTIC_TYPE", wanted | {"LINGUISTIC_TYPE_ID": name})
        return name

    def _copy_slots(self) -> None:
        """In their order, which places those that have no time."""
        for slot in self._source.findall("TIME_ORDER/TIME_SLOT"):
            if name := self._slot_ids.get(slot.get("TIME_SLOT_ID", "")):
                self._document.add_slot(slot.attrib | {"TIME_SLOT_ID": name})

    def _copy_definitions(self) -> None:
        for tag, key in _DEFINITIONS.items():
            if key:
                present = {each.get(key) for each in self._root.findall(tag)}
                self._root.extend(each for each in self._source.findall(tag) if each.get(key) not in present)
