import json
import os
import sys
from contextlib import ExitStack
from itertools import count

import pytest

from benchmarks.common.watching import scrape
from sonayomi_wire.connecting import connect, is_serving
from tests.support import running, wait_until


class Server:
    """One real server process, with its log and its metrics."""

    def __init__(self, stack, log, package, *arguments, **variables):
        self._log = log
        command = [sys.executable, "-m", package, "--port=0", "--metrics-port=0", *arguments]
        options = {"stderr": stack.enter_context(log.open("w")), "env": os.environ | variables}
        self.process, self.address = stack.enter_context(running(*command, **options))

    def is_serving(self, **options):
        with connect(self.address, **options) as channel:
            return is_serving(channel, timeout_seconds=0.5)

    def ready(self, **options):
        wait_until(lambda: self.is_serving(**options))
        return self

    def events(self, name):
        """It fails on any line that is not JSON."""
        lines = self._log.read_text().split("\n")[:-1]
        return [entry for entry in map(json.loads, lines) if entry["event"] == name]

    def statuses(self):
        return [entry["status"] for entry in self.events("request")]

    def metric(self, name):
        return scrape(self.events("listening")[0]["metrics_port"])[name]

    def wait_for_requests(self, number):
        wait_until(lambda: self.metric("sonayomi_requests_in_hand") == number)


def _starter(folder):
    numbers = count()
    with ExitStack() as stack:
        yield lambda *arguments, **variables: Server(stack, folder / f"{next(numbers)}.log", *arguments, **variables)


@pytest.fixture
def start(tmp_path_factory):
    yield from _starter(tmp_path_factory.mktemp("logs"))


@pytest.fixture(scope="module")
def start_for_module(tmp_path_factory):
    yield from _starter(tmp_path_factory.mktemp("logs"))


@pytest.fixture(scope="module")
def signal_server(start_for_module):
    return start_for_module("signal_server").ready()
