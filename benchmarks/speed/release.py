"""One word's delay, beside the same word in the last release, which is taken from the repository's history."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import soundfile

from benchmarks.common.page import Bench, table
from sonayomi.annotations.manifest import Entry

_RELEASE = "34b2e84"
_ROUNDS = 5
_CHECKOUT = Path(__file__).parents[2]
_WARM_PROGRAM = """
import statistics, sys, time
from sonayomi import Client

def seconds(path):
    started = time.perf_counter()
    client.recognize(path)
    return time.perf_counter() - started

with Client() as client:
    list(map(seconds, sys.argv[1:11]))
    print(statistics.median(map(seconds, sys.argv[1:])))
"""


def one_second_words(bench: Bench) -> list[Entry]:
    return [entry for entry in bench.entries("ja-words") if abs(soundfile.info(entry.audio).duration - 1) < 0.1]


def _python_in(source: Path, *arguments: object) -> str:
    """Both sides keep their bytecode, as an installed package does."""
    environment = {**os.environ, "PYTHONPATH": f"{source}{os.pathsep}{source / 'proto'}", "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=source, env=environment, check=True, capture_output=True, text=True).stdout


def _cold_and_warm_seconds(source: Path, words: Sequence[Entry]) -> tuple[float, float]:
    started = time.perf_counter()
    _python_in(source, "-m", "sonayomi", "recognize", words[0].audio)
    cold_seconds = time.perf_counter() - started
    return cold_seconds, float(_python_in(source, "-c", _WARM_PROGRAM, *(word.audio for word in words)))


def beside_the_release(bench: Bench) -> str:
    words = one_second_words(bench)
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", _RELEASE], cwd=_CHECKOUT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        sources = _CHECKOUT, Path(folder)
        for source in sources:
            _python_in(source, "-m", "sonayomi", "recognize", words[0].audio)  # compiles the inner loops
        rounds = [[_cold_and_warm_seconds(source, words) for source in sources] for _ in range(_ROUNDS)]
    names = "From a cold start to the answer", f"On a warm server, median of {len(words)} words"
    rows = []
    for kind, name in enumerate(names):
        now, then = (statistics.median(each[side][kind] for each in rounds) for side in (0, 1))
        rows.append([name, f"{1000 * now:,.0f}", f"{1000 * then:,.0f}", f"{now / then:.2f}"])
    return table(["A one-second word, ms", "This version", f"Release {_RELEASE}", "Ratio"], rows)
