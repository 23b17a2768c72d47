"""The one place where a text file's bytes become text, whichever program saved it."""

import codecs
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from rule_server.languages.code_pages import decode_code_page
from sonayomi_wire.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
]
_HIGH_BYTE_OF_AN_ALPHABET = re.compile(b"[\0-\6]")  # in UTF-16: Latin, IPA, Greek, Cyrillic, Hebrew and Arabic
_ALPHABETS_AND_KANA = re.compile("[\t\n\r -\u06ff\u3001-\u30ff]")
_ISO_2022_SHIFT = re.compile(b"\x1b\\$[@B]")
_COMMON_IN_WESTERN_UTF_8 = re.compile(b"[a-z]\xc3[\xa0-\xbf]|\xe2\x80[\x93-\xa6][ a-z]")


def read_text(path: Path, *, language: str | None = None) -> str:
    """Return the file's text with composed characters and plain line ends.

    `language` is a code such as `ja` or `pt-br`. It says which code pages to expect of a file that is not Unicode.
    """
    return decode_text(read_bytes(path), path, language=language)


def read_bytes(path: Path) -> bytes:
    """Return the file's content, or raise `InputError` with the reason."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error


def decode_text(content: bytes, path: Path, *, language: str | None = None) -> str:
    """As `read_text`, for content that has been read. Errors name `path`."""
    try:
        text = _decode(content, language)
    except InputError as error:
        raise InputError(f"{path}: {error}; save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path}: not text, since it holds zero bytes; save it as UTF-8")
    return unicodedata.normalize("NFC", re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a")))


def _decode(content: bytes, language: str | None) -> str:
    if marked := next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None):
        try:
            return content.decode(marked)
        except UnicodeDecodeError as error:
            line = content[: error.start].decode(marked, "replace").count("\n") + 1
            raise InputError(f"it is marked as {marked}, but line {line} is not") from None
    if text := _unmarked_wide_text(content):
        return text
    if b"\0" in content:
        return "\0"
    if _ISO_2022_SHIFT.search(content):
        with suppress(UnicodeDecodeError):
            return content.decode("iso2022_jp_ext")
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    if _is_partly_utf_8(content):
        raise InputError(f"it is partly UTF-8, but line {line} is in another encoding or is damaged")
    return decode_code_page(content, language, line=line)


def _unmarked_wide_text(content: bytes) -> str | None:
    """UTF-16 or UTF-32. A line of IPA may have no zero byte, but has others that no 8-bit text has."""
    high_bytes = len(_HIGH_BYTE_OF_AN_ALPHABET.findall(content))
    ends_a_line = content.endswith((b"\n\0", b"\0\n"))
    if content.count(0) < 2 and not ends_a_line and 3 * high_bytes < len(content):
        return None
    readings = []
    for encoding in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        with suppress(UnicodeDecodeError):
            readings.append(content.decode(encoding))
    readings = [text for text in readings if "\0" not in text]
    best = max(readings, key=lambda text: len(_ALPHABETS_AND_KANA.findall(text)), default="")
    # Any even number of bytes decodes, so 8-bit text with a stray zero must be told from it.
    is_8_bit = content.isascii() and 20 * len(_ALPHABETS_AND_KANA.findall(best)) < len(best)
    return None if is_8_bit else best


def _is_partly_utf_8(content: bytes) -> bool:
    text = content.decode(errors="replace")
    bad = text.count("\ufffd")
    good = sum(not character.isascii() for character in text) - bad
    return good > 2 * bad + 1 or bool(_COMMON_IN_WESTERN_UTF_8.search(content) and 10 * good > bad)
