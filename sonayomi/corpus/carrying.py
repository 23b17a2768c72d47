"""Carries a person's edits from a result to its new version, and finds those that the new one lacks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import median

from rule_server.for_clients import PAUSE
from sonayomi.annotations.formats.tiers import Entry, free_name
from sonayomi.corpus.edits import Edits, Loss, SpeakerEdits, fixed_in
from sonayomi.corpus.records import Fixed, Record
from sonayomi.corpus.tier_diff import blocks, counterpart, index_at, tiled
from sonayomi.corpus.tier_merge import is_in_transcript, merged, with_word_edits
from sonayomi.results import LostCorrection
from sonayomi.transcript import Tier

_MOST_SHIFT_SECONDS = 0.01  # one frame
_SAME_LENGTH_SECONDS = 0.001
_ALIGNED_KINDS = ("words", "moras", "phones")


@dataclass(kw_only=True)
class Carried:
    """`tiers` replace the new file's tiers of their keys, or are added to it."""

    fixed: dict[str, Fixed] = field(default_factory=dict)
    tiers: dict[str, Tier] = field(default_factory=dict)
    losses: list[Loss] = field(default_factory=list)


def carry(edits: Edits, earlier: Record | None, new: Record, lost: Sequence[LostCorrection]) -> Carried:
    """`new` is the record of an alignment that was given `edits.corrections()`, and named those in `lost`."""
    carried = Carried(losses=list(edits.losses))
    first_index = 0
    for own in edits.speakers:
        reasons: dict[tuple[str, int], str] = {(each.subject, each.index - first_index): each.reason for each in lost}
        first_index += len(own.phones)
        name = successor(own, new)
        _check_phones(own, name, new, reasons, carried)
        _carry_words(own, name, new, carried, is_recorded=earlier is not None)
        _carry_moras(own, name, new, carried)
    aligned = {name.removesuffix("phones") + kind for name in new.speakers for kind in _ALIGNED_KINDS}
    for tier in (*edits.changed_tiers, *edits.added_tiers):
        written = earlier.tiers.get(tier.name) if earlier else None
        counterpart_tier = new.tiers.get(tier.name)
        is_free = tier.name not in carried.tiers and tier.name not in aligned
        if is_free and counterpart_tier and counterpart_tier.has_points == tier.has_points:
            both = merged(written, tier, counterpart_tier, carried.losses)
            if (both, both.unlabelled) != (counterpart_tier, counterpart_tier.unlabelled):
                carried.tiers[tier.name] = both
        else:
            carried.tiers[free_name(tier.name, {*new.tiers, *carried.tiers})] = tier
    return carried


def _phones(new: Record, name: str | None) -> list[Entry]:
    entries = new.tiers[name].entries if name else ()
    return tiled(entries, max((end for _, end, _ in entries), default=0.0))


def successor(own: SpeakerEdits, new: Record) -> str | None:
    """The speaker's tier of phones. Its name changes when they are renamed, or are joined by another."""
    if own.tier in new.speakers:
        return own.tier

    def agreeing(name: str) -> int:
        phones = _phones(new, name)
        return sum(counterpart(phones, phone) is not None for phone in own.phones)

    return max(new.speakers, key=agreeing, default=None)


def _check_phones(
    own: SpeakerEdits, name: str | None, new: Record, reasons: Mapping[tuple[str, int], str], carried: Carried
) -> None:
    """The file itself is searched, so nothing is lost in silence, whatever the server says."""
    phones = _phones(new, name)
    fixed, missing_starts, missing_labels = fixed_in(phones, own)
    carried.losses += _returned_pauses(own, phones)
    if name and (fixed.starts or fixed.labels):
        others = carried.fixed.get(name, Fixed())
        carried.fixed[name] = Fixed(starts=(*others.starts, *fixed.starts), labels=(*others.labels, *fixed.labels))
    for index, (start, _, label) in enumerate(own.phones):
        for subject, missing in (("start", missing_starts), ("label", missing_labels)):
            if index in missing or (subject, index) in reasons:
                what = f"the start of {label!r}" if subject == "start" else f"the label {label!r}"
                word = own.word_at(index)
                reason = reasons.get((subject, index), "the new alignment has no place for it")
                carried.losses.append(Loss(own.tier, start, f"{what} in {word!r}" if word else what, reason))


def _returned_pauses(own: SpeakerEdits, phones: list[Entry]) -> Iterator[Loss]:
    """A boundary that a person set is also the end of the phoneme before it."""
    starts = [start for start, _, _ in phones]
    for index in sorted(own.starts):
        (_, _, before), (start, _, label) = own.phones[index - 1 : index + 1]
        place = index_at(starts, start) or 0
        preceding = [text for _, _, text in phones[max(0, place - 2) : place]]
        if PAUSE not in (before, label) and preceding == [before, PAUSE]:
            yield Loss(own.tier, start, f"the end of {before!r}", "the new alignment has a pause there")


def words_tier(new: Record, name: str | None) -> Tier | None:
    return new.tiers.get(name.removesuffix("phones") + "words") if name else None


def _carry_words(own: SpeakerEdits, name: str | None, new: Record, carried: Carried, *, is_recorded: bool) -> None:
    written = words_tier(new, name)
    words = carried.tiers.get(written.name, written) if written else Tier(name=own.tier_of("words"), entries=())
    if not is_recorded and written:
        for old, _, is_same_text in blocks(own.words, written.entries):
            for start, _, text in () if is_same_text else (own.words[index] for index in old):
                carried.losses.append(Loss(words.name, start, f"the word {text!r}", "it is not in the transcript"))
    edited = with_word_edits(words, own.word_edits, carried.losses)
    if edited != words or (written and own.word_marks):
        carried.tiers[edited.name] = replace(edited, unlabelled=own.word_marks)


def _carry_moras(own: SpeakerEdits, name: str | None, new: Record, carried: Carried) -> None:
    tier_name = (name or own.tier).removesuffix("phones") + "moras"
    moras = carried.tiers.get(tier_name) or new.tiers.get(tier_name) or Tier(name=tier_name, entries=())
    if (edited := with_word_edits(moras, own.mora_edits, carried.losses)) != moras:
        carried.tiers[tier_name] = edited


def with_adopted_words(edits: Edits, new: Record) -> Edits | None:
    """If words that were retyped in the result have since been retyped in the transcript, their corrections follow."""
    speakers = []
    for own in edits.speakers:
        tier = words_tier(new, successor(own, new))
        adopted = [edit for edit in own.word_edits if tier and is_in_transcript(edit, tier.entries)]
        gone = [word for edit in adopted for word in edit.was]
        words = [word for word in own.words if word not in gone]
        typed = [word for edit in adopted for word in edit.now]
        speakers.append(own.with_words(sorted([*words, *typed])) if adopted else own)
    return None if speakers == edits.speakers else replace(edits, speakers=speakers)


def has_other_length(edits: Edits, fresh: Record) -> bool:
    old_end = max((end for own in edits.speakers for _, end, _ in own.phones), default=0.0)
    new_end = max((end for name in fresh.speakers for _, end, _ in fresh.tiers[name].entries), default=0.0)
    return abs(old_end - new_end) > _SAME_LENGTH_SECONDS


def _evidence(pairs: list[tuple[int, int]], own: SpeakerEdits) -> list[tuple[int, int]]:
    """A start that a person moved says little of where the speech is, and the first says nothing."""
    later = [(old, new) for old, new in pairs if old]
    return [(old, new) for old, new in later if old not in own.starts] or later


def fitted_to_audio(edits: Edits, fresh: Record) -> Edits:
    """For a recording that changed. Its times still hold if it was only cleaned, or cut at the end."""
    speakers = []
    losses = list(edits.losses)
    for own in edits.speakers:
        phones = _phones(fresh, successor(own, fresh))
        pairs = [(old.start, new.start) for old, new, is_same_text in blocks(own.phones, phones) if is_same_text]
        shifts_seconds = [phones[new][0] - own.phones[old][0] for old, new in _evidence(pairs, own)]
        has_moved = not shifts_seconds or abs(median(shifts_seconds)) > _MOST_SHIFT_SECONDS
        end_seconds = phones[-1][1] if phones else 0.0
        kept = replace(own, phones=tiled(own.phones, end_seconds), starts=set(), labels=set())
        count = 0 if has_moved else sum(start < end_seconds for start, _, _ in own.phones)
        reason = "the speech is at other times in the new audio" if has_moved else "the new audio ends before it"
        for indices, still, subject in ((own.starts, kept.starts, "start of"), (own.labels, kept.labels, "label")):
            still.update(index for index in indices if index < count)
            lacking = (own.phones[index] for index in sorted(indices - still))
            losses += [Loss(own.tier, start, f"the {subject} {label!r}", reason) for start, _, label in lacking]
        speakers.append(kept.with_words((start, min(end, end_seconds), text) for start, end, text in own.words))
    return replace(edits, speakers=speakers, losses=losses)
