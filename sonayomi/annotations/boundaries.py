"""Labels whose times are to be kept: corrected by a person, or made by any aligner."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from rule_server.for_clients import PAUSE_LABELS, Language
from sonayomi.annotations import timit
from sonayomi.annotations.formats.tiers import Entry
from sonayomi.annotations.labels import PHONE_SUFFIXES, existing_files, read_phone_file, read_timit
from sonayomi.annotations.readers.elan import read_elan_tiers
from sonayomi.annotations.readers.praat import read_textgrid_tiers
from sonayomi.annotations.readers.records import FileTier
from sonayomi.annotations.readers.speech_tiers import JudgedTier, judge
from sonayomi.annotations.readers.tier_names import Holds
from sonayomi.results import Interval
from sonayomi.transcript import Transcript
from sonayomi_wire.errors import InputError

_SUFFIXES = (*PHONE_SUFFIXES, ".eaf")


class Boundaries(NamedTuple):
    phonemes: list[Interval]  # without pauses
    words: list[Interval]
    rest: Transcript  # the file and its other tiers, to be written beside the result


def label_files(stem: Path) -> list[Path]:
    """The files that may hold timed phones, best first. `stem` is their path without an extension."""
    return existing_files(stem, _SUFFIXES)


def read_boundaries(stem: Path, audio: Path, *, language: Language | None, tiers: Sequence[str] = ()) -> Boundaries:
    """From the first of `label_files` that has timed phones. `tiers` names phone tiers, or their speakers."""
    code = language.code if language else None
    problems = []
    for path in label_files(stem):
        try:
            if path.suffix.lower() == ".textgrid":
                file_tiers = [FileTier(tier) for tier in read_textgrid_tiers(path, language=code)]
                return _from_tiers(path, file_tiers, language, tiers)
            if path.suffix.lower() == ".eaf":
                return _from_tiers(path, read_elan_tiers(path, audio), language, tiers)
            return _from_lines(path, audio, code)
        except _NoPhonesError as error:
            problems.append(str(error))
    absent = f"there is no {stem}{', '.join(_SUFFIXES[:-1])} or {_SUFFIXES[-1]}"
    raise InputError(f"{audio}: no boundaries to keep: {'; '.join(problems) or absent}")


class _NoPhonesError(InputError):
    """The file may be a transcript, with the phones in another."""


def _intervals(entries: Iterable[Entry], speaker: str | None = None) -> list[Interval]:
    intervals = []
    for start, end, text in entries:
        if text not in PAUSE_LABELS and end > max(start, 0):
            intervals.append(Interval(text=text, start=max(start, 0.0), end=end, speaker=speaker))
    return intervals


def _from_lines(path: Path, audio: Path, code: str | None) -> Boundaries:
    try:
        phones = read_phone_file(path, audio, code, without_gaps=False)
    except InputError as error:
        raise _NoPhonesError(str(error)) from None
    if not phones:
        raise _NoPhonesError(f"{path} is empty")
    word_files = existing_files(path.with_suffix(""), [".wrd"])
    words = read_timit(word_files[0], audio, language=code) if word_files else []
    phonemes = _intervals((start, end, text) for text, start, end in phones)
    timed_words = _intervals((start, end, text) for text, start, end in words)
    return Boundaries(phonemes, timed_words, Transcript(path=path))


def _from_tiers(
    path: Path, file_tiers: Sequence[FileTier], language: Language | None, wanted: Sequence[str]
) -> Boundaries:
    tiers = [each.tier for each in file_tiers]
    judged = [judge(each, language) for each in file_tiers if not each.tier.has_points]
    current = [tier for tier in judged if "(original)" not in tier.name]
    phone_tiers = _by_speaker(_of_kind(current, Holds.PHONES, "phones"))
    listing = ", ".join(repr(tier.name) for tier in judged) or "no interval tier"
    if wanted:
        first_named = {tier.name: tier for tier in reversed(judged)}
        choices = first_named | phone_tiers  # a speaker's name comes before a tier's
        if absent := [name for name in wanted if name not in choices]:
            raise InputError(f"{path}: no tier or speaker named {absent[0]!r}; it has {listing}")
        phone_tiers = _by_speaker([choices[name] for name in wanted])
    if not phone_tiers:
        raise _NoPhonesError(f"{path} has no tier of phones (it has {listing}; --tier chooses one)")

    word_tiers = _by_speaker(_of_kind(current, Holds.WORDS, "words"))
    phonemes = []
    words = []
    taken = set()
    for speaker, tier in phone_tiers.items():
        phonemes += _intervals(_with_whole_stops(tier.entries), speaker)
        taken.add(tier.name)
        if word_tier := word_tiers.get(speaker):
            words += _intervals(word_tier.entries, speaker)
            taken.add(word_tier.name)
    rest = tuple(tier for tier in tiers if tier.name not in taken)
    return Boundaries(phonemes, words, Transcript(tiers=rest, path=path))


def _of_kind(tiers: list[JudgedTier], holds: Holds, usual_name: str) -> list[JudgedTier]:
    """Tiers that are named as aligners name them leave no room for guesses."""
    usual = [tier for tier in tiers if tier.name.rpartition(" - ")[2] == usual_name]
    return usual or [tier for tier in tiers if tier.holds is holds]


def _by_speaker(tiers: list[JudgedTier]) -> dict[str | None, JudgedTier]:
    """Of one speaker's tiers, the finest. What is left of a lone tier's name is seldom a speaker's."""
    all_have_names = len(tiers) > 1 and all(tier.speaker for tier in tiers)
    chosen: dict[str | None, JudgedTier] = {}
    for tier in tiers:
        speaker = tier.speaker if tier.is_surely_a_speaker or all_have_names else None
        if speaker not in chosen or len(tier.entries) > len(chosen[speaker].entries):
            chosen[speaker] = tier
    return chosen


def _with_whole_stops(entries: list[Entry]) -> list[Entry]:
    """TIMIT labels a closure apart from its release."""
    if not any(text in timit.RELEASES for _, _, text in entries):
        return entries
    spans = timit.as_arpabet((text, start, end) for start, end, text in entries)
    return [(start, end, text) for text, start, end in spans]
