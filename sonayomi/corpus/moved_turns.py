"""Lets corrections follow their words when the transcript has given those to another speaker."""

from dataclasses import replace

from rule_server.for_clients import PAUSE
from sonayomi.annotations.formats.tiers import Entry
from sonayomi.corpus.carrying import successor, words_tier
from sonayomi.corpus.edits import Edits, SpeakerEdits
from sonayomi.corpus.records import Record
from sonayomi.corpus.tier_diff import counterpart, overlapping, tiled


def with_moved_turns(edits: Edits, new: Record) -> Edits | None:
    """None if no word has changed speaker. `new` is the record of an alignment of today's transcript."""
    heard = {name: tier.entries for name in new.speakers if (tier := words_tier(new, name))}
    speakers = list(edits.speakers)
    homes = [successor(own, new) for own in speakers]
    has_moved = False
    for source in range(len(speakers)):
        for name, words in heard.items():
            is_lent = homes[source] == name and homes.index(name) != source  # two speakers became one
            own_words = () if is_lent else heard.get(homes[source] or "", ())
            moved = [x for x in speakers[source].words if counterpart(words, x) and not counterpart(own_words, x)]
            if not moved:
                continue
            if name not in homes:
                silence = [(0.0, speakers[source].phones[-1][1], PAUSE)]
                speakers.append(SpeakerEdits(tier=name, speaker=new.speakers[name], phones=silence))
                homes.append(name)
            target = homes.index(name)
            speakers[source], speakers[target] = _handed_over(speakers[source], speakers[target], moved)
            speakers[target] = replace(speakers[target], speaker=new.speakers[name])
            has_moved = True
    remaining = [own for own in speakers if own.words or own.has_corrections]
    return replace(edits, speakers=remaining) if has_moved else None


def _handed_over(source: SpeakerEdits, target: SpeakerEdits, words: list[Entry]) -> tuple[SpeakerEdits, SpeakerEdits]:
    """A word stays where the other was speaking, and its corrections are then named as lost."""
    theirs = _spoken(target)
    moved = [word for word in words if not overlapping(theirs, word)]
    phones = [phone for phone in _spoken(source) if overlapping(moved, phone)]
    kept = sorted(set(_spoken(source)) - set(phones))
    starts = _times(source, source.starts)
    labels = _times(source, source.labels)
    moved_starts = starts & _edges(phones)
    moved_labels = labels & {start for start, _, _ in phones}
    kept_starts = (starts - moved_starts) | (starts & _edges(kept))
    giver = _with_phones(source, kept, kept_starts, labels - moved_labels)
    taker = _with_phones(
        target,
        theirs + phones,
        _times(target, target.starts) | moved_starts,
        _times(target, target.labels) | moved_labels,
    )
    return giver.with_words(sorted(set(source.words) - set(moved))), taker.with_words(sorted(target.words + moved))


def _spoken(own: SpeakerEdits) -> list[Entry]:
    return [phone for phone in own.phones if phone[2] != PAUSE]


def _times(own: SpeakerEdits, indices: set[int]) -> set[float]:
    return {own.phones[index][0] for index in indices}


def _edges(phones: list[Entry]) -> set[float]:
    return {time for start, end, _ in phones for time in (start, end)}


def _with_phones(own: SpeakerEdits, spoken: list[Entry], starts: set[float], labels: set[float]) -> SpeakerEdits:
    """`starts` and `labels` are the times of the phones that a person has set."""
    phones = tiled(spoken, own.phones[-1][1])
    return replace(
        own,
        phones=phones,
        starts={index for index, (start, _, _) in enumerate(phones) if index and start in starts},
        labels={index for index, (start, _, _) in enumerate(phones) if start in labels},
    )
