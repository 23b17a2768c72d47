"""Changes who speaks in a TextGrid or an ELAN file, where a speaker is a tier."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from xml.dom.minidom import Document, Element

from defusedxml.minidom import parseString

from rule_server.for_clients import read_text
from sonayomi.annotations.formats.textgrid import textgrid_text
from sonayomi.annotations.formats.tiers import Entry, free_name
from sonayomi.annotations.readers.elan import read_elan_tiers
from sonayomi.annotations.readers.praat import read_grid, read_textgrid_tiers
from sonayomi.annotations.readers.tier_names import read_tier_name
from sonayomi.transcript import Tier, Transcript, Utterance
from sonayomi_wire.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Reassignment:
    """Turns of one speaker, and whose they are to be. It is a renaming if they are all, and the name is new."""

    turns: tuple[Utterance, ...]
    name: str
    is_renaming: bool

    @property
    def speaker(self) -> str | None:
        return self.turns[0].speaker

    def holds(self, entry: Entry) -> bool:
        start, end, text = entry
        return any(turn.start <= start and end <= turn.end and text in turn.text for turn in self.turns)

    def tier_names(self, tier: str) -> list[str]:
        """What this tier of the speaker's may be called as the other's, the likeliest first."""
        in_place = [self.name.join(tier.rsplit(self.speaker, 1))] if self.speaker and self.speaker in tier else []
        return [*in_place, self.name, f"{self.name} - transcript"]  # the last is a speaker's, whatever the name


def textgrid_versions(path: Path, before: Transcript, change: Reassignment, language: str | None) -> Iterator[bytes]:
    tiers = read_textgrid_tiers(path, language=language)
    owners = [read_tier_name(tier.name).speaker for tier in tiers]
    source = _spoken_tier(tiers, owners, before, change.speaker)
    if source is None:
        return
    target = _spoken_tier(tiers, owners, before, change.name)
    for name in change.tier_names(tiers[source].name):
        changed = list(tiers)
        if change.is_renaming:
            for index, tier in enumerate(tiers):
                if change.speaker and owners[index] == change.speaker:
                    changed[index] = replace(tier, name=change.tier_names(tier.name)[0])
            changed[source] = replace(tiers[source], name=name)
        else:
            moved = [entry for entry in tiers[source].entries if change.holds(entry)]
            kept = tuple(entry for entry in tiers[source].entries if entry not in moved)
            changed[source] = replace(tiers[source], entries=kept)
            if target is None:
                changed.append(Tier(name=name, entries=tuple(moved)))
            else:
                _check_room(moved, tiers[target], change.name)
                changed[target] = replace(tiers[target], entries=tuple(sorted([*tiers[target].entries, *moved])))
        yield textgrid_text(changed, least_end=_end_seconds(path, language)).encode()


def _end_seconds(path: Path, language: str | None) -> float:
    return max((end for tier in read_grid(path, language=language) for _, end, _ in tier.entries), default=0.0)


def _spoken_tier(tiers: list[Tier], owners: list[str | None], before: Transcript, speaker: str | None) -> int | None:
    own = (index for index, tier in enumerate(tiers) if owners[index] == speaker and tier.name in before.taken)
    return next(own, None)


def _check_room(moved: list[Entry], tier: Tier, name: str) -> None:
    for start, end, _ in moved:
        if any(other_start < end and start < other_end for other_start, other_end, _ in tier.entries):
            raise InputError(f"the turn at {start:.2f} s overlaps one of {name}'s, and a tier cannot hold both")


def elan_versions(path: Path, before: Transcript, change: Reassignment) -> Iterator[bytes]:
    sources = read_elan_tiers(path)
    tiers = [each.tier for each in sources]
    owners = [each.participant or read_tier_name(each.tier.name).speaker for each in sources]
    source = _spoken_tier(tiers, owners, before, change.speaker)
    if source is None:
        return
    document = parseString(read_text(path).lstrip(), forbid_dtd=True)
    elements = list(document.getElementsByTagName("TIER"))
    if change.is_renaming:
        own = [each for each, owner in zip(elements, owners, strict=True) if owner and owner == change.speaker]
        for element in own or [elements[source]]:
            _name_tier(element, elements, change)
    else:
        target = _spoken_tier(tiers, owners, before, change.name)
        as_read = {tier.name: tier for tier in before.tiers}  # in the recording's times
        held = [change.holds(entry) for entry in as_read[tiers[source].name].entries]
        moved = [entry for entry, is_held in zip(tiers[source].entries, held, strict=True) if is_held]
        if target is not None:
            _check_room(moved, tiers[target], change.name)
        annotations = _annotations_in_order(document, elements[source])
        _check_unlinked(elements[source], elements, moved, tiers)
        into = _new_tier(elements[source], elements, change) if target is None else elements[target]
        for annotation, is_held in zip(annotations, held, strict=True):
            if is_held:
                into.appendChild(annotation)
    yield document.toxml(encoding="UTF-8")


def _name_tier(tier: Element, elements: list[Element], change: Reassignment) -> None:
    """The tier's name follows if it has the speaker's in it."""
    tier.setAttribute("PARTICIPANT", change.name)
    old = tier.getAttribute("TIER_ID")
    if not change.speaker or read_tier_name(old).speaker != change.speaker:
        return
    new = free_name(change.tier_names(old)[0], [each.getAttribute("TIER_ID") for each in elements])
    tier.setAttribute("TIER_ID", new)
    for child in elements:
        if child.getAttribute("PARENT_REF") == old:
            child.setAttribute("PARENT_REF", new)


def _new_tier(model: Element, elements: list[Element], change: Reassignment) -> Element:
    tier = model.cloneNode(False)
    document = model.parentNode
    assert tier is not None and isinstance(document, Element)
    wanted = change.tier_names(model.getAttribute("TIER_ID"))[0]
    tier.setAttribute("TIER_ID", free_name(wanted, [each.getAttribute("TIER_ID") for each in elements]))
    tier.setAttribute("PARTICIPANT", change.name)
    following = elements[-1].nextSibling
    document.insertBefore(tier, following)  # type: ignore[arg-type]  # the stubs let a sibling be a document type
    return tier


def _check_unlinked(source: Element, elements: list[Element], moved: list[Entry], tiers: list[Tier]) -> None:
    """An annotation cannot leave its parent or its children behind."""
    name = source.getAttribute("TIER_ID")
    children = (tier for each, tier in zip(elements, tiers, strict=True) if each.getAttribute("PARENT_REF") == name)
    spans = (entry[:2] for tier in children for entry in tier.entries)
    has_children = any(start <= first and last <= end for first, last in spans for start, end, _ in moved)
    if has_children or source.getAttribute("PARENT_REF"):
        raise InputError("the turn is linked to annotations of other tiers, so move it in ELAN")


def _annotations_in_order(document: Document, tier: Element) -> list[Element]:
    """Those that have text, as the reader orders them."""
    slots = document.getElementsByTagName("TIME_SLOT")
    times_ms = {slot.getAttribute("TIME_SLOT_ID"): int(slot.getAttribute("TIME_VALUE") or 0) for slot in slots}

    def has_text(annotation: Element) -> bool:
        values = annotation.getElementsByTagName("ANNOTATION_VALUE")
        return any(node.nodeValue and node.nodeValue.strip() for value in values for node in value.childNodes)

    def start_ms(annotation: Element) -> int:
        timed = annotation.getElementsByTagName("ALIGNABLE_ANNOTATION")
        return times_ms[timed[0].getAttribute("TIME_SLOT_REF1")] if timed else 0

    return sorted(filter(has_text, tier.getElementsByTagName("ANNOTATION")), key=start_ms)
