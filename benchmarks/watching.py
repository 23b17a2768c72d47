"""Watches running servers from outside: their metrics, and their memory."""

import json
import subprocess
import sys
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
                yield Served(address, {event["server"]: event["metrics_port"] for event in events})
            finally:
                process.terminate()


def run_watched(*arguments: object, stdin: IO[bytes] | None = None) -> tuple[float, int]:
    """Run a command. Return its seconds, and the most megabytes that any one of its processes held."""
    started, peak_bytes = time.perf_counter(), 0
    command: Sequence[str] = [*COMMAND, *map(str, arguments)]
    process = psutil.Popen(command, stdin=stdin, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak_bytes = max(peak_bytes, *(each.memory_info().rss for each in (process, *process.children())))
        with suppress(psutil.TimeoutExpired):
            process.wait(0.1)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started, round(peak_bytes / 1e6)
