"""Pronunciations from eSpeak NG, which is optional because its licence is the GPL."""

import ctypes
import re
import threading
from functools import cache
from importlib.util import find_spec

from rule_server.languages.ipa.sounds import is_phone
from rule_server.languages.ipa.splitting import split_phones
from sonayomi_wire.errors import InputError

_NO_PLAYBACK = 2
_DO_NOT_EXIT = 0x8000
_UTF_8 = 1
_SEPARATOR = "_"
_IN_IPA = 2 | ord(_SEPARATOR) << 8
_LANGUAGE_SWITCH = re.compile(r"\([\w-]+\)")
# Where a voice has no IPA for a phoneme, eSpeak writes its own name for it, which is in Kirshenbaum's ASCII.
_FROM_ASCII = str.maketrans(
    dict(zip("ABCDEGHIJLNOQRSTUVWXYZ@&?:;[", "ɑβçðɛɣħɪɟɫŋɔɣʀʃθʊʌœχʏʒəæʔːʲ\u032a", strict=True))
    | dict.fromkeys("ˈˌ+-#^`\"!.,'")
    | {"~": "\u0303"}
)
_TONE = re.compile(r"\d|(?<=.)ɜ$")  # eSpeak cuts a tone's number short, and writes the third as a vowel
_REPEATED_MARK = re.compile(r"([ʲʰː])\1+")
_lock = threading.Lock()  # the library keeps its voice and its answer in globals


class _Voice(ctypes.Structure):
    _fields_ = (("name", ctypes.c_char_p), ("languages", ctypes.c_void_p), ("identifier", ctypes.c_char_p))


class _Library:
    def __init__(self) -> None:
        import espeakng_loader

        self._calls = ctypes.CDLL(espeakng_loader.get_library_path())
        self._calls.espeak_ListVoices.restype = ctypes.POINTER(ctypes.POINTER(_Voice))
        self._calls.espeak_TextToPhonemes.restype = ctypes.c_char_p
        data = espeakng_loader.get_data_path()
        if self._calls.espeak_Initialize(_NO_PLAYBACK, 0, data.encode(), _DO_NOT_EXIT) <= 0:
            raise InputError(f"eSpeak NG cannot read its data in {data}")
        self.voices = self._voices()
        self._current = ""

    def _voices(self) -> dict[str, bytes]:
        """For each code, the file of the voice that ranks first for it."""
        ranked = []
        for voice in self._calls.espeak_ListVoices(None):
            if not voice:
                break
            address = voice.contents.languages  # pairs of a rank's byte and a code, until a rank of zero
            while pair := ctypes.string_at(address):
                ranked.append((pair[0], pair[1:].decode().lower(), voice.contents.identifier))
                address += len(pair) + 1
        return {code: file for _, code, file in sorted(ranked, reverse=True)}

    def transcribe(self, text: str, voice: str) -> str:
        if voice != self._current:
            self._current = ""
            if self._calls.espeak_SetVoiceByName(self.voices[voice]):
                raise InputError(f"eSpeak NG cannot load its voice {voice!r}")
            self._current = voice
        content = ctypes.create_string_buffer(text.encode())
        rest = ctypes.c_void_p(ctypes.addressof(content))
        clauses = []
        while rest.value:
            clauses.append(self._calls.espeak_TextToPhonemes(ctypes.byref(rest), _UTF_8, _IN_IPA) or b"")
        return b" ".join(clauses).decode(errors="ignore")


@cache
def _library() -> _Library:
    return _Library()


def voices() -> list[str]:
    """The codes that eSpeak NG reads, or none if it is not installed."""
    if find_spec("espeakng_loader") is None:
        return []
    with _lock:
        return sorted(_library().voices)


def cleaned_phones(written: str) -> tuple[str, ...]:
    """The phones of one word of eSpeak's output, in IPA alone and without stress or tone."""
    phones: list[str] = []
    for item in _LANGUAGE_SWITCH.sub("", written).translate(_FROM_ASCII).split(_SEPARATOR):
        split = split_phones(_TONE.sub("", item))
        if split.phones and is_phone(whole := "".join(split.phones)):
            phones.append(whole)
        elif phones and item in ("ʲ", "ʰ", "ʷ", "ː", "\u0303"):
            phones[-1] += item
    return tuple(_REPEATED_MARK.sub(r"\1", phone) for phone in phones)


def spoken_words(text: str, voice: str) -> list[tuple[str, ...]]:
    """The phones of each word that the voice says. A number is several words, and short words may be joined."""
    with _lock:
        written = _library().transcribe(text.replace("[", " "), voice)  # two brackets would start eSpeak's own symbols
    return [phones for word in written.split() if (phones := cleaned_phones(word))]
