"""Checks a result against its corrections. Each is found there and marked as a person's, or is reported as lost."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rule_server.languages.language import PAUSE
from rule_server.pipeline.corrections.earlier import EarlierWord, Reviewed
from rule_server.pipeline.corrections.matching import Slot
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.pronounce import Turn
from rule_server.pipeline.stretch import Part
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.recognizer_pb2 import Corrections, Decision, Explanation, LostCorrection

_OVERHANG_SECONDS = 0.1  # by which two decoders may differ on where a recording ends
_WORD_IS_GONE = "its word is no longer in the transcript at this place"
_WORDS_ARE_NEW = "it was outside any word, and the transcript has changed there"
_PHONEME_IS_GONE = "its phoneme is no longer in the transcript at this place"
_BETWEEN_PAUSES = "it lies between two pauses, which are now one"
_SPEECH_IN_PAUSE = "the transcript has speech where this pause was"
_NO_ROOM = "the words around it leave no room for it"


class Ledger:
    def __init__(self, corrections: Corrections, *, explains: bool) -> None:
        self._corrections = corrections
        self._explains = explains
        # What the result should have.
        self._starts: dict[tuple[str, float], Reviewed] = {}  # by speaker and time
        self._labels: dict[int, list[Reviewed]] = {}  # by the word's number
        self._pauses = defaultdict[str, list[Reviewed]](list)  # those whose label is fixed, by speaker
        # By a phoneme's index in the request.
        self._found = set[tuple[int | None, int]]()  # with the subject
        self._reasons: dict[int | None, str] = {}
        self._words: dict[int | None, str] = {}
        self._turns: dict[int | None, Turn] = {}

    def check_within(self, duration_seconds: float) -> None:
        for phoneme in self._corrections.phonemes:
            label = phoneme.interval
            if label.end_seconds > duration_seconds + _OVERHANG_SECONDS:
                place = f"{label.text[:20]!r} at {label.start_seconds:g} to {label.end_seconds:g} s"
                raise InputError(
                    f"the corrections' phoneme {place} lies past the recording's end, at {duration_seconds:.2f} s"
                )

    def give_up(self, reviewed: Iterable[Reviewed], reason: str) -> None:
        for each in reviewed:
            self._reasons[each.index] = reason
            if each.word:
                self._words[each.index] = each.word.text

    def expect(
        self, speaker: str, reviewed: Sequence[Reviewed], old: Sequence[EarlierWord], placed: Sequence[Slot]
    ) -> None:
        """Take one speaker's corrections, once their words have been looked for in the transcript."""
        slots = {slot.earlier: slot for slot in placed}
        has_words = any(slot.word.text for slot in placed)
        for word in old:
            own = [*word.phonemes, *filter(None, [word.pause_after])]
            self._words |= {each.index: word.text for each in own}
            if slot := slots.get(word):
                self._turns |= {each.index: slot.turn for each in own}
                if word.has_fixed_labels:
                    self._labels[slot.number] = [each for each in word.phonemes if not each.is_pause]
            else:
                self.give_up(own, _WORD_IS_GONE if word.text else _WORDS_ARE_NEW if has_words else _PHONEME_IS_GONE)
        for place, each in enumerate(reviewed):
            if each.is_pause and place and reviewed[place - 1].is_pause:
                self._reasons[each.index] = _BETWEEN_PAUSES
            if each.is_start_fixed and each.index not in self._reasons:
                self._starts[speaker, each.start_seconds] = each
            if each.is_pause and each.is_label_fixed:
                self._pauses[speaker].append(each)

    def enter(self, part: Part) -> None:
        """Mark what a person decided in this part of the result. The last part gets the list of what is lost."""
        if not self._corrections.phonemes:
            return
        by_word = defaultdict[int, list[Phone]](list)
        for phone in part.phones:
            self._enter_edges(phone)
            if phone.is_pause:
                self._enter_pause(phone)
            elif phone.word in self._labels:
                by_word[phone.word].append(phone)
        for number, phones in by_word.items():
            self._enter_word(phones, self._labels[number])
        if part.is_last:
            part.reading.lost_corrections.extend(self._lost())

    def _enter_edges(self, phone: Phone) -> None:
        start = self._starts.get((phone.speaker, phone.start_seconds))
        if start and start.is_pause == phone.is_pause:
            self._found.add((start.index, Decision.START))
            phone.start_certainty = 1.0
            self._explain(phone, Decision.START, phone.start_seconds)
        if (phone.speaker, phone.end_seconds) in self._starts:
            self._explain(phone, Decision.END, phone.end_seconds)

    def _enter_pause(self, phone: Phone) -> None:
        pauses = self._pauses[phone.speaker]
        first = bisect_left(pauses, phone.start_seconds, key=lambda pause: pause.middle_seconds)
        end = bisect_left(pauses, phone.end_seconds, key=lambda pause: pause.middle_seconds)
        for pause in pauses[first:end]:
            self._keep_label(phone, pause)
            if pause.label.strip() not in ("", PAUSE):
                phone.typed = pause.label

    def _enter_word(self, phones: Sequence[Phone], reviewed: Sequence[Reviewed]) -> None:
        if [phone.typed for phone in phones] == [each.label for each in reviewed]:
            for phone, each in zip(phones, reviewed, strict=True):
                if each.is_label_fixed:
                    self._keep_label(phone, each)

    def _keep_label(self, phone: Phone, reviewed: Reviewed) -> None:
        self._found.add((reviewed.index, Decision.LABEL))
        phone.certainty = 1.0
        phone.heard = ""
        self._explain(phone, Decision.LABEL)

    def _explain(self, phone: Phone, subject: "Decision.Subject.ValueType", seconds: float | None = None) -> None:
        """The times that rules offered stay in the record. The signs go, since the certainty is not theirs."""
        if not self._explains:
            return
        if phone.explanation is None:
            phone.explanation = Explanation()
        explanation = phone.explanation
        decision = next((each for each in explanation.decisions if each.subject == subject), None)
        if decision is None:
            decision = explanation.decisions.add(subject=subject)
        decision.by = Decision.PERSON
        decision.ClearField("deciding")
        decision.ClearField("network_time_ms")
        if seconds is not None:
            decision.time_ms = 1000 * seconds
        explanation.decisions.sort(key=lambda each: each.subject)
        if subject == Decision.LABEL:
            explanation.ClearField("certainty_signs")
        elif subject == Decision.START:
            explanation.ClearField("start_certainty_signs")

    def _lost(self) -> Iterator[LostCorrection]:
        """This goes by the request itself, so that nothing can drop out on the way."""
        for index, phoneme in enumerate(self._corrections.phonemes):
            subjects = ((Decision.START, phoneme.is_start_fixed), (Decision.LABEL, phoneme.is_label_fixed))
            for subject, is_fixed in subjects:
                if is_fixed and (index, subject) not in self._found:
                    word = self._words.get(index, "")
                    reason = self._reason(index, subject)
                    yield LostCorrection(
                        index=index, subject=subject, phoneme=phoneme.interval, word=word, reason=reason
                    )

    def _reason(self, index: int, subject: "Decision.Subject.ValueType") -> str:
        if subject == Decision.LABEL and any(each.index == index for own in self._pauses.values() for each in own):
            return _SPEECH_IN_PAUSE
        turn = self._turns.get(index)
        if turn and turn.problem:
            return f"its utterance could not be aligned: {turn.problem}"
        return self._reasons.get(index, _NO_ROOM)
