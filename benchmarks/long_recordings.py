"""Sentences joined into one file, beside the same sentences apart."""

import json
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.page import Bench, table
from benchmarks.watching import run_watched
from rule_server.language import load_language
from signal_server.arrays import SAMPLE_RATE_HZ
from sonayomi.evaluation.phone_errors import fold

_LANGUAGE = load_language("ja")


def _edit_distance(reference: Sequence[str], answer: Sequence[str]) -> int:
    """A row at a time: an hour has 30,000 phonemes."""
    given, offsets = np.array(answer), np.arange(len(answer) + 1)
    row, differs = offsets, {symbol: given != symbol for symbol in set(reference)}
    for wanted in reference:
        entered = np.concatenate([row[:1] + 1, np.minimum(row[:-1] + differs[wanted], row[1:] + 1)])
        row = np.minimum.accumulate(entered - offsets) + offsets
    return int(row[-1])


def _error_rate(reference: Sequence[str], results: Path) -> str:
    heard = [
        each["phoneme"] for path in sorted(results.iterdir()) for each in json.loads(path.read_bytes())["phonemes"]
    ]
    wanted, given = ([symbol for _, symbol in fold(each, _LANGUAGE)] for each in (reference, heard))
    return f"{100 * _edit_distance(wanted, given) / len(wanted):.1f}"


def _words_across(result: Path, joins_seconds: Sequence[float]) -> int:
    words = (word for word in json.loads(result.read_bytes())["words"] if word["end"] - word["start"] > 0.1)
    return sum(len(set(np.searchsorted(joins_seconds, (w["start"] + 0.05, w["end"] - 0.05)))) > 1 for w in words)


def long_recordings(bench: Bench) -> str:
    entries = bench.entries("ja-sentences") + bench.entries("ja-sentences", "dev")
    once = [(entry, soundfile.read(entry.audio, dtype="int16")[0]) for entry in entries]
    rows = []
    for minutes, is_apart in ((60, True), (6, False), (60, False)):
        joins = np.cumsum([len(samples) for _, samples in once * 5]) / SAMPLE_RATE_HZ
        parts = (once * 5)[: int(np.searchsorted(joins, 60 * minutes)) + 1]
        with tempfile.TemporaryDirectory() as folder:
            (inputs := Path(folder, "in")).mkdir()
            for number, group in enumerate([[part] for part in parts] if is_apart else [parts]):
                soundfile.write(inputs / f"{number:04}.flac", np.concatenate([x for _, x in group]), SAMPLE_RATE_HZ)
                (inputs / f"{number:04}.txt").write_text("\n".join(entry.text for entry, _ in group), encoding="utf-8")
            for command in ("recognize", "align"):
                results = Path(folder, command)
                seconds, megabytes = run_watched(command, inputs, "--format=json", "--output-dir", results)
                error_rate = _error_rate([phone for entry, _ in parts for phone in entry.phones], results)
                across = (
                    _words_across(results / "0000.json", joins.tolist())
                    if command == "align" and not is_apart
                    else None
                )
                name = f"`{command}`, {minutes} minutes in {f'{len(parts)} files' if is_apart else 'one file'}"
                rows.append(
                    [name, f"{seconds:.1f}", round(joins[len(parts) - 1] / seconds), megabytes, error_rate, across]
                )
    header = ["Seconds", "Times real time", "Largest process, MB", "Phone error rate", "Words across a join"]
    return table(["", *header], sorted(rows, key=lambda row: str(row[0]).startswith("`align")))
