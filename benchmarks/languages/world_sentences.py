"""Measures languages that the IPA network never heard: alignment from their text, recognition, and adaptation.

The reference phones are model-labelled by eSpeak NG, so recognition is agreement with them and not accuracy.
"""

import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import soundfile

from benchmarks.common.page import Bench, rewrite, table
from rule_server.for_training import PAUSE, units_in
from sonayomi import Client, SonayomiError
from sonayomi.annotations.manifest import Entry, read_rows
from sonayomi.evaluation.phone_errors import align

_SET = "world-sentences"
_ADAPTED_LANGUAGE = "et"  # it has the most speech


def _by_language(bench: Bench) -> dict[str, list[Entry]]:
    code_of = {row["id"]: row["language"] for _, row in read_rows(bench.manifest(_SET), ["id", "language"])}
    entries = defaultdict(list)
    for entry in bench.entries(_SET):
        entries[code_of[entry.id]].append(entry)
    return dict(sorted(entries.items()))


def _units(phones: Iterable[str]) -> list[str]:
    return [unit for phone in phones if phone != PAUSE for unit in units_in(phone)]


def _errors_and_units(client: Client, entries: Sequence[Entry]) -> tuple[int, int]:
    """Substitutions, deletions and insertions, and the length of the reference, both in the network's units."""
    errors = 0
    total = 0
    for entry in entries:
        wanted = _units(entry.phones)
        heard = _units(each.phoneme for each in client.recognize(entry.audio, language="ipa").phonemes)
        errors += sum(
            one is None or other is None or wanted[one] != heard[other] for one, other in align(wanted, heard)
        )
        total += len(wanted)
    return errors, total


def _percent(part: int, whole: int) -> str:
    return f"{100 * part / whole:.1f}%"


def _aligns(client: Client, entry: Entry, code: str) -> bool:
    """A refused transcript is named. Any other failure ends the run."""
    try:
        client.align(entry.audio, entry.text, language=code)
    except SonayomiError as error:
        if "does not match" not in str(error):
            raise
        print(f"{entry.id}: {error}", file=sys.stderr)
        return False
    return True


def world_sentences(bench: Bench) -> str:
    counts = {}
    for code, entries in _by_language(bench).items():
        aligned = sum(_aligns(bench.client, entry, code) for entry in entries)
        counts[f"`{code}`"] = [len(entries), aligned, *_errors_and_units(bench.client, entries)]
    counts["All"] = [sum(column) for column in zip(*counts.values(), strict=True)]
    rows = (
        [name, sentences, _percent(aligned, sentences), _percent(units - errors, units)]
        for name, (sentences, aligned, errors, units) in counts.items()
    )
    return table(["Language", "Sentences", "Aligned from text", "Recognition: agreement"], rows)


def _adapt(entries: Sequence[Entry], folder: Path) -> Path:
    rows = "".join(f"{each.id}\t{each.audio}\t{each.speaker}\t{' '.join(each.phones)}\n" for each in entries)
    manifest = folder / "manifest.tsv"
    model = folder / "model"
    manifest.write_text(f"id\taudio\tspeaker\tphones\n{rows}", encoding="utf-8")
    command = [sys.executable, "-m", "sonayomi", "train", str(manifest), "--from=ipa", f"--output-dir={model}"]
    subprocess.run(command, check=True)
    return model


def ipa_adaptation(bench: Bench) -> str:
    entries = _by_language(bench)[_ADAPTED_LANGUAGE]
    speakers = sorted({entry.speaker for entry in entries})
    taught_speakers = speakers[::2]
    held_out_speakers = speakers[1::2]
    taught = [entry for entry in entries if entry.speaker in taught_speakers]
    held_out = [entry for entry in entries if entry.speaker in held_out_speakers]
    errors_before, units = _errors_and_units(bench.client, held_out)
    with tempfile.TemporaryDirectory() as folder, Client(model=_adapt(taught, Path(folder))) as adapted:
        errors_after, _ = _errors_and_units(adapted, held_out)
    seconds = round(sum(soundfile.info(entry.audio).duration for entry in taught))
    row = [
        f"`{_ADAPTED_LANGUAGE}`",
        f"{len(taught_speakers)} speakers, {seconds} s",
        f"{len(held_out_speakers)} speakers, {units} units",
        _percent(units - errors_before, units),
        _percent(units - errors_after, units),
    ]
    return table(["Language", "Adapted on", "Held out", "Agreement before", "After"], [row])


if __name__ == "__main__":
    rewrite((world_sentences, ipa_adaptation), __doc__)
