"""Answers from the networks: identification of a segment, and spotting over the stretch."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import summed_by_unit
from signal_server.decoding.alignment.lexicon import Lexicon
from signal_server.decoding.assessment import Assessor
from signal_server.decoding.spotting import Spotter, occupancy_in_context, unit_occupancy
from signal_server.features.arrays import Floats, true_runs
from signal_server.features.filterbank import FRAME_MS, HOP_SAMPLES
from signal_server.measuring.contours import Contours
from signal_server.measuring.spectrogram import STEP_MS, Spectrogram
from signal_server.papers.small_networks.networks import SmallNetwork, small_networks_of
from signal_server.papers.small_networks.scanning import scan
from signal_server.papers.small_networks.tokens import mel_tokens, placed_by_end
from signal_server.papers.word_decoders.word_search import WordSearch
from sonayomi_wire.errors import InputError
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.signal_pb2 import (
    Answer,
    AssessQuery,
    IdentifyQuery,
    SearchQuery,
    SpotQuery,
    SpotVowelsQuery,
)

_SMALL_NETWORKS = {
    IdentifyQuery.CONSONANTS: "consonants",
    IdentifyQuery.VOICED_CONSONANTS: "voiced-consonants",
    IdentifyQuery.UNVOICED_CONSONANTS: "unvoiced-consonants",
}


class Hearing(NamedTuple):
    """How a stretch is listened to. An aligned one comes with its scores."""

    model: Model
    scores: FrameScores | None = None
    phonotactics: float = 0.0
    occupancy: Floats | None = None  # of the units in the free loop, which aligning has worked out
    second_model: Model | None = None  # with the same units. Where it disagrees, a boundary is less certain


class NetworkMeasurements:
    def __init__(self, samples: Floats, spectrogram: Spectrogram, contours: Contours, hearing: Hearing) -> None:
        self._samples = samples
        self._spectrogram = spectrogram
        self._contours = contours
        self._model = hearing.model
        self._second_model = hearing.second_model
        self._known_scores = hearing.scores
        self._phonotactics = hearing.phonotactics
        self._known_occupancy = hearing.occupancy

    def identify(self, query: IdentifyQuery, answer: Answer) -> None:
        steps = self._spectrogram.steps(query.span)
        last_frame = -(-len(self._samples) // HOP_SAMPLES) - 1
        first = min(round(steps.start * STEP_MS / FRAME_MS), last_frame)
        end = max(first + 1, round((steps.stop - 1) * STEP_MS / FRAME_MS))
        if query.network == IdentifyQuery.SPOTTER:
            names = self._model.units
            values = self._unit_probabilities[first:end].mean(axis=0)
        else:
            network = self._small_network(_SMALL_NETWORKS.get(query.network, str(query.network)))
            lengths = np.array([end - first]) if network.design.is_duration_normalised else None
            token = mel_tokens(self._features, placed_by_end(np.array([end]), network.design.frames, lengths))
            names = network.design.phonemes
            values = network.activations(token)[0, 0]
        for index in (-values).argsort()[: query.limit or None].tolist():
            answer.activations.activations.add(phoneme=names[index], value=values[index])

    def spot(self, query: SpotQuery, answer: Answer) -> None:
        with stage("search"):
            spotter = Spotter(self._model, self._scores, self._in_context)
            spotter.spot(query, self._occupancy, answer.lattice)
            if usual := self._model.usual_probability:
                for spot, arc in zip(answer.lattice.spots, spotter.best_arcs, strict=False):
                    spot.shortfall = usual - self._free_occupancy[arc.start : arc.end, arc.unit].max()

    def assess(self, query: AssessQuery, answer: Answer) -> None:
        model = self._model
        lexicon = Lexicon(model.units, query.lexicon, is_for_aligning=True)
        assessor = Assessor(
            model,
            lexicon,
            self._scores,
            self._spectrogram,
            occupancy=self._free_occupancy,
            in_context=self._in_context,
            periodicity=self._contours.periodicity,
            second_scores=self._second_scores(),
        )
        assessor.assess(query, answer.assessment)

    def look_ahead(self) -> Iterator[object]:
        """Each step works out something that a reading will ask for, in the order of asking."""
        yield self._scores
        with stage("search"):
            occupancy = self._free_occupancy
        yield occupancy

    def search(self, query: SearchQuery, answer: Answer, check_active: Callable[[], None]) -> None:
        with stage("search"):
            WordSearch(self._model, self._spectrogram, self._samples, self._scores, check_active).answer(
                query, answer.sentences
            )

    def spot_vowels(self, query: SpotVowelsQuery, answer: Answer) -> None:
        if not 0 <= query.threshold <= 1:
            raise InputError(f"a threshold of {query.threshold} is outside 0 to 1")
        network = self._small_network("vowels")
        answer.lattice.SetInParent()
        for phoneme, values in zip(network.design.phonemes, scan(network, self._features)[:, 0].T, strict=True):
            for first, end in true_runs(values > query.threshold):
                spot = answer.lattice.spots.add(phoneme=phoneme, probability=values[first:end].mean())
                spot.span.start_ms = first * FRAME_MS
                spot.span.end_ms = end * FRAME_MS

    @cached_property
    def _features(self) -> Floats:
        return self._model.features(self._samples, quietness=self._spectrogram.quietness)

    @cached_property
    def _scores(self) -> FrameScores:
        return self._known_scores or self._model.acoustic.score(self._samples, quietness=self._spectrogram.quietness)

    @cached_property
    def _in_context(self) -> Floats | None:
        return occupancy_in_context(self._model, self._scores, self._phonotactics)

    @cached_property
    def _occupancy(self) -> Floats:
        return self._free_occupancy if self._in_context is None else summed_by_unit(self._in_context)

    @cached_property
    def _free_occupancy(self) -> Floats:
        return unit_occupancy(self._model, self._scores) if self._known_occupancy is None else self._known_occupancy

    @cached_property
    def _unit_probabilities(self) -> Floats:
        return summed_by_unit(np.exp(self._scores.log_probability))

    def _second_scores(self) -> FrameScores | None:
        if self._second_model is None:
            return None
        scores = self._second_model.acoustic.score(self._samples, quietness=self._spectrogram.quietness)
        frames = np.arange(len(self._scores.path)).clip(max=len(scores.path) - 1)
        return FrameScores(scores.path[frames], scores.log_probability[frames])

    def _small_network(self, name: str) -> SmallNetwork:
        if name not in self._model.small_networks:
            raise InputError(f"the {self._model.language} model has no {name} network, which this integration needs")
        return small_networks_of(self._model)[name]
