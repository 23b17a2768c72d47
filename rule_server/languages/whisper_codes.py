"""Between our codes of languages and Whisper's."""

from collections.abc import Collection

from rule_server.languages.ipa import espeak
from rule_server.languages.ipa.voices import IPA
from sonayomi_wire.errors import InputError

_VOICES = {"zh": "cmn", "no": "nb", "nn": "nb", "fr": "fr-fr"}  # by Whisper's code
_WHISPER_CODES = {"cmn": "zh", "nb": "no"}


def whisper_code(code: str) -> str:
    """A voice such as "pt-br" is its language. "ipa" is none, so it leaves the language to Whisper's guess."""
    language = code.lower().replace("_", "-").partition("-")[0]
    return "" if code == IPA else _WHISPER_CODES.get(language, language)


def own_code(guess: str, tables: Collection[str]) -> str:
    """Of the language that Whisper guessed. `tables` are the codes of the languages that have one."""
    if guess in tables:
        return guess
    voices = espeak.voices()
    for voice in (guess, _VOICES.get(guess)):
        if voice and voice in voices:
            return voice
    remedy = "" if voices else " For more languages: pip install 'sonayomi[espeak]'."
    raise InputError(
        f"Whisper takes the language for {guess!r}, which cannot be aligned.{remedy} If it is wrong, give the language"
    )
