"""Sentences joined into one file, beside the same sentences apart."""

import json
import tempfile
from bisect import bisect_left
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common.page import Bench, table
from benchmarks.common.watching import run_watched
from rule_server.languages.loading import load_language
from signal_server.features.arrays import SAMPLE_RATE_HZ
from sonayomi.annotations.manifest import Entry
from sonayomi.evaluation.phone_errors import fold

_LANGUAGE = load_language("ja")
_FORMS = ((60, "apart"), (60, "one file"), (6, "one file"))
_RUNS = [*(("recognize", *form) for form in (*_FORMS, (6, "live"))), *(("align", *form) for form in _FORMS)]


def _edit_distance(reference: Sequence[str], answer: Sequence[str]) -> int:
    """A row at a time: an hour has 30,000 phonemes."""
    given = np.array(answer)
    offsets = np.arange(len(answer) + 1)
    row = offsets
    differs = {symbol: given != symbol for symbol in set(reference)}
    for wanted in reference:
        entered = np.concatenate([row[:1] + 1, np.minimum(row[:-1] + differs[wanted], row[1:] + 1)])
        row = np.minimum.accumulate(entered - offsets) + offsets
    return int(row[-1])


def _error_rate(reference: Sequence[str], results: Path) -> str:
    heard = [
        each["phoneme"] for path in sorted(results.glob("*.json")) for each in json.loads(path.read_bytes())["phonemes"]
    ]
    wanted, given = ([symbol for _, symbol in fold(each, _LANGUAGE)] for each in (reference, heard))
    return f"{100 * _edit_distance(wanted, given) / len(wanted):.1f}"


def _words_across(result: Path, joins_seconds: Sequence[float]) -> int:
    words = (word for word in json.loads(result.read_bytes())["words"] if word["end"] - word["start"] > 0.1)
    across = 0
    for word in words:
        inner_span = (word["start"] + 0.05, word["end"] - 0.05)
        first_sentence, last_sentence = np.searchsorted(joins_seconds, inner_span)
        if first_sentence != last_sentence:
            across += 1
    return across


def _write_inputs(folder: Path, groups: Sequence[Sequence[tuple[Entry, np.ndarray]]]) -> None:
    folder.mkdir()
    for number, group in enumerate(groups):
        soundfile.write(folder / f"{number:04}.wav", np.concatenate([samples for _, samples in group]), SAMPLE_RATE_HZ)
        (folder / f"{number:04}.txt").write_text("\n".join(entry.text for entry, _ in group), encoding="utf-8")


def long_recordings(bench: Bench) -> str:
    entries = bench.entries("ja-sentences") + bench.entries("ja-sentences", "dev")
    sentences = [(entry, soundfile.read(entry.audio, dtype="int16")[0]) for entry in entries] * 5
    joins = (np.cumsum([len(samples) for _, samples in sentences]) / SAMPLE_RATE_HZ).tolist()
    rows = []
    for command, minutes, form in _RUNS:
        parts = sentences[: bisect_left(joins, 60 * minutes) + 1]
        with tempfile.TemporaryDirectory() as folder:
            inputs = Path(folder, "in")
            results = Path(folder, "out")
            _write_inputs(inputs, [[part] for part in parts] if form == "apart" else [parts])
            with (inputs / "0000.wav").open("rb") as first:
                options = ("-" if form == "live" else inputs, "--format=json", "--output-dir", results)
                seconds, megabytes = run_watched(command, *options, stdin=first)
            error_rate = _error_rate([phone for entry, _ in parts for phone in entry.phones], results)
            across = _words_across(results / "0000.json", joins) if (command, form) == ("align", "one file") else None
        speed = round(joins[len(parts) - 1] / seconds)
        rows.append([f"`{command}`, {minutes} minutes, {form}", f"{seconds:.1f}", speed, megabytes, error_rate, across])
    header = ["", "Seconds", "Times real time", "Largest process, MB", "Phone error rate", "Words across a join"]
    return table(header, rows)
