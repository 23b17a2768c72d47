"""A table from the letters of an ordinary spelling to phones."""

import unicodedata
from collections.abc import Mapping

from rule_server.languages.ipa.splitting import Split, listed_phones
from sonayomi_wire.errors import InputError

_APOSTROPHES = str.maketrans("’‘ʼꞌ", "''''")
_MOST_ENTRIES = 5000
_LONGEST_ENTRY = 20
_UNSPOKEN = "-‐'.="


def spelling_key(word: str) -> str:
    """One form for either case and normal form. Raised letters such as ʰ stay distinct."""
    lowered = word.replace("İ", "i").lower().replace("ς", "σ").translate(_APOSTROPHES)
    return "".join(each for each in unicodedata.normalize("NFD", lowered) if unicodedata.category(each) != "Cf").strip()


class Letters:
    """The longest entry that matches is taken. An entry's phones may be none, for a silent letter."""

    def __init__(self, table: Mapping[str, str]) -> None:
        if len(table) > _MOST_ENTRIES:
            raise InputError(f"the table of letters has {len(table)} entries, and the limit is {_MOST_ENTRIES}")
        self._phones: dict[str, tuple[str, ...]] = {}
        for letters, written in sorted(table.items()):  # capitals first, so that a small letter's own entry wins
            if not 0 < len(key := spelling_key(letters)) <= _LONGEST_ENTRY:
                raise InputError(f"in the table of letters, {letters[:40]!r} must be 1 to {_LONGEST_ENTRY} letters")
            try:
                self._phones[key] = listed_phones(written)
            except InputError as error:
                raise InputError(f"in the table's entry for {letters!r}, {error}") from None
        self._lengths = sorted(set(map(len, self._phones)), reverse=True)
        self.signs = "".join(sorted(set("".join(self._phones))))

    def read(self, word: str) -> Split:
        """An accent that the table lacks is passed over, since it mostly marks tone or stress."""
        key = spelling_key(word)
        at = 0
        phones: list[str] = []
        strays: list[tuple[int, str]] = []
        while at < len(key):
            starts = (key[at : at + length] for length in self._lengths)
            if letters := next((start for start in starts if start in self._phones), ""):
                phones += self._phones[letters]
            elif key[at] not in _UNSPOKEN and not unicodedata.combining(key[at]):
                strays.append((len(unicodedata.normalize("NFC", key[: at + 1])), key[at]))
            at += len(letters) or 1
        return Split(tuple(phones), tuple(strays))
