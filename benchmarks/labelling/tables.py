"""Measures alignment, English, audio forms and adaptation, and rewrites the tables of the labelling results page."""

import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import soundfile

from benchmarks.common.audio_forms import FORMS
from benchmarks.common.page import Bench, evaluate, rewrite, table
from benchmarks.common.trials import flat_scores
from rule_server.for_clients import load_language
from sonayomi import Client, SonayomiError
from sonayomi.annotations.manifest import Entry, read_manifest
from sonayomi.evaluation.run import Evaluation

_COMPARED = {"Default": "best-path", "`network-only`": "network-only"}
_BOUNDARIES = ("mean_ms", "within_10ms", "within_20ms", "within_50ms")
_BOUNDARY_HEADER = ["Mean error, ms", "Within 10 ms", "Within 20 ms", "Within 50 ms"]
_ADAPTED_SPEAKERS = {"ja-sentences": "cv015", "ja-words-new-voices": "kanjialive"}


def score_timit(
    client: Client, corpus: Path, integration: str, *, aligning: bool, split: str = "test"
) -> dict[str, float]:
    """As `sonayomi evaluate --language en` reports it. Any file that fails ends the run."""

    def fail(error: SonayomiError) -> None:
        raise error

    language = load_language("en")
    evaluation = Evaluation(corpus / "en-timit/manifest.tsv", split=split, language=language)
    report = evaluation.run(client, language=language, integration=integration, on_failure=fail, aligning=aligning)
    return flat_scores(report)


def english(bench: Bench) -> str:
    rows = []
    for label, integration in _COMPARED.items():
        aligned, recognised = (
            score_timit(bench.client, bench.corpus, integration, aligning=each) for each in (True, False)
        )
        rows.append([label, *(aligned[key] for key in _BOUNDARIES), recognised["error_rate"]])
    return table(["", *_BOUNDARY_HEADER, "Recognition: phone error rate"], rows)


def japanese(bench: Bench) -> str:
    rows = []
    for name in ("ja-words", "ja-words-new-voices", "ja-sentences"):
        for label, integration in _COMPARED.items():
            found = evaluate(bench.client, bench.manifest(name), integration, aligning=True)
            boundaries = (found["boundaries"]["all"][key] for key in _BOUNDARIES)
            rows.append(
                [f"{name}: {label}", "{failed_files} of {files}".format(**found), found["error_rate"], *boundaries]
            )
    return table(["", "Refused", "Phones that differ", *_BOUNDARY_HEADER], rows)


def _write_manifest(folder: Path, rows: Iterable[tuple[Entry, Path, str]]) -> Path:
    lines = (f"{entry.id}\t{audio}\t{split}\t{' '.join(entry.phones)}\n" for entry, audio, split in rows)
    (folder / "manifest.tsv").write_text("id\taudio\tsplit\tphones\n" + "".join(lines), encoding="utf-8")
    return folder / "manifest.tsv"


def audio_forms(bench: Bench) -> str:
    entries = read_manifest(bench.manifest("ja-words-new-voices"), split="test")
    clean = [soundfile.read(entry.audio)[0] for entry in entries]
    rates = {}
    with tempfile.TemporaryDirectory() as folder:
        manifest = _write_manifest(Path(folder), ((entry, Path(entry.id), "test") for entry in entries))
        for name, encode in FORMS.items():
            for entry, samples in zip(entries, clean, strict=True):
                Path(folder, entry.id).write_bytes(encode(samples))
            rates[name] = evaluate(bench.client, manifest)["error_rate"]
    return table(
        ["Form", "Phone error rate", "Points lost"], ([n, r, f"{r - rates['Clean']:+.1f}"] for n, r in rates.items())
    )


def adaptation(bench: Bench) -> str:
    rows = []
    for name, speaker in _ADAPTED_SPEAKERS.items():
        entries = [entry for entry in read_manifest(bench.manifest(name), split="test") if entry.speaker == speaker]
        with tempfile.TemporaryDirectory() as folder:
            halves = ((entry, entry.audio, "test" if n % 2 else "train") for n, entry in enumerate(entries))
            manifest = _write_manifest(Path(folder), halves)
            model = Path(folder, "model")
            command = [sys.executable, "-m", "sonayomi", "train", str(manifest), "--from=ja", f"--output-dir={model}"]
            subprocess.run(command, check=True, capture_output=True)
            with Client(model=model) as adapted:
                before = evaluate(bench.client, manifest)
                after = evaluate(adapted, manifest)
        seconds = round(sum(soundfile.info(entry.audio).duration for entry in entries[::2]))
        rows.append([f"{name}: {speaker}", seconds, before["phones"], before["error_rate"], after["error_rate"]])
    return table(["Speaker", "Seconds to adapt on", "Phones held out", "Error rate before", "After"], rows)


if __name__ == "__main__":
    rewrite((english, japanese, audio_forms, adaptation), __doc__)
