"""Joins the stretches' phones into one run, and gives them their moras and their final segments."""

from collections.abc import Iterable, Sequence

from rule_server.languages.language import PAUSE
from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.stretch import Part
from rule_server.pipeline.tiers import mora_intervals, mora_symbol
from sonayomi_wire.v1.recognizer_pb2 import Doubt


class Joiner:
    """Takes the parts in order, and changes them in place."""

    def __init__(self, job: Job, *, has_several_speakers: bool = False) -> None:
        self._language = job.language
        self._inventory = job.inventory if job.language.is_open else {}
        self._has_several_speakers = has_several_speakers
        self._held: list[Phone] = []
        self._has_script = False

    def add(self, part: Part) -> Part:
        """A stretch's last pause is held back, because the cut usually runs through it."""
        part.phones = _with_pauses_merged([*self._held, *part.phones])
        self._held = [part.phones.pop()] if part.phones[-1].is_pause else []
        return self._settled(part)

    def finish(self, part: Part, doubts: Iterable[Doubt]) -> Part:
        part.phones = _with_pauses_merged([*self._held, *part.phones])
        part.reading.doubts.extend(sorted(doubts, key=lambda doubt: doubt.interval.start_seconds))
        part.is_last = True
        return self._settled(part)

    def _settled(self, part: Part) -> Part:
        part.has_several_speakers = self._has_several_speakers
        if self._language.spelling:  # moras go by the sounds that the rules found, so they come first
            part.reading.moras.extend(mora_intervals(part.phones, self._language))
            part.reading.spelling = self._in_script(part.phones)
        part.phones = _with_symbols_whole(part.phones)
        for phone in part.phones:
            if symbol := phone.verbatim or self._inventory.get(phone.phoneme):
                phone.take_user_symbol(symbol, self._language)
            phone.heard = self._inventory.get(phone.heard, phone.heard)
        return part

    def _in_script(self, phones: Sequence[Phone]) -> str:
        """Such as kana. After a pause, a space sets it apart from the parts before."""
        symbols = [mora_symbol(phone) for phone in phones]
        text = self._language.spell(symbols)
        if not text:
            return ""
        is_apart = self._has_script and symbols[0] == PAUSE
        self._has_script = True
        return f" {text}" if is_apart else text


def _with_pauses_merged(phones: Iterable[Phone]) -> list[Phone]:
    merged: list[Phone] = []
    for phone in phones:
        last = merged[-1] if merged else None
        if last and last.is_pause and phone.is_pause and last.speaker == phone.speaker:
            last.end_seconds = phone.end_seconds
        else:
            merged.append(phone)
    return merged


def _with_symbols_whole(phones: Iterable[Phone]) -> list[Phone]:
    """The parts of a phonemic symbol that the rules divided are one phone again."""
    whole: list[Phone] = []
    for phone in phones:
        if phone.continues and whole:
            whole[-1].end_seconds = phone.end_seconds
            whole[-1].certainty = min(whole[-1].certainty, phone.certainty)
        else:
            whole.append(phone)
    return whole
