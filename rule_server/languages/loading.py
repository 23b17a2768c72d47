"""Finds and reads languages' tables."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from rule_server.languages.ipa.language import IpaLanguage
from rule_server.languages.language import LANGUAGE_FILE, PAUSE, Language
from rule_server.languages.tables import SHIPPED_KNOWLEDGE, SYMBOL, read_table
from sonayomi_wire.errors import InputError


def language_tables(user_folders: Sequence[Path] = ()) -> dict[str, Path]:
    """By language code. A user's table replaces a shipped one."""
    folders = (SHIPPED_KNOWLEDGE, *user_folders)
    return {path.parent.name: path for folder in folders for path in sorted(folder.glob(f"*/{LANGUAGE_FILE}"))}


def unknown_language(code: str, known: Sequence[str]) -> InputError:
    return InputError(f"unknown language {code[:20]!r}; there is {', '.join(known)}")


def load_language(code: str, user_folders: Sequence[Path] = ()) -> Language:
    if code not in (tables := language_tables(user_folders)):
        raise unknown_language(code, list(tables))
    table = read_table(tables[code])
    sections = [each.name for each in fields(Language)][2:]
    for key in table.entries.keys() - set(sections):
        raise table.error(key, f"not a part of a language's table; there is {', '.join(sections)}")
    classes = table.entries.get("classes")
    if not isinstance(classes, dict) or classes.get("pause") != [PAUSE]:
        raise table.error("classes", f'a language needs its [classes], with pause = ["{PAUSE}"]')
    for name, phonemes in (*classes.items(), *table.entries.get("traits", {}).items()):
        if not isinstance(phonemes, list) or not all(SYMBOL.fullmatch(str(word)) for word in (name, *phonemes)):
            raise table.error(name, "must be a list of symbols that start with a letter, with no spaces or brackets")
    for name in table.entries.get("borrows", ()):
        if name not in [path.relative_to(SHIPPED_KNOWLEDGE).as_posix() for path in SHIPPED_KNOWLEDGE.glob("*/*.clp")]:
            raise table.error("borrows", f"{name!r} is not a shipped file of rules")
    if table.entries.get("text", {}).get("reader") == "ipa":
        return IpaLanguage.of(code, tables[code].parent, **table.entries)
    return Language(code, tables[code].parent, **table.entries)
