"""Judges which tiers are speech, and whose, by their names, their dependencies and what they hold."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from rule_server.for_clients import OWN_SCRIPTS, PAUSE_LABELS, Language, are_phonemes
from sonayomi.annotations.readers.records import FileTier
from sonayomi.annotations.readers.tier_names import Holds, plainly_names_a_speaker, read_tier_name

_JAPANESE = OWN_SCRIPTS["ja"]
_MARK = re.compile(r"[\W_]+|[xXｘＸ]+|〇")
_CODE = re.compile(r"[A-Za-z]\d?|\d{1,2}|(?i:done|checked|todo|true|false)")
_MOST_CODES = 4
_SERIAL_NUMBER = re.compile(r"\S*[._-]\d+|0\d+")
_LONGEST_PHONE_SECONDS = 0.2
_MOST = 0.8
_SHARE_THAT_WORDS_FILL = 0.5


@dataclass(frozen=True, eq=False)
class JudgedTier:
    name: str
    entries: list[tuple[float, float, str]]  # without pauses
    holds: Holds
    speaker: str | None
    is_surely_a_speaker: bool
    parent: str | None


def judge(source: FileTier, language: Language | None) -> JudgedTier:
    tier = source.tier
    entries = [entry for entry in tier.entries if entry[2] not in PAUSE_LABELS]
    holds, named = read_tier_name(tier.name)
    speaker = source.participant or named
    is_surely_a_speaker = bool(source.participant or (named and plainly_names_a_speaker(named)))
    if tier.has_points or all(_SERIAL_NUMBER.fullmatch(text) for _, _, text in entries):
        holds = Holds.OTHER
    elif holds is Holds.UNSAID and _are_phones(entries, language):
        holds = Holds.PHONES
    elif holds is Holds.UNSAID and _are_marks(entries, is_a_speakers=is_surely_a_speaker):
        holds = Holds.OTHER
    elif holds in (Holds.WORDS, Holds.PHONES) and " - " in tier.name:
        is_surely_a_speaker = True
    return JudgedTier(tier.name, entries, holds, speaker, is_surely_a_speaker, source.parent)


def speech_tiers(tiers: Sequence[JudgedTier], language: Language | None) -> list[JudgedTier]:
    """Each speaker's best tier, in the file's order. If all look like something else, the first with any text."""
    filled = [tier for tier in tiers if tier.entries]
    candidates = [tier for tier in filled if tier.holds is not Holds.OTHER]
    if language and (script := OWN_SCRIPTS.get(language.code)):
        candidates = _without_other_scripts(candidates, script)
    parents = {tier.name: tier.parent for tier in tiers}
    taken: list[JudgedTier] = []
    for tier in sorted(candidates, key=lambda tier: (tier.holds, len(_ancestors(tier.name, parents)))):
        if not any(_are_related(tier, other, parents) or _annotates(tier, other) for other in taken):
            taken.append(tier)
    return [tier for tier in tiers if tier in taken] or filled[:1]


def _are_marks(entries: list[tuple[float, float, str]], *, is_a_speakers: bool) -> bool:
    """Crosses, ticks, and a few codes such as `y` and `n`. On a speaker's tier, letters and digits may be read out."""
    codes = {text for _, _, text in entries if not _MARK.fullmatch(text)}
    if is_a_speakers:
        return not codes
    return len(codes) <= _MOST_CODES and all(map(_CODE.fullmatch, codes))


def _are_phones(entries: list[tuple[float, float, str]], language: Language | None) -> bool:
    """Length tells them from a listener's "uh" and "ah"."""
    labels = {text for _, _, text in entries}
    are_known = language and are_phonemes(labels, language)
    look_like_symbols = all(len(label) <= 3 and not _JAPANESE.search(label) for label in labels) and len(labels) > 5
    are_short = median(end - start for start, end, _ in entries) < _LONGEST_PHONE_SECONDS
    return are_short and bool(are_known or look_like_symbols)


def _without_other_scripts(tiers: list[JudgedTier], script: re.Pattern[str]) -> list[JudgedTier]:
    def is_in_the_script(tier: JudgedTier) -> bool:
        matching = sum(bool(script.search(text)) for _, _, text in tier.entries)
        return 2 * matching >= len(tier.entries)

    fitting = [tier for tier in tiers if is_in_the_script(tier)]
    if not fitting:
        return tiers
    heard = {tier.speaker for tier in fitting}
    return [tier for tier in tiers if tier in fitting or (tier.is_surely_a_speaker and tier.speaker not in heard)]


def _ancestors(name: str, parents: dict[str, str | None]) -> set[str]:
    found: set[str] = set()
    while (name := parents.get(name) or "") and name not in found:
        found.add(name)
    return found


def _are_related(one: JudgedTier, other: JudgedTier, parents: dict[str, str | None]) -> bool:
    """Tiers that hang from the same one describe the same speech."""
    if one.parent is None and other.parent is None:
        return False
    if one.is_surely_a_speaker and other.is_surely_a_speaker and one.speaker != other.speaker:
        return False
    return bool({one.name, *_ancestors(one.name, parents)} & {other.name, *_ancestors(other.name, parents)})


def _annotates(tier: JudgedTier, taken: JudgedTier) -> bool:
    """Whether the tier says again, in another form, what one that is already taken says."""
    is_same_speaker = tier.speaker == taken.speaker
    if tier.is_surely_a_speaker and taken.speaker and not is_same_speaker:
        return False
    is_finer = tier.holds in (Holds.WORDS, Holds.PHONES) and tier.holds > taken.holds
    if is_finer and (is_same_speaker or not tier.is_surely_a_speaker):
        return True
    starts = [start for start, _, _ in taken.entries]
    inside_seconds = 0.0
    repeated = 0
    same_span = 0
    for start, end, text in tier.entries:
        around_start, around_end, around_text = taken.entries[max(0, bisect_right(starts, (start + end) / 2) - 1)]
        shared_seconds = max(0.0, min(end, around_end) - max(start, around_start))
        inside_seconds += shared_seconds
        repeated += shared_seconds > 0 and text.casefold() in around_text.casefold()
        same_span += abs(start - around_start) + abs(end - around_end) < 0.02
    if max(repeated, same_span) >= _MOST * len(tier.entries):
        return True
    # A listener's "mm" lies inside the other's turns too, but fills little of them.
    lies_inside = inside_seconds >= _MOST * _seconds(tier)
    return lies_inside and inside_seconds >= _SHARE_THAT_WORDS_FILL * _seconds(taken) and not tier.is_surely_a_speaker


def _seconds(tier: JudgedTier) -> float:
    return sum(end - start for start, end, _ in tier.entries)
