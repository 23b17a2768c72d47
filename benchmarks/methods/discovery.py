"""Discovery on the digits: its words, and how its phonemes agree with the true ones."""

import re
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.stats import entropy
from scipy.stats.contingency import crosstab

from benchmarks.common.page import Bench, rewrite, table
from benchmarks.common.watching import COMMAND
from benchmarks.methods.common import labelled
from rule_server.languages.language import PAUSE
from signal_server.features.filterbank import FRAME_MS
from signal_server.papers.discovery.takes import Take
from sonayomi import Client, WordSearch
from sonayomi.annotations.labels import read_textgrid
from sonayomi.annotations.manifest import Entry
from sonayomi.training.word_takes import read_takes

_TAKES_SHOWN = 20  # of each speaker's 25
_TRAINING_STEPS = 200


def is_shown(entry: Entry) -> bool:
    return int(entry.id.rpartition("_")[2]) < _TAKES_SHOWN


def write_manifest(bench: Bench, path: Path) -> None:
    """`dev` is other takes by the known speakers, and `test` is unseen speakers."""
    rows = [(entry, "train" if is_shown(entry) else "dev") for entry in bench.entries("en-digits", "train")]
    rows += [(entry, "test") for entry in bench.entries("en-digits")]
    lines = (f"{entry.id}\t{entry.audio}\t{entry.speaker}\t{split}\t{entry.text}\n" for entry, split in rows)
    path.write_text("id\taudio\tspeaker\tsplit\ttext\n" + "".join(lines), encoding="utf-8")


def _at_frames(take: Take, segments: Sequence[tuple[str, float, float]]) -> list[str]:
    times = (take.first_frame + np.arange(len(take.cepstra)) + 0.5) * FRAME_MS / 1000
    boundaries = [end for _, _, end in segments[:-1]]
    return [segments[place][0] for place in np.searchsorted(boundaries, times)]


def _agreement(true: np.ndarray, found: np.ndarray) -> list[object]:
    counts = crosstab(true, found).count
    own = entropy(counts.sum(axis=1))
    other = entropy(counts.sum(axis=0))
    information = 2 * (own + other - entropy(counts.ravel())) / (own + other)
    purity = 100 * counts.max(axis=0).sum() / counts.sum()
    inverse_purity = 100 * counts.max(axis=1).sum() / counts.sum()
    return [counts.shape[1], f"{information:.2f}", f"{purity:.0f}%", f"{inverse_purity:.0f}%"]


def _trained_accuracies(bench: Bench, folder: Path) -> list[str]:
    command = [
        *COMMAND,
        "train",
        str(folder / "manifest.tsv"),
        f"--output-dir={folder}/model",
        f"--steps={_TRAINING_STEPS}",
    ]
    subprocess.run(command, check=True, capture_output=True)
    search = WordSearch(vocabulary=folder / "dictionary.tsv")
    with Client(model=folder / "model") as client:

        def is_right(entry: Entry) -> bool:
            hypotheses = client.recognize(entry.audio, language="discovered", search=search).hypotheses
            return [each.text for each in hypotheses] == [entry.text]

        known = [entry for entry in bench.entries("en-digits", "train") if not is_shown(entry)]
        return [f"{np.mean(list(map(is_right, each))):.1%}" for each in (known, bench.entries("en-digits"))]


def discovery(bench: Bench) -> str:
    everything = zip(bench.entries("en-digits", "train"), labelled(bench, "en-digits", "train"), strict=True)
    entries, examples = zip(*(pair for pair in everything if is_shown(pair[0])), strict=True)
    takes = read_takes(bench.manifest("en-digits"), entries)
    with tempfile.TemporaryDirectory() as name:
        manifest = Path(name, "digits.tsv")
        write_manifest(bench, manifest)
        started = time.perf_counter()
        printed = subprocess.check_output([*COMMAND, "discover", str(manifest), f"--output-dir={name}"], text=True)
        seconds = time.perf_counter() - started
        grids = [read_textgrid(Path(name, "labels", f"{entry.id}.TextGrid")) for entry in entries]
        trained = _trained_accuracies(bench, Path(name))
    print(printed)
    labels = ([(each.unit, each.start_seconds, each.end_seconds) for each in example.labels] for example in examples)
    true = np.concatenate(list(map(_at_frames, takes, labels)))
    found = np.concatenate(list(map(_at_frames, takes, grids)))
    is_spoken = true != PAUSE
    ours = _agreement(true[is_spoken], found[is_spoken])
    frames = np.vstack([take.cepstra for take in takes])
    _, clusters = kmeans2(frames, len(set(found)), 30, minit="++", seed=0)
    accuracies = re.findall(r"([\d.]+%) of \d+ takes in", printed)
    rows: list[list[object]] = [
        [f"`discover`, in {seconds:.0f} s", *accuracies, *ours],
        [f"Then `train --steps {_TRAINING_STEPS}` and `recognize`", *trained, *[None] * 4],
        ["k-means on the same frames", None, None, *_agreement(true[is_spoken], clusters[is_spoken])],
    ]
    header = [
        "Words: known speakers",
        "Words: unseen speakers",
        "Units",
        "Mutual information",
        "Purity",
        "Inverse purity",
    ]
    return table(["", *header], rows)


if __name__ == "__main__":
    rewrite((discovery,), __doc__)
