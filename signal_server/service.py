"""The gRPC face of the signal server."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial

import grpc

from signal_server.answering.listening import Listening
from signal_server.answering.recording import Recording
from signal_server.model_folders import ServedModels
from signal_server.speech.whisper_models import SpeechModels
from sonayomi_wire.errors import InputError
from sonayomi_wire.gate import check_active
from sonayomi_wire.limits import Limits
from sonayomi_wire.metrics import ROUND_TRIPS
from sonayomi_wire.v1.signal_pb2 import FoundSpeech, ListenRequest, ListenResponse, ReadRequest, ReadResponse
from sonayomi_wire.v1.signal_pb2_grpc import SignalServiceServicer

_OUT_OF_ORDER = "a stream opens one recording first, and then only feeds it or asks queries"


class SignalService(SignalServiceServicer):
    def __init__(self, models: ServedModels, limits: Limits, speech_models: SpeechModels | None = None) -> None:
        self._speech_models = speech_models or SpeechModels()
        self._models = models
        self._limits = limits

    def Read(self, request_iterator: Iterator[ReadRequest], context: grpc.ServicerContext) -> Iterator[ReadResponse]:
        if not (request := next(request_iterator, ReadRequest())).HasField("open"):
            raise InputError(_OUT_OF_ORDER)
        model = self._models.chosen(request.open.language, request.open.acoustic_model)
        check = partial(check_active, context)
        with closing(Recording(request.open, model, self._limits, self._models.second_to(model))) as recording:
            ROUND_TRIPS.inc()
            yield ReadResponse(opened=recording.feed(request.open.feed))
            recording.work_ahead(check)
            for request in request_iterator:
                ROUND_TRIPS.inc()
                response = ReadResponse()
                if request.HasField("feed"):
                    response.opened.CopyFrom(recording.feed(request.feed))
                elif request.HasField("queries"):
                    recording.answer(request.queries, response.answers, check)
                elif request.HasField("cut"):
                    recording.cut(request.cut, response.excerpts, check)
                else:
                    raise InputError(_OUT_OF_ORDER)
                yield response
                recording.work_ahead(check)

    def Transcribe(
        self, request_iterator: Iterator[ListenRequest], context: grpc.ServicerContext
    ) -> Iterator[ListenResponse]:
        if not (request := next(request_iterator, ListenRequest())).HasField("listen"):
            raise InputError(_OUT_OF_ORDER)
        check = partial(check_active, context)
        with closing(Listening(request.listen, self._speech_models, self._limits)) as listening:
            ROUND_TRIPS.inc()
            yield ListenResponse(found=FoundSpeech(is_unfinished=True))
            for request in request_iterator:
                ROUND_TRIPS.inc()
                if request.HasField("feed"):
                    yield ListenResponse(found=listening.feed(request.feed))
                elif request.HasField("guess_language"):
                    yield ListenResponse(guess=listening.guess_language())
                elif request.HasField("decode"):
                    yield ListenResponse(texts=listening.decode(request.decode, check))
                elif request.HasField("find_speakers"):
                    yield ListenResponse(speakers=listening.find_speakers(request.find_speakers, check))
                else:
                    raise InputError(_OUT_OF_ORDER)
