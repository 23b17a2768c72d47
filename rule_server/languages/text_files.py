"""The one place where a text file's bytes become text, whichever program saved it."""

import codecs
import re
import unicodedata
from pathlib import Path

from sonayomi_wire.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_JAPANESE_ENCODINGS = ("euc_jp", "cp932")  # EUC-JP first: Shift_JIS reads most of it too, as half-width nonsense
_KANA = re.compile("[ぁ-ヿｦ-ﾟ]{2}|[ぁ-ヿ]|[一-鿿]{2}")


def read_text(path: Path) -> str:
    """Return the file's text with composed characters and plain line ends."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    text = _decode(content)
    if text is None or "\0" in text:
        raise InputError(f"{path}: not text in UTF-8, UTF-16, Shift_JIS or EUC-JP; save it as UTF-8")
    return unicodedata.normalize("NFC", re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a")))


def _decode(content: bytes) -> str | None:
    encodings = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not encodings and content.count(0) > 1:  # UTF-16 without its mark
        encodings = ["utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"]
    for encoding in encodings or ["utf-8", *_JAPANESE_ENCODINGS]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        # A Western code page often decodes as Shift_JIS, but not into anything that looks Japanese.
        if encoding not in _JAPANESE_ENCODINGS or _KANA.search(text):
            return text
    return None
