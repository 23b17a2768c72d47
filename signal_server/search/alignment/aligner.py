"""Aligns a transcript that may be imperfect to a recording of any length."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from signal_server.audio.spool import Spool
from signal_server.frames.features import FRAME_MS
from signal_server.networks.model import FrameScores, Model
from signal_server.networks.states import PAUSE_UNIT, state_count
from signal_server.search.alignment.anchors import Heard, find_cuts
from signal_server.search.alignment.lexicon import Lexicon
from signal_server.search.alignment.piece import Piece
from signal_server.search.spotting import Spotter
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Transcript

_SKIP_SCALE_AFTER_GAP, _FRAMES_AFTER_GAP = 0.02, 40


class Aligner:
    def __init__(self, model: Model, transcript: Transcript) -> None:
        self._model, self._lexicon = model, Lexicon(model.units, transcript)
        self._scores = Spool(len(FrameScores._fields), state_count(len(model.units)))
        self._heard: list[Heard] = []
        self._heard_frames = self._silent_since = 0

    def add(self, scores: FrameScores) -> None:
        """Take the next stretch of the recording."""
        with stage("search"):
            frames = len(self._scores)
            if frames and not self._heard_frames:  # only now is it known that the recording will need anchors
                self._listen(self.scores(0, frames))
            if frames:
                self._listen(scores)
            self._scores.append(np.stack(scores, axis=1))

    def scores(self, first_frame: int, end_frame: int) -> FrameScores:
        return FrameScores(*self._scores.read(first_frame, end_frame).swapaxes(0, 1))

    def close(self) -> None:
        self._scores.close()

    def align(self, gaps_seconds: Sequence[tuple[float, float]] = ()) -> Iterator[tuple[int, list[AlignedPhoneme]]]:
        """Yield the frame at which each piece of the recording ends, and the phonemes that tile the piece.

        Words are readily left out across a gap in the audio, instead of being squeezed in beside it.
        """
        frames, written = (
            len(self._scores),
            [[self._lexicon.short[unit] for unit in word[0].units] for word in self._lexicon.words],
        )
        skip_scales = np.ones(frames + 1)
        for _, end_seconds in gaps_seconds:
            end = min(frames, round(end_seconds * 1000 / FRAME_MS))
            skip_scales[end : end + _FRAMES_AFTER_GAP] = _SKIP_SCALE_AFTER_GAP
        with stage("search"):
            cuts = find_cuts(self._heard, written, frames=frames)
        for (start, first_word), (end, end_word) in pairwise(cuts):
            with stage("search"):
                piece = Piece(self._model, self._lexicon, self.scores(start, end))
                phonemes = list(piece.align(range(first_word, end_word), skip_scales[start:]))
            for phoneme in phonemes:
                if phoneme.HasField("word"):
                    phoneme.word += first_word
            yield end, phonemes

    def _listen(self, scores: FrameScores) -> None:
        offset = self._heard_frames
        for unit, start, end in Spotter(self._model, scores).best_arcs:
            if unit != PAUSE_UNIT:
                self._heard.append(
                    Heard(self._lexicon.short[unit], offset + start, offset + start - self._silent_since)
                )
                self._silent_since = offset + end
        self._heard_frames += len(scores.path)
