"""One stream's state: its audio, the stretches that it has announced, and the few that are being measured."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from signal_server.acoustic.model import Model
from signal_server.answering.analysis import Analysis
from signal_server.answering.excerpts import Excerpt, check_speech, cut_excerpts
from signal_server.answering.network_measurements import Hearing
from signal_server.answering.turns import NETWORK_LANES, align_turns, check_turns
from signal_server.audio.decoding import Decoded
from signal_server.audio.intake import Intake
from signal_server.audio.speaker_channels import MIXED, find_channels
from signal_server.audio.spool import Spool
from signal_server.decoding.alignment.aligner import AlignedPiece, Aligner
from signal_server.decoding.inventory import within_inventory
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.measuring.pitch import PitchSearch
from signal_server.speech.segmentation import LevelMemory, in_stretches
from sonayomi_wire.errors import InputError
from sonayomi_wire.lanes import in_lanes
from sonayomi_wire.limits import Limits
from sonayomi_wire.metrics import AUDIO_SECONDS, stage
from sonayomi_wire.pitch_range import check_pitch_range
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import Answers, Cut, Excerpts, Feed, Open, Opened, Queries, Speech, Transcript

_STEP_SECONDS = 0.25  # of work for one feed, so that progress shows and a cancelled call stops
_STEP_STRETCHES = 64
_ANALYSED_STRETCHES = 4  # the rule server reasons about this many at once, at most
_MOST_QUERIES = 50_000
_QUERIES_BETWEEN_CHECKS = 64


def _ms(samples: int) -> float:
    return samples * 1000 / SAMPLE_RATE_HZ


class _Stretch(NamedTuple):
    channel: int
    first_sample: int
    end_sample: int
    quietness: float = 1.0
    scores_frame: int = 0  # where it starts among the aligner's scores
    excerpt: Excerpt | None = None  # if it was cut for measuring


class Recording:
    def __init__(self, request: Open, model: Model, limits: Limits, second_model: Model | None = None) -> None:
        if request.upload.live and request.HasField("transcript"):
            raise InputError("live audio cannot be aligned: a transcript needs the whole recording")
        if not 0 <= request.phonotactics <= 1:
            raise InputError(f"a weight of {request.phonotactics} for the phonotactics is outside 0 to 1")
        check_turns(request.transcript)
        check_speech(request.speech)
        self._phonotactics = request.phonotactics
        self._model = model
        self._second_model = second_model
        self._frame_ms = model.acoustic.frame_ms
        self._frame_samples = model.frame_samples
        self._intake = Intake(request.upload, limits)
        self._transcript = request.transcript
        self._labelled_speech = request.speech
        self._speaker_channels: dict[int, int] = {}
        self._pitch_range_hz: tuple[float, float] | None = None
        self._channel = request.upload.channel
        self._heard_as = request.heard_as
        self._sounds = defaultdict[int, Spool](Spool)  # by channel
        self._aligner = Aligner(model, request.transcript) if request.HasField("transcript") else None
        self._stretches: list[_Stretch] = []
        self._gap_end_frames: list[int] = []
        self._levels = LevelMemory()
        self._news = Opened()
        self._decoded_samples = 0
        self._expected_ms = 0.0
        self._steps: Iterator[None] | None = None
        self._is_announced = False  # every stretch
        self._is_cut = False
        self._analysed: dict[int, Analysis] = {}

    def feed(self, feed: Feed) -> Opened:
        if self._steps is None:
            with stage("decoding"):
                settled = self._intake.add(feed.audio)
            for samples in self._kept(settled):
                self._announce_next(samples)
            self._steps = self._prepare() if feed.is_last else None
        elif feed.audio:
            raise InputError("audio came after its last piece")
        is_unfinished = self._steps is None
        ends_at = time.monotonic() + _STEP_SECONDS
        for _ in self._steps or ():
            is_unfinished = time.monotonic() > ends_at or len(self._news.stretches) >= _STEP_STRETCHES
            if is_unfinished:
                break
        self._is_announced = not is_unfinished
        news = self._news
        self._news = Opened()
        news.is_unfinished = is_unfinished
        news.decoded_ms = _ms(self._decoded_samples)
        news.expected_ms = self._expected_ms
        return news

    def answer(self, queries: Queries, answers: Answers, check_active: Callable[[], None]) -> None:
        if len(queries.queries) > _MOST_QUERIES:
            raise InputError(f"{len(queries.queries):,} queries in one batch are over the limit of {_MOST_QUERIES:,}")
        excerpt = self._stretch(queries.stretch).excerpt
        needs_sound = not all(query.HasField("other_voice") for query in queries.queries)
        analysis = self._analysis(queries.stretch, check_active) if needs_sound else None
        answers.SetInParent()
        with stage("measurements"):
            for number, query in enumerate(queries.queries, start=1):
                answer = answers.answers.add()
                if analysis and not query.HasField("other_voice"):
                    analysis.answer(query, answer)
                elif excerpt:
                    excerpt.other_voice(query.other_voice, answer)
                if number % _QUERIES_BETWEEN_CHECKS == 0:
                    check_active()

    def cut(self, request: Cut, excerpts: Excerpts, check_active: Callable[[], None]) -> None:
        if not self._is_announced or self._is_cut:
            raise InputError("a recording is cut for measuring once, after its last stretch has been announced")
        check_speech(request.speech)
        if request.HasField("pitch_range"):
            self._pitch_range_hz = (request.pitch_range.low_hz, request.pitch_range.high_hz)
            check_pitch_range(self._pitch_range_hz)
        self._is_cut = True
        channels = [self._channel_of(speech) for speech in request.speech]
        numbers: dict[Excerpt, int] = {}
        excerpts.SetInParent()
        for excerpt in cut_excerpts(request.speech, channels, self._sounds, check_active):
            if excerpt not in numbers:
                numbers[excerpt] = len(self._stretches)
                first = excerpt.first_sample
                end = excerpt.end_sample
                self._stretches.append(_Stretch(excerpt.voice.channel, first, end, excerpt.quietness, excerpt=excerpt))
                excerpts.stretches[numbers[excerpt]].MergeFrom(Span(start_ms=_ms(first), end_ms=_ms(end)))
            excerpts.holders.append(numbers[excerpt])

    def work_ahead(self, check_active: Callable[[], None]) -> None:
        """While the rules think about a recording of one stretch, prepare for their next queries."""
        if self._is_announced and len(self._stretches) == 1 and not self._is_cut:
            next(self._analysis(0, check_active).steps_ahead, None)

    def close(self) -> None:
        self._steps = None  # it refers back to this object, and would wait for the collector
        self._intake.close()
        for sound in self._sounds.values():
            sound.close()
        if self._aligner:
            self._aligner.close()

    def _prepare(self) -> Iterator[None]:
        """Everything between the last byte and the last stretch, in short steps."""
        if self._aligner and self._transcript.turns:
            yield from self._align_turns(self._aligner)
            return
        if self._labelled_speech and not self._intake.is_live:
            yield from self._keep_labelled_channels()
            return
        stretches = self._kept(self._intake.finish())
        stretches = stretches if self._intake.is_live else in_stretches(stretches)
        if self._aligner:
            yield from self._align_whole(self._aligner, stretches)
            return
        for samples in stretches:
            yield
            self._announce_next(samples)

    def _align_whole(self, aligner: Aligner, stretches: Iterable[Floats]) -> Iterator[None]:
        scored = in_lanes(
            lambda samples: (samples, self._model.acoustic.score(samples)), stretches, lanes=NETWORK_LANES
        )
        for samples, scores in scored:
            aligner.add(samples, scores)
            yield
        for piece in aligner.align(range(len(self._transcript.words)), self._gap_end_frames):
            self._announce_aligned(piece, self._channel, 0)
            yield

    def _align_turns(self, aligner: Aligner) -> Iterator[None]:
        turns = self._transcript.turns
        found = {} if all(turn.channel for turn in turns) else self._found_channels(turns)
        channels = [self._channel or turn.channel or found.get(turn.speaker, MIXED) for turn in turns]
        self._speaker_channels = {turn.speaker: own for turn, own in zip(turns, channels, strict=True)}
        self._news.channels.update({turn.speaker: own for turn, own in zip(turns, channels, strict=True) if own})
        yield from self._keep_channels(channels)
        for result in align_turns(turns, channels, self._sounds, self._model, aligner):
            if result:
                self._news.turns.append(result.turn)
                self._announce_aligned(result.piece, channels[result.turn], result.window_frame)
            yield

    def _keep_labelled_channels(self) -> Iterator[None]:
        found = self._found_channels(self._labelled_speech)
        speakers = {speech.speaker for speech in self._labelled_speech}
        self._speaker_channels = {speaker: found.get(speaker, self._channel) for speaker in speakers}
        self._news.channels.update({speaker: own for speaker, own in self._speaker_channels.items() if own})
        yield from self._keep_channels(self._speaker_channels.values())

    def _keep_channels(self, channels: Iterable[int]) -> Iterator[None]:
        distinct = sorted(set(channels))
        blocks = self._intake.by_channel(distinct)
        while True:
            with stage("decoding"):
                if (copies := next(blocks, None)) is None:
                    break
                for channel, block in zip(distinct, copies, strict=True):
                    self._keep(block, channel)
            yield

    def _found_channels(self, turns: Sequence[Transcript.Turn] | Sequence[Speech]) -> dict[int, int]:
        if self._channel:
            return {}
        spans = defaultdict[int, list[tuple[float, float]]](list)
        for turn in turns:
            spans[turn.speaker].append((turn.span.start_ms / 1000, turn.span.end_ms / 1000))
        with stage("decoding"):
            return dict(zip(spans, find_channels(self._intake.blocks(), list(spans.values())), strict=True))

    def _channel_of(self, speech: Speech) -> int:
        if speech.HasField("stretch"):
            return self._stretch(speech.stretch).channel
        return self._speaker_channels.get(speech.speaker, min(self._sounds))

    def _kept(self, blocks: Iterable[Decoded]) -> Iterator[Floats]:
        remaining = iter(blocks)
        while True:
            with stage("decoding"):
                if (block := next(remaining, None)) is None:
                    return
                self._keep(block, self._channel)
            yield block.samples

    def _keep(self, block: Decoded, channel: int) -> None:
        sound = self._sounds[channel]
        sound.append(block.samples)
        AUDIO_SECONDS.inc(max(0, len(sound) - self._decoded_samples) / SAMPLE_RATE_HZ)
        self._decoded_samples = max(len(sound), self._decoded_samples)
        self._expected_ms = 1000 * block.expected_seconds
        for start_seconds, end_seconds, is_restored in block.damage:
            spans = self._news.restored if is_restored else self._news.damaged
            spans.add(start_ms=1000 * start_seconds, end_ms=1000 * end_seconds)
            if not is_restored:
                self._gap_end_frames.append(round(1000 * end_seconds / self._frame_ms))

    def _announce_next(self, samples: Floats) -> None:
        first = self._stretches[-1].end_sample if self._stretches else 0
        self._announce(_Stretch(self._channel, first, first + len(samples), self._levels.quietness(samples)))

    def _announce_aligned(self, piece: AlignedPiece, channel: int, passage_frame: int) -> None:
        for phoneme in piece.phonemes:
            phoneme.stretch = len(self._stretches)
        self._news.alignment.extend(piece.phonemes)
        first_sample = (passage_frame + piece.first_frame) * self._frame_samples
        end_sample = min((passage_frame + piece.end_frame) * self._frame_samples, len(self._sounds[channel]))
        self._announce(
            _Stretch(channel, first_sample, end_sample, scores_frame=piece.scores_offset + piece.first_frame)
        )

    def _announce(self, stretch: _Stretch) -> None:
        self._news.stretches.add(start_ms=_ms(stretch.first_sample), end_ms=_ms(stretch.end_sample))
        self._stretches.append(stretch)

    def _stretch(self, number: int) -> _Stretch:
        if number >= len(self._stretches):
            raise InputError(f"there is no stretch {number}: the recording has {len(self._stretches)}")
        return self._stretches[number]

    def _analysis(self, number: int, check_active: Callable[[], None]) -> Analysis:
        analysis = self._analysed.pop(number, None)
        if analysis is None:
            stretch = self._stretch(number)
            samples = self._sounds[stretch.channel].read(stretch.first_sample, stretch.end_sample)
            hearing = self._hearing(stretch, samples)
            pitch = PitchSearch(self._pitch_range_hz, stretch.excerpt.own_frames() if stretch.excerpt else None)
            analysis = Analysis(samples, hearing, quietness=stretch.quietness, pitch=pitch, check_active=check_active)
        latest_last = [*self._analysed.items(), (number, analysis)]
        self._analysed = dict(latest_last[-_ANALYSED_STRETCHES:])
        return analysis

    def _hearing(self, stretch: _Stretch, samples: Floats) -> Hearing:
        hearing = Hearing(self._model, phonotactics=self._phonotactics, second_model=self._second_model)
        if stretch.excerpt:
            return hearing
        if self._aligner:
            first = stretch.scores_frame
            end = first + math.ceil(len(samples) / self._frame_samples)
            return hearing._replace(
                scores=self._aligner.scores(first, end), occupancy=self._aligner.occupancy(first, end)
            )
        if self._heard_as:
            scores = self._model.acoustic.score(samples, quietness=stretch.quietness)
            return hearing._replace(scores=within_inventory(scores, self._model.units, self._heard_as))
        return hearing
