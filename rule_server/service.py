"""The gRPC face of the rule server."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import grpc

from rule_server.interface import Streams
from rule_server.languages.ipa.voices import IPA, with_voice
from rule_server.languages.language import DEFAULT_LANGUAGE
from rule_server.languages.loading import language_tables
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.languages.whisper_codes import own_code, whisper_code
from rule_server.papers.grammars.compiling import compile_search
from rule_server.papers.word_search import WordSearcher
from rule_server.pipeline.job import Job
from rule_server.pipeline.render import check_symbols
from rule_server.pipeline.run import run, run_transcribing
from rule_server.pipeline.transcribe.drafting import Listener
from rule_server.pipeline.transcribe.session import Session
from rule_server.reasoning.engine_pool import EnginePool, Loans
from rule_server.reasoning.integrations import DEFAULT_INTEGRATION
from rule_server.reasoning.knowledge_base import KnowledgeBase, load_knowledge
from sonayomi_wire.acoustic_models import check_acoustic_model
from sonayomi_wire.chunking import as_upload, in_pieces, joined
from sonayomi_wire.connecting import Metadata
from sonayomi_wire.errors import InputError
from sonayomi_wire.gate import REQUEST_ID_KEY, request_id
from sonayomi_wire.limits import check_speakers, check_text
from sonayomi_wire.pitch_range import check_pitch_range
from sonayomi_wire.search_options import check_decoding
from sonayomi_wire.v1.audio_pb2 import Audio
from sonayomi_wire.v1.recognizer_pb2 import AlignRequest, Reading, RecognizeRequest, StreamRequest, StreamResponse
from sonayomi_wire.v1.recognizer_pb2_grpc import RecognizerServicer
from sonayomi_wire.v1.signal_pb2 import Listen
from sonayomi_wire.v1.signal_pb2_grpc import SignalServiceStub

_NO_DEADLINE_SECONDS = 1e9  # gRPC reports a missing deadline as a very distant one
_LOWEST_CEILING_HZ = 3000
_HIGHEST_CEILING_HZ = 8000
_OUT_OF_ORDER = "a stream has `start` in its first message, and only there"


def _check(start: StreamRequest.Start, knowledge: KnowledgeBase) -> None:
    check_text(start)
    check_acoustic_model(start.options.acoustic_model)
    check_symbols(start.options, knowledge.language)
    check_pitch_range(start.options.pitch_range_hz)
    name = start.options.integration or DEFAULT_INTEGRATION
    search = start.options.search
    is_aligned = bool(start.WhichOneof("transcript")) or start.options.transcribe
    is_searched = start.options.HasField("search")
    if knowledge.integration(name).candidates != "spotting" and (is_aligned or is_searched):
        raise InputError(f"the integration {name!r} cannot align or find words: it has no path to follow")
    if start.HasField("boundaries") and not start.options.measure:
        raise InputError("boundaries can only be measured: there is nothing left to align")
    if start.corrections.phonemes and (start.HasField("boundaries") or not is_aligned):
        raise InputError("corrections need a transcript to be aligned with")
    for ceiling_hz in start.options.formant_ceilings_hz.values():
        if not _LOWEST_CEILING_HZ <= ceiling_hz <= _HIGHEST_CEILING_HZ:
            allowed = f"{_LOWEST_CEILING_HZ} to {_HIGHEST_CEILING_HZ} Hz"
            raise InputError(f"a formant ceiling of {ceiling_hz:g} Hz is outside {allowed}")
    if is_aligned and is_searched:
        raise InputError("a word search cannot go with a transcript")
    if is_searched:
        check_decoding(search.decoding, has_words=bool(search.WhichOneof("source")))


def _check_transcribing(start: StreamRequest.Start) -> None:
    options = start.options
    if start.WhichOneof("transcript") or options.phonemic or options.HasField("search"):
        raise InputError("transcribing writes its own words, so it cannot go with a transcript, phonemic or a search")
    if options.language == IPA and not options.letters:
        raise InputError("Whisper writes ordinary spelling and not IPA: give the language's own code, or its letters")
    check_speakers(options.speakers or None)


def _on_stop(context: grpc.ServicerContext, stop: Callable[[], None]) -> None:
    """A deadline, or a client that goes away, stops the work."""
    if not context.add_callback(stop):
        stop()


def _in_language(code: str, responses: Iterable[StreamResponse]) -> Iterator[StreamResponse]:
    for response in responses:
        if response.part.language:
            response.part.language = code  # a voice's, and not that of the knowledge that served it
        yield response


def _start_of(request: AlignRequest, form: str | None) -> StreamRequest.Start:
    transcript = {form: getattr(request, form)} if form else {}
    return StreamRequest.Start(
        options=request.options, dictionary=request.dictionary, corrections=request.corrections, **transcript
    )


class RecognizerService(RecognizerServicer):
    def __init__(self, signal_channel: grpc.Channel, signal_metadata: Metadata, user_folders: Sequence[Path]) -> None:
        self._signal_stub = SignalServiceStub(signal_channel)
        self._signal_metadata = signal_metadata
        self._pools = {code: EnginePool(load_knowledge(code, user_folders)) for code in language_tables(user_folders)}
        self._readers = {code: TranscriptReader(pool.knowledge.language) for code, pool in self._pools.items()}
        self._voice_readers: dict[str, TranscriptReader] = {}

    @property
    def knowledge_bases(self) -> list[KnowledgeBase]:
        return [pool.knowledge for pool in self._pools.values()]

    def Recognize(self, request: RecognizeRequest, context: grpc.ServicerContext) -> Reading:
        return self._whole(StreamRequest.Start(options=request.options), request.audio, context)

    def Align(self, request: AlignRequest, context: grpc.ServicerContext) -> Reading:
        start = _start_of(request, request.WhichOneof("transcript") or "text")
        return self._whole(start, request.audio, context)

    def Measure(self, request: AlignRequest, context: grpc.ServicerContext) -> Reading:
        start = _start_of(request, request.WhichOneof("transcript"))
        start.options.measure = True
        return self._whole(start, request.audio, context)

    def Transcribe(self, request: AlignRequest, context: grpc.ServicerContext) -> Reading:
        start = _start_of(request, request.WhichOneof("transcript"))
        start.options.transcribe = True
        return self._whole(start, request.audio, context)

    def Stream(
        self, request_iterator: Iterator[StreamRequest], context: grpc.ServicerContext
    ) -> Iterator[StreamResponse]:
        first = next(request_iterator, StreamRequest())
        if not first.HasField("start"):
            raise InputError(_OUT_OF_ORDER)

        def pieces() -> Iterator[bytes]:
            yield from in_pieces(first.audio) if first.audio else [b""]  # at once, so that a refusal comes at once
            for request in request_iterator:
                if request.HasField("start"):
                    raise InputError(_OUT_OF_ORDER)
                yield from in_pieces(request.audio)

        return self._responses(first.start, pieces(), context)

    def _reader_for(self, code: str) -> TranscriptReader:
        if code in self._readers:
            return self._readers[code]
        language = with_voice(self._pools[IPA].knowledge.language, code, list(self._pools))
        return self._voice_readers.setdefault(language.text["voice"], TranscriptReader(language))

    def _whole(self, start: StreamRequest.Start, audio: Audio, context: grpc.ServicerContext) -> Reading:
        upload, content = as_upload(audio)
        start.upload.CopyFrom(upload)
        return joined(response.part for response in self._responses(start, in_pieces(content), context))

    def _responses(
        self, start: StreamRequest.Start, pieces: Iterable[bytes], context: grpc.ServicerContext
    ) -> Iterator[StreamResponse]:
        def seconds_left() -> float | None:
            seconds = context.time_remaining()
            return seconds if seconds < _NO_DEADLINE_SECONDS else None

        metadata = (*self._signal_metadata, (REQUEST_ID_KEY, request_id()))
        streams = Streams(self._signal_stub, metadata=metadata, seconds_left=seconds_left)
        _on_stop(context, streams.cancel)
        try:
            if start.options.transcribe:
                yield from self._transcribed(start, pieces, streams, context)
            else:
                code = start.options.language or DEFAULT_LANGUAGE
                with self._job(code, start, pieces, streams, context) as (job, reader):
                    yield from _in_language(code, run(job, start, reader))
        finally:
            streams.cancel()

    def _transcribed(
        self, start: StreamRequest.Start, pieces: Iterable[bytes], streams: Streams, context: grpc.ServicerContext
    ) -> Iterator[StreamResponse]:
        """The language, and so the rules, may be known only once Whisper has heard the recording."""
        options = start.options
        _check_transcribing(start)
        self._prepared(options.language or DEFAULT_LANGUAGE, start)  # so that a refusal comes before the work
        with closing(Listener(streams.listening())) as listener:
            language = whisper_code(options.language)
            request = Listen(upload=start.upload, speech_model=options.speech_model, language=language)
            request.needs_speakers = options.speakers != 1
            for _ in listener.open(request, pieces):
                yield StreamResponse()  # so that the client's bar shows that work goes on
            code = options.language or own_code(listener.language or DEFAULT_LANGUAGE, self._pools)
            with self._job(code, start, listener.audio(), streams, context) as (job, reader):
                session = Session(job, start, reader, listener, streams.reading)
                yield from _in_language(code, run_transcribing(session))

    def _prepared(self, code: str, start: StreamRequest.Start) -> tuple[EnginePool, TranscriptReader]:
        reader = self._reader_for(code)
        if start.options.letters:
            reader = TranscriptReader(reader.language, start.options.letters)
        pool = self._pools[code if code in self._pools else IPA]
        _check(start, pool.knowledge)
        return pool, reader

    @contextmanager
    def _job(
        self,
        code: str,
        start: StreamRequest.Start,
        pieces: Iterable[bytes],
        streams: Streams,
        context: grpc.ServicerContext,
    ) -> Iterator[tuple[Job, TranscriptReader]]:
        pool, reader = self._prepared(code, start)
        word_search = None
        if start.options.HasField("search"):
            word_search = WordSearcher(compile_search(start.options.search, reader)).read
        loans = Loans(pool)
        _on_stop(context, loans.cancel)
        stream = streams.reading()
        try:
            yield Job(pool.knowledge, start.options, start.upload, pieces, stream, loans, word_search), reader
            stream.finish()
        finally:
            loans.cancel()
