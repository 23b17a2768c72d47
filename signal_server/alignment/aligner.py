"""Aligns a transcript that may be imperfect to a recording of any length."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from signal_server.alignment.anchors import Heard, find_cuts
from signal_server.alignment.word_graph import NO_WORD, STRAY_SPEECH, Leniency, Placed, Pronunciation, WordGraph
from signal_server.arrays import Floats
from signal_server.features import FRAME_MS
from signal_server.model import FrameScores, Model
from signal_server.phone_loop import PAUSE, PAUSE_UNIT, front_state, rear_state, state_count
from signal_server.spool import Spool
from signal_server.spotting import Spotter, unit_occupancy
from sonayomi_wire.errors import InputError
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.signal_pb2 import Transcript

# Scores are natural logs, against the best state of the frame.
_WORST_FRAME = 9.0
_OTHER_LENGTH = 1.0
_PAUSE_COST = 3.0
_STRAY_COST = 70.0
_STRAY_FRAME = 3.5
_SKIP_COST, _SKIP_COST_A_PHONEME = 15.0, 14.0
_SKIP_SCALE_AFTER_GAP, _FRAMES_AFTER_GAP = 0.02, 40
_LENGTH_MARK = ":"
_MOST_UNITS_A_WORD = 4000
_MOST_UNITS_A_PIECE = 8000  # the search keeps a score for each of their states at each frame


class Aligned(NamedTuple):
    phoneme: str
    start: int
    end: int
    word: int
    probability: float
    mismatch: float


def _check(word: Transcript.Word) -> None:
    if not word.pronunciations or not all(each.phonemes for each in word.pronunciations):
        raise InputError("every word of a transcript needs a pronunciation")
    if sum(len(each.phonemes) for each in word.pronunciations) > _MOST_UNITS_A_WORD:
        raise InputError(f"a word's pronunciations have more than {_MOST_UNITS_A_WORD} phonemes in all")
    if not all(abs(each.cost) < _STRAY_COST for each in word.pronunciations):
        raise InputError(f"a pronunciation's cost must be within {_STRAY_COST:.0f} of zero")


class Aligner:
    def __init__(self, model: Model, transcript: Transcript) -> None:
        self._model, self._transcript = model, transcript
        self._index = {name: unit for unit, name in enumerate(model.units)}
        self._short = [self._index.get(name.removesuffix(_LENGTH_MARK), unit) for unit, name in enumerate(model.units)]
        for word in transcript.words:
            _check(word)
        self._words = [
            [Pronunciation([self._unit(name) for name in each.phonemes], each.cost) for each in word.pronunciations]
            for word in transcript.words
        ]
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

    def align(self, gaps_seconds: Sequence[tuple[float, float]] = ()) -> Iterator[list[Aligned]]:
        """Yield the phonemes of each piece of the recording. They tile its frames.

        Words are readily left out across a gap in the audio, instead of being squeezed in beside it.
        """
        frames, written = len(self._scores), [[self._short[unit] for unit in word[0].units] for word in self._words]
        skip_scales = np.ones(frames + 1)
        for _, end_seconds in gaps_seconds:
            end = min(frames, round(end_seconds * 1000 / FRAME_MS))
            skip_scales[end : end + _FRAMES_AFTER_GAP] = _SKIP_SCALE_AFTER_GAP
        with stage("search"):
            cuts = find_cuts(self._heard, written, frames=frames)
        for (start, first_word), (end, end_word) in pairwise(cuts):
            with stage("search"):
                aligned = self._align_piece(self.scores(start, end), range(first_word, end_word), skip_scales[start:])
                piece = [each._replace(start=each.start + start, end=each.end + start) for each in aligned]
            yield piece

    def _unit(self, name: str) -> int:
        stand_ins = self._transcript.stand_ins[name].phonemes if name in self._transcript.stand_ins else ()
        for candidate in (name, *stand_ins):
            if self._index.get(candidate, PAUSE_UNIT) != PAUSE_UNIT:
                return self._index[candidate]
        raise InputError(f"the model knows neither the phoneme {name[:20]!r} nor any like it")

    def _listen(self, scores: FrameScores) -> None:
        offset = self._heard_frames
        for unit, start, end in Spotter(self._model, scores).best_arcs:
            if unit != PAUSE_UNIT:
                self._heard.append(Heard(self._short[unit], offset + start, offset + start - self._silent_since))
                self._silent_since = offset + end
        self._heard_frames += len(scores.path)

    def _emissions(self, scores: FrameScores) -> Floats:
        """No frame may cost too much, or one noise would drag the words around it. Length counts for little."""
        total = scores.path + scores.log_probability
        emissions = np.maximum(total - total.max(axis=1, keepdims=True), -_WORST_FRAME)
        for unit, short in enumerate(self._short):
            if unit != short:
                states = [front_state(short), rear_state(short), front_state(unit), rear_state(unit)]
                emissions[:, states] = np.maximum(
                    emissions[:, states], emissions[:, states].max(axis=1)[:, None] - _OTHER_LENGTH
                )
        return np.asarray(emissions)

    def _align_piece(self, scores: FrameScores, numbers: range, skip_scales: Floats) -> Iterator[Aligned]:
        # Far more text than could be said here would only cost memory. What is beyond is left out.
        lengths = np.array([len(self._words[number][0].units) for number in numbers])
        numbers = numbers[: 1 + int(np.searchsorted(lengths.cumsum(), len(scores.path) // 2))]
        words = [self._words[number] for number in numbers]
        if sum(len(each.units) for word in words for each in word) > _MOST_UNITS_A_PIECE:
            raise InputError("the transcript's words have too many pronunciations")
        emissions = self._emissions(scores)
        pause_costs = np.zeros(len(words) + 1)
        for junction, (previous, number) in enumerate(zip(words[:-1], numbers[1:], strict=True), start=1):
            if not self._transcript.words[number].pause_before:
                pause_costs[junction] = _PAUSE_COST - self._model.bigram[previous[0].units[-1], PAUSE_UNIT]
        leniency = Leniency(
            _SKIP_COST + _SKIP_COST_A_PHONEME * lengths[: len(words)],
            skip_scales,
            _STRAY_COST,
            emissions[:, 1:].max(axis=1) - _STRAY_FRAME,
        )
        shortest_ms = [self._transcript.words[number].shortest_pause_ms for number in numbers]
        placed = _without_slivers(WordGraph(words, pause_costs, leniency).best_path(emissions) or [], shortest_ms)

        occupancy = unit_occupancy(self._model, scores)
        for unit, start, end, word, choice, position in self._shared_evenly(placed):
            if unit == STRAY_SPEECH:
                yield from self._recognised(FrameScores(*(part[start:end] for part in scores)), start)
                continue
            number = NO_WORD if word == NO_WORD else numbers[word]
            name = (
                PAUSE if word == NO_WORD else self._transcript.words[number].pronunciations[choice].phonemes[position]
            )
            alike = [other for other, short in enumerate(self._short) if short == self._short[unit]]
            probability = min(1.0, float(occupancy[start:end, alike].sum(axis=1).max()))
            mismatch = -float(emissions[start:end, [front_state(unit), rear_state(unit)]].max(axis=1).sum())
            yield Aligned(name, start, end, number, probability, mismatch)

    def _recognised(self, scores: FrameScores, offset: int) -> Iterator[Aligned]:
        for unit, start, end in Spotter(self._model, scores).best_arcs:
            yield Aligned(self._model.units[unit], offset + start, offset + end, NO_WORD, 0.0, 0.0)

    def _shared_evenly(self, placed: Sequence[Placed]) -> Iterator[Placed]:
        """Nothing divides a run of equal vowels, so each gets its share of the time."""
        has_length = {short for unit, short in enumerate(self._short) if unit != short}
        for short, group in groupby(placed, key=lambda each: self._short[max(each.unit, PAUSE_UNIT)]):
            run = list(group)
            if short in has_length and len(run) > 1:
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
        is_between_words = len(kept) > 1 and last.unit == PAUSE_UNIT and each.word != NO_WORD
        if is_between_words and (last.end - last.start) * FRAME_MS < shortest_ms[each.word]:
            each = each._replace(start=kept.pop().start)
        kept.append(each)
    return kept
