"""One record of options for each kind of request.

A field is a keyword argument of the client, and travels in the field of the same name in the `Options` message.
If its metadata has a flag, the commands take that flag. So a new option is one field here and one in
recognizer.proto.
"""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rule_server.for_clients import DEFAULT_INTEGRATION, DEFAULT_LANGUAGE
from sonayomi.word_search import WordSearch
from sonayomi_wire.acoustic_models import ACOUSTIC_MODELS
from sonayomi_wire.speech_models import DEFAULT_SPEECH_MODEL

FLAG = "flag"


def _flag(help_text: str, **settings: Any) -> dict[str, Any]:
    """The settings are those of argparse's `add_argument`."""
    return {FLAG: {"help": help_text, **settings}}


def _file_flag(help_text: str) -> dict[str, Any]:
    """The flag names a file, and the option is what the file holds."""
    return _flag(help_text, type=Path, metavar="FILE")


@dataclass(frozen=True, kw_only=True)
class Options:
    """What every kind of request has. Keep one record for many recordings: threads may share it.

    Attributes
    ----------
    language
        "ja", "en", "ipa", a voice of eSpeak NG such as "de", or the code of a language of your own.
    integration
        How rules and networks combine, such as "network-only". See docs/integration.md.
    channel
        The channel to read, counting from 1. By default they are mixed.
    explain
        Keep each phoneme's explanation. The result does not change.
    symbols
        "ipa" writes the phonemes in IPA, and not in the language's own symbols.
    acoustic_model
        "small", the default, or "large", which hears better and downloads an encoder. See docs/models.md.

    Examples
    --------
    >>> english = AlignOptions(language="en", stress=True)
    >>> client.align("moon.wav", "the red moon", options=english)
    >>> client.align("sun.wav", "the low sun", options=english, explain=True)  # a keyword replaces that field
    """

    language: str = field(
        default=DEFAULT_LANGUAGE,
        metadata=_flag(
            "ja (the default), en, ipa, or a voice of eSpeak NG such as de; with a model folder, its language",
            metavar="CODE",
        ),
    )
    integration: str | None = field(
        default=None,
        metadata=_flag(
            f"how rules and networks combine: {DEFAULT_INTEGRATION} (the default), network-only, simple,"
            " simple-selective, close, close-selective or reject-filter",
            metavar="NAME",
        ),
    )
    channel: int | None = field(
        default=None,
        metadata=_flag("use only this channel, counted from 1", type=int, metavar="N"),
    )
    explain: bool = field(
        default=False,
        metadata=_flag("give the rules and measurements behind each phoneme"),
    )
    symbols: str | None = field(
        default=None,
        metadata=_flag("write IPA instead of the language's own symbols", choices=["ipa"]),
    )
    acoustic_model: str | None = field(
        default=None,
        metadata=_flag(
            "small (the default), or large, which hears better, is slower, and downloads an encoder once",
            choices=ACOUSTIC_MODELS,
        ),
    )


@dataclass(frozen=True, kw_only=True)
class RecognizeOptions(Options):
    """The options of `Client.recognize` and `Client.stream`.

    Attributes
    ----------
    search
        A vocabulary or grammar to look for.
    phones
        With the language "ipa": an inventory. Only these phones are written.
    keep_segments
        Also return the segments that lost.
    language, integration, channel, explain, symbols, acoustic_model
        As in `Options`.

    Examples
    --------
    >>> yes_or_no = RecognizeOptions(language="en", search=WordSearch(vocabulary=["yes", "no"]))
    >>> client.recognize("answer.wav", options=yes_or_no).hypotheses
    """

    search: WordSearch | None = None
    phones: Iterable[str] = field(
        default=(),
        metadata=_file_flag("write only these phones: an inventory in IPA"),
    )
    keep_segments: bool = False

    def __post_init__(self) -> None:
        phones = self.phones.split() if isinstance(self.phones, str) else self.phones
        object.__setattr__(self, "phones", tuple(phones))  # an iterator would serve only the first request


@dataclass(frozen=True, kw_only=True)
class AlignOptions(Options):
    """The options of `Client.align`.

    Attributes
    ----------
    phonemic
        The transcript is phonemes with spaces between. Each comes out as one segment, spelled as it went in.
    stress
        Write ARPAbet vowels with their stress digit.
    dictionary
        Your own words with their pronunciations, in phonemes, kana or IPA.
    dictionary_forms
        Align each word as a dictionary has it, and offer none of the reduced forms of running speech.
    letters
        With the language "ipa": the phones of each letter or group of letters, for text in ordinary spelling.
    language, integration, channel, explain, symbols, acoustic_model
        As in `Options`.

    Examples
    --------
    >>> names = AlignOptions(language="en", dictionary={"Siobhan": "SH IH V AO N"})
    >>> client.align("call.wav", "hello Siobhan", options=names).words
    """

    phonemic: bool = field(
        default=False,
        metadata=_flag("the transcripts are phonemes with spaces between"),
    )
    stress: bool = field(
        default=False,
        metadata=_flag("write ARPAbet vowels with their stress digit"),
    )
    dictionary: Mapping[str, str] | Iterable[tuple[str, str]] = field(
        default=(),
        metadata=_file_flag("your own words: word<TAB>pronunciation"),
    )
    dictionary_forms: bool = field(
        default=False,
        metadata=_flag("align words as dictionaries have them, without the reduced forms of running speech"),
    )
    letters: Mapping[str, str] | None = field(
        default=None,
        metadata=_file_flag("read ordinary spelling: letters<TAB>phones in IPA"),
    )

    def __post_init__(self) -> None:
        entries = self.dictionary.items() if isinstance(self.dictionary, Mapping) else self.dictionary
        object.__setattr__(self, "dictionary", tuple(entries))  # an iterator would serve only the first request


@dataclass(frozen=True, kw_only=True)
class MeasureOptions(AlignOptions):
    """The options of `Client.measure`.

    Attributes
    ----------
    formant_ceilings_hz
        By speaker, with "" for any other. Without one, a ceiling is chosen from the speaker's voice.
    pitch_range_hz
        The lowest and the highest pitch to look for, within 30 to 2,000 Hz. By default they are 60 and 800.
    phonemic, stress, dictionary, dictionary_forms, letters
        As in `AlignOptions`.
    language, integration, channel, explain, symbols, acoustic_model
        As in `Options`.

    Examples
    --------
    >>> low_voice = MeasureOptions(formant_ceilings_hz={"": 5000})
    >>> client.measure("moon.wav", "赤い月", options=low_voice).phonemes
    """

    formant_ceilings_hz: Mapping[str, float] | None = None
    pitch_range_hz: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True)
class TranscribeOptions(AlignOptions):
    """The options of `Client.transcribe`.

    Attributes
    ----------
    language
        As in `Options`, but by default Whisper guesses it. The reading's `language` says what it was.
    speakers
        How many people speak. By default it is estimated.
    speech_model
        A Whisper model: a size such as "base", a name on the Hugging Face Hub, or a folder. The default is "small".
        A running server takes only those that it offers.
    stress, dictionary, dictionary_forms, letters
        As in `AlignOptions`.
    phonemic
        It must stay False, since Whisper writes words and not phonemes.
    integration, channel, explain, symbols, acoustic_model
        As in `Options`.

    Examples
    --------
    >>> interviews = TranscribeOptions(language="en", speakers=2)
    >>> client.transcribe("interview.wav", options=interviews).words
    """

    language: str = field(
        default="",
        metadata=_flag("ja, en, or a voice of eSpeak NG such as de (default: Whisper's guess)", metavar="CODE"),
    )
    speakers: int | None = field(
        default=None,
        metadata=_flag("how many people speak (default: an estimate)", type=int, metavar="N"),
    )
    speech_model: str | os.PathLike[str] | None = field(
        default=None,
        metadata=_flag(
            f"a Whisper model: tiny, base, {DEFAULT_SPEECH_MODEL} (the default), medium or large-v3-turbo,"
            " a name on the Hugging Face Hub, or a folder",
            metavar="NAME|DIR",
        ),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.speech_model is not None:
            object.__setattr__(self, "speech_model", os.fspath(self.speech_model))
