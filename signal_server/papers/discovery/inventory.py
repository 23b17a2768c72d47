"""Describes discovered phonemes: their names, a guess at their classes, their phones and their context rules."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from signal_server.acoustic.labels import Label
from signal_server.features.arrays import Floats
from signal_server.features.filterbank import FRAME_MS, HOP_SAMPLES
from signal_server.measuring.spectrogram import Spectrogram
from signal_server.papers.discovery.learning import Discovery, discover
from signal_server.papers.discovery.phonemes import EDGE, context_rules
from signal_server.papers.discovery.phones import STATES
from signal_server.papers.discovery.takes import Take
from signal_server.papers.rescoring.cues import CUES, signal_cues

INVENTORY_FORMAT_VERSION = 1
_CUES = [
    [name for name, _ in CUES].index(name)
    for name in ("periodicity", "power", "power below 500 Hz against that at 750-3875 Hz")
]
_CLASSIFIED_TAKES = 1000
_LEAST_UNIT_SHARE = 0.05


def name_of(phoneme: int) -> str:
    return "#" if phoneme == EDGE else f"p{phoneme + 1}"


def spellings(discovery: Discovery) -> dict[str, str]:
    def spelled(phones: Sequence[int]) -> str:
        return " ".join(name_of(discovery.phoneme_of[phone]) for phone in phones)

    return {word: spelled(phones) for word, phones in sorted(discovery.phones.spellings.items())}


def segments(discovery: Discovery, take: Take, places: np.ndarray) -> list[Label]:
    """A take's phonemes. One that the take was too quick for is missing."""
    positions = places // STATES
    phones = discovery.phones.spellings[take.word]
    starts = np.flatnonzero(np.diff(positions, prepend=-1)).tolist()
    times = [min(take.seconds, (take.first_frame + frame) * FRAME_MS / 1000) for frame in (*starts, len(places))]
    names = (name_of(discovery.phoneme_of[phones[positions[start]]]) for start in starts)
    return [Label(*each) for each in zip(names, times, times[1:], strict=False)]


def guess_classes(
    samples_of: Callable[[int], Floats], labels: Sequence[Sequence[Label]], names: Sequence[str]
) -> dict[str, str]:
    """The rules need each phoneme's class. These four are all that level and voicing can tell."""
    seen = defaultdict[str, list[np.ndarray]](list)
    for number in range(0, len(labels), 1 + len(labels) // _CLASSIFIED_TAKES):
        samples = samples_of(number)
        cues = signal_cues(Spectrogram(samples), -(-len(samples) // HOP_SAMPLES))[:, _CUES]
        for label in labels[number]:
            seen[label.unit].append(cues[label.frames.start : label.frames.stop + 1])

    def guess(frames: list[np.ndarray]) -> str:
        if not frames:
            return "vowel"
        periodicity, power_db, murmur_db = np.median(np.vstack(frames), axis=0)
        if periodicity < 0.55:
            return "unvoiced-fricative" if power_db > -28 else "unvoiced-stop"
        return "nasal" if murmur_db > 15 and power_db < -5 else "vowel"

    return {name: guess(seen[name]) for name in names}


def inventory(discovery: Discovery, classes: dict[str, str]) -> dict[str, Any]:
    """docs/methods/discovery.md describes it."""
    phones = discovery.phones
    rules = context_rules(discovery.phones.spellings, discovery.phoneme_of) or {}

    def unit_shares(state: Floats) -> dict[str, float]:
        common_units = np.flatnonzero(state >= _LEAST_UNIT_SHARE)
        return {str(unit): round(float(state[unit]), 3) for unit in common_units}

    def phone_entry(phone: int) -> dict[str, Any]:
        states = phones.networks.outputs[STATES * phone : STATES * (phone + 1)]
        contexts = [f"{name_of(left)} _ {name_of(right)}" for (left, _, right), own in rules.items() if own == phone]
        return {"phone": phone, "contexts": contexts, "network": [unit_shares(state) for state in states]}

    def phoneme_entry(phoneme: int) -> dict[str, Any]:
        own = np.flatnonzero(discovery.phoneme_of == phoneme).tolist()
        name = name_of(phoneme)
        words = [word for word, spelled in phones.spellings.items() if set(own) & set(spelled)]
        return {"phoneme": name, "class": classes[name], "words": words, "phones": list(map(phone_entry, own))}

    phoneme_count = int(discovery.phoneme_of.max()) + 1
    return {
        "format_version": INVENTORY_FORMAT_VERSION,
        "phonemes": [phoneme_entry(phoneme) for phoneme in range(phoneme_count)],
        "segment_price": discovery.units.price,
        "units": discovery.units.codebook.astype(float).round(3).tolist(),
    }


@dataclass(frozen=True)
class Discovered:
    spellings: dict[str, str]  # each word's phonemes
    labels: list[list[Label]]  # of each take
    classes: dict[str, str]
    inventory: dict[str, Any]
    sizes: tuple[int, int, int]  # sub-phonetic units, phones and phonemes
    held_back_accuracy: float
    recognise: Callable[[Take], str]


def discover_phonemes(takes: Sequence[Take], samples_of: Callable[[int], Floats], *, seed: int) -> Discovered:
    """`samples_of` reads a take's recording again, by its number."""
    discovery = discover(takes, seed=seed)
    labels = [segments(discovery, take, places) for take, places in zip(takes, discovery.phones.places, strict=True)]
    phonemes = int(discovery.phoneme_of.max()) + 1
    classes = guess_classes(samples_of, labels, [name_of(number) for number in range(phonemes)])
    return Discovered(
        spellings(discovery),
        labels,
        classes,
        inventory(discovery, classes),
        (len(discovery.units.codebook), len(discovery.phoneme_of), phonemes),
        discovery.held_back_accuracy,
        discovery.recognise,
    )
