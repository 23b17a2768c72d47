"""Turns a path of units into the phonemes that the rule server gets, each with how well it fits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE, PAUSE_UNIT
from signal_server.decoding.alignment.fits import Fit
from signal_server.decoding.alignment.lexicon import SPOKEN_NOISE, Lexicon
from signal_server.decoding.alignment.word_graph import NO_WORD, STRAY_SPEECH, Placed
from signal_server.decoding.spotting import Spotter
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme

_NOISE_PROBABILITY = 0.5  # the network has no view on what a tag stands for


@dataclass(frozen=True)
class PathReport:
    model: Model
    lexicon: Lexicon
    scores: FrameScores
    fits: Mapping[Placed, Fit]

    def phonemes(self, placed: Sequence[Placed], numbers: Sequence[int]) -> Iterator[AlignedPhoneme]:
        """Each phoneme's `word` is an index into `numbers`, which are the lexicon's."""
        for word, group in groupby(placed, key=lambda each: each.word):
            if word != NO_WORD:
                yield from self._of_word(list(group), numbers[word])
                continue
            for each in group:
                if each.unit == STRAY_SPEECH:
                    yield from self._recognised(each.start, each.end)
                else:
                    yield self._judged(PAUSE if each.unit == PAUSE_UNIT else SPOKEN_NOISE, [each])

    def _of_word(self, placed: Sequence[Placed], number: int) -> Iterator[AlignedPhoneme]:
        choice = placed[0].choice
        positions = self.lexicon.positions(number, choice)
        for position, group in groupby(placed, key=lambda each: positions[each.position]):
            parts = list(group)
            name = self.lexicon.name(number, choice, position, searched_as=parts[0].unit)
            phoneme = self._judged(name, parts)
            phoneme.word = placed[0].word
            phoneme.pronunciation = choice
            phoneme.position = position
            yield phoneme

    def _judged(self, name: str, parts: Sequence[Placed]) -> AlignedPhoneme:
        """One phoneme from the units that it was searched as."""
        phoneme = AlignedPhoneme(phoneme=name, span=self._span(parts[0].start, parts[-1].end))
        if parts[0].unit == self.lexicon.noise_unit:
            phoneme.probability = _NOISE_PROBABILITY
            return phoneme
        fits = [self.fits[part] for part in parts]
        phoneme.searched_ms = self.model.acoustic.frame_ms * sum(fit.frames for fit in fits)
        phoneme.mismatch = sum(fit.mismatch for fit in fits)
        probability, phoneme.rival = min((fit.probability, self.model.units[fit.rival]) for fit in fits)
        phoneme.probability = min(1.0, probability)
        return phoneme

    def _recognised(self, first_frame: int, end_frame: int) -> Iterator[AlignedPhoneme]:
        for unit, start, end in Spotter(self.model, self.scores.part(first_frame, end_frame)).best_arcs:
            span = self._span(first_frame + start, first_frame + end)
            yield AlignedPhoneme(phoneme=self.model.units[unit], span=span)

    def _span(self, start_frame: int, end_frame: int) -> Span:
        frame_ms = self.model.acoustic.frame_ms
        return Span(start_ms=start_frame * frame_ms, end_ms=end_frame * frame_ms)


def drop_neighbouring_rivals(phonemes: Sequence[AlignedPhoneme]) -> None:
    """A rival that is the phoneme beside it speaks of the boundary, and not of the label."""
    for place, phoneme in enumerate(phonemes):
        nearby = phonemes[max(0, place - 1) : place + 2]
        if any(phoneme.rival == other.phoneme for other in nearby):
            phoneme.rival = PAUSE
