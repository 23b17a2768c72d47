"""Puts a request's corrections into its turns, as the words and edges that the search must keep."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, pairwise

from rule_server.languages.language import Language
from rule_server.languages.pronunciation import Word
from rule_server.pipeline.corrections.contractions import drop_parted_contractions, with_earlier_contractions
from rule_server.pipeline.corrections.dividing import close_up, divided
from rule_server.pipeline.corrections.earlier import (
    EarlierWord,
    Reviewed,
    ReviewedTier,
    earlier_phonemes,
    earlier_words,
    reviewed_by_speaker,
)
from rule_server.pipeline.corrections.ledger import Ledger
from rule_server.pipeline.corrections.matching import (
    Slot,
    changes,
    is_near,
    match_phonemes,
    match_speakers,
    match_words,
    seconds_apart,
)
from rule_server.pipeline.job import Job
from rule_server.pipeline.pronounce import Turn
from rule_server.pipeline.sought import Sought
from sonayomi_wire.v1.recognizer_pb2 import StreamRequest
from sonayomi_wire.v1.signal_pb2 import Transcript


def apply_corrections(job: Job, start: StreamRequest.Start, turns: Sequence[Turn]) -> Ledger:
    """Change the turns in place, and return what the result is to be checked against."""
    ledger = Ledger(start.corrections, explains=job.options.explain)
    if not start.corrections.phonemes:
        return ledger
    reviewed = reviewed_by_speaker(start.corrections, job)
    slots = defaultdict[str, list[Slot]](list)
    for turn in turns:
        slots[turn.speaker] += (Slot(turn, number, word) for number, word in turn.words.items())
    names = match_speakers(
        {name: [word.text for word in earlier_words(own)] for name, own in reviewed.items()},
        {name: [slot.word.text for slot in own] for name, own in slots.items()},
    )
    numbers = count(1 + max(number for turn in turns for number in turn.words))
    for name, own in reviewed.items():
        job.loans.check_active()
        if name not in names:
            ledger.give_up(own.phonemes, "its speaker is no longer in the transcript")
            continue
        speaker = names[name]
        slots[speaker] = with_earlier_contractions(earlier_words(own), slots[speaker])
        old, placed = _placed(job, own, slots[speaker], numbers)
        _write_turns(slots[speaker], placed)
        _settle(old, placed, job.language)
        ledger.expect(speaker, own.phonemes, old, placed)
    for turn in turns:
        drop_parted_contractions(turn)
    return ledger


def _placed(
    job: Job, tier: ReviewedTier, slots: Sequence[Slot], numbers: Iterator[int]
) -> tuple[list[EarlierWord], list[Slot]]:
    """One speaker's earlier words, and the new ones with those added that only the corrections have."""
    has_words = any(slot.word.text for slot in slots if slot.word.pronunciations)
    if has_words:
        old = earlier_words(tier)
        matches = match_words(old, slots)
    else:
        old = earlier_phonemes(tier.phonemes, job.language, joins_long_vowels=not job.options.phonemic)
        matches = match_phonemes(old, slots, job.language)
    for place, slot in matches.items():
        slots[slot].earlier = old[place]

    placed: list[Slot] = []
    for was, now in changes(matches, len(old), len(slots)):
        gone = old[was.start : was.stop]
        new = list(slots[now.start : now.stop])
        around = slots[max(0, now.start - 1) : now.stop + 1]
        turns = list({id(slot.turn): slot.turn for slot in around if not slot.turn.problem}.values())
        if has_words:
            _add_unwritten(gone, new, turns, numbers)
        elif any(word.has_fixed_labels for word in gone):
            _replace_phonemes(gone, new, turns, numbers)
        placed += new
        placed += slots[now.stop : now.stop + 1]
    return old, placed


def _add_unwritten(gone: Sequence[EarlierWord], new: list[Slot], turns: Sequence[Turn], numbers: Iterator[int]) -> None:
    """Corrected sounds outside any word stay, unless the transcript now has words that may be those sounds."""
    worded = [place for place, word in enumerate(gone) if word.text]
    for place, word in enumerate(gone):
        if word.text or not word.has_corrections or not turns:
            continue
        has_rivals = any(slot.word.text and not slot.word.is_tag and is_near(word, slot.turn) for slot in new)
        if not has_rivals or (worded and not worded[0] < place < worded[-1]):
            comes_first = has_rivals and place < worded[0]
            _insert(word, new, turns, next(numbers), comes_first=comes_first)


def _replace_phonemes(
    gone: Sequence[EarlierWord], new: list[Slot], turns: Sequence[Turn], numbers: Iterator[int]
) -> None:
    """In a transcript of phonemes, a person's take the place of those that are written."""
    near = [word for word in gone if any(is_near(word, turn) for turn in turns)]
    replaced = {id(min(turns, key=lambda turn: seconds_apart(word, turn))) for word in near}
    new[:] = [slot for slot in new if id(slot.turn) not in replaced]
    for word in near:
        _insert(word, new, turns, next(numbers), comes_first=False)


def _insert(word: EarlierWord, new: list[Slot], turns: Sequence[Turn], number: int, *, comes_first: bool) -> None:
    """Into the nearest turn, after what was inserted before, and before or after that turn's own new words."""
    order = {id(turn): place for place, turn in enumerate(turns)}
    turn = min(turns, key=lambda turn: seconds_apart(word, turn))

    def is_before(slot: Slot) -> bool:
        if slot.turn is turn:
            return slot.earlier is not None or not comes_first
        return order.get(id(slot.turn), -1) < order[id(turn)]

    place = max((place + 1 for place, slot in enumerate(new) if is_before(slot)), default=0)
    new.insert(place, Slot(turn, number, Word("", {}), word))


def _write_turns(slots: Sequence[Slot], placed: Sequence[Slot]) -> None:
    for slot in slots:
        slot.turn.words.clear()
    for slot in placed:
        slot.turn.words[slot.number] = slot.word


def _settle(old: Sequence[EarlierWord], placed: Sequence[Slot], language: Language) -> None:
    """Give each corrected word its parts, and each fixed edge to the words on both of its sides."""

    def parts(slot: Slot) -> list[Sought]:
        assert slot.earlier is not None
        if slot.number not in slot.turn.corrected:
            has_sound = bool(slot.earlier.phonemes)
            slot.turn.corrected[slot.number] = divided(slot.word, slot.earlier, language) if has_sound else []
        return slot.turn.corrected[slot.number]

    for slot in placed:
        if slot.earlier is not None and (slot.earlier.has_corrections or not slot.word.pronunciations):
            parts(slot)
    sounding = [word for word in old if word.phonemes]
    follower = dict(pairwise([None, *sounding, None]))
    sought = [slot for slot in placed if slot.turn.corrected.get(slot.number, slot.word.pronunciations)]
    for before, after in pairwise([None, *sought, None]):
        left = before.earlier if before else None
        right = after.earlier if after else None
        are_known = (left or not before) and (right or not after)
        were_neighbours = bool(are_known) and follower.get(left) is right
        if before and left and left.pause_after and _is_fixed(left.pause_after):
            _settle_pause_after(parts(before)[-1], left.pause_after, is_alone=were_neighbours)
        if after and right:
            pause = right.pause_before
            if right.phonemes[0].is_start_fixed or (pause and pause.is_label_fixed):
                first = parts(after)[0]
                first.start.seconds = right.start_seconds
                if pause and (were_neighbours or pause.is_label_fixed):
                    first.start.has_pause = True
                    first.start.neighbour = Transcript.Edge.PAUSE if were_neighbours else Transcript.Edge.ANY
        if before and after and left and right and were_neighbours and _must_touch(left, right):
            if before.turn is not after.turn:  # they are searched apart, so only a time can bring them together
                parts(after)[0].start.seconds = right.start_seconds
            close_up(parts(before)[-1], parts(after)[0])
    for slot in sought:
        own = slot.turn.corrected.get(slot.number)
        if own and slot.word.pause_before:
            own[0].word = replace(own[0].word, pause_before=True)


def _is_fixed(pause: Reviewed) -> bool:
    return pause.is_start_fixed or pause.is_label_fixed


def _settle_pause_after(last: Sought, pause: Reviewed, *, is_alone: bool) -> None:
    last.end.seconds = pause.start_seconds
    last.end.has_pause = True
    if is_alone:
        last.end.neighbour = Transcript.Edge.PAUSE


def _must_touch(left: EarlierWord, right: EarlierWord) -> bool:
    """A correction where two words meet also says that no pause is there."""
    last = left.phonemes[-1]
    first = right.phonemes[0]
    return right.pause_before is None and (first.is_start_fixed or first.is_label_fixed or last.is_label_fixed)
