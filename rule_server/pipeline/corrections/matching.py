"""Finds an earlier result's speakers and words in a new transcript, by their text and their order."""

from bisect import bisect_right
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from rapidfuzz.distance import LCSseq, Levenshtein

from rule_server.languages.language import Language
from rule_server.languages.pronunciation import Word, as_units, dictionary_key
from rule_server.pipeline.corrections.earlier import EarlierWord
from rule_server.pipeline.pronounce import Turn

_REACH_SECONDS = 1.0  # by which a word may lie outside its utterance
# So few words, between so many on each side that were replaced, are the same only by chance.
_MOST_CHANCE_WORDS = 2
_LEAST_REPLACED_WORDS = 3
_LEAST_SHARED_WORDS = 0.5  # of a speaker whose name has changed


@dataclass(eq=False)
class Slot:
    """One word of the new transcript, with the earlier word that it is, if any."""

    turn: Turn
    number: int
    word: Word
    earlier: EarlierWord | None = None


class Change(NamedTuple):
    """The places of the earlier words and of the new ones that lie between two matches."""

    old: range
    new: range


def seconds_apart(word: EarlierWord, turn: Turn) -> float:
    """From the word's middle to the utterance. A transcript without times is everywhere."""
    utterance = turn.utterance
    if not utterance.end_seconds:
        return 0.0
    return max(0.0, utterance.start_seconds - word.middle_seconds, word.middle_seconds - utterance.end_seconds)


def is_near(word: EarlierWord, turn: Turn) -> bool:
    """Any part of the word counts, since a person may have drawn it far out."""
    return seconds_apart(word, turn) - (word.end_seconds - word.start_seconds) / 2 <= _REACH_SECONDS


def match_speakers(old: Mapping[str, Sequence[str]], new: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Each has their words. A lone speaker has no name in a result, and any speaker may have been renamed."""
    if len(old) == len(new) == 1:
        return dict(zip(old, new, strict=True))
    names = {name: name for name in old if name in new}
    shared = [
        (LCSseq.similarity(_folded(old[was]), _folded(new[now])) / max(1, len(old[was])), was, now)
        for was in old.keys() - new.keys()
        for now in new.keys() - old.keys()
    ]
    for share, was, now in sorted(shared, reverse=True):
        if share > _LEAST_SHARED_WORDS and was not in names and now not in names.values():
            names[was] = now
    return names


def _folded(texts: Sequence[str]) -> list[str]:
    return [dictionary_key(text) for text in texts]


def match_words(old: Sequence[EarlierWord], slots: Sequence[Slot]) -> dict[int, int]:
    """From the place of an earlier word to that of its slot."""
    old_keys = [dictionary_key(word.text) or place for place, word in enumerate(old)]
    matches = _matches(old, slots, old_keys, _folded([slot.word.text for slot in slots]))
    is_timed = any(slot.turn.utterance.end_seconds for slot in slots)
    return matches if is_timed else _without_chance_matches(matches, len(old), len(slots))


def match_phonemes(old: Sequence[EarlierWord], slots: Sequence[Slot], language: Language) -> dict[int, int]:
    """Likewise for a transcript of phonemes. One whose label is fixed matches none, and will take their place."""

    def key(word: EarlierWord) -> str:
        return " ".join(as_units((language.plain(each.symbol) for each in word.phonemes), language))

    old_keys = [place if word.has_fixed_labels else key(word) for place, word in enumerate(old)]
    matches = _matches(old, slots, old_keys, [" ".join(slot.word.usual_phonemes) for slot in slots])
    for was, now in list(changes(matches, len(old), len(slots))):
        if len(was) == len(now) and not any(old[place].has_fixed_labels for place in was):
            renamed = zip(was, now, strict=True)
            matches |= {place: slot for place, slot in renamed if is_near(old[place], slots[slot].turn)}
    return matches


def _matches(
    old: Sequence[EarlierWord], slots: Sequence[Slot], old_keys: Sequence[Hashable], new_keys: Sequence[Hashable]
) -> dict[int, int]:
    """First within each utterance, so that a repeated word is told apart by its time. Then among what is left."""
    turns = list({id(slot.turn): slot.turn for slot in slots}.values())
    old_in_turns = list[Hashable]()
    old_anywhere = list[Hashable]()
    for key, word in zip(old_keys, old, strict=True):
        beside = _turns_beside(word, turns)
        holder = next((turn for turn in beside if not seconds_apart(word, turn)), None)
        old_in_turns.append((key, id(holder)))
        old_anywhere.append(key if any(is_near(word, turn) for turn in beside) else word)
    new_in_turns = [(key, id(slot.turn)) for key, slot in zip(new_keys, slots, strict=True)]
    matches = same_places(old_in_turns, new_in_turns)
    for was, now in list(changes(matches, len(old), len(slots))):
        left = _numbered(old_anywhere[was.start : was.stop], new_keys[now.start : now.stop])
        for block in LCSseq.editops(*left).as_matching_blocks():
            matches |= {was[block.a + step]: now[block.b + step] for step in range(block.size)}
    return {place: slot for place, slot in matches.items() if is_near(old[place], slots[slot].turn)}


def same_places(old: Sequence[Hashable], new: Sequence[Hashable]) -> dict[int, int]:
    """Where each entry that stays is, after the fewest edits."""
    blocks = Levenshtein.editops(*_numbered(old, new)).as_matching_blocks()
    return {block.a + step: block.b + step for block in blocks for step in range(block.size)}


def _numbered(old: Sequence[Hashable], new: Sequence[Hashable]) -> tuple[list[int], list[int]]:
    """RapidFuzz would compare hashes, which differ from one run to the next and may collide."""
    numbers = {key: number for number, key in enumerate([*old, *new])}
    return [numbers[key] for key in old], [numbers[key] for key in new]


def _turns_beside(word: EarlierWord, turns: Sequence[Turn]) -> Sequence[Turn]:
    """The last that starts before the word's middle, and the first that starts after it."""
    place = bisect_right(turns, word.middle_seconds, key=lambda turn: turn.utterance.start_seconds)
    return turns[max(0, place - 1) : place + 1]


def changes(matches: Mapping[int, int], old_count: int, new_count: int) -> Iterator[Change]:
    """One before each match and one after the last. Most are empty."""
    pairs = [(-1, -1), *sorted(matches.items()), (old_count, new_count)]
    for (last_old, last_new), (old, new) in pairwise(pairs):
        yield Change(range(last_old + 1, old), range(last_new + 1, new))


def _without_chance_matches(matches: dict[int, int], old_count: int, new_count: int) -> dict[int, int]:
    """A fixed time on the wrong one of two equal words would drag all of its neighbours away from their sound."""
    real = [change for change in changes(matches, old_count, new_count) if change.old or change.new]
    by_chance = set[int]()
    for before, after in pairwise(real):
        between = range(before.old.stop, after.old.start)
        if len(between) <= _MOST_CHANCE_WORDS and min(map(len, (*before, *after))) >= _LEAST_REPLACED_WORDS:
            by_chance.update(between)
    return {place: slot for place, slot in matches.items() if place not in by_chance}
