"""The symbols in which phonemes are written out: the language's own, with stress, in IPA, or as they came in."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.recognizer_pb2 import Options, Phoneme

_IPA = "ipa"
_STRESS_MARKS = {"1": "ˈ", "2": "ˌ"}
_GLOTTAL_STOP = "ʔ"


class Written(NamedTuple):
    """What the transcript says about one phoneme of the result."""

    stress: str = ""
    verbatim: str = ""
    continues: bool = False  # it is the second part of one written symbol


@dataclass(frozen=True)
class Symbols:
    language: Language
    options: Options

    @cached_property
    def _inventory(self) -> dict[str, str]:
        return self.language.inventory(self.options.phones) if self.options.phones else {}

    @property
    def heard_as(self) -> dict[str, str]:
        """With an inventory: for each of the network's units, the one that stands for the nearest listed phone."""
        return {unit: self.language.units_in(phone)[0] for unit, phone in self._inventory.items()}

    def check(self) -> None:
        if self.options.symbols not in ("", _IPA):
            raise InputError(f"unknown symbols {self.options.symbols[:20]!r}; there is {_IPA}")
        if self.options.symbols and self.options.phonemic:
            raise InputError("phonemic keeps the symbols as they are written, so it cannot go with other symbols")
        language = self.language
        lacking = [name for name, kind in language.class_of.items() if kind not in ("pause", "geminate")]
        if self.options.symbols and (lacking := [name for name in lacking if name not in language.ipa]):
            raise InputError(f"the table of {language.code} has no [ipa] symbol for {lacking[0]}")

    def rewritten(self, phonemes: Sequence[Phoneme], written: Sequence[Written]) -> list[Phoneme]:
        """The same messages, changed in place. The parts of a symbol that went in as one are joined again."""
        kept: list[Phoneme] = []
        followers = [*(each.phoneme for each in phonemes[1:]), PAUSE]
        for phoneme, source, follower in zip(phonemes, written, followers[: len(phonemes)], strict=True):
            if source.continues:
                kept[-1].end_seconds = phoneme.end_seconds
                kept[-1].certainty = min(kept[-1].certainty, phoneme.certainty)
                continue
            if phoneme.phoneme != PAUSE:
                phoneme.phoneme = source.verbatim or self._symbol(phoneme.phoneme, source.stress, follower)
            if phoneme.heard not in ("", PAUSE):
                phoneme.heard = self._symbol(phoneme.heard, "", follower)
            kept.append(phoneme)
        return kept

    def _symbol(self, phoneme: str, stress: str, follower: str) -> str:
        if self.language.is_open:
            return self._inventory.get(phoneme, phoneme)
        if not self.options.symbols or phoneme == SPOKEN_NOISE:
            return phoneme + (stress if self.options.stress else "")
        table = self.language.ipa
        if phoneme not in table and self.language.class_of.get(phoneme) == "geminate":
            is_held = follower in table and self.language.class_of.get(follower, "vowel") != "vowel"
            return table[follower][0] if is_held else _GLOTTAL_STOP
        mark = _STRESS_MARKS.get(stress, "") if self.options.stress else ""
        return mark + (table.get(phoneme + stress) or table.get(phoneme) or table[self.language.plain(phoneme)])
