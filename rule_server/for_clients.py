"""All that the client side may use of the rule server: languages, reading text, and checking names.

Every command imports this, so whatever is slow to load is imported by the function that needs it.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

from rule_server.languages.language import (
    DEFAULT_LANGUAGE,
    PAUSE,
    PAUSE_LABELS,
    Language,
    language_tables,
    load_language,
)
from rule_server.languages.text_files import read_text
from rule_server.languages.transcripts.words import dictionary_key
from rule_server.reasoning.integrations import DEFAULT_INTEGRATION

__all__ = [
    "DEFAULT_INTEGRATION",
    "DEFAULT_LANGUAGE",
    "PAUSE",
    "PAUSE_LABELS",
    "Language",
    "check_language_and_integration",
    "dictionary_key",
    "entry_checker",
    "language_tables",
    "load_language",
    "read_text",
]


def check_language_and_integration(code: str, integration: str | None, user_folders: Sequence[Path]) -> None:
    """Raise `InputError` if a rule server started with these folders would not know either name."""
    from rule_server.reasoning.knowledge_base import load_knowledge

    load_knowledge(code, user_folders).integration(integration or DEFAULT_INTEGRATION)


def entry_checker(language: Language) -> Callable[[str, str], str | None]:
    """A function that says why the language cannot read a word and its pronunciation, or None if it can."""
    from rule_server.languages.transcripts.reader import TranscriptReader

    return TranscriptReader(language).entry_problem
