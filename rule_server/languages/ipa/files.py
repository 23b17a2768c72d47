"""Text files whose labels must come out as they went in, and so keep their normal form if they are in IPA."""

import re
import unicodedata
from pathlib import Path

from rule_server.languages import text_files
from rule_server.languages.ipa.voices import IPA


def decode_text(content: bytes, path: Path, *, language: str | None = None) -> str:
    """As `read_text`, for content that has been read. Errors name `path`."""
    composed = text_files.decode_text(content, path, language=language)
    if language != IPA:
        return composed
    for encoding in ("utf-8", "utf-16-le", "utf-16-be"):
        written = re.sub("\r+\n|\r", "\n", content.decode(encoding, "replace").lstrip("\ufeff"))
        if unicodedata.normalize("NFC", written) == composed:
            return written
    return composed


def read_text(path: Path, *, language: str | None = None) -> str:
    """The file's text with plain line ends. Its characters are composed, unless the language is `ipa`."""
    return decode_text(text_files.read_bytes(path), path, language=language)
