"""The Python client."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, Self

import grpc

from sonayomi.corrections import Corrections
from sonayomi.keywords import (
    AlignArguments,
    MeasureArguments,
    RecognizeArguments,
    StreamArguments,
    TranscribeArguments,
    takes,
)
from sonayomi.options import AlignOptions, MeasureOptions, RecognizeOptions, TranscribeOptions
from sonayomi.results import Interval, Progress, Reading
from sonayomi.transcript import Transcript
from sonayomi.transport import uploads
from sonayomi.transport.local_servers import LocalServers
from sonayomi.transport.messages import reading_from, with_exact_times
from sonayomi.transport.requests import (
    Start,
    Text,
    as_transcript,
    set_boundaries,
    set_corrections,
    set_transcript,
    start_message,
)
from sonayomi.transport.uploads import AudioLike, Outgoing, PathLike, Source
from sonayomi_wire.acoustic_models import check_acoustic_model
from sonayomi_wire.connecting import bearer, connect, translate_error
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError
from sonayomi_wire.limits import check_speakers
from sonayomi_wire.speech_models import fetch_speech_model
from sonayomi_wire.v1.recognizer_pb2 import StreamRequest, StreamResponse
from sonayomi_wire.v1.recognizer_pb2_grpc import RecognizerStub

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _DrawableSource(Source):
    """What a reading keeps of its recording, for `Reading.plot`."""

    def draw(self, reading: Reading, *, start: float, end: float | None, at: float | None) -> "Figure":
        from sonayomi.drawing.figure import draw_figure  # here, because matplotlib is slow to load

        return draw_figure(reading, self, start=start, end=end, at=at)


class Client:
    """A connection to a recogniser. Keep one for many recordings: threads may share it.

    Parameters
    ----------
    server
        "HOST:PORT", or several with commas. With "tls://" before it, TLS is used. Without a server, both
        servers are started as child processes, and stopped on `close`.
    model
        A folder written by `sonayomi train`. It cannot go with `server`.
    rules
        A folder that adds or overrides rules and membership functions. It cannot go with `server`.
    token
        The token that the server asks for.
    tls_ca
        A certificate to trust. TLS is then used.
    acoustic_model
        "small" or "large", for every request that does not choose one itself.

    Examples
    --------
    >>> with Client() as client:
    ...     print(client.recognize("word.wav").spelling)
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        model: PathLike | None = None,
        rules: PathLike | None = None,
        token: str | None = None,
        tls_ca: PathLike | None = None,
        acoustic_model: str | None = None,
    ) -> None:
        self._acoustic_model = acoustic_model or ""
        check_acoustic_model(self._acoustic_model)
        self._servers = None
        self._metadata = bearer(token)
        if server is None:
            if tls_ca:
                raise InputError("a certificate to trust needs a server to connect to")
            self._servers = LocalServers(model=Path(model) if model else None, rules=[Path(rules)] if rules else [])
            server = self._servers.address
        elif model or rules:
            raise InputError("a model or rules cannot be sent to a server: give them where it starts")
        self._peer = f"the recogniser at {server}"
        self._channel = connect(server, tls_ca=Path(tls_ca) if tls_ca else None)
        self._stub: Any = RecognizerStub(self._channel)
        # The same call with a single request, for which gRPC starts no threads. That is a tenth of a word's time.
        self._stream_once: Any = self._channel.unary_stream(
            "/sonayomi.v1.Recognizer/Stream", StreamRequest.SerializeToString, StreamResponse.FromString
        )

    @takes(RecognizeArguments)
    def recognize(
        self,
        audio: AudioLike,
        *,
        options: RecognizeOptions = RecognizeOptions(),
        sample_rate_hz: int | None = None,
        timeout_seconds: float | None = None,
        on_progress: Progress | None = None,
    ) -> Reading:
        """Find the phonemes of a recording, or with the option `search`, its words.

        Parameters
        ----------
        audio
            A file, a file's bytes, or an array of samples. An array has one dimension, or two for frames and
            channels in either order.
        options
            Each of its fields is also a keyword argument, such as `language="en"`, which replaces that field.
        sample_rate_hz
            Needed with an array, and refused with a file.
        timeout_seconds
            Raise `DeadlineError` after this long. By default there is no limit.
        on_progress
            It is told the share that is done, from 0 to 1.

        Raises
        ------
        InputError
            If the audio or an option is unusable.
        UnavailableError
            If a server cannot be reached.

        Examples
        --------
        >>> samples, rate_hz = soundfile.read("word.wav")
        >>> client.recognize(samples, sample_rate_hz=rate_hz).phonemes
        """
        source = Source(audio, sample_rate_hz, options.channel)
        with self._naming_errors(audio):
            return self._whole(start_message(options), source, timeout_seconds, on_progress)

    @takes(AlignArguments)
    def align(
        self,
        audio: AudioLike,
        text: Text | None = None,
        *,
        phonemes: str | Sequence[str] | None = None,
        corrections: Corrections | None = None,
        options: AlignOptions = AlignOptions(),
        sample_rate_hz: int | None = None,
        timeout_seconds: float | None = None,
        on_progress: Progress | None = None,
    ) -> Reading:
        """Find where each word and phoneme of a transcript lies. A flaw in it becomes one of the `doubts`.

        Parameters
        ----------
        audio
            As in `recognize`, like every argument that is not listed here.
        text
            Ordinary text or kana, or utterances with their times and speakers, or what `read_transcript` returns.
            Give either this or `phonemes`.
        phonemes
            The language's symbols, in a sequence or with spaces between.
        corrections
            An earlier result of this recording, as a person left it. The times and labels that they set are kept,
            and the rest is aligned around them.
        options
            Each of its fields is also a keyword argument, such as `stress=True`, which replaces that field.

        Raises
        ------
        InputError
            If the audio or an option is unusable, or the transcript is that of some other recording, or
            the `corrections` are out of order or outside the recording.
        UnavailableError
            If a server cannot be reached.

        Examples
        --------
        >>> client.align("moon.wav", "the red moon", language="en").words
        """
        if (text is None) == (phonemes is None):
            raise InputError("give either text or phonemes to align")
        source = Source(audio, sample_rate_hz, options.channel)
        with self._naming_errors(audio):
            given = as_transcript(text)
            start = start_message(options)
            set_transcript(start, given or text, phonemes)
            set_corrections(start, corrections)
            reading = self._whole(start, source, timeout_seconds, on_progress)
        return replace(with_exact_times(reading, corrections), given=given)

    @takes(TranscribeArguments)
    def transcribe(
        self,
        audio: AudioLike,
        *,
        options: TranscribeOptions = TranscribeOptions(),
        sample_rate_hz: int | None = None,
        timeout_seconds: float | None = None,
        on_progress: Progress | None = None,
    ) -> Reading:
        """Write down what is said and by whom, and align it. The reading's `given` is that transcript.

        A recording without speech gives a reading with no words.

        Parameters
        ----------
        audio
            As in `recognize`, like every argument that is not listed here.
        options
            Each of its fields is also a keyword argument, such as `speakers=2`, which replaces that field.

        Raises
        ------
        InputError
            If the audio or an option is unusable, or the speech model cannot be had.
        UnavailableError
            If a server cannot be reached.

        Examples
        --------
        >>> client.transcribe("interview.wav", language="en", speakers=2).given.utterances
        """
        source = Source(audio, sample_rate_hz, options.channel)
        check_speakers(options.speakers)
        with self._naming_errors(audio):
            start = start_message(options)
            start.options.transcribe = True
            if self._servers:  # they download nothing, since nobody would see the progress
                start.options.speech_model = str(fetch_speech_model(start.options.speech_model))
            reading = self._whole(start, source, timeout_seconds, on_progress)
        return replace(reading, given=reading.given or Transcript())

    @takes(MeasureArguments)
    def measure(
        self,
        audio: AudioLike,
        text: Text | None = None,
        *,
        phonemes: str | Sequence[str] | None = None,
        corrections: Corrections | None = None,
        boundaries: Iterable[Interval] | None = None,
        words: Iterable[Interval] = (),
        options: MeasureOptions = MeasureOptions(),
        sample_rate_hz: int | None = None,
        timeout_seconds: float | None = None,
        on_progress: Progress | None = None,
    ) -> Reading:
        """Align a recording, or recognise it if there is no transcript, and give each phoneme its `measures`.

        Parameters
        ----------
        audio
            As in `align`, like every argument that is not listed here.
        boundaries
            In place of a transcript: phonemes whose times are kept. The gaps between them are pauses.
        words
            The words that go with `boundaries`.
        options
            Each of its fields is also a keyword argument, which replaces that field.

        Raises
        ------
        InputError
            As `align` does, and if one speaker's `boundaries` overlap or lie outside the recording.

        Examples
        --------
        >>> [each.measures.get("vot_ms") for each in client.measure("moon.wav", "赤い月").phonemes]
        """
        if sum(each is not None for each in (text, phonemes, boundaries)) > 1:
            raise InputError("give only one of text, phonemes and boundaries to measure")
        source = Source(audio, sample_rate_hz, options.channel)
        with self._naming_errors(audio):
            given = as_transcript(text)
            start = start_message(options)
            start.options.measure = True
            set_transcript(start, given or text, phonemes)
            set_corrections(start, corrections)
            if boundaries is not None:
                set_boundaries(start, boundaries, words)
            reading = self._whole(start, source, timeout_seconds, on_progress)
        return replace(with_exact_times(reading, corrections), given=given)

    @takes(StreamArguments)
    def stream(
        self,
        pieces: Iterable[bytes],
        *,
        options: RecognizeOptions = RecognizeOptions(),
        sample_rate_hz: int | None = None,
        channels: int = 1,
        timeout_seconds: float | None = None,
    ) -> Iterator[Reading]:
        """Recognise audio while it is being spoken. Arguments that are not listed are as in `recognize`.

        Parameters
        ----------
        pieces
            The bytes of a WAV file, or of bare samples. Any other audio file is read once it has all come.
        sample_rate_hz
            With it, the pieces are little-endian 16-bit samples.
        channels
            How many channels those samples interleave.

        Yields
        ------
        Reading
            Each stretch as it is settled. Times count from the start of the audio. `Reading.joined` makes them one.

        Examples
        --------
        >>> for part in client.stream(microphone_blocks, sample_rate_hz=16000):
        ...     print(part.spelling)
        """
        with self._naming_errors(None):
            start = start_message(options)
            outgoing = uploads.live(pieces, sample_rate_hz, channels, options.channel)
            for response in self._responses(start, outgoing, timeout_seconds):
                if response.part.phonemes or response.part.doubts:
                    yield reading_from(response.part)

    def _whole(
        self,
        start: Start,
        source: Source,
        timeout_seconds: float | None,
        on_progress: Progress | None,
    ) -> Reading:
        parts = []
        for response in self._responses(start, uploads.whole(source), timeout_seconds):
            parts.append(reading_from(response.part))
            if on_progress:
                on_progress(response.progress)
        transcript = start.text.strip() or None
        return replace(Reading.joined(parts), transcript=transcript, source=_DrawableSource(*source))

    def _responses(self, start: Start, outgoing: Outgoing, timeout_seconds: float | None) -> Iterator[StreamResponse]:
        start.options.acoustic_model = start.options.acoustic_model or self._acoustic_model
        if self._servers:
            self._servers.prepare(start.options.acoustic_model)
        start.upload.CopyFrom(outgoing.upload)
        pieces = iter(outgoing.pieces)
        failures: list[Exception] = []
        calls = SimpleQueue[grpc.RpcContext]()  # hands the call to gRPC's sending thread, which may start before it
        first = StreamRequest(start=start, audio=b"" if start.upload.live else next(pieces, b""))

        def requests() -> Iterator[StreamRequest]:
            yield first
            try:
                yield from (StreamRequest(audio=piece) for piece in pieces)
            except Exception as error:  # gRPC would log it in its own thread, and report something else
                failures.append(error)
                calls.get().cancel()

        is_short = len(first.audio) == start.upload.total_bytes > 0
        if is_short:
            call = self._stream_once(first, timeout=timeout_seconds, metadata=self._metadata)
        else:
            call = self._stub.Stream(requests(), timeout=timeout_seconds, metadata=self._metadata)
        calls.put(call)
        is_whole = False
        try:
            for response in call:
                is_whole = response.is_last
                yield response
        except grpc.RpcError as error:
            raise failures[0] if failures else error from None
        finally:
            call.cancel()
        if not is_whole:
            raise UnavailableError(f"{self._peer} broke off before the end of the reading")

    @contextmanager
    def _naming_errors(self, audio: "AudioLike | None") -> Iterator[None]:
        try:
            yield
        except UnicodeEncodeError:
            raise InputError("the text is not valid Unicode; is the terminal's encoding right?") from None
        except (grpc.RpcError, SonayomiError) as cause:
            error = translate_error(cause, peer=self._peer) if isinstance(cause, grpc.RpcError) else cause
            name = f"{os.fspath(audio)}: " if isinstance(audio, str | os.PathLike) else ""
            raise type(error)(f"{name}{error}") from None

    def close(self) -> None:
        """End the connection, and stop the servers if this client started them. Leaving a `with` block does this."""
        self._channel.close()
        if self._servers:
            self._servers.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
