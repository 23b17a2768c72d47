"""Finds the transcript beside a recording, and reads any format into one record."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from rule_server.for_clients import IPA, PAUSE_LABELS, Language, are_phonemes, find_language, read_text
from sonayomi.annotations.dictionaries import read_dictionary
from sonayomi.annotations.model_transcripts import has_model_note, with_model_notes
from sonayomi.annotations.readers.praat import read_textgrid_tiers
from sonayomi.annotations.readers.records import Cue, FileTier
from sonayomi.annotations.readers.speech_tiers import JudgedTier, judge, speech_tiers
from sonayomi.annotations.readers.subtitles import is_subtitles, read_subtitles
from sonayomi.annotations.readers.tier_names import Holds, read_tier_name
from sonayomi.annotations.readers.timed_lines import counts_whole_units, in_seconds, parse_timed_lines
from sonayomi.annotations.readers.turns import are_single_items, joined, with_speakers
from sonayomi.annotations.result_marks import is_marked_result
from sonayomi.transcript import Tier, Transcript, Utterance
from sonayomi_wire.errors import InputError

__all__ = ["find_transcript", "is_phonemes", "is_plain_text", "read_dictionary", "read_transcript"]

_PLAIN_SUFFIXES = (".txt", ".lab")
_TIERED_SUFFIXES = (".TextGrid", ".eaf")
_SUBTITLE_SUFFIXES = (".vtt", ".srt")
_NAMELESS_TIER = "transcript"
_SCORE = re.compile(r"-?\d+\.\d+|-\d+")


def find_transcript(audio: str | os.PathLike[str], *, tiers: Sequence[str] = ()) -> Path | None:
    """Find the file of the same name beside a recording: `.txt`, `.lab`, `.TextGrid`, `.eaf`, `.vtt` or `.srt`.

    A result that a command wrote there is taken only if there is no other file.

    Parameters
    ----------
    audio
        The recording's path.
    tiers
        The tiers that will be asked for. With any, a TextGrid or an ELAN file comes first.

    Examples
    --------
    >>> find_transcript("talk.wav")
    PosixPath('talk.eaf')
    """
    first = (*_TIERED_SUFFIXES, *_PLAIN_SUFFIXES) if tiers else (*_PLAIN_SUFFIXES, *_TIERED_SUFFIXES)
    suffixes = (form for suffix in (*first, *_SUBTITLE_SUFFIXES) for form in (suffix, suffix.lower(), suffix.upper()))
    candidates = (Path(audio).with_suffix(suffix) for suffix in suffixes)
    found = [path for path in candidates if path.is_file()]
    return min(found, key=is_marked_result, default=None)


def read_transcript(
    path: str | os.PathLike[str],
    *,
    tiers: Sequence[str] = (),
    language: str | Language | None = None,
    audio: str | os.PathLike[str] | None = None,
    on_problem: Callable[[str], object] = warnings.warn,
) -> Transcript:
    """Read plain text, timed lines, a TextGrid, an ELAN file or subtitles. docs/interviews.md describes them.

    Parameters
    ----------
    path
        The file. Its extension tells the format.
    tiers
        The names of the tiers, or of the speakers, to take. By default, all that hold speech. Plain text has none.
    language
        Its code. It helps to tell the encoding, and speech from translations and phones.
    audio
        The recording, whose rate is needed if times are counted in samples. Without it, the rate is 16 kHz.
        Of an ELAN file's linked media, it is the one whose `TIME_ORIGIN` counts.
    on_problem
        It is told of each subtitle or row whose times cannot be read. They are skipped.

    Raises
    ------
    InputError
        If the file cannot be read, is past a limit, or lacks a tier that was asked for.

    Examples
    --------
    >>> transcript = read_transcript("talk.eaf", language="en")
    >>> client.align("talk.wav", transcript, language="en").speakers
    """
    path = Path(path)
    wanted = [tiers] if isinstance(tiers, str) else tiers
    code = language.code if isinstance(language, Language) else language
    if isinstance(language, str):
        language = find_language(language)
    suffix = path.suffix.lower()
    if suffix == ".textgrid":
        sources = [FileTier(tier) for tier in read_textgrid_tiers(path, language=code)]
        return _from_tiers(path, sources, wanted, language)
    if suffix == ".eaf":
        from sonayomi.annotations.readers.elan import read_elan_tiers  # here, so that XML's parser loads only for it

        return _from_tiers(path, read_elan_tiers(path, Path(audio) if audio else None), wanted, language)
    if suffix in _SUBTITLE_SUFFIXES or is_subtitles(text := read_text(path, language=code)):
        subtitles = read_subtitles(path, code, on_problem)
        text = read_text(path, language=code)
        return with_model_notes(_from_cues(path, subtitles, wanted, code, are_turns=has_model_note(text)), text, path)
    cues = parse_timed_lines(text, path, on_problem)
    if not cues or "/A:" in cues[0].text:  # full-context labels are the recogniser's to read
        return Transcript(text=text, path=path)
    if len(cues) == 1 and counts_whole_units(cues) and "\t" not in text:  # TIMIT's line spans its recording
        return Transcript(text=cues[0].text, path=path)
    cues = in_seconds(cues, Path(audio) if audio else None)
    if (suffix == ".lab" or "\t" not in text) and (labels := _as_labels(path, cues, language)):
        return labels
    return _from_cues(path, cues, wanted, code)


def is_plain_text(path: Path, *, language: str | None = None) -> bool:
    """Whether the file is a transcript as it stands. Other aligners keep those in .lab files too."""
    if path.suffix.lower() not in _PLAIN_SUFFIXES:
        return False
    text = read_text(path, language=language)
    return not is_subtitles(text) and not parse_timed_lines(text, path, on_problem=lambda _: None)


def is_phonemes(transcript: Transcript, language: Language | None) -> bool:
    """Whether it was taken from timed labels that are each one of the language's phonemes."""
    taken = [tier for tier in transcript.tiers if tier.name in transcript.taken]
    if any(read_tier_name(tier.name).holds in (Holds.TEXT, Holds.WORDS) for tier in taken):
        return False
    return bool(taken) and _are_phonemes((text for tier in taken for _, _, text in tier.entries), language)


def _are_phonemes(labels: Iterable[str], language: Language | None) -> bool:
    return language is not None and are_phonemes(labels, language)


def _as_labels(path: Path, cues: list[Cue], language: Language | None) -> Transcript | None:
    """A label file of single words or phones is one running transcript. HTK puts a score or a word after each."""
    rows = [(cue.start, cue.end, cue.text.split()) for cue in cues if cue.text]
    are_phones = _are_phonemes((fields[0] for _, _, fields in rows), language)
    are_single = all(len(fields) == 1 or _SCORE.fullmatch(fields[1]) for _, _, fields in rows)
    have_words_beside = are_phones and len(rows) > 2 and all(len(fields) <= 2 for _, _, fields in rows)
    entries = tuple((start, end, fields[0]) for start, end, fields in rows)
    if not entries or any(cue.speaker for cue in cues) or not (are_single or have_words_beside):
        return None
    if path.suffix.lower() != ".lab" and not are_single_items(entries):
        return None
    tier = Tier(name="phones" if are_phones else "words", entries=entries)
    labels = [label for _, _, label in entries if are_phones or label not in PAUSE_LABELS]
    return Transcript(text=" ".join(labels), tiers=(tier,), taken=(tier.name,), path=path)


def _from_cues(
    path: Path, cues: list[Cue], wanted: Sequence[str], code: str | None, *, are_turns: bool = False
) -> Transcript:
    """Each speaker's cues make a tier. Audacity's points mark moments, and are kept apart."""
    are_points = [cue.start == cue.end and not cue.speaker for cue in cues]
    points = tuple(cue[:3] for cue, is_point in zip(cues, are_points, strict=True) if is_point and cue.text)
    unlabelled = tuple(cue.start for cue, is_point in zip(cues, are_points, strict=True) if is_point and not cue.text)
    spans = [cue for cue, is_point in zip(cues, are_points, strict=True) if not is_point]
    spans = with_speakers(spans, is_ipa=code == IPA)
    by_speaker: dict[str | None, list[tuple[float, float, str]]] = {}
    for cue in sorted(spans, key=lambda cue: cue.start):
        by_speaker.setdefault(cue.speaker, []).append(cue[:3])
    spoken = [
        JudgedTier(speaker or _NAMELESS_TIER, entries, Holds.TEXT, speaker, is_surely_a_speaker=True, parent=None)
        for speaker, entries in by_speaker.items()
    ]
    tiers = [Tier(name=tier.name, entries=tuple(tier.entries)) for tier in spoken]
    if points or unlabelled:
        tiers.append(Tier(name="points", entries=points, has_points=True, unlabelled=unlabelled))
    return _transcript(path, tiers, _chosen(path, spoken, wanted) if wanted else spoken, are_turns=are_turns)


def _from_tiers(path: Path, sources: list[FileTier], wanted: Sequence[str], language: Language | None) -> Transcript:
    tiers = [source.tier for source in sources]
    judged = [judge(source, language) for source in sources if not source.tier.has_points]
    if not judged:
        raise InputError(f"{path}: it has no interval tier")
    taken = _chosen(path, judged, wanted, language) if wanted else speech_tiers(judged, language)
    transcript = _transcript(path, tiers, taken)
    if len(taken) == 1 and is_phonemes(transcript, language):
        phones = next(tier for tier in tiers if tier.name == taken[0].name and tier.entries)
        text = " ".join(label for _, _, label in phones.entries)
        return Transcript(text=text, tiers=transcript.tiers, taken=transcript.taken, path=path)
    return transcript


def _chosen(
    path: Path, tiers: list[JudgedTier], wanted: Sequence[str], language: Language | None = None
) -> list[JudgedTier]:
    chosen = []
    for name in wanted:
        named = [tier for tier in tiers if tier.name == name]
        found = named or speech_tiers([tier for tier in tiers if tier.speaker == name], language)
        if not found:
            raise InputError(f"{path}: no tier named {name!r}; it has {', '.join(tier.name for tier in tiers)}")
        chosen += found
    return [tier for tier in tiers if tier in chosen]


def _transcript(path: Path, tiers: list[Tier], taken: list[JudgedTier], *, are_turns: bool = False) -> Transcript:
    """Entries that are single words are joined, unless they are known to be turns."""
    utterances: list[Utterance] = []
    names: list[str] = []
    for tier in taken:
        namesakes = names.count(tier.name)
        speaker = f"{tier.speaker or tier.name} ({namesakes + 1})" if namesakes else tier.speaker
        own = [Utterance(text=text, start=start, end=end, speaker=speaker) for start, end, text in tier.entries]
        utterances += joined(own) if own and not are_turns and are_single_items(tier.entries) else own
        names.append(tier.name)
    if not utterances:
        raise InputError(f"{path}: the transcript is empty")
    utterances.sort(key=lambda utterance: utterance.start)
    return Transcript(utterances=tuple(utterances), tiers=tuple(tiers), taken=tuple(names), path=path)
