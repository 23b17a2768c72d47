"""Watches running servers from outside: their metrics, and their memory."""

import json
import subprocess
import sys
import threading
import time
import urllib.request
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, NamedTuple

import psutil
from prometheus_client.parser import text_string_to_metric_families

from sonayomi_wire.connecting import LISTENING_PREFIX

COMMAND = [sys.executable, "-m", "sonayomi"]


def scrape(port: int) -> Counter[str]:
    """Each sample's name is followed by its labels' values."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://127.0.0.1:{port}/metrics") as response:
        samples = [
            each for family in text_string_to_metric_families(response.read().decode()) for each in family.samples
        ]
    return Counter({" ".join((each.name, *each.labels.values())): each.value for each in samples})


class Served(NamedTuple):
    address: str
    metrics_ports: dict[str, int]  # of the "rule" and the "signal" server
    process_id: int


@contextmanager
def serving() -> Iterator[Served]:
    with TemporaryDirectory() as folder, (log := Path(folder, "log")).open("wb") as errors:
        command = [*COMMAND, "serve", "--port=0", "--metrics-port=0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as process:
            try:
                assert process.stdout
                address = process.stdout.readline().removeprefix(LISTENING_PREFIX).strip()
                events = [
                    json.loads(line) for line in log.read_text(encoding="utf-8").splitlines() if '"listening"' in line
                ]
                yield Served(address, {event["server"]: event["metrics_port"] for event in events}, process.pid)
            finally:
                process.terminate()


class MemoryWatch:
    """Notes the most that a process, or any one of its children, holds."""

    def __init__(self, process_id: int) -> None:
        self.peak_megabytes = 0
        self._process = psutil.Process(process_id)
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._watch)

    def __enter__(self) -> "MemoryWatch":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def _watch(self) -> None:
        while not self._ended.wait(0.05):
            with suppress(psutil.NoSuchProcess):
                held_bytes = max(each.memory_info().rss for each in (self._process, *self._process.children()))
                self.peak_megabytes = max(self.peak_megabytes, round(held_bytes / 1e6))


def run_watched(*arguments: object, stdin: IO[bytes] | None = None) -> tuple[float, int]:
    """Run a command. Return its seconds, and the most megabytes that any one of its processes held."""
    started = time.perf_counter()
    command: Sequence[str] = [*COMMAND, *map(str, arguments)]
    process = subprocess.Popen(command, stdin=stdin, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    with MemoryWatch(process.pid) as watch:
        if process.wait():
            raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started, watch.peak_megabytes
