"""One stream's state: its audio, the stretches that it has announced, and the few that are being measured."""

import time
from collections.abc import Callable, Iterable, Iterator

from signal_server.answering.analysis import Analysis
from signal_server.audio.decoding import Decoded
from signal_server.audio.intake import Intake
from signal_server.audio.spool import Spool
from signal_server.audio.stretches import LevelMemory, in_stretches
from signal_server.frames.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.frames.features import HOP_SAMPLES
from signal_server.networks.model import FrameScores, Model
from signal_server.search.alignment.aligner import Aligner
from sonayomi_wire.errors import InputError
from sonayomi_wire.lanes import in_lanes
from sonayomi_wire.limits import Limits
from sonayomi_wire.metrics import AUDIO_SECONDS, stage
from sonayomi_wire.settings import CORES
from sonayomi_wire.v1.signal_pb2 import Answers, Feed, Open, Opened, Queries

_STEP_SECONDS = 0.25  # of work for one feed, so that progress shows and a cancelled call stops
_STEP_STRETCHES = 64
_ANALYSED_STRETCHES = 4  # the rule server reasons about this many at once, at most
_NETWORK_LANES = min(4, CORES)
_MOST_QUERIES = 50_000
_QUERIES_BETWEEN_CHECKS = 64


def _ms(samples: int) -> float:
    return samples * 1000 / SAMPLE_RATE_HZ


class Recording:
    def __init__(self, request: Open, model: Model, limits: Limits) -> None:
        if request.upload.live and request.HasField("transcript"):
            raise InputError("live audio cannot be aligned: a transcript needs the whole recording")
        self._model, self._intake, self._samples = model, Intake(request.upload, limits), Spool()
        self._aligner = Aligner(model, request.transcript) if request.HasField("transcript") else None
        self._edges, self._gaps_seconds = [0], list[tuple[float, float]]()
        self._levels, self._quietness = LevelMemory(), list[float]()
        self._news, self._expected_ms = Opened(), 0.0
        self._steps: Iterator[None] | None = None
        self._analysed: dict[int, Analysis] = {}

    def feed(self, feed: Feed) -> Opened:
        if self._steps is None:
            with stage("decoding"):
                settled = self._intake.add(feed.audio)
            for samples in self._kept(settled):
                self._announce(len(self._samples), self._levels.quietness(samples))
            self._steps = self._prepare() if feed.is_last else None
        elif feed.audio:
            raise InputError("audio came after its last piece")
        is_unfinished, ends_at = self._steps is None, time.monotonic() + _STEP_SECONDS
        for _ in self._steps or ():
            if is_unfinished := time.monotonic() > ends_at or len(self._news.stretches) >= _STEP_STRETCHES:
                break
        news, self._news = self._news, Opened()
        news.is_unfinished, news.decoded_ms, news.expected_ms = (
            is_unfinished,
            _ms(len(self._samples)),
            self._expected_ms,
        )
        return news

    def answer(self, queries: Queries, answers: Answers, check_active: Callable[[], None]) -> None:
        if len(queries.queries) > _MOST_QUERIES:
            raise InputError(f"{len(queries.queries):,} queries in one batch are over the limit of {_MOST_QUERIES:,}")
        analysis = self._analysis(queries.stretch, check_active)
        answers.SetInParent()
        with stage("measurements"):
            for number, query in enumerate(queries.queries, start=1):
                analysis.answer(query, answers.answers.add())
                if number % _QUERIES_BETWEEN_CHECKS == 0:
                    check_active()

    def close(self) -> None:
        self._steps = None  # it refers back to this object, and would wait for the collector
        self._intake.close()
        self._samples.close()
        if self._aligner:
            self._aligner.close()

    def _prepare(self) -> Iterator[None]:
        """Everything between the last byte and the last stretch, in short steps."""
        stretches = self._kept(self._intake.finish())
        stretches = stretches if self._intake.is_live else in_stretches(stretches)
        if self._aligner is None:
            for samples in stretches:
                yield
                self._announce(self._edges[-1] + len(samples), self._levels.quietness(samples))
            return
        for scores in in_lanes(self._model.score_samples, stretches, lanes=_NETWORK_LANES):
            self._aligner.add(scores)
            yield
        for stretch, (end_frame, phonemes) in enumerate(self._aligner.align(self._gaps_seconds)):
            for phoneme in phonemes:
                phoneme.stretch = stretch
            self._news.alignment.extend(phonemes)
            self._announce(min(end_frame * HOP_SAMPLES, len(self._samples)))
            yield

    def _kept(self, blocks: Iterable[Decoded]) -> Iterator[Floats]:
        remaining = iter(blocks)
        while True:
            with stage("decoding"):
                if (block := next(remaining, None)) is None:
                    return
                self._samples.append(block.samples)
            AUDIO_SECONDS.inc(len(block.samples) / SAMPLE_RATE_HZ)
            self._expected_ms = 1000 * block.expected_seconds
            for start_seconds, end_seconds, is_restored in block.damage:
                spans = self._news.restored if is_restored else self._news.damaged
                spans.add(start_ms=1000 * start_seconds, end_ms=1000 * end_seconds)
                self._gaps_seconds += [] if is_restored else [(start_seconds, end_seconds)]
            yield block.samples

    def _announce(self, end: int, quietness: float = 1.0) -> None:
        self._quietness.append(quietness)
        self._news.stretches.add(start_ms=_ms(self._edges[-1]), end_ms=_ms(end))
        self._edges.append(end)

    def _analysis(self, stretch: int, check_active: Callable[[], None]) -> Analysis:
        if stretch + 1 >= len(self._edges):
            raise InputError(f"there is no stretch {stretch}: the recording has {len(self._edges) - 1}")
        if (analysis := self._analysed.pop(stretch, None)) is None:
            first, end = self._edges[stretch : stretch + 2]
            scores: FrameScores | None = None
            if self._aligner:
                scores = self._aligner.scores(first // HOP_SAMPLES, -(-end // HOP_SAMPLES))
            analysis = Analysis(
                self._samples.read(first, end),
                self._model,
                scores,
                quietness=self._quietness[stretch],
                check_active=check_active,
            )
        self._analysed = dict([*self._analysed.items(), (stretch, analysis)][-_ANALYSED_STRETCHES:])
        return analysis
