"""Aikawa and Waibel's table 3: sub-phonemes, samples and path types."""

from typing import Any

from benchmarks.common.page import Bench, rewrite, table
from benchmarks.methods.common import STEPS, labelled, scanning_with, shipped
from signal_server.training.small_networks.fitting import Teaching
from signal_server.training.small_networks.paper_networks import PaperRecipe, train_scanner
from sonayomi import Client

# For sub-phonemes and samples, the paper's best figure with each path type.
_PAPER: dict[tuple[int, int], tuple[int | None, ...]] = {
    (1, 2): (None, 72, 72, 74),
    (2, 1): (86, 88, None, None),
    (2, 2): (84, 90, 78, None),
    (3, 1): (88, 70, None, None),
}
_PATH_TYPES = (1, 2, 3, 4)


def _top_1(bench: Bench, client: Client, **options: Any) -> float:
    return float(
        bench.words("ja-words", bench.search("ja-words", decoder="dtw", **options), client=client).report()["top_1"]
    )


def sub_phonemes(bench: Bench) -> str:
    rows = []
    for (parts, samples), theirs in _PAPER.items():
        recipe = PaperRecipe("sub-phoneme", Teaching(STEPS, error="squared"), sub_phonemes=parts, samples=samples)
        with scanning_with(train_scanner(labelled(bench, "ja-words", "train"), shipped("ja"), recipe)) as client:
            ours = [_top_1(bench, client, path_type=path_type) for path_type in _PATH_TYPES]
            cells = (f"{one} ({other})" if other else one for one, other in zip(ours, theirs, strict=True))
            rows.append([parts, samples, *cells, _top_1(bench, client, path_type=2, window=2 if parts <= 2 else 4)])
    return table(
        ["Sub-phonemes", "Samples", *(f"Type {m}-1" for m in _PATH_TYPES), "Type 2-1, the paper's window"], rows
    )


if __name__ == "__main__":
    rewrite((sub_phonemes,), __doc__)
