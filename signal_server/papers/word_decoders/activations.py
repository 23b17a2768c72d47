"""The verifiers of TDNN-LR and of sub-phoneme DTW, from a network's activations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.decoding.spotting import Arc, decoding_scores
from signal_server.features.arrays import Floats, Integers
from signal_server.papers.word_decoders.verifying import Verifier

_WORST_FRAME = 30.0
_LEAST_ACTIVATION = 1e-3
_WORD_COST = 8.0
_DURATION_WEIGHT = 0.5
_WIDEST_WARP = 8  # the paper's 2 suits one speaker, and costs many words with several
_LONGEST_STAGE_FRAMES = 80
_IMAGINED_PHONEMES = 3  # at the usual tempo


class Activations(NamedTuple):
    """Log scores, as frames by units by sub-phonemes."""

    scores: Floats

    @classmethod
    def of_spotter(cls, scores: FrameScores) -> "Activations":
        by_state = decoding_scores(scores)
        by_state = np.maximum(by_state - by_state.max(axis=1, keepdims=True), -_WORST_FRAME)
        return cls(np.hstack([by_state[:, :1], by_state]).reshape(len(by_state), -1, 2))

    @classmethod
    def of_scanner(cls, activations: Floats) -> "Activations":
        return cls(np.log(activations.swapaxes(1, 2) + _LEAST_ACTIVATION))

    def stages(self, parts: int = 0) -> tuple[Floats, Integers]:
        """Stages by frames, and where each unit's begin. A part that the network lacks is the best that it overlaps."""
        frames, _, own = self.scores.shape
        parts = parts or own
        overlaps = (slice(part * own // parts, -(-(part + 1) * own // parts)) for part in range(parts))
        divided = np.stack([self.scores[:, 1:, overlap].max(axis=2) for overlap in overlaps], axis=2)
        pause = self.scores[:, 0].max(axis=1)
        rows = np.vstack([pause, divided.reshape(frames, -1).T]).astype(np.float32)
        edges = np.array([0, *range(1, len(rows) + 1, parts)], dtype=np.int64)
        return np.ascontiguousarray(rows), edges


def lr_verifier(activations: Activations, statistics: Floats, heard: Sequence[Arc]) -> Verifier:
    """Durations are Gaussian in their logarithm, and scaled to the tempo of the phonemes that were `heard` freely."""
    scores, edges = activations.stages()
    log_ratios = (np.log(arc.end - arc.start) - statistics[arc.unit, 0] for arc in heard)
    tempo = sum(log_ratios) / (len(heard) + _IMAGINED_PHONEMES)
    by_stage = np.repeat(statistics, np.diff(edges), axis=0).astype(np.float64)
    means, spreads = by_stage.T[:, :, None]
    stage_frames = np.arange(_LONGEST_STAGE_FRAMES).clip(1e-3)
    unit_frames = stage_frames * activations.scores.shape[2]
    stretch = np.log(unit_frames) - means - tempo
    log_gaussian = -_DURATION_WEIGHT * (stretch / spreads) ** 2 / 2
    durations = np.where(abs(stretch) <= np.log(_WIDEST_WARP), log_gaussian, -np.inf)
    return Verifier(scores, edges, np.zeros((len(scores), 2)), durations, word_cost=_WORD_COST)


def dtw_verifier(activations: Activations, *, sub_phonemes: int, path_type: int) -> Verifier:
    scores, edges = activations.stages(sub_phonemes)
    return Verifier(scores, edges, np.zeros((len(scores), 2)), slope=path_type, word_cost=_WORD_COST)
