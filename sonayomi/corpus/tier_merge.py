"""Makes a person's changes to a tier again in a new version of it, where that has not changed there too."""

from collections.abc import Sequence
from dataclasses import replace

from sonayomi.annotations.formats.tiers import Entry
from sonayomi.corpus.edits import Loss, WordEdit
from sonayomi.corpus.tier_diff import blocks, counterpart, is_same_entry, overlapping, plain
from sonayomi.transcript import Tier


def merged(written: Tier | None, edited: Tier, new: Tier, losses: list[Loss]) -> Tier:
    """`edited` is what a person made of `written`. Without that, every entry may be theirs."""
    before = written.entries if written else ()
    entries = list(new.entries)
    for old, now, _ in blocks(before, edited.entries):
        was = [before[index] for index in old]
        typed = [edited.entries[index] for index in now]
        if len(was) == len(typed) and is_same_entry(was[0], typed[0]):
            continue
        replaced = [counterpart(entries, entry) for entry in was]
        rest = [entry for entry in entries if entry not in replaced]
        added = [entry for entry in typed if not counterpart(rest, entry)]
        if clashing := [entry for entry in added if overlapping(rest, entry)]:
            reason = "the new result has other text there"
            losses += [Loss(edited.name, start, f"the text {text!r}", reason) for start, _, text in clashing]
        else:
            entries = sorted([*rest, *added])
    removed = set(written.unlabelled if written else ()) - set(edited.unlabelled)
    theirs = set(edited.unlabelled) - set(written.unlabelled if written else ())
    return replace(new, entries=tuple(entries), unlabelled=tuple(sorted(set(new.unlabelled) - removed | theirs)))


def has_words(words: Sequence[Entry], wanted: Sequence[Entry]) -> bool:
    return all(counterpart(words, word) for word in wanted)


def is_in_transcript(edit: WordEdit, words: Sequence[Entry]) -> bool:
    """Whether new words have the change already, since the transcript was changed likewise."""
    typed = {plain(text) for _, _, text in edit.now}
    gone = (word for word in edit.was if plain(word[2]) not in typed)
    return has_words(words, edit.now) and not any(counterpart(words, word) for word in gone)


def with_word_edits(new: Tier, edits: Sequence[WordEdit], losses: list[Loss]) -> Tier:
    """A word that was only retyped takes the times of the new alignment."""
    words = list(new.entries)
    for edit in edits:
        if is_in_transcript(edit, words):
            continue
        replaced = list(filter(None, (counterpart(words, word) for word in edit.was)))
        rest = [word for word in words if word not in replaced]
        typed = list(edit.now)
        if len(replaced) == len(typed):
            typed = [(start, end, text) for (start, end, _), (_, _, text) in zip(replaced, typed, strict=True)]
        if len(replaced) == len(edit.was) and not any(overlapping(rest, word) for word in typed):
            words = sorted([*rest, *typed])
        else:
            what = f"{_text(edit.now)!r} in place of {_text(edit.was)!r}"
            losses.append(Loss(new.name, (edit.now or edit.was)[0][0], what, "the transcript has other words there"))
    return replace(new, entries=tuple(words))


def _text(words: Sequence[Entry]) -> str:
    return " ".join(text for _, _, text in words)
