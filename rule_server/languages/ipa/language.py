"""The language with no list of phonemes: whatever the International Phonetic Alphabet can write is one."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from rule_server.languages.ipa import classes
from rule_server.languages.ipa.sounds import is_phone, nearest_units, sounds_in
from rule_server.languages.ipa.units import UNITS, neighbours_of, units_in
from rule_server.languages.language import PAUSE, PAUSE_LABELS, SPOKEN_NOISE, Language
from sonayomi_wire.errors import InputError

_MOST_PHONES = 500  # in an inventory


@lru_cache(maxsize=4096)
def _class_of(phone: str) -> str | None:
    return classes.class_of(sounds_in(phone)) if is_phone(phone) else None


class _Classes(dict[str, str]):
    """It lists the network's units, and answers for any phone without growing."""

    def get(self, phone: str, default: Any = None) -> Any:
        if phone in PAUSE_LABELS or phone == SPOKEN_NOISE:
            return super().get(phone, default)
        return _class_of(phone) or default

    def __contains__(self, phone: object) -> bool:
        return isinstance(phone, str) and self.get(phone) is not None

    def __missing__(self, phone: str) -> str:
        if (name := self.get(phone)) is None:
            raise KeyError(phone)
        return str(name)


class IpaLanguage(Language):
    is_open = True

    @classmethod
    def of(cls, code: str, folder: Path, **entries: Any) -> "IpaLanguage":
        members = {name: [unit for unit in UNITS if _class_of(unit) == name] for name in classes.CLASSES}
        held = {unit: classes.traits_of(sounds_in(unit)) for unit in UNITS}
        traits = {name: [unit for unit in UNITS if name in held[unit]] for name in classes.TRAITS}
        entries |= {"classes": members | {"pause": [PAUSE]}, "traits": traits, "ipa": {unit: unit for unit in UNITS}}
        return cls(code, folder, **entries)

    @cached_property
    def class_of(self) -> dict[str, str]:
        return _Classes({phone: name for name, phones in self.classes.items() for phone in phones})

    def plain(self, symbol: str) -> str:
        return PAUSE if symbol in PAUSE_LABELS else symbol

    def rule_symbol(self, phoneme: str) -> str:
        """Letters and marks of the chart alone, so that nothing a user wrote means anything to CLIPS."""
        if phoneme in self.traits_of or phoneme == SPOKEN_NOISE:
            return phoneme
        return "".join(sound.base + sound.marks for sound in sounds_in(phoneme))

    def traits_in(self, phoneme: str) -> list[str]:
        held = classes.traits_of(sounds_in(phoneme))
        return [name for name in self.trait_order if name in held]

    def units_in(self, phoneme: str) -> Sequence[str]:
        return units_in(phoneme)

    def neighbours_of(self, unit: str) -> dict[str, float]:
        return neighbours_of(unit)

    def inventory(self, phones: Iterable[str]) -> dict[str, str]:
        """For each of the network's units, the phone of a language's inventory that it is heard as."""
        if len(listed := list(dict.fromkeys(phones))) > _MOST_PHONES:
            raise InputError(f"the inventory has {len(listed)} phones, and the limit is {_MOST_PHONES}")
        if strange := [phone for phone in listed if phone not in self.class_of or phone == PAUSE]:
            raise InputError(f"{strange[0][:20]!r} in the inventory is not a phone in IPA")
        # A diphthong is heard as its two vowels. Of the phones that share a unit, the plainest stands for it.
        own: dict[str, str] = {}
        for phone in sorted(listed, key=len):
            if len(units := units_in(phone)) == 1:
                own.setdefault(units[0], phone)
        if not own:
            raise InputError("the inventory has no phone that is a single sound")

        def nearest_phone(unit: str) -> str:
            (_, nearest), *_ = nearest_units(sounds_in(unit)[0], list(own))
            return own[nearest]

        return {unit: nearest_phone(unit) for unit in UNITS} | own
