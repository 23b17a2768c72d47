import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import grpc
import numpy as np
import pytest
from grpc_health.v1 import health, health_pb2_grpc

from sonayomi import Client
from sonayomi_wire.v1 import signal_pb2, signal_pb2_grpc
from tests.rule_server.script import plain_assessment
from tests.support import running


class ScriptedSignalServer(signal_pb2_grpc.SignalServiceServicer):
    """Answers each query with the first part of its script that returns something, and otherwise with nothing."""

    def __init__(self):
        self.script = []
        self.duration_ms = 0
        self.batches = []
        self.server = grpc.server(ThreadPoolExecutor(4))
        signal_pb2_grpc.add_SignalServiceServicer_to_server(self, self.server)
        health_pb2_grpc.add_HealthServicer_to_server(health.HealthServicer(), self.server)
        self.address = f"127.0.0.1:{self.server.add_insecure_port('127.0.0.1:0')}"
        self.server.start()

    def Read(self, requests, context):
        next(requests)
        yield signal_pb2.ReadResponse(opened={"stretches": [{"end_ms": self.duration_ms}]})
        for request in requests:
            self.batches.append(list(request.queries.queries))
            answers = [next(filter(None, (part(query) for part in self.script)), {}) for query in self.batches[-1]]
            yield signal_pb2.ReadResponse(answers={"answers": answers})


class RuleServer:
    def __init__(self, signal, address, client):
        self.signal = signal
        self.address = address
        self._client = client

    def recognize(self, duration_ms, *script, explain=True, **options):
        self.signal.script = (*script, plain_assessment)
        self.signal.duration_ms = duration_ms
        self.signal.batches = []
        return self._client.recognize(np.zeros(160), sample_rate_hz=16000, explain=explain, **options)


@contextmanager
def _rule_server(*arguments):
    signal = ScriptedSignalServer()
    command = [sys.executable, "-m", "rule_server", "--port=0", f"--signal-server={signal.address}", *arguments]
    try:
        with running(*command) as (_, address), Client(address) as client:
            yield RuleServer(signal, address, client)
    finally:
        signal.server.stop(0)


@pytest.fixture(scope="session")
def start_rule_server():
    return _rule_server


@pytest.fixture(scope="session")
def rules():
    with _rule_server() as server:
        yield server
