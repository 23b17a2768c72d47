"""Aligns words to a piece of a recording that is short enough to be searched whole."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import groupby, pairwise

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE, PAUSE_UNIT, front_state, rear_state
from signal_server.decoding.alignment.breaths import possible_breaths, settled_breaths
from signal_server.decoding.alignment.conditions import Conditions
from signal_server.decoding.alignment.emissions import emissions_of
from signal_server.decoding.alignment.fits import Fit, fits_of
from signal_server.decoding.alignment.lexicon import Lexicon
from signal_server.decoding.alignment.timing import retimed, usual_frames_of
from signal_server.decoding.alignment.word_graph import NO_WORD, STRAY_SPEECH, Leniency, Placed, WordGraph
from signal_server.decoding.spotting import Arc, Spotter, unit_occupancy
from signal_server.features.arrays import Floats
from signal_server.features.filterbank import FRAME_MS
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme

# Scores are natural logs, against the best state of the frame.
_PAUSE_COST = 3.0
_STRAY_COST = 70.0
_STRAY_FRAME = 3.5
_COVERED_SPEECH = 3.0
_SKIP_COST = 15.0
_SKIP_COST_A_PHONEME = 14.0
# Some of a long word always fits by chance, so at the full rate it would be squeezed in though nobody said it.
_FIRST_PHONEMES = 3
_SKIP_COST_A_LATER_PHONEME = 4.0
_KEPT_WORD_SKIP_COST = 1e4
_NOISE_PROBABILITY = 0.5  # the network has no view on what a tag stands for
_MOST_UNITS = 8000  # the search keeps a score for each of their states at each frame


def _span(start_frame: int, end_frame: int) -> Span:
    return Span(start_ms=start_frame * FRAME_MS, end_ms=end_frame * FRAME_MS)


class Piece:
    def __init__(self, model: Model, lexicon: Lexicon, scores: FrameScores) -> None:
        self._model = model
        self._lexicon = lexicon
        self._scores = scores
        self._short = lexicon.short

    def align_strictly(self, numbers: Sequence[int]) -> Iterator[AlignedPhoneme]:
        """Each phoneme's `word` is an index into `numbers`, which are the lexicon's. Too many words yield nothing."""
        placed = self._best_path(numbers, self._emissions)
        return self._phonemes(self._tidied(placed, numbers), numbers)

    def align(self, numbers: Sequence[int], conditions: Conditions) -> list[AlignedPhoneme]:
        """As `align_strictly`, but words may be left out or hold a breath, and speech may be passed over."""
        numbers = self._as_many_as_fit(numbers)
        noise_scores = conditions.noise_scores(self._emissions).astype(self._emissions.dtype)
        emissions = conditions.applied(np.column_stack([self._emissions, noise_scores, noise_scores]))
        stray_scores = emissions[:, 1:-2].max(axis=1) - _STRAY_FRAME
        # Noise covers weak speech, which the network then calls a pause. The transcript knows better.
        emissions[:, 1:-2] += _COVERED_SPEECH * (covering := conditions.covering)

        leniency = Leniency(self._skip_costs(numbers), conditions.skip_scales, _STRAY_COST, stray_scores)
        placed = self._best_path(numbers, emissions, leniency)
        if placed := [each._replace(searched=(each.start, each.end)) for each in self._tidied(placed, numbers)]:
            placed = retimed(
                placed, emissions, stray_scores, usual_frames_of(self._model), is_noisy=conditions.is_noisy
            )
        phonemes = list(self._phonemes(self._tidied(placed, numbers), numbers))
        for place, phoneme in enumerate(phonemes):
            phoneme.covering = covering
            if any(phoneme.rival == other.phoneme for other in phonemes[max(0, place - 1) : place + 2]):
                phoneme.rival = PAUSE
        return phonemes

    def _as_many_as_fit(self, numbers: Sequence[int]) -> Sequence[int]:
        """Far more text than could be said here would only cost memory. What is beyond is left out."""
        lengths = np.array([len(self._lexicon.words[number][0].units) for number in numbers])
        return numbers[: 1 + int(np.searchsorted(lengths.cumsum(), len(self._emissions) // 2))]

    def _best_path(self, numbers: Sequence[int], emissions: Floats, leniency: Leniency | None = None) -> list[Placed]:
        lexicon = self._lexicon
        words = [lexicon.words[number] for number in numbers]
        if sum(len(each.units) for word in words for each in word) > _MOST_UNITS:
            raise InputError("the words have too many pronunciations")
        # Only a language that writes length has moras, and a phonemic transcript's symbols must each stay whole.
        may_breathe = leniency and lexicon.vowels and not lexicon.transcript.keeps_every_word
        breaths_in = partial(possible_breaths, lexicon=lexicon, bigram=self._model.bigram) if may_breathe else None
        placed = WordGraph(words, self._pause_costs(numbers), leniency, breaths_in).best_path(emissions) or []
        return list(settled_breaths(_without_slivers(placed, self._shortest_pauses_ms(numbers)), self._short))

    def _tidied(self, placed: Sequence[Placed], numbers: Sequence[int]) -> list[Placed]:
        return list(self._shared_evenly(_without_slivers(placed, self._shortest_pauses_ms(numbers))))

    def _shortest_pauses_ms(self, numbers: Sequence[int]) -> list[float]:
        return [self._lexicon.transcript.words[number].shortest_pause_ms for number in numbers]

    def _skip_costs(self, numbers: Sequence[int]) -> Floats:
        lexicon = self._lexicon
        base = _KEPT_WORD_SKIP_COST if lexicon.transcript.keeps_every_word else _SKIP_COST
        lengths = np.array([len(lexicon.words[number][0].units) for number in numbers])
        first = np.minimum(lengths, _FIRST_PHONEMES)
        costs = base + _SKIP_COST_A_PHONEME * first + _SKIP_COST_A_LATER_PHONEME * (lengths - first)
        is_optional = [lexicon.is_tag(number) and not lexicon.transcript.keeps_every_word for number in numbers]
        return np.where(is_optional, 0.0, costs)

    def _pause_costs(self, numbers: Sequence[int]) -> Floats:
        """For the place before each word, and for the end."""
        lexicon = self._lexicon
        costs = np.zeros(len(numbers) + 1)
        for junction, (before, after) in enumerate(pairwise(numbers), start=1):
            last_unit = lexicon.words[before][0].units[-1]
            is_free = lexicon.transcript.words[after].pause_before or lexicon.is_tag(after)
            if not is_free and last_unit != lexicon.noise_unit:
                costs[junction] = _PAUSE_COST - self._model.bigram[last_unit, PAUSE_UNIT]
        return costs

    def _phonemes(self, placed: Sequence[Placed], numbers: Sequence[int]) -> Iterator[AlignedPhoneme]:
        fits = fits_of(placed, self.occupancy, self._lexicon.alike, self._emissions)
        for word, group in groupby(placed, key=lambda each: each.word):
            if word != NO_WORD:
                yield from self._of_word(list(group), numbers[word], fits)
                continue
            for each in group:
                if each.unit == STRAY_SPEECH:
                    yield from self._recognised(each.start, each.end)
                else:
                    yield self._judged(PAUSE, [each], fits)

    def _of_word(self, placed: Sequence[Placed], number: int, fits: Mapping[Placed, Fit]) -> Iterator[AlignedPhoneme]:
        word = placed[0].word
        choice = placed[0].choice
        positions = self._lexicon.positions(number, choice)
        for position, group in groupby(placed, key=lambda each: positions[each.position]):
            parts = list(group)
            name = self._lexicon.name(number, choice, position, searched_as=parts[0].unit)
            phoneme = self._judged(name, parts, fits)
            phoneme.word = word
            phoneme.pronunciation = choice
            phoneme.position = position
            yield phoneme

    def _judged(self, name: str, parts: Sequence[Placed], fits: Mapping[Placed, Fit]) -> AlignedPhoneme:
        """One phoneme from the units that it was searched as, with how well they fit."""
        phoneme = AlignedPhoneme(phoneme=name)
        phoneme.span.start_ms = parts[0].start * FRAME_MS
        phoneme.span.end_ms = parts[-1].end * FRAME_MS
        if parts[0].unit == self._lexicon.noise_unit:
            phoneme.probability = _NOISE_PROBABILITY
            return phoneme
        own = [fits[part] for part in parts]
        phoneme.searched_ms = FRAME_MS * sum(fit.frames for fit in own)
        phoneme.mismatch = sum(fit.mismatch for fit in own)
        probability, phoneme.rival = min((fit.probability, self._model.units[fit.rival]) for fit in own)
        phoneme.probability = min(1.0, probability)
        return phoneme

    def shortfall(self, alignment: Sequence[AlignedPhoneme], free: Sequence[Arc]) -> float:
        """How much worse these phonemes fit than those that the free loop hears, for each frame of speech."""
        forced_frames = sum(x.span.end_ms - x.span.start_ms for x in alignment if x.phoneme != PAUSE) / FRAME_MS
        free_frames = sum(end - start for unit, start, end in free if unit != PAUSE_UNIT)
        mismatch = sum(each.mismatch for each in alignment) - sum(self._mismatch(*arc) for arc in free)
        return mismatch / max(forced_frames, free_frames)

    def _mismatch(self, unit: int, start: int, end: int) -> float:
        emissions = self._emissions[start:end]
        return -float(sum(map(max, emissions[:, front_state(unit)].tolist(), emissions[:, rear_state(unit)].tolist())))

    @cached_property
    def occupancy(self) -> Floats:
        return unit_occupancy(self._model, self._scores)

    @cached_property
    def _emissions(self) -> Floats:
        return emissions_of(self._scores, self._lexicon)

    def _recognised(self, first_frame: int, end_frame: int) -> Iterator[AlignedPhoneme]:
        scores = FrameScores(*(part[first_frame:end_frame] for part in self._scores))
        for unit, start, end in Spotter(self._model, scores).best_arcs:
            yield AlignedPhoneme(phoneme=self._model.units[unit], span=_span(first_frame + start, first_frame + end))

    def _shared_evenly(self, placed: Sequence[Placed]) -> Iterator[Placed]:
        """Nothing divides a run of equal vowels, so each gets its share of the time."""
        for short, group in groupby(placed, key=lambda each: self._short[max(each.unit, PAUSE_UNIT)]):
            run = list(group)
            if short in self._lexicon.vowels and len(run) > 1:
                shares = np.cumsum([0, *(1 if each.unit == short else 2 for each in run)])
                edges = (run[0].start + (run[-1].end - run[0].start) * shares // shares[-1]).tolist()
                run = [
                    each._replace(start=start, end=end) for each, (start, end) in zip(run, pairwise(edges), strict=True)
                ]
            yield from run


def _without_slivers(placed: Sequence[Placed], shortest_ms: Sequence[float]) -> list[Placed]:
    """A very short silence between words is the closure or the onset of the next phoneme."""
    kept = list(placed[:1])
    for each in placed[1:]:
        last = kept[-1]
        is_between_words = len(kept) > 1 and (last.unit, last.word) == (PAUSE_UNIT, NO_WORD) and each.word != NO_WORD
        if is_between_words and (last.end - last.start) * FRAME_MS < shortest_ms[each.word]:
            each = each._replace(start=kept.pop().start)
        kept.append(each)
    return kept
