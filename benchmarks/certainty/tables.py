"""Measures how well certainty finds the mistakes, and rewrites the tables and the curve of the certainty page."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from random import Random

from matplotlib.figure import Figure

from benchmarks.common.intervals import interval
from benchmarks.common.page import argument_parser, replace_table, table
from rule_server.languages.language import PAUSE
from rule_server.languages.loading import load_language
from sonayomi import Client, InputError
from sonayomi.corpus.corpora import Item, LabelledCorpus
from sonayomi.corpus.ordered import map_in_order
from sonayomi.evaluation.marks import (
    auroc,
    calibration_error,
    label_marks,
    share_found,
    start_marks,
    swap_marks,
    with_swaps,
)

Marks = list[tuple[float, bool]]
_DRAWS = 200


class CertaintyTrials:
    """Each method gives the marks of each file. A refused transcript has none."""

    def __init__(self, client: Client, corpus: Path, split: str) -> None:
        self._client = client
        self._corpus = corpus
        self._split = split

    def recognised(self, integration: str | None = None) -> list[Marks]:
        language = load_language("ja")

        def marks(item: Item) -> Marks:
            heard = self._client.recognize(item.entry.audio, integration=integration).phonemes
            return [(each.certainty, right) for each, right in label_marks(heard, item.entry.phones, language)]

        return self._for_each("ja-sentences", "ja", marks)

    def swapped(self) -> list[Marks]:
        """In the phones that people heard."""
        language = load_language("en")

        def marks(item: Item) -> Marks:
            said = [label.phoneme for label in item.labels or () if label.phoneme != PAUSE]
            given = with_swaps(said, language, Random(item.entry.id))
            aligned = self._client.align(item.entry.audio, phonemes=given, phonemic=True, language="en").phonemes
            return [(each.certainty, right) for each, right in swap_marks(aligned, given, said)]

        return self._for_each("en-timit", "en", marks)

    def starts(self, name: str, code: str) -> list[Marks]:
        language = load_language(code)

        def marks(item: Item) -> Marks:
            entry = item.entry
            labels = item.labels or ()
            said = entry.phones or [label.phoneme for label in labels if label.phoneme != PAUSE]
            if code == "en":
                reading = self._client.align(entry.audio, entry.text, language=code)
            else:
                reading = self._client.align(entry.audio, phonemes=said, phonemic=language.is_open, language=code)
            return [(each.start_certainty, right) for each, right in start_marks(reading.phonemes, labels, language)]

        return self._for_each(name, code, marks)

    def _for_each(self, name: str, code: str, marks: Callable[[Item], Marks]) -> list[Marks]:
        items = LabelledCorpus(self._corpus / name / "manifest.tsv", load_language(code)).read(self._split)
        files = []
        for _, found in map_in_order(marks, items):
            if not isinstance(found, InputError):
                if isinstance(found, Exception):
                    raise found
                files.append(found)
        return files


def pooled(files: Iterable[Marks]) -> Marks:
    return [mark for marks in files for mark in marks]


def _row(files: Sequence[Marks]) -> list[object]:
    marks = pooled(files)
    low, high = interval(files, lambda drawn: auroc(pooled(drawn)) or 0.5, draws=_DRAWS)
    wrong = sum(not right for _, right in marks) / len(marks)
    found = share_found(marks, share_checked=0.1)
    ranking = f"{auroc(marks):.3f} ({low:.3f} to {high:.3f})"
    return [len(marks), f"{wrong:.1%}", ranking, f"{calibration_error(marks):.3f}", f"{found:.0%}"]


def _curve(trials: dict[str, list[Marks]], path: Path) -> None:
    figure = Figure((5.5, 3.6), layout="constrained")
    shares = range(101)
    axes = figure.add_subplot(xlabel="Boundaries checked, least certain first, %", ylabel="Bad boundaries found, %")
    for name, files in trials.items():
        found = (share_found(pooled(files), share_checked=share / 100) or 0.0 for share in shares)
        axes.plot(shares, [100 * each for each in found], label=name.removeprefix("Starts: "))
    axes.plot((0, 100), (0, 100), ":", color="grey", label="checking at random")
    axes.set(xlim=(0, 100), ylim=(0, 100))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--split", default="test", help="with any other, the table is only printed")
    arguments = parser.parse_args()
    with Client() as client:
        trials = CertaintyTrials(client, arguments.corpus.resolve(), arguments.split)
        labels = {
            "Recognised Japanese sentences": trials.recognised(),
            "The same, `network-only`": trials.recognised("network-only"),
            "Aligned English, one phoneme in twelve swapped": trials.swapped(),
        }
        starts = {
            "Starts: English sentences": trials.starts("en-timit", "en"),
            "Starts: words in unseen languages": trials.starts("world-words", "ipa"),
            "Starts: Japanese songs, one singer": trials.starts("ja-songs", "ja"),
        }
    header = ["", "Count", "Wrong", "AUROC", "Calibration error", "Found in the least certain 10%"]
    rows = [[name, *_row(files)] for name, files in (labels | starts).items()]
    text = table(header, rows)
    print(text)
    if arguments.split == "test":
        replace_table(arguments.docs, "certainty", text)
        _curve(starts, arguments.docs / "checking.png")


if __name__ == "__main__":
    main()
