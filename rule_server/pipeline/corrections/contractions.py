"""A contraction is one word in a result, and several in its transcript."""

from collections.abc import Sequence

from rule_server.pipeline.corrections.earlier import EarlierWord
from rule_server.pipeline.corrections.matching import Slot, changes, match_words
from rule_server.pipeline.pronounce import Turn


def with_earlier_contractions(old: Sequence[EarlierWord], slots: Sequence[Slot]) -> list[Slot]:
    """Join the words that the earlier result has as one, in their turns too, so that its corrections find them."""
    if not any(each.joined_texts for slot in slots for each in slot.word.reductions):
        return list(slots)
    joined = set[int]()
    for was, now in changes(match_words(old, slots), len(old), len(slots)):
        texts = [old[place].text for place in was]
        for place in now:
            slot = slots[place]
            for reduction in () if place in joined else slot.word.reductions:
                count = len(reduction.joined_texts)
                text = slot.word.text + "".join(reduction.joined_texts)
                if count and text in texts:
                    texts.remove(text)
                    slot.word = slot.turn.contract(slot.number, count)
                    joined.update(range(place + 1, place + 1 + count))
                    break
    return [slot for place, slot in enumerate(slots) if place not in joined]


def drop_parted_contractions(turn: Turn) -> None:
    """None may take in a corrected word, or a sound that a person put between its words."""
    numbers = list(turn.words)
    texts = ["" if number in turn.corrected else word.text for number, word in turn.words.items()]
    for place, number in enumerate(numbers):
        word = turn.words[number]
        longest = max((len(each.joined_texts) for each in word.reductions), default=0)
        turn.words[number] = word.followed_by(texts[place + 1 : place + 1 + longest])
