"""Answers a search: finds a stretch's best sentences with the chosen decoder, and aligns each."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE_UNIT
from signal_server.decoding.alignment.forced_alignment import ForcedAligner
from signal_server.decoding.spotting import Spotter
from signal_server.features.arrays import Floats
from signal_server.measuring.spectrogram import Spectrogram
from signal_server.papers.rescoring.cues import FEATURES, frame_cues
from signal_server.papers.rescoring.rescorer import Segments, feature_contours, segment_scores, segments_of
from signal_server.papers.small_networks.networks import SCANNER, small_networks_of
from signal_server.papers.small_networks.scanning import network_input, scan
from signal_server.papers.word_decoders.activations import Activations, dtw_verifier, lr_verifier
from signal_server.papers.word_decoders.beam_search import Sentence, best_sentences
from signal_server.papers.word_decoders.dtw import connected_words, single_words
from signal_server.papers.word_decoders.grammar import CompiledGrammar, compiled_grammar
from signal_server.papers.word_decoders.hmm import hmm_verifier
from signal_server.papers.word_decoders.verifying import Verifier
from sonayomi_wire.search_options import CODEBOOK_SIZES, DEFAULT_PATH_TYPE, check_decoding
from sonayomi_wire.v1.decoding_pb2 import Decoding
from sonayomi_wire.v1.signal_pb2 import SearchQuery, Sentences

_WINDOW_PHONEMES = 3
_WIDER_BEAMS = (400.0, 1e6)
_RESCORED = 5  # at least, whatever number is asked for


class Candidate(NamedTuple):
    sentence: Sentences.Sentence
    units: list[int]  # of its alignment
    frames: int  # that its score is a mean over; 1 for a sum

    @property
    def total(self) -> float:
        return self.sentence.score * self.frames


class WordSearch:
    def __init__(
        self,
        model: Model,
        spectrogram: Spectrogram,
        samples: Floats,
        scores: FrameScores,
        check_active: Callable[[], None] = lambda: None,
    ) -> None:
        self._model = model
        self._spectrogram = spectrogram
        self._samples = samples
        self._scores = scores
        self._check_active = check_active
        self._free = Spotter(model, scores).best_arcs
        self._heard = [arc for arc in self._free if arc.unit != PAUSE_UNIT]

    def answer(self, query: SearchQuery, answer: Sentences) -> None:
        decoding = query.decoding
        check_decoding(decoding, has_words=bool(query.grammar))
        weights = self._model.table(f"weights-{decoding.decoder or 'lr'}") if decoding.rescore else None
        found = self.candidates(query)
        if weights is not None:
            for rank, candidate in enumerate(found, start=1):
                self._rescore(candidate, weights, rank)
            found.sort(key=lambda candidate: -candidate.sentence.score)
        answer.sentences.extend(candidate.sentence for candidate in found[: decoding.nbest or 1])

    def candidates(self, query: SearchQuery) -> list[Candidate]:
        """As the decoder ranks them."""
        decoding = query.decoding
        model = self._model
        found = []
        grammar = compiled_grammar(tuple(model.units), query.grammar, connected=decoding.connected)
        verifier = self._verifier(decoding, has_words=bool(query.grammar))
        forced = ForcedAligner(model, grammar.lexicon, self._scores)
        if not self._heard:
            return []
        count = max(decoding.nbest, _RESCORED if decoding.rescore else 1)
        frames = 1
        if decoding.decoder == "dtw" and grammar.is_word_list and not decoding.connected:
            spoken = slice(self._heard[0].start, self._heard[-1].end)
            sentences = self._single_words(grammar, verifier, decoding, spoken, count)
            frames = spoken.stop - spoken.start
        else:
            sentences = self._sentences(grammar, verifier, decoding, count)
        for words, score in sentences:
            self._check_active()
            if alignment := forced.align_strictly(words):
                shortfall = forced.shortfall(alignment, self._free)
                sentence = Sentences.Sentence(words=words, score=score, alignment=alignment, shortfall=shortfall)
                units = [grammar.lexicon.parts(x.phoneme)[0] if x.HasField("word") else PAUSE_UNIT for x in alignment]
                found.append(Candidate(sentence, units, frames))
        return found

    def segments(self, candidate: Candidate) -> Segments:
        return segments_of(
            candidate.sentence.alignment, candidate.units, self._contours, self._model.table("has-feature")
        )

    def _rescore(self, candidate: Candidate, weights: Floats, rank: int) -> None:
        sentence = candidate.sentence
        segments = self.segments(candidate)
        gains = weights[:, None] * segment_scores(segments, self._model.table("log-ratios")) / candidate.frames
        sentence.first_rank = rank
        sentence.score = sentence.score + float(gains.sum())
        for feature, own, presences in zip(FEATURES, gains, segments.presences, strict=True):
            worst = sentence.alignment[index := int(own.argmin())]
            sentence.features.add(
                feature=feature,
                score=own.sum(),
                phoneme=worst.phoneme,
                start_seconds=worst.span.start_ms / 1000,
                end_seconds=worst.span.end_ms / 1000,
                presence=presences[index],
            )

    @cached_property
    def _contours(self) -> Floats:
        cues = frame_cues(self._spectrogram, self._scores, self._model.table("has-feature"))
        return feature_contours(self._model.tables, cues)

    @cached_property
    def _activations(self) -> Activations:
        if (scanner := small_networks_of(self._model).get(SCANNER)) is None:
            return Activations.of_spotter(self._scores)
        return Activations.of_scanner(scan(scanner, network_input(scanner.design, self._model, self._samples)))

    def _verifier(self, decoding: Decoding, *, has_words: bool) -> Verifier:
        if decoding.decoder == "hmm":
            size = decoding.codebook_size or CODEBOOK_SIZES[-1]
            is_fuzzy = not decoding.hard_vq
            return hmm_verifier(self._model, self._scores, size=size, is_fuzzy=is_fuzzy, is_phoneme_loop=not has_words)
        if decoding.decoder == "dtw":
            path_type = decoding.path_type or DEFAULT_PATH_TYPE
            return dtw_verifier(self._activations, sub_phonemes=decoding.sub_phonemes, path_type=path_type)
        return lr_verifier(self._activations, self._model.table("durations"), self._heard)

    def _single_words(
        self, grammar: CompiledGrammar, verifier: Verifier, decoding: Decoding, spoken: slice, count: int
    ) -> list[Sentence]:
        parts = int(verifier.edges[-1] - verifier.edges[-2])
        window = decoding.window if decoding.HasField("window") else _WINDOW_PHONEMES * parts
        if SCANNER in self._model.small_networks:  # the paper sums the firing itself
            verifier = replace(verifier, scores=np.exp(verifier.scores))
        return single_words(grammar, verifier, spoken, window=window, count=count)

    def _sentences(
        self, grammar: CompiledGrammar, verifier: Verifier, decoding: Decoding, count: int
    ) -> list[Sentence]:
        if decoding.decoder == "dtw" and grammar.is_word_list and count == 1:
            return connected_words(grammar, verifier)
        for beam in (verifier.beam, *_WIDER_BEAMS):
            found = best_sentences(grammar, replace(verifier, beam=beam), count=count, check_active=self._check_active)
            if len(found) == count:
                break
        return found
