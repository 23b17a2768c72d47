"""Helpers that more than one folder of tests needs."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from queue import SimpleQueue

import numpy as np
import pytest
import soundfile
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

ROOT = Path(__file__).resolve().parent.parent
SAMPLE = ROOT / "samples" / "synthetic-akai-tsuki.flac"
SAMPLE_PHONEMES = ["pau", "a", "k", "a", "i", "ts", "U", "k", "i", "pau"]
SAMPLE_UNITS = [phoneme.lower() for phoneme in SAMPLE_PHONEMES]  # the networks do not hear devoicing
COMMAND = [sys.executable, "-m", "sonayomi"]
PATIENCE_SECONDS = 120  # only so that a hang ends: no test judges speed


def missing(reason):
    if os.environ.get("SONAYOMI_REQUIRE_ALL"):
        pytest.fail(reason)
    pytest.skip(reason)


def tool(name):
    return shutil.which(name) or missing(f"{name} is not installed")


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return result


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


def run_command(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False, **options)


@contextmanager
def running(*command, **options):
    """Start a server, and yield the process and the address that it prints."""
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True, **options)
    try:
        line = process.stdout.readline()
        assert line.startswith("listening on "), line
        yield process, line.split()[-1]
    finally:
        process.kill()
        process.communicate()


def listed_services(channel):
    request = reflection_pb2.ServerReflectionRequest(list_services="")
    reply = next(reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo(iter([request])))
    return {service.name for service in reply.list_services_response.service}


def symbols(reading):
    return [phoneme.phoneme for phoneme in reading.phonemes]


def assert_tiles(reading, seconds):
    phonemes = reading.phonemes
    assert phonemes[0].start == 0
    assert phonemes[-1].end == pytest.approx(seconds, abs=1e-3)
    assert [phoneme.end for phoneme in phonemes[:-1]] == [phoneme.start for phoneme in phonemes[1:]]
    assert all(phoneme.start < phoneme.end and 0 <= phoneme.certainty <= 1 for phoneme in phonemes)
    assert all(phoneme.start * 400 == pytest.approx(round(phoneme.start * 400)) for phoneme in phonemes)


def spoken(times=1, *, pause_seconds=0.0):
    """The sample as 16-bit samples at 16 kHz, again and again, over a little noise."""
    speech = np.tile(np.concatenate([soundfile.read(SAMPLE)[0], np.zeros(round(16000 * pause_seconds))]), times)
    return (20_000 * speech + np.random.default_rng(0).normal(0, 10, len(speech))).astype("<i2")


class LiveCall:
    """A stream that stays open until it is ended."""

    def __init__(self, client, **options):
        self._pieces = SimpleQueue()
        self.parts = client.stream(iter(self._pieces.get, None), sample_rate_hz=16000, **options)

    def say(self):
        self._pieces.put(spoken(pause_seconds=0.7).tobytes())
        return next(self.parts)

    def end(self):
        self._pieces.put(None)
        return list(self.parts)


def loop_occupancy(likelihoods, transitions):
    """The plain forward-backward algorithm, as a reference."""
    forward = likelihoods.copy()
    backward = np.ones_like(likelihoods)
    for frame in range(1, len(likelihoods)):
        forward[frame] *= forward[frame - 1] @ transitions
        backward[-1 - frame] = transitions @ (backward[-frame] * likelihoods[-frame])
    return forward * backward / (forward * backward).sum(axis=1, keepdims=True)
