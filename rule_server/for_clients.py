"""All that the client side may use of the rule server: languages, reading text, and checking names.

Every command imports this, so whatever is slow to load is imported by the function that needs it.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rule_server.languages.ipa.files import decode_text, read_text
from rule_server.languages.ipa.letters import Letters
from rule_server.languages.ipa.splitting import are_phonemes
from rule_server.languages.ipa.voices import IPA, find_language, language_for
from rule_server.languages.language import DEFAULT_LANGUAGE, LANGUAGE_FILE, PAUSE, PAUSE_LABELS, Language
from rule_server.languages.loading import language_tables, load_language
from rule_server.languages.markup.scripts import OWN_SCRIPTS, lacks_own_script
from rule_server.languages.pronunciation import dictionary_key
from rule_server.languages.text_files import read_bytes
from rule_server.reasoning.integrations import DEFAULT_INTEGRATION

if TYPE_CHECKING:
    from rule_server.languages.transcripts.reader import TranscriptReader

__all__ = [
    "DEFAULT_INTEGRATION",
    "DEFAULT_LANGUAGE",
    "IPA",
    "LANGUAGE_FILE",
    "OWN_SCRIPTS",
    "PAUSE",
    "PAUSE_LABELS",
    "Language",
    "Letters",
    "are_phonemes",
    "check_language_and_integration",
    "decode_text",
    "dictionary_key",
    "entry_checker",
    "find_language",
    "foreign_script_hint",
    "language_for",
    "language_tables",
    "load_language",
    "pronouncer",
    "read_bytes",
    "read_text",
    "reader_for",
]

_CHARACTERS_FOR_A_HINT = 2000


def check_language_and_integration(code: str, integration: str | None, user_folders: Sequence[Path]) -> None:
    """Raise `InputError` if a rule server started with these folders would not know either name."""
    if code not in language_tables(user_folders):
        language_for(code, user_folders)
        code = IPA
    if integration or user_folders:  # the shipped knowledge has the default, and loading it would delay every start
        from rule_server.reasoning.knowledge_base import load_knowledge

        load_knowledge(code, user_folders).integration(integration or DEFAULT_INTEGRATION)


def reader_for(
    code: str, user_folders: Sequence[Path] = (), letters: Mapping[str, str] | None = None
) -> "TranscriptReader":
    """The reader of text for a table's code or a voice of eSpeak NG. `letters` maps ordinary spelling to phones."""
    from rule_server.languages.transcripts.reader import TranscriptReader

    return TranscriptReader(language_for(code, user_folders), letters)


def entry_checker(language: Language) -> Callable[[str, str], str | None]:
    """A function that says why the language cannot read a word and its pronunciation, or None if it can."""
    from rule_server.languages.transcripts.reader import TranscriptReader

    return TranscriptReader(language).entry_problem


def foreign_script_hint(text: str, language: Language) -> str:
    """A clause that suggests another language, if none of the text is in this one's script. Otherwise nothing."""
    if not lacks_own_script(text, language.code):
        return ""
    from rule_server.languages.transcripts.reader import TranscriptReader

    return TranscriptReader(language).language_hint(text[:_CHARACTERS_FOR_A_HINT])


def pronouncer(language: Language, entries: Sequence[tuple[str, str]] = ()) -> Callable[[str], list[str]]:
    """A function from a text to the phonemes of each word's first pronunciation. `entries` are the user's own words."""
    from rule_server.languages.transcripts.reader import TranscriptReader

    reader = TranscriptReader(language)
    dictionary = reader.dictionary(entries)

    def pronounce(text: str) -> list[str]:
        words = reader.from_text(text, dictionary)
        return [phoneme for word in words for phoneme in word.usual_phonemes]

    return pronounce
