"""What a tier's name says: what it holds, and whose it is. `Ann - words` and `tx@Ann` say both."""

import re
from enum import IntEnum
from typing import NamedTuple


class Holds(IntEnum):
    """The best to align from comes first."""

    TEXT = 0
    UNSAID = 1  # the name is a speaker's, or tells nothing
    WORDS = 2
    PHONES = 3
    OTHER = 4


class TierName(NamedTuple):
    holds: Holds
    speaker: str | None


def _term(any_case: str, *, lower_case: str = "", japanese: str) -> re.Pattern[str]:
    """Toolbox's markers count only in lower case, since in capitals they are someone's initials."""
    latin = f"(?i:{any_case})" + (f"|{lower_case}" if lower_case else "")
    return re.compile(rf"(?:(?<![^\W\d_])|(?<=[a-z])(?=[A-Z][a-z]))(?:{latin})(?![^\W\d_])|{japanese}")


_TERMS = {
    Holds.OTHER: _term(
        r"transl\w*|tradu\w+|übersetzung|gloss\w*|gls|notes?|comments?|commentary|remarks?|doubts|morph\w*|lemmas?"
        r"|syllables?|moras|tones|vot|tobi|breaks|misc|gestures?|gaze|noises?|events?|topics?|styles?|tasks?|segnum|pos"
        r"|markers|checked",
        lower_case="ft[a-z]?|fe|ge|gl|gn|mb|ps|nt|ref|id|lit|mora|tone|syll?",
        japanese="訳|注釈|注記|メモ|備考|コメント|品詞|モーラ",
    ),
    Holds.PHONES: _term(r"phones?|phonemes?|phonetic|phon|ipa", lower_case="MAU|KAN", japanese="音素"),
    Holds.WORDS: _term(r"words?", lower_case="wd|wrd", japanese="単語"),
    Holds.TEXT: _term(
        r"transcripts?|transcriptions?|utterances?|sentences?|text|txt|ort|ortho\w*|phrases?|speech|default",
        lower_case="tx|utt",
        japanese="発話|書き起こし|転記",
    ),
}
_OWN_SUFFIXES = {"words": Holds.WORDS, "phones": Holds.PHONES, "transcript": Holds.TEXT}
_A_SPEAKER = re.compile(
    r"(?i:speaker|spkr?|talker|participant|話者)[ _-]?\w+|(?i:sp)\d+|[A-Z]\d*|(?i:interviewe[re]|child|mother|father)"
)


def read_tier_name(name: str) -> TierName:
    speaker, dash, suffix = name.rpartition(" - ")
    if dash and suffix in _OWN_SUFFIXES:  # whatever the speaker is called
        return TierName(_OWN_SUFFIXES[suffix], speaker.strip() or None)
    for holds, term in _TERMS.items():
        if term.search(name):
            rest = name.rpartition("@")[2] if "@" in name else name
            return TierName(holds, term.sub("", rest).strip(" -_.:@()[]/") or None)
    return TierName(Holds.UNSAID, name.rpartition("@")[2].strip() or None)


def plainly_names_a_speaker(name: str) -> bool:
    return bool(_A_SPEAKER.fullmatch(name))
