"""The vocabularies and grammars that the corpus's word recognition is measured with."""

import random
from collections.abc import Sequence
from pathlib import Path

from rule_server.languages.loading import load_language
from sonayomi.annotations.manifest import Entry, read_manifest
from sonayomi.evaluation.phone_errors import fold

_JAPANESE = load_language("ja")


def sound_of(entry: Entry) -> str:
    """Homophones are one word: nothing in the audio tells them apart."""
    return "-".join(symbol for _, symbol in fold(entry.phones, _JAPANESE))


def vocabulary(corpus: Path, spoken: Sequence[Entry], size: int = 2620) -> list[tuple[str, str]]:
    """The spoken words, filled up with others from `ja-words`, drawn with a fixed seed."""
    others = read_manifest(corpus / "ja-words/manifest.tsv", split=None)
    random.Random(0).shuffle(others)
    words: dict[str, str] = {}
    for entry in (*spoken, *others):
        if len(words) < size:
            words.setdefault(sound_of(entry), " ".join(entry.phones))
    return sorted(words.items())


def word_loop(corpus: Path, name: str) -> str:
    """Any of the set's words in any order, as AN4 is usually tested."""
    words = {word for entry in read_manifest(corpus / name / "manifest.tsv", split=None) for word in entry.text.split()}
    return f"#JSGF V1.0;\ngrammar loop;\npublic <words> = ({' | '.join(sorted(words))})+;\n"
