"""Measures that need all of a speaker's phones: normalised formants, and each utterance's rate and pauses."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean, stdev

from rule_server.pipeline.phone import DEVOICED_CLASS, Phone

_LEAST_VOWELS = 5
_LEAST_QUALITIES = 3
_UTTERANCE_PAUSE_MS = 700.0  # a longer pause ends an utterance
_NUCLEI = ("vowel", DEVOICED_CLASS)


def add_lobanov(phones: Sequence[Phone]) -> None:
    """Lobanov, "Classification of Russian vowels spoken by different speakers". Doubtful values set no norm."""
    vowels = [phone for phone in phones if phone.surface_class == "vowel"]
    for formant in ("f1", "f2", "f3"):
        name = f"{formant}_hz"
        trusted = [phone for phone in vowels if name in phone.measures and name not in phone.flags]
        values_hz = [phone.measures[name] for phone in trusted]
        qualities = {phone.phoneme for phone in trusted}
        is_enough = len(trusted) >= _LEAST_VOWELS and len(qualities) >= _LEAST_QUALITIES
        mean_hz = fmean(values_hz) if is_enough else 0.0
        spread_hz = stdev(values_hz) if is_enough else 0.0
        for phone in vowels:
            if spread_hz and name in phone.measures:
                phone.measures[f"{formant}_lobanov"] = (phone.measures[name] - mean_hz) / spread_hz
            else:
                phone.unmeasured.append(f"{formant}_lobanov")


def add_speech_rates(phones: Sequence[Phone]) -> None:
    """The rate leaves the pauses out."""
    for number, spoken in enumerate(_utterances(phones), start=1):
        gaps_ms = (later.start_ms - earlier.end_ms for earlier, later in pairwise(spoken))
        pauses_ms = [gap_ms for gap_ms in gaps_ms if gap_ms > 0]
        speaking_seconds = sum(phone.duration_ms for phone in spoken) / 1000
        measures = {
            "utterance": number,
            "utterance_syllables_per_second": _syllables(spoken) / speaking_seconds,
            "utterance_pauses": len(pauses_ms),
            "utterance_pause_ms": sum(pauses_ms),
        }
        for phone in spoken:
            phone.measures.update(measures)


def _utterances(phones: Sequence[Phone]) -> list[list[Phone]]:
    utterances: list[list[Phone]] = []
    for phone in phones:
        if phone.is_pause:
            continue
        if not utterances or phone.start_ms - utterances[-1][-1].end_ms >= _UTTERANCE_PAUSE_MS:
            utterances.append([])
        utterances[-1].append(phone)
    return utterances


def _syllables(phones: Sequence[Phone]) -> int:
    """Vowels in a row that are the same are one syllable."""
    nuclei = [phone for phone in phones if phone.surface_class in _NUCLEI]
    held = sum(_is_held(earlier, later) for earlier, later in pairwise(nuclei))
    return len(nuclei) - held


def _is_held(earlier: Phone, later: Phone) -> bool:
    return earlier.surface == later.surface and earlier.end_ms == later.start_ms
