"""The Python client."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import grpc

from sonayomi.local_servers import LocalServers
from sonayomi.messages import reading_from
from sonayomi.results import Reading
from sonayomi_wire.connecting import LARGEST_MESSAGE_BYTES, connect, translate_error
from sonayomi_wire.errors import InputError, SonayomiError
from sonayomi_wire.v1.audio_pb2 import Audio, Samples
from sonayomi_wire.v1.recognizer_pb2 import AlignRequest, Options, RecognizeRequest
from sonayomi_wire.v1.recognizer_pb2_grpc import RecognizerStub

if TYPE_CHECKING:
    from numpy.typing import NDArray

PathLike: TypeAlias = str | os.PathLike[str]
AudioLike: TypeAlias = "PathLike | NDArray[Any]"

_MOST_CHANNELS = 64


class Client:
    """A connection to a recogniser. It may be shared between threads.

    Without `server`, it starts both servers as child processes, and stops them on `close`.

    >>> with Client() as client:
    ...     print(client.recognize("word.wav").spelling)
    """

    def __init__(
        self, server: str | None = None, *, model: PathLike | None = None, rules: PathLike | None = None
    ) -> None:
        self._servers = None
        if server is None:
            self._servers = LocalServers(model=Path(model) if model else None, rules=[Path(rules)] if rules else [])
            server = self._servers.address
        elif model or rules:
            raise InputError("a model or rules cannot be sent to a server: give them where it starts")
        self._peer = f"the recogniser at {server}"
        self._channel = connect(server)
        self._stub = RecognizerStub(self._channel)

    def recognize(
        self,
        audio: AudioLike,
        *,
        sample_rate_hz: int | None = None,
        channel: int | None = None,
        language: str = "ja",
        integration: str | None = None,
        explain: bool = False,
        keep_hypotheses: bool = False,
        timeout_seconds: float | None = None,
    ) -> Reading:
        """Recognise a file, or an array of samples with its `sample_rate_hz`.

        An array has one dimension, or two for frames and channels in either order. Channels are mixed,
        unless `channel` names one, counting from 1. Raises `InputError` for unusable audio or options, and
        `UnavailableError` if a server cannot be reached. `keep_hypotheses` also returns the segments that lost.
        """
        options = Options(
            language=language, integration=integration or "", explain=explain, keep_hypotheses=keep_hypotheses
        )
        with self._naming_errors(audio):
            request = RecognizeRequest(audio=_audio_message(audio, sample_rate_hz, channel), options=options)
            return reading_from(self._stub.Recognize(request, timeout=timeout_seconds))

    def align(
        self,
        audio: AudioLike,
        text: str | None = None,
        *,
        phonemes: str | Sequence[str] | None = None,
        dictionary: Mapping[str, str] | Iterable[tuple[str, str]] = (),
        sample_rate_hz: int | None = None,
        channel: int | None = None,
        language: str = "ja",
        integration: str | None = None,
        explain: bool = False,
        timeout_seconds: float | None = None,
    ) -> Reading:
        """Align `text` (ordinary text or kana) or `phonemes` to audio, which is given as to `recognize`.

        `dictionary` gives your own words their pronunciations, in phonemes or kana. A flaw in the transcript
        becomes one of the reading's `doubts`, and the transcript of some other recording raises `InputError`.
        """
        if (text is None) == (phonemes is None):
            raise InputError("give either text or phonemes to align")
        options = Options(language=language, integration=integration or "", explain=explain)
        with self._naming_errors(audio):
            request = AlignRequest(audio=_audio_message(audio, sample_rate_hz, channel), options=options)
            try:
                if phonemes is None:
                    request.text = text or ""
                else:
                    request.phonemes = phonemes if isinstance(phonemes, str) else " ".join(phonemes)
            except UnicodeEncodeError:
                raise InputError("the transcript is not valid Unicode; is the terminal's encoding right?") from None
            for word, pronunciation in dictionary.items() if isinstance(dictionary, Mapping) else dictionary:
                request.dictionary.add(word=word, pronunciation=pronunciation)
            return reading_from(self._stub.Align(request, timeout=timeout_seconds), transcript=text and text.strip())

    @contextmanager
    def _naming_errors(self, audio: AudioLike) -> Iterator[None]:
        try:
            yield
        except (grpc.RpcError, SonayomiError) as cause:
            error = translate_error(cause, peer=self._peer) if isinstance(cause, grpc.RpcError) else cause
            name = f"{os.fspath(audio)}: " if isinstance(audio, str | os.PathLike) else ""
            raise type(error)(f"{name}{error}") from None

    def close(self) -> None:
        self._channel.close()
        if self._servers:
            self._servers.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _audio_message(audio: AudioLike, sample_rate_hz: int | None, channel: int | None) -> Audio:
    if channel is not None and not 1 <= channel <= _MOST_CHANNELS:
        raise InputError(f"there is no channel {channel}: they count from 1")
    if not isinstance(audio, str | os.PathLike):
        return Audio(samples=_samples_message(audio, sample_rate_hz), channel=channel or 0)
    if sample_rate_hz is not None:
        raise InputError("a file has its own sample rate: give sample_rate_hz only with an array")
    try:
        if Path(audio).stat().st_size >= LARGEST_MESSAGE_BYTES:
            raise InputError(f"the file is larger than {LARGEST_MESSAGE_BYTES >> 20} MiB")
        return Audio(file_content=Path(audio).read_bytes(), channel=channel or 0)
    except OSError as error:
        raise InputError(error.strerror) from error


def _samples_message(audio: "NDArray[Any]", sample_rate_hz: int | None) -> Samples:
    import numpy as np  # here, so that the command line starts without it

    if sample_rate_hz is None or not 0 < sample_rate_hz < 1 << 31:
        raise InputError("an array of samples needs its sample_rate_hz")
    array = np.asarray(audio)
    if (
        array.dtype.kind not in "fiu"
        or array.ndim not in (1, 2)
        or (array.ndim == 2 and min(array.shape) > _MOST_CHANNELS)
    ):
        raise InputError(f"an array of {array.dtype} with the shape {array.shape} is not audio samples")
    frames = array[:, None] if array.ndim == 1 else array if array.shape[0] >= array.shape[1] else array.T
    return Samples(float32=frames.astype("<f4").tobytes(), rate_hz=int(sample_rate_hz), channels=frames.shape[1])
