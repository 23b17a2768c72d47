"""A code with no table of its own is a voice of eSpeak NG, aligned as IPA."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from rule_server.languages.ipa import espeak
from rule_server.languages.language import Language
from rule_server.languages.loading import language_tables, load_language, unknown_language
from sonayomi_wire.errors import InputError

IPA = "ipa"


def with_voice(ipa: Language, code: str, tables: Sequence[str]) -> Language:
    """The language `ipa` under this code, with the voice that reads its text. `tables` are named in a refusal."""
    voice = code.lower().replace("_", "-")
    voices = espeak.voices()
    if voice in voices:
        return replace(ipa, code=code, text={**ipa.text, "voice": voice})
    unknown = unknown_language(code, tables)
    if not voices:
        raise InputError(f"{unknown}. For the languages of eSpeak NG, install it: pip install 'sonayomi[espeak]'")
    near = get_close_matches(voice[:20], voices) or ["de", "fr", "pt-br"]
    raise InputError(f"{unknown}, and the voices of eSpeak NG, such as {', '.join(near)}")


def language_for(code: str, user_folders: Sequence[Path] = ()) -> Language:
    """The language of a table or of a voice. Raises `InputError` if there is neither."""
    if code in (tables := language_tables(user_folders)):
        return load_language(code, user_folders)
    return with_voice(load_language(IPA, user_folders), code, list(tables))


def find_language(code: str, user_folders: Sequence[Path] = ()) -> Language | None:
    """As `language_for`, but None for an unknown code, which a remote server may know."""
    is_known = code in language_tables(user_folders) or code.lower().replace("_", "-") in espeak.voices()
    return language_for(code, user_folders) if is_known else None
