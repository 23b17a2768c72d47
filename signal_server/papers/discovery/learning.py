"""The three levels in turn. Hypotheses are judged by whether held-back takes get their own word's transcription."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from signal_server.features.arrays import Integers
from signal_server.papers.discovery.networks import Heard, word_networks
from signal_server.papers.discovery.phonemes import phonemes_of
from signal_server.papers.discovery.phones import Phones, separate_phones, shared_phones
from signal_server.papers.discovery.takes import Take
from signal_server.papers.discovery.units import Units, unit_hypotheses
from sonayomi_wire.progress import with_progress

LEAST_TAKES = 4  # of a word: three to learn from, and one to hold back
_REACHES = (0.0, 0.2, 0.3, 0.4, 0.5)
_TOLERANCE = 0.01  # of accuracy, which may be given up for fewer phones


class Discovery(NamedTuple):
    units: Units
    phones: Phones
    phoneme_of: Integers
    held_back_accuracy: float

    def recognise(self, take: Take) -> str:
        return self.phones.networks.recognise(Heard(take, self.units.of(take)))


def _parted(takes: Sequence[Take], units: Units) -> tuple[list[Heard], list[Heard]]:
    """Every fourth take of each word is held back."""
    parts = (list[Heard](), list[Heard]())
    seen = Counter[str]()
    for take in takes:
        seen[take.word] += 1
        parts[seen[take.word] % LEAST_TAKES == 0].append(Heard(take, units.of(take)))
    return parts


def discover(takes: Sequence[Take], *, seed: int = 0) -> Discovery:
    def word_accuracy(units: Units) -> float:
        shown, held_back = _parted(takes, units)
        return word_networks(shown, units=len(units.codebook))[0].accuracy(held_back)

    hypotheses = list(unit_hypotheses(takes, seed=seed))
    units = max(with_progress(hypotheses, "sub-phonetic units", unit="trial"), key=word_accuracy)
    (shown, held_back) = _parted(takes, units)
    size = len(units.codebook)
    separate = separate_phones(shown, units=size)
    accuracies = {
        reach: shared_phones(separate, shown, reach=reach, units=size).networks.accuracy(held_back)
        for reach in with_progress(_REACHES, "phones", unit="trial")
    }
    reach = max(reach for reach, accuracy in accuracies.items() if accuracy >= max(accuracies.values()) - _TOLERANCE)
    heard = [Heard(take, units.of(take)) for take in takes]
    phones = shared_phones(separate_phones(heard, units=size), heard, reach=reach, units=size)
    return Discovery(units, phones, phonemes_of(phones, heard), accuracies[reach])
