"""The Python client."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import grpc

from sonayomi.results import Interval, Reading
from sonayomi.transcript import Transcript, Utterance
from sonayomi.transport import uploads
from sonayomi.transport.local_servers import LocalServers
from sonayomi.transport.messages import boundaries_message, reading_from, utterances_message
from sonayomi.transport.uploads import AudioLike, Outgoing, PathLike, Source
from sonayomi.word_search import WordSearch
from sonayomi_wire.connecting import bearer, connect, translate_error
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError
from sonayomi_wire.v1.recognizer_pb2 import Options, StreamRequest, StreamResponse
from sonayomi_wire.v1.recognizer_pb2_grpc import RecognizerStub

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Progress: TypeAlias = Callable[[float], object]


class _DrawableSource(Source):
    """What a reading keeps of its recording, for `Reading.plot`."""

    def draw(self, reading: Reading, *, start: float, end: float | None, at: float | None) -> "Figure":
        from sonayomi.drawing.figure import draw_figure  # here, because matplotlib is slow to load

        return draw_figure(reading, self, start=start, end=end, at=at)


def _options(language: str, integration: str | None, explain: bool, symbols: str | None) -> Options:
    return Options(language=language, integration=integration or "", explain=explain, symbols=symbols or "")


def _with_times(text: str | Transcript | Iterable[Utterance] | None) -> Transcript | None:
    if text is None or isinstance(text, str):
        return None
    return text if isinstance(text, Transcript) else Transcript(utterances=tuple(text))


def _with_transcript(
    options: Options,
    text: str | Transcript | Iterable[Utterance] | None,
    phonemes: str | Sequence[str] | None,
    dictionary: Mapping[str, str] | Iterable[tuple[str, str]],
) -> tuple[StreamRequest.Start, Transcript | None]:
    start = StreamRequest.Start(options=options)
    given = _with_times(text)
    if phonemes is not None:
        start.phonemes = phonemes if isinstance(phonemes, str) else " ".join(phonemes)
    elif given and given.text is None:
        start.utterances.CopyFrom(utterances_message(given.utterances))
    elif text is not None:
        start.text = str(given.text if given else text)
    for word, pronunciation in dictionary.items() if isinstance(dictionary, Mapping) else dictionary:
        start.dictionary.add(word=word, pronunciation=pronunciation)
    return start, given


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
    ) -> None:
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

    def recognize(
        self,
        audio: AudioLike,
        *,
        sample_rate_hz: int | None = None,
        channel: int | None = None,
        language: str = "ja",
        integration: str | None = None,
        explain: bool = False,
        symbols: str | None = None,
        search: WordSearch | None = None,
        phones: Iterable[str] = (),
        keep_segments: bool = False,
        timeout_seconds: float | None = None,
        on_progress: Progress | None = None,
    ) -> Reading:
        """Find the phonemes of a recording, or with `search`, its words.

        Parameters
        ----------
        audio
            A file, a file's bytes, or an array of samples. An array has one dimension, or two for frames and
            channels in either order.
        sample_rate_hz
            Needed with an array, and refused with a file.
        channel
            The channel to read, counting from 1. By default they are mixed.
        language
            "ja", "en", "ipa", a voice of eSpeak NG such as "de", or the code of a language of your own.
        integration
            How rules and networks combine, such as "network-only". See docs/integration.md.
        symbols
            "ipa" writes the phonemes in IPA, and not in the language's own symbols.
        explain
            Keep each phoneme's explanation. The result does not change.
        phones
            With the language "ipa": an inventory. Only these phones are written.
        search
            A vocabulary or grammar to look for.
        keep_segments
            Also return the segments that lost.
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
        with self._naming_errors(audio):
            options = _options(language, integration, explain, symbols)
            options.keep_segments = keep_segments
            options.phones.extend(phones.split() if isinstance(phones, str) else phones)
            if search:
                options.search.MergeFromString(search.content)
            source = Source(audio, sample_rate_hz, channel)
            return self._whole(StreamRequest.Start(options=options), source, timeout_seconds, on_progress)

    def align(
        self,
        audio: AudioLike,
        text: str | Transcript | Iterable[Utterance] | None = None,
        *,
        phonemes: str | Sequence[str] | None = None,
        phonemic: bool = False,
        stress: bool = False,
        dictionary: Mapping[str, str] | Iterable[tuple[str, str]] = (),
        letters: Mapping[str, str] | None = None,
        sample_rate_hz: int | None = None,
        channel: int | None = None,
        language: str = "ja",
        integration: str | None = None,
        explain: bool = False,
        symbols: str | None = None,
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
        phonemic
            The transcript is phonemes with spaces between. Each comes out as one segment, spelled as it went in.
        stress
            Write ARPAbet vowels with their stress digit.
        dictionary
            Your own words with their pronunciations, in phonemes, kana or IPA.
        letters
            With the language "ipa": the phones of each letter or group of letters, for text in ordinary spelling.

        Raises
        ------
        InputError
            If the audio or an option is unusable, or the transcript is that of some other recording.
        UnavailableError
            If a server cannot be reached.

        Examples
        --------
        >>> client.align("moon.wav", "the red moon", language="en").words
        """
        if (text is None) == (phonemes is None):
            raise InputError("give either text or phonemes to align")
        with self._naming_errors(audio):
            options = _options(language, integration, explain, symbols)
            options.phonemic = phonemic
            options.stress = stress
            options.letters.update(letters or {})
            start, given = _with_transcript(options, text, phonemes, dictionary)
            reading = self._whole(start, Source(audio, sample_rate_hz, channel), timeout_seconds, on_progress)
            return replace(reading, given=given)

    def measure(
        self,
        audio: AudioLike,
        text: str | Transcript | Iterable[Utterance] | None = None,
        *,
        phonemes: str | Sequence[str] | None = None,
        boundaries: Iterable[Interval] | None = None,
        words: Iterable[Interval] = (),
        formant_ceilings_hz: Mapping[str, float] | None = None,
        phonemic: bool = False,
        stress: bool = False,
        dictionary: Mapping[str, str] | Iterable[tuple[str, str]] = (),
        letters: Mapping[str, str] | None = None,
        sample_rate_hz: int | None = None,
        channel: int | None = None,
        language: str = "ja",
        integration: str | None = None,
        explain: bool = False,
        symbols: str | None = None,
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
        formant_ceilings_hz
            By speaker, with "" for any other. Without one, a ceiling is chosen from the speaker's voice.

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
        with self._naming_errors(audio):
            options = _options(language, integration, explain, symbols)
            options.measure = True
            options.phonemic = phonemic
            options.stress = stress
            options.letters.update(letters or {})
            options.formant_ceilings_hz.update(formant_ceilings_hz or {})
            start, given = _with_transcript(options, text, phonemes, dictionary)
            if boundaries is not None:
                start.boundaries.CopyFrom(boundaries_message(boundaries, words))
            reading = self._whole(start, Source(audio, sample_rate_hz, channel), timeout_seconds, on_progress)
            return replace(reading, given=given)

    def stream(
        self,
        pieces: Iterable[bytes],
        *,
        sample_rate_hz: int | None = None,
        channels: int = 1,
        channel: int | None = None,
        language: str = "ja",
        integration: str | None = None,
        explain: bool = False,
        symbols: str | None = None,
        search: WordSearch | None = None,
        phones: Iterable[str] = (),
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
            start = StreamRequest.Start(options=_options(language, integration, explain, symbols))
            start.options.phones.extend(phones.split() if isinstance(phones, str) else phones)
            if search:
                start.options.search.MergeFromString(search.content)
            outgoing = uploads.live(pieces, sample_rate_hz, channels, channel)
            for response in self._responses(start, outgoing, timeout_seconds):
                if response.part.phonemes or response.part.doubts:
                    yield reading_from(response.part)

    def _whole(
        self,
        start: StreamRequest.Start,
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

    def _responses(
        self, start: StreamRequest.Start, outgoing: Outgoing, timeout_seconds: float | None
    ) -> Iterator[StreamResponse]:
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
        stream, messages = (self._stream_once, first) if is_short else (self._stub.Stream, requests())
        call = stream(messages, timeout=timeout_seconds, metadata=self._metadata)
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
