"""The Python client."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import grpc

from sonayomi.local_servers import LocalServers
from sonayomi.messages import reading_from
from sonayomi.results import Reading
from sonayomi_wire.connecting import LARGEST_MESSAGE_BYTES, connect, translate_error
from sonayomi_wire.errors import InputError, SonayomiError
from sonayomi_wire.v1.audio_pb2 import Audio, Samples
from sonayomi_wire.v1.recognizer_pb2 import Options, RecognizeRequest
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
        language: str = "ja",
        integration: str | None = None,
        explain: bool = False,
        keep_hypotheses: bool = False,
        timeout_seconds: float | None = None,
    ) -> Reading:
        """Recognise a file, or an array of samples with its `sample_rate_hz`.

        An array has one dimension, or two for frames and channels in either order. Raises `InputError` for
        unusable audio or options, and `UnavailableError` if a server cannot be reached.
        """
        options = Options(
            language=language, integration=integration or "", explain=explain, keep_hypotheses=keep_hypotheses
        )
        try:
            request = RecognizeRequest(audio=_audio_message(audio, sample_rate_hz), options=options)
            try:
                return reading_from(self._stub.Recognize(request, timeout=timeout_seconds))
            except grpc.RpcError as error:
                raise translate_error(error, peer=self._peer) from None
        except SonayomiError as error:
            if isinstance(audio, str | os.PathLike):
                raise type(error)(f"{os.fspath(audio)}: {error}") from None
            raise

    def close(self) -> None:
        self._channel.close()
        if self._servers:
            self._servers.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _audio_message(audio: AudioLike, sample_rate_hz: int | None) -> Audio:
    if not isinstance(audio, str | os.PathLike):
        return Audio(samples=_samples_message(audio, sample_rate_hz))
    if sample_rate_hz is not None:
        raise InputError("a file has its own sample rate: give sample_rate_hz only with an array")
    try:
        if Path(audio).stat().st_size >= LARGEST_MESSAGE_BYTES:
            raise InputError(f"the file is larger than {LARGEST_MESSAGE_BYTES >> 20} MiB")
        return Audio(file_content=Path(audio).read_bytes())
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
