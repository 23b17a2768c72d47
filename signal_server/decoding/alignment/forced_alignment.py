"""Aligns words to a piece of a recording that is short enough to be searched whole."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE, PAUSE_UNIT, front_state, rear_state
from signal_server.decoding.alignment.breaths import possible_breaths, settled_breaths
from signal_server.decoding.alignment.conditions import Conditions
from signal_server.decoding.alignment.costs import pause_costs, skip_costs
from signal_server.decoding.alignment.emissions import emissions_of, lenient_emissions
from signal_server.decoding.alignment.fits import fits_of
from signal_server.decoding.alignment.fixed_edges import FixedEdges
from signal_server.decoding.alignment.held_sounds import held_fits, with_held_sounds
from signal_server.decoding.alignment.lexicon import Lexicon
from signal_server.decoding.alignment.plain_voice import heard_as_speech, with_spoken_noises
from signal_server.decoding.alignment.reporting import PathReport, drop_neighbouring_rivals
from signal_server.decoding.alignment.tidying import with_vowels_shared_evenly, without_slivers
from signal_server.decoding.alignment.timing import retimed, usual_frames_of
from signal_server.decoding.alignment.word_graph import NO_WORD, Leniency, Placed, Pronunciation, WordGraph
from signal_server.decoding.spotting import Arc, unit_occupancy
from signal_server.features.arrays import Floats
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme

_STRAY_COST = 70.0  # in natural logs
_MOST_UNITS = 8000  # the search keeps a score for each of their states at each frame


class ForcedAligner:
    """Words are given as their `numbers` in the lexicon, and each phoneme's `word` is an index into those."""

    def __init__(
        self, model: Model, lexicon: Lexicon, scores: FrameScores, *, origin_frame: int = 0, voice: Floats | None = None
    ) -> None:
        """`origin_frame` is where the scores start in the recording, and `voice` is each frame's `plain_voice`."""
        self._origin_frame = origin_frame
        self._model = model
        self._lexicon = lexicon
        self._voice = voice
        self._heard = scores
        self._scores = scores if voice is None else heard_as_speech(scores, voice)
        self._frame_ms = model.acoustic.frame_ms

    def align_strictly(self, numbers: Sequence[int]) -> list[AlignedPhoneme]:
        """Too many words give nothing."""
        words = [self._lexicon.words[number] for number in numbers]
        return self._phonemes(self._best_path(words, numbers, self._emissions), numbers, self._emissions)

    def align(self, numbers: Sequence[int], conditions: Conditions) -> list[AlignedPhoneme]:
        """Words may be left out or hold a breath, and speech may be passed over."""
        numbers = self._as_many_as_fit(numbers)
        path, emissions = self._lenient_path(numbers, conditions)
        phonemes = self._phonemes(path, numbers, emissions, conditions)
        drop_neighbouring_rivals(phonemes)
        covering = conditions.covering
        for phoneme in phonemes:
            phoneme.covering = covering
        return phonemes

    def shortfall(self, alignment: Sequence[AlignedPhoneme], free: Sequence[Arc]) -> float:
        """How much worse these phonemes fit than those that the free loop hears, for each frame of speech."""
        forced_ms = sum(each.span.end_ms - each.span.start_ms for each in alignment if each.phoneme != PAUSE)
        free_frames = sum(end - start for unit, start, end in free if unit != PAUSE_UNIT)
        forced_mismatch = sum(each.mismatch for each in alignment)
        free_mismatch = sum(self._mismatch(arc) for arc in free)
        return (forced_mismatch - free_mismatch) / max(forced_ms / self._frame_ms, free_frames)

    @cached_property
    def occupancy(self) -> Floats:
        return unit_occupancy(self._model, self._scores)

    @cached_property
    def _emissions(self) -> Floats:
        return emissions_of(self._scores, self._lexicon)

    def _as_many_as_fit(self, numbers: Sequence[int]) -> Sequence[int]:
        """Far more text than could be said here would only cost memory. What is beyond is left out."""
        most_units = len(self._emissions) // 2
        fitting = int(np.searchsorted(self._lexicon.lengths(numbers).cumsum(), most_units))
        return numbers[: fitting + 1]

    def _lenient_path(self, numbers: Sequence[int], conditions: Conditions) -> tuple[list[Placed], Floats]:
        """Viterbi chooses the units, and forward-backward then times them. With the path come its emissions."""
        emissions, stray_scores = lenient_emissions(self._emissions, conditions)
        words, held = self._lexicon.with_held_sounds(numbers, first_column=emissions.shape[1], frame_ms=self._frame_ms)
        if held:
            emissions = with_held_sounds(emissions, self._emissions, held, self._scores, conditions.levels_db[:-1])
        leniency = Leniency(skip_costs(self._lexicon, numbers), conditions.skip_scales, _STRAY_COST, stray_scores)
        best = self._tidied(self._best_path(words, numbers, emissions, leniency), numbers)
        if not best:
            return [], emissions
        searched = [each._replace(searched=(each.start, each.end)) for each in best]
        usual_frames = usual_frames_of(self._model)
        fixed = self._fixed_edges(numbers).places_in(searched)
        timed = retimed(
            searched, emissions, stray_scores, usual_frames, is_noisy=conditions.is_noisy, fixed_places=fixed
        )
        return timed, emissions

    def _fixed_edges(self, numbers: Sequence[int]) -> FixedEdges:
        words = self._lexicon.transcript.words
        return FixedEdges([words[number] for number in numbers], self._origin_frame, self._frame_ms)

    def _best_path(
        self,
        words: Sequence[Sequence[Pronunciation]],
        numbers: Sequence[int],
        emissions: Floats,
        leniency: Leniency | None = None,
    ) -> list[Placed]:
        lexicon = self._lexicon
        bigram = self._model.bigram
        if sum(len(each.units) for word in words for each in word) > _MOST_UNITS:
            raise InputError("the words have too many pronunciations")
        # Only a language that writes length has moras, and a phonemic transcript's symbols must each stay whole.
        may_breathe = leniency and lexicon.vowels and not lexicon.transcript.keeps_every_word
        breaths_in = partial(possible_breaths, lexicon=lexicon, bigram=bigram) if may_breathe else None
        fixed = self._fixed_edges(numbers)
        bounds = fixed.bounds() if fixed else None
        graph = WordGraph(words, pause_costs(lexicon, numbers, bigram), leniency, breaths_in, bounds)
        placed = self._without_slivers(graph.best_path(emissions) or [], numbers)
        return settled_breaths(placed, lexicon.short)

    def _without_slivers(self, placed: Sequence[Placed], numbers: Sequence[int]) -> list[Placed]:
        words = self._lexicon.transcript.words
        return without_slivers(placed, [words[number].shortest_pause_ms / self._frame_ms for number in numbers])

    def _tidied(self, placed: Sequence[Placed], numbers: Sequence[int]) -> list[Placed]:
        placed = self._without_slivers(placed, numbers)
        runs = pairwise([0, *self._fixed_edges(numbers).places_in(placed), len(placed)])
        return [each for first, end in runs for each in with_vowels_shared_evenly(placed[first:end], self._lexicon)]

    def _with_spoken_noises(self, placed: Sequence[Placed], numbers: Sequence[int], voice: Floats) -> Iterator[Placed]:
        """A pause that a person has settled stays whole, and so does one among given phonemes."""
        fixed = set(self._fixed_edges(numbers).places_in(placed))
        for place, each in enumerate(placed):
            is_open = each.unit == PAUSE_UNIT and each.word == NO_WORD and not fixed & {place, place + 1}
            if is_open and not self._lexicon.transcript.keeps_every_word:
                yield from with_spoken_noises(each, voice, self._lexicon.noise_unit)
            else:
                yield each

    def _phonemes(
        self, placed: Sequence[Placed], numbers: Sequence[int], emissions: Floats, conditions: Conditions | None = None
    ) -> list[AlignedPhoneme]:
        placed = self._tidied(placed, numbers)
        if conditions is not None and self._voice is not None:
            placed = list(self._with_spoken_noises(placed, numbers, self._voice * conditions.is_well_inside))
        fits = held_fits(fits_of(placed, self.occupancy, self._lexicon.alike, self._emissions), emissions)
        return list(PathReport(self._model, self._lexicon, self._heard, fits).phonemes(placed, numbers))

    def _mismatch(self, arc: Arc) -> float:
        emissions = self._emissions[arc.start : arc.end]
        better_state = np.maximum(emissions[:, front_state(arc.unit)], emissions[:, rear_state(arc.unit)])
        return -float(sum(better_state.tolist()))
