"""Aligns a transcript that may be imperfect to a recording of any length, or to one utterance after another."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE_UNIT, state_count
from signal_server.audio.spool import Spool
from signal_server.decoding.alignment.anchors import Heard, find_cuts
from signal_server.decoding.alignment.conditions import Window, conditions_of
from signal_server.decoding.alignment.fixed_edges import FixedEdges
from signal_server.decoding.alignment.forced_alignment import ForcedAligner
from signal_server.decoding.alignment.lexicon import Lexicon
from signal_server.decoding.alignment.other_voices import beside_other_voices
from signal_server.decoding.alignment.plain_voice import plain_voice
from signal_server.decoding.spotting import Spotter
from signal_server.features.arrays import Floats
from signal_server.features.filterbank import speech_level
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Transcript


class AlignedPiece(NamedTuple):
    """Frames count from the start of the passage. Its phonemes tile it, and their times count from its own start."""

    first_frame: int
    end_frame: int
    phonemes: list[AlignedPhoneme]
    scores_offset: int  # where the passage starts among the aligner's scores


def _levels_db(samples: Floats, frames: int, frame_samples: int) -> Floats:
    padded = np.pad(samples, (0, frames * frame_samples - len(samples)))
    powers = padded.reshape(frames, -1).var(axis=1)
    return np.asarray(10 * np.log10(powers / speech_level(powers) + 1e-10))


class Aligner:
    """A passage is what has been added since the last one was aligned."""

    def __init__(self, model: Model, transcript: Transcript) -> None:
        self._model = model
        self.lexicon = Lexicon(model.units, transcript, is_for_aligning=True)
        self._scores = Spool(len(FrameScores._fields), state_count(len(model.units)))
        self._occupancy = Spool(len(model.units), dtype=np.float64)  # its frames are those of the scores
        self._pieces: set[tuple[int, int]] = set()
        self._begin_passage()

    def add(self, samples: Floats, scores: FrameScores) -> None:
        """Take the next stretch of the passage."""
        with stage("search"):
            if len(self._levels_db) == 1:  # only now is it known that the passage will need anchors
                self._listen(self.scores(self._offset, len(self._scores)))
            if self._levels_db:
                self._listen(scores)
            levels_db = _levels_db(samples, len(scores.path), self._model.frame_samples)
            self._levels_db.append(levels_db)
            self._voice.append(plain_voice(samples, levels_db))
            self._scores.append(np.stack(scores, axis=1))

    def scores(self, first_frame: int, end_frame: int) -> FrameScores:
        return FrameScores(*self._scores.read(first_frame, end_frame).swapaxes(0, 1))

    def occupancy(self, first_frame: int, end_frame: int) -> Floats | None:
        """The units' probabilities in the free loop over a whole piece. Over other frames they would be others."""
        return self._occupancy.read(first_frame, end_frame) if (first_frame, end_frame) in self._pieces else None

    def close(self) -> None:
        self._scores.close()
        self._occupancy.close()

    def align(
        self,
        words: range,
        gap_end_frames: Sequence[int] = (),
        window: Window | None = None,
        origin_frame: int = 0,
        other_turns: Sequence[range] = (),
    ) -> Iterator[AlignedPiece]:
        """Align these words of the transcript to the passage, which starts at `origin_frame` of the recording.

        `other_turns` are the passage's frames in which someone else speaks on its channel.
        """
        lexicon = self.lexicon
        offset = self._offset
        conditions = conditions_of(np.concatenate(self._levels_db), gap_end_frames, window)
        if window and other_turns:
            conditions = beside_other_voices(conditions, window, other_turns)
        voice = np.concatenate(self._voice) * conditions.is_own
        written = [[lexicon.short[unit] for unit in lexicon.written_units(number)] for number in words]
        fixed = FixedEdges(
            lexicon.transcript.words[words.start : words.stop], origin_frame, self._model.acoustic.frame_ms
        )
        rooms = fixed.rooms([len(units) for units in written]) if fixed else ()
        with stage("search"):
            cuts = find_cuts(self._heard, written, frames=len(self._scores) - offset, rooms=rooms)
        self._begin_passage()
        for (start, first_word), (end, end_word) in pairwise(cuts):
            with stage("search"):
                scores = self.scores(offset + start, offset + end)
                forced = ForcedAligner(
                    self._model, lexicon, scores, origin_frame=origin_frame + start, voice=voice[start:end]
                )
                phonemes = forced.align(words[first_word:end_word], conditions.part(start, end))
                self._occupancy.append(forced.occupancy)
                self._pieces.add((offset + start, offset + end))
            for phoneme in phonemes:
                if phoneme.HasField("word"):
                    phoneme.word += words.start + first_word
            yield AlignedPiece(start, end, phonemes, offset)

    def _begin_passage(self) -> None:
        self._offset = len(self._scores)
        self._levels_db: list[Floats] = []
        self._voice: list[Floats] = []
        self._heard: list[Heard] = []
        self._heard_frames = 0
        self._silent_since = 0

    def _listen(self, scores: FrameScores) -> None:
        offset = self._heard_frames
        for unit, start, end in Spotter(self._model, scores).best_arcs:
            if unit != PAUSE_UNIT:
                pause_frames = offset + start - self._silent_since
                self._heard.append(Heard(self.lexicon.short[unit], offset + start, pause_frames))
                self._silent_since = offset + end
        self._heard_frames += len(scores.path)
