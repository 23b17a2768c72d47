"""Answers a search: finds a stretch's best sentences with the chosen decoder, and aligns each."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from signal_server.alignment.piece import Piece
from signal_server.arrays import Floats
from signal_server.model import FrameScores, Model
from signal_server.phone_loop import PAUSE_UNIT
from signal_server.scanning import network_input, scan
from signal_server.small_networks import SCANNER
from signal_server.spotting import Spotter
from signal_server.words.decoders import Activations, dtw_verifier, lr_verifier
from signal_server.words.dtw import connected_words, single_words
from signal_server.words.grammar import CompiledGrammar, compiled_grammar
from signal_server.words.prediction import Sentence, best_sentences
from signal_server.words.verifying import Verifier
from sonayomi_wire.decoding import DEFAULT_PATH_TYPE, check_decoding
from sonayomi_wire.v1.decoding_pb2 import Decoding
from sonayomi_wire.v1.signal_pb2 import SearchQuery, Sentences

_WINDOW_PHONEMES = 3
_WIDER_BEAMS = (400.0, 1e6)


class WordSearch:
    def __init__(self, model: Model, samples: Floats, scores: FrameScores, check_active: Callable[[], None]) -> None:
        self._model, self._samples, self._scores, self._check_active = model, samples, scores, check_active
        self._free = Spotter(model, scores).best_arcs
        self._heard = [arc for arc in self._free if arc.unit != PAUSE_UNIT]

    def answer(self, query: SearchQuery, answer: Sentences) -> None:
        decoding, model = query.decoding, self._model
        check_decoding(decoding, has_words=bool(query.grammar))
        grammar = compiled_grammar(tuple(model.units), query.grammar, connected=decoding.connected)
        verifier = self._verifier(decoding)
        answer.has_speech = bool(self._heard)
        piece = Piece(model, grammar.lexicon, self._scores)
        for words, score in self._sentences(grammar, verifier, decoding, decoding.nbest or 1) if self._heard else ():
            self._check_active()
            if alignment := list(piece.align(words)):
                shortfall = piece.shortfall(alignment, self._free)
                answer.sentences.add(words=words, score=score, alignment=alignment, shortfall=shortfall)

    @cached_property
    def _activations(self) -> Activations:
        if (scanner := self._model.small_networks.get(SCANNER)) is None:
            return Activations.of_spotter(self._scores)
        return Activations.of_scanner(scan(scanner, network_input(scanner.design, self._model, self._samples)))

    def _verifier(self, decoding: Decoding) -> Verifier:
        if decoding.decoder == "dtw":
            path_type = decoding.path_type or DEFAULT_PATH_TYPE
            return dtw_verifier(self._activations, sub_phonemes=decoding.sub_phonemes, path_type=path_type)
        return lr_verifier(self._activations, self._model.table("durations"), self._heard)

    def _sentences(
        self, grammar: CompiledGrammar, verifier: Verifier, decoding: Decoding, count: int
    ) -> list[Sentence]:
        if decoding.decoder == "dtw" and grammar.is_word_list and not decoding.connected:
            parts = int(verifier.edges[-1] - verifier.edges[-2])
            window = decoding.window if decoding.HasField("window") else _WINDOW_PHONEMES * parts
            if SCANNER in self._model.small_networks:  # the paper sums the firing itself
                verifier = replace(verifier, scores=np.exp(verifier.scores))
            spoken = slice(self._heard[0].start, self._heard[-1].end)
            return single_words(grammar, verifier, spoken, window=window, count=count)
        if decoding.decoder == "dtw" and grammar.is_word_list and count == 1:
            return connected_words(grammar, verifier)
        for beam in (verifier.beam, *_WIDER_BEAMS):
            found = best_sentences(grammar, replace(verifier, beam=beam), count=count, check_active=self._check_active)
            if len(found) == count:
                break
        return found
