"""Times the command line from a cold start: on one word, and on the test split of ja-words."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from sonayomi.manifest import read_manifest

_COLD_STARTS = 5


def _recognize(paths: Sequence[Path]) -> tuple[float, float]:
    """Return the seconds that the command took, and the seconds of audio that it read."""
    started = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-m", "sonayomi", "recognize", "--format=json", *paths])
    return time.perf_counter() - started, sum(json.loads(line)["duration"] for line in output.splitlines())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    entries = read_manifest(parser.parse_args().corpus / "ja-words" / "manifest.tsv", split="test")
    paths = [entry.audio for entry in entries]
    print(f"{os.cpu_count()} cores")
    cold_seconds = statistics.median(_recognize(paths[:1])[0] for _ in range(_COLD_STARTS))
    print(f"cold start to the answer for one word: {cold_seconds:.1f} s (median of {_COLD_STARTS})")
    seconds, audio_seconds = _recognize(paths)
    print(f"{audio_seconds:.0f} s of words in {seconds:.1f} s: {audio_seconds / seconds:.1f} times real time")


if __name__ == "__main__":
    main()
