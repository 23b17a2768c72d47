"""How well finished phonemes and their edges agree with the sound: the signs that certainty is calculated from."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE, PAUSE_UNIT, summed_by_unit
from signal_server.decoding.alignment.emissions import emissions_of
from signal_server.decoding.alignment.lexicon import Lexicon
from signal_server.decoding.alignment.timing import passing_chances, usual_frames_of
from signal_server.decoding.alignment.word_graph import Placed
from signal_server.decoding.edge_signs import edge_signs
from signal_server.decoding.phonotactics import Phonotactics
from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled
from signal_server.measuring.spectrogram import Spectrogram
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.signal_pb2 import Assessment, AssessQuery

_NEAR_MS = 20.0
_MARGIN_FRAMES = 3  # by which a rival's edges may differ
_LEAST_SHARE = 1e-5


def _log_odds(shares: Floats) -> Floats:
    return np.asarray(np.log((shares + _LEAST_SHARE) / (np.maximum(1 - shares, 0) + _LEAST_SHARE)))


@compiled("f8[:, ::1](f4[:, ::1], i8[::1], i8[::1], i8[::1], i8)", is_brief=True)
def substitution_scores(scores: Floats, units: Integers, starts: Integers, ends: Integers, margin: int) -> Floats:
    """For each place, the best path with each unit there between the same neighbours, and last with none at all."""
    count = (scores.shape[1] + 1) // 2
    best = np.empty((len(units), count + 1))
    for place in range(len(units)):
        before_state = 2 * units[place - 1] if place else 0
        after_state = max(0, 2 * units[place + 1] - 1) if place + 1 < len(units) else 0
        before = 0.0
        skipped = -np.inf
        fronts = np.full(count, -np.inf)
        rears = np.full(count, -np.inf)
        afters = np.full(count, -np.inf)
        for frame in range(max(0, starts[place] - margin), min(len(scores), ends[place] + margin)):
            row = scores[frame]
            for unit in range(count):
                afters[unit] = max(afters[unit], rears[unit]) + row[after_state]
                rears[unit] = max(rears[unit], fronts[unit]) + row[2 * unit]
                fronts[unit] = max(fronts[unit], before) + row[max(0, 2 * unit - 1)]
            skipped = max(skipped, before) + row[after_state]
            before += row[before_state]
        for unit in range(count):
            best[place, unit] = max(afters[unit], rears[unit], -1e4)
        best[place, count] = max(skipped, before)
    return best


class Assessor:
    """`in_context` has the states' probabilities under the n-gram, if that had a say in the phonemes.

    `second_scores` are another model's, for the same frames and states.
    """

    def __init__(
        self,
        model: Model,
        lexicon: Lexicon,
        scores: FrameScores,
        spectrogram: Spectrogram,
        *,
        occupancy: Floats,
        in_context: Floats | None,
        periodicity: Floats,
        second_scores: FrameScores | None,
    ) -> None:
        self._model = model
        self._frame_ms = model.acoustic.frame_ms
        self._lexicon = lexicon
        self._scores = scores
        self._spectrogram = spectrogram
        self._in_context = in_context
        self._occupancy = occupancy
        self._periodicity = periodicity
        self._second_scores = second_scores

    def assess(self, query: AssessQuery, assessment: Assessment) -> None:
        starts_ms = np.array(query.starts_ms)
        frames = len(self._occupancy)
        lengths_ms = np.diff(starts_ms, prepend=0, append=(frames + 1) * self._frame_ms)
        is_in_order = len(starts_ms) and (lengths_ms >= 0).all()
        if len(starts_ms) != len(query.phonemes) or not is_in_order:
            raise InputError("an assessment needs phonemes that each have a start, in order and within the stretch")
        parts = [self._units_of(name) for name in query.phonemes]
        placed = _placed(parts, starts_ms / self._frame_ms, frames)
        firsts = np.array([0, *accumulate(map(len, parts))][:-1])
        of_units, rivals = self._label_signs(placed)
        for name, values in of_units.items():  # a phone of several units is as doubtful as its weakest
            assessment.of_labels[name].values.extend(np.minimum.reduceat(values, firsts).tolist())
        for first, units in zip(firsts.tolist(), parts, strict=True):
            leads = of_units["lead"][first : first + len(units)]
            weakest = int(leads.argmin()) if len(units) > 1 else 0
            assessment.rivals.append(rivals[first + weakest])
        of_starts = self._timing_signs(placed, firsts, starts_ms)
        of_starts |= edge_signs(self._spectrogram, self._periodicity, starts_ms)
        for name, values in of_starts.items():
            assessment.of_starts[name].values.extend(values.tolist())

    def _units_of(self, name: str) -> list[int]:
        units = [PAUSE_UNIT] if name == PAUSE else self._lexicon.parts(name)
        return [PAUSE_UNIT] if self._lexicon.noise_unit in units else units

    def _label_signs(self, placed: Sequence[Placed]) -> tuple[dict[str, Floats], list[str]]:
        units, starts, ends = np.array([each[:3] for each in placed]).T.copy()
        places = np.arange(len(units))
        alike = self._lexicon.alike[units]
        totals = np.add.reduceat(self._occupancy, starts)
        by_frame = np.add.reduceat(summed_by_unit(np.exp(self._scores.log_probability)), starts)
        total = np.ascontiguousarray(self._scores.path + self._scores.log_probability, dtype=np.float32)
        scores = substitution_scores(total, units, starts, ends, _MARGIN_FRAMES)
        own = np.where(alike, scores[:, :-1], -np.inf).max(axis=1)
        others = np.where(alike, -np.inf, scores[:, :-1])
        is_absent = scores[:, -1] > others.max(axis=1)
        shares = by_frame / by_frame.sum(axis=1, keepdims=True)
        signs = {
            "peak_probability": _log_odds(_peaks(self._occupancy, placed, alike)),
            "mean_probability": _log_odds((totals * alike).sum(axis=1) / totals.sum(axis=1)),
            "frame_probability": _log_odds((by_frame * alike).sum(axis=1) / by_frame.sum(axis=1)),
            "length_probability": _log_odds(totals[places, units] / ((totals * alike).sum(axis=1) + 1e-30)),
            "entropy": -(shares * np.log(shares + 1e-9)).sum(axis=1),
            "lead": own - others.max(axis=1),
            "lead_over_nothing": own - scores[:, -1],
        }
        if self._in_context is not None:
            signs |= self._context_signs(self._in_context, placed, alike)
        rivals = np.where(is_absent, PAUSE_UNIT, others.argmax(axis=1))
        return signs, [self._model.units[unit] for unit in rivals.tolist()]

    def _context_signs(self, in_context: Floats, placed: Sequence[Placed], alike: Floats) -> dict[str, Floats]:
        phonotactics = Phonotactics.in_tables(self._model.tables)
        by_unit = summed_by_unit(in_context)
        assert phonotactics
        usualness = np.pad(phonotactics.log_chances_of([each.unit for each in placed]), (0, 2))
        return {
            "context_probability": _log_odds(_peaks(by_unit, placed, alike)),
            "usualness": usualness[:-2],
            "usualness_after": usualness[1:-1] + usualness[2:],
        }

    def _timing_signs(self, placed: Sequence[Placed], firsts: Integers, starts_ms: Floats) -> dict[str, Floats]:
        """From each start's posterior over all timings of these phonemes."""
        passed = self._passing_chances(placed, self._scores)[:, firsts]

        def passed_at(times_ms: Floats) -> Floats:
            frames = (times_ms / self._frame_ms - 0.5).clip(0, len(passed) - 1)
            below = frames.astype(int)
            places = np.arange(len(frames))
            lower = passed[below, places]
            upper = passed[np.minimum(below + 1, len(passed) - 1), places]
            return np.asarray(lower + (frames - below) * (upper - lower))

        # Half of the mean distance between two draws from the posterior.
        spreads_ms = self._frame_ms * (passed * (1 - passed)).sum(axis=0)
        near = passed_at(starts_ms + _NEAR_MS) - passed_at(starts_ms - _NEAR_MS)
        signs = {"near_probability": _log_odds(near.clip(0, 1)), "spread_ms": spreads_ms}
        if self._second_scores is not None:
            # How far, on average, one model's posterior must be moved to become the other's.
            second_passed = self._passing_chances(placed, self._second_scores)[:, firsts]
            signs["disagreement_ms"] = self._frame_ms * np.abs(passed - second_passed).sum(axis=0)
        return signs

    def _passing_chances(self, placed: Sequence[Placed], scores: FrameScores) -> Floats:
        return passing_chances(placed, emissions_of(scores, self._lexicon), usual_frames_of(self._model))


def _peaks(by_unit: Floats, placed: Sequence[Placed], alike: Floats) -> Floats:
    """For each place, the highest probability that its unit or a like one reaches there."""
    starts = np.array([each.start for each in placed])
    owners = np.searchsorted(starts, np.arange(len(by_unit)), side="right") - 1
    return np.asarray(np.maximum.reduceat((by_unit * alike[owners]).sum(axis=1), starts))


def _placed(parts: Sequence[Sequence[int]], start_frames: Floats, frames: int) -> list[Placed]:
    """A phone's units share its time equally. Each has a frame, even if it must share that with the next."""
    placed = []
    for units, start, end in zip(parts, start_frames.tolist(), [*start_frames[1:].tolist(), frames], strict=True):
        for number, unit in enumerate(units):
            first, last = (start + (end - start) * share / len(units) for share in (number, number + 1))
            first_frame = min(round(first), frames - 1)
            placed.append(Placed(unit, first_frame, min(frames, max(round(last), first_frame + 1))))
    return placed
