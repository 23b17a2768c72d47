import sys
from queue import SimpleQueue

import numpy as np
import pytest

from sonayomi_wire.chunking import as_upload
from sonayomi_wire.connecting import connect, is_serving
from sonayomi_wire.v1.audio_pb2 import Audio, Samples
from sonayomi_wire.v1.signal_pb2 import Open, Queries, Query, ReadRequest
from sonayomi_wire.v1.signal_pb2_grpc import SignalServiceStub
from tests.support import running, wait_until


@pytest.fixture(scope="session")
def signal_channel():
    with running(sys.executable, "-m", "signal_server", "--port=0") as (_, address), connect(address) as channel:
        wait_until(lambda: is_serving(channel))
        yield channel


@pytest.fixture(scope="session")
def read(signal_channel):
    """Open audio (16 kHz samples, or a file's bytes), send batches of queries, and return every response."""

    def exchange(audio, *batches, language="ja", **more):
        if isinstance(audio, bytes):
            audio = Audio(file_content=audio)
        elif isinstance(audio, np.ndarray):
            audio = Audio(samples=Samples(float32=audio.astype("<f4").tobytes(), rate_hz=16000))
        upload, content = as_upload(audio)
        requests = SimpleQueue()
        responses = SignalServiceStub(signal_channel).Read(iter(requests.get, None))

        def send(**step):
            requests.put(ReadRequest(**step))
            return next(responses)

        try:
            first = send(open=Open(upload=upload, language=language, feed={"audio": content, "is_last": True}, **more))
            is_unfinished = first.opened.is_unfinished
            while is_unfinished:
                first.opened.MergeFrom(later := send(feed={}).opened)
                is_unfinished = later.is_unfinished
            return [first, *(send(queries=batch) for batch in batches)]
        finally:
            requests.put(None)

    return exchange


@pytest.fixture(scope="session")
def ask(read):
    def one_answer(audio, **query):
        return read(audio, Queries(queries=[Query(**query)]))[1].answers.answers[0]

    return one_answer
