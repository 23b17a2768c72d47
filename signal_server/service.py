"""The gRPC face of the signal server."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

import grpc

from signal_server.alignment.aligner import Aligned, Aligner
from signal_server.alignment.word_graph import NO_WORD
from signal_server.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.decoding import decode
from signal_server.features import FRAME_MS, HOP_SAMPLES
from signal_server.frequency_measurements import FrequencyMeasurements
from signal_server.model import Model
from signal_server.network_measurements import NetworkMeasurements
from signal_server.spectrogram import Spectrogram, UnmeasurableError
from signal_server.stretches import stretch_edges
from signal_server.time_measurements import TimeMeasurements
from sonayomi_wire.errors import InputError
from sonayomi_wire.serving import errors_as_status
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import Answer, Open, Queries, ReadRequest, ReadResponse
from sonayomi_wire.v1.signal_pb2_grpc import SignalServiceServicer

_Handlers = Mapping[str, Callable[[Any, Answer], None]]


def _handlers(samples: Floats, model: Model) -> _Handlers:
    """What answers each kind of query about one stretch."""
    spectrogram = Spectrogram(samples)
    time, frequency = TimeMeasurements(spectrogram), FrequencyMeasurements(spectrogram)
    networks = NetworkMeasurements(samples, spectrogram, model)
    return {
        "level": time.level,
        "crossing": time.crossing,
        "peaks": time.peaks,
        "regions": time.regions,
        "spectral_peaks": frequency.spectral_peaks,
        "cutoff": frequency.cutoff,
        "spectral_distance": frequency.spectral_distance,
        "identify": networks.identify,
        "spot": networks.spot,
        "spot_vowels": networks.spot_vowels,
    }


class _Recording:
    """One stream's state. Only the stretch last asked about is kept analysed."""

    def __init__(self, request: Open, models: Mapping[str, Model]) -> None:
        if request.language not in models:
            raise InputError(f"no model for the language {request.language!r}; there is {', '.join(sorted(models))}")
        self._model = models[request.language]
        self._samples, self._damage = decode(request.audio)
        self._pieces: list[list[Aligned]] = []
        if request.HasField("transcript"):
            gaps_seconds = [(start, end) for start, end, is_restored in self._damage if not is_restored]
            self._pieces = Aligner(self._model, request.transcript).align(self._samples, gaps_seconds)
            edges = [*(piece[0].start * HOP_SAMPLES for piece in self._pieces), len(self._samples)]
        else:
            edges = stretch_edges(self._samples)
        self._stretches = list(pairwise(edges))
        self._analysed: dict[int, _Handlers] = {}

    def describe(self) -> ReadResponse:
        response = ReadResponse()
        for first, end in self._stretches:
            response.opened.stretches.add(start_ms=first * 1000 / SAMPLE_RATE_HZ, end_ms=end * 1000 / SAMPLE_RATE_HZ)
        for start_seconds, end_seconds, is_restored in self._damage:
            spans = response.opened.restored if is_restored else response.opened.damaged
            spans.add(start_ms=1000 * start_seconds, end_ms=1000 * end_seconds)
        for stretch, piece in enumerate(self._pieces):
            for aligned in piece:
                start_ms, end_ms = ((frame - piece[0].start) * FRAME_MS for frame in (aligned.start, aligned.end))
                response.opened.alignment.add(
                    phoneme=aligned.phoneme,
                    stretch=stretch,
                    span=Span(start_ms=start_ms, end_ms=end_ms),
                    word=None if aligned.word == NO_WORD else aligned.word,
                    probability=aligned.probability,
                    mismatch=aligned.mismatch,
                )
        return response

    def answer(self, queries: Queries) -> ReadResponse:
        if queries.stretch >= len(self._stretches):
            raise InputError(f"there is no stretch {queries.stretch}: the recording has {len(self._stretches)}")
        if queries.stretch not in self._analysed:
            first, end = self._stretches[queries.stretch]
            self._analysed = {queries.stretch: _handlers(self._samples[first:end], self._model)}
        handlers = self._analysed[queries.stretch]
        response = ReadResponse()
        response.answers.SetInParent()
        for query in queries.queries:
            if (kind := query.WhichOneof("kind")) is None:
                raise InputError("a query is empty, or of a kind that this server does not know")
            with suppress(UnmeasurableError):
                handlers[kind](getattr(query, kind), response.answers.answers.add())
        return response


class SignalService(SignalServiceServicer):
    def __init__(self, models: Mapping[str, Model]) -> None:
        self._models = models

    def Read(self, request_iterator: Iterator[ReadRequest], context: grpc.ServicerContext) -> Iterator[ReadResponse]:
        recording = None
        with errors_as_status(context):
            for request in request_iterator:
                if request.WhichOneof("step") != ("queries" if recording else "open"):
                    raise InputError("a stream opens one recording first, and then only asks queries")
                if recording:
                    yield recording.answer(request.queries)
                else:
                    recording = _Recording(request.open, self._models)
                    yield recording.describe()
