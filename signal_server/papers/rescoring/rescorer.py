"""Scores a hypothesis by how its phonemes' features look in correct and in incorrect solutions (section 3)."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import torch

from signal_server.acoustic.states import PAUSE_UNIT
from signal_server.features.arrays import Floats, Integers
from signal_server.features.filterbank import FRAME_MS
from signal_server.papers.rescoring.cues import FEATURES
from signal_server.papers.rescoring.fuzzy_network import FuzzyRules
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme

BINS = 10
CONTEXTS = 9  # on each side: a pause, a phoneme without the feature, or one with it
_RELIABLE_COUNT = 50


class Segments(NamedTuple):
    """One hypothesis's phonemes. The last three are features by phonemes."""

    units: Integers
    edges: Integers  # in frames
    contexts: Integers
    presences: Floats
    bins: Integers


def feature_contours(tables: Mapping[str, Floats], cues: Floats) -> Floats:
    """Features by frames, from 0 to 1."""
    frames = torch.from_numpy(cues)
    return np.array([FuzzyRules.from_table(tables[f"rules-{name}"]).outputs(frames).numpy() for name in FEATURES])


def segments_of(
    alignment: Sequence[AlignedPhoneme], units: Sequence[int], contours: Floats, has_feature: Floats
) -> Segments:
    """`has_feature` is features by units."""
    edges = np.array([0, *(round(each.span.end_ms / FRAME_MS) for each in alignment)])
    return segments_between(edges, np.array(units), contours, has_feature)


def segments_between(edges: Integers, units: Integers, contours: Floats, has_feature: Floats) -> Segments:
    presences = np.add.reduceat(contours, edges[:-1], axis=1) / np.diff(edges)
    padded = np.array([PAUSE_UNIT, *units, PAUSE_UNIT])
    kinds = np.where(padded == PAUSE_UNIT, 0, 1 + has_feature[:, padded]).astype(np.int64)
    bins = np.minimum((presences * BINS).astype(np.int64), BINS - 1)
    return Segments(padded[1:-1], edges, 3 * kinds[:, :-2] + kinds[:, 2:], presences, bins)


def backed_off(counts: Floats, broader: Floats, *, reliable_count: float = _RELIABLE_COUNT) -> Floats:
    """A histogram with too few examples is filled up from a broader distribution. None is left with an empty bin."""
    filled = counts + np.maximum(1.0, reliable_count - counts.sum(axis=-1, keepdims=True)) * broader
    return np.asarray(filled / filled.sum(axis=-1, keepdims=True))


def log_ratios(counts: Floats, has_feature: Floats) -> Floats:
    """From counts of correct and of incorrect segments, each features by units by contexts by bins.

    A context backs off to its unit, and a unit to all that have the feature, or all that lack it.
    """
    by_unit = counts.sum(axis=3)
    alike = (has_feature[:, :, None] == has_feature[:, None, :]).astype(np.float64)
    by_kind = backed_off(alike @ by_unit, np.full(BINS, 1 / BINS))
    correct, incorrect = backed_off(counts, backed_off(by_unit, by_kind)[:, :, :, None])
    return np.asarray(np.log(correct / incorrect), dtype=np.float32)


def segment_scores(segments: Segments, ratios: Floats) -> Floats:
    """Features by phonemes: how much likelier each is in a correct solution, in natural log units."""
    return np.asarray(ratios[np.arange(len(FEATURES))[:, None], segments.units, segments.contexts, segments.bins])
