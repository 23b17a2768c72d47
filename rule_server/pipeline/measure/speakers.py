"""Measures that need all of a speaker's phonemes: normalised formants, and each utterance's rate and pauses."""

from collections.abc import Iterator, Sequence
from statistics import fmean, stdev

from rule_server.pipeline.phone import Phone

_LEAST_VOWELS = 5
_LEAST_QUALITIES = 3
_UTTERANCE_PAUSE_MS = 700.0  # a longer pause ends an utterance
_NUCLEI = ("vowel", "devoiced")


def add_lobanov(phones: Sequence[Phone]) -> None:
    """Lobanov, "Classification of Russian vowels spoken by different speakers". Doubtful values set no norm."""
    vowels = [phone for phone in phones if phone.phoneme_class == "vowel"]
    for formant in ("f1", "f2", "f3"):
        name = f"{formant}_hz"
        measured = [phone for phone in vowels if name in phone.message.measures]
        trusted = [phone for phone in measured if name not in phone.message.flags]
        values_hz = [phone.message.measures[name] for phone in trusted]
        is_enough = len(trusted) >= _LEAST_VOWELS and len({phone.symbol for phone in trusted}) >= _LEAST_QUALITIES
        mean_hz, spread_hz = (fmean(values_hz), stdev(values_hz)) if is_enough else (0.0, 0.0)
        for message in (phone.message for phone in vowels):
            if spread_hz and name in message.measures:
                message.measures[f"{formant}_lobanov"] = (message.measures[name] - mean_hz) / spread_hz
            else:
                message.unmeasured.append(f"{formant}_lobanov")


def _utterances(phones: Sequence[Phone]) -> Iterator[list[Phone]]:
    spoken: list[Phone] = []
    for phone in phones:
        if phone.phoneme_class != "pause":
            if spoken and phone.start_ms - spoken[-1].end_ms >= _UTTERANCE_PAUSE_MS:
                yield spoken
                spoken = []
            spoken.append(phone)
    yield from [spoken] if spoken else []


def add_speech_rates(phones: Sequence[Phone]) -> None:
    """Vowels in a row that are the same are one syllable. The rate leaves the pauses out."""
    for number, spoken in enumerate(_utterances(phones), start=1):
        pairs = list(zip([None, *spoken], spoken, strict=False))
        gaps_ms = [now.start_ms - last.end_ms for last, now in pairs if last and now.start_ms > last.end_ms]
        nuclei = [(last, now) for last, now in pairs if now.phoneme_class in _NUCLEI]
        syllables = sum(
            not (last and last.symbol == now.symbol and last.end_ms == now.start_ms) for last, now in nuclei
        )
        speaking_seconds = sum(phone.end_ms - phone.start_ms for phone in spoken) / 1000
        measures = {
            "utterance": number,
            "utterance_syllables_per_second": syllables / speaking_seconds,
            "utterance_pauses": len(gaps_ms),
            "utterance_pause_ms": sum(gaps_ms),
        }
        for phone in spoken:
            phone.message.measures.update(measures)
