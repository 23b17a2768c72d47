"""Which script a text is written in, and which language to suggest for it."""

import re
import unicodedata
from collections import Counter

_LETTERS_LOOKED_AT = 5000
_ONLY_IN_IPA = re.compile("[ɐ-ʯʰʲʷˈˌː]")
_CODES = {
    **{"Cyrillic": "ru", "Greek": "el", "Hangul": "ko", "Arabic": "ar", "Hebrew": "he", "Devanagari": "hi"},
    **{"Thai": "th", "Tamil": "ta", "Bengali": "bn", "Georgian": "ka", "Armenian": "hy", "Ethiopic": "am"},
}
OWN_SCRIPTS = {"ja": re.compile("[ぁ-ヿ一-鿿ｦ-ﾟ]"), "en": re.compile("[A-Za-z]")}


def lacks_own_script(text: str, language_code: str) -> bool:
    """False where the language's script is not known."""
    return language_code in OWN_SCRIPTS and not OWN_SCRIPTS[language_code].search(text)


def script_hint(text: str, language_code: str) -> str:
    """A clause for a refusal, or nothing. Only for Japanese, English and IPA is the language's own script known."""
    letters = filter(str.isalpha, unicodedata.normalize("NFKC", text[:_LETTERS_LOOKED_AT]))
    counts = Counter(unicodedata.name(letter, "Unknown").split()[0].split("-")[0].title() for letter in letters)
    if kana := counts.pop("Hiragana", 0) + counts.pop("Katakana", 0):
        counts["Japanese"] = kana + counts.pop("Cjk", 0)
    script = max(counts, key=lambda name: counts[name], default="")
    if script == "Japanese" and language_code != "ja":
        return "; it is written in Japanese script: try --language ja"
    if script == "Cjk" and language_code == "en":
        return "; it is written in Chinese characters: try --language ja, or cmn for Mandarin"
    if language_code in ("ja", "en") and _ONLY_IN_IPA.search(text[:_LETTERS_LOOKED_AT]):
        return "; it seems to be written in IPA: try --language ipa"
    if script == "Latin" and language_code == "ja":
        return "; it is written in Latin letters: give its language's code, or ipa, or try --language en"
    if script in ("Latin", "Cjk") and language_code == "ipa":
        return "; for ordinary spelling, give --letters, --dictionary, or --language with its language's code"
    if script in ("", "Japanese", "Cjk", "Latin", "Modifier") or language_code not in ("ja", "en", "ipa"):
        return ""
    example = f", such as {_CODES[script]}" if script in _CODES else ""
    return (
        f"; it is written in {script} script: try --language with its language's code{example}, or ipa with --letters"
    )
