"""Komori's table 9-1: /b d g m n N/ by a TDNN and by time-state networks."""

from benchmarks.common.page import Bench, rewrite, table
from benchmarks.methods.common import NASALS_AND_VOICED_STOPS, STEPS, TEST_SETS, labelled, ranks, share, shipped
from signal_server.training.small_networks.fitting import Teaching
from signal_server.training.small_networks.paper_networks import PaperRecipe, train_consonant_network

_SHIFTS_FRAMES = (-2, -1, 0, 1, 2)
_TEACHING = Teaching(STEPS, error="mcclelland")
# With the paper's figures for the five shifts, and for sentences.
_NETWORKS: dict[str, tuple[PaperRecipe, tuple[float | None, ...]]] = {
    "TDNN": (PaperRecipe("tdnn", _TEACHING), (91.2, 94.7, 95.7, 94.1, 85.9, 61.8)),
    "Simple TSNN": (PaperRecipe("tsnn-simple", _TEACHING), (52.7, 86.7, 97.6, 84.4, 56.5, 70.7)),
    "Simple TSNN, shift training": (
        PaperRecipe("tsnn-simple", _TEACHING, shift_training=True),
        (81.6, 95.7, 97.0, 95.0, 77.5, 71.1),
    ),
    "All-tied TSNN": (PaperRecipe("tsnn-tied", _TEACHING), (58.7, 92.6, 97.0, 89.9, 65.8, 69.0)),
    "Compressed TSNN": (PaperRecipe("tsnn-compressed", _TEACHING), (54.4, 93.0, 97.6, 90.3, 58.6, 71.7)),
    "TDNN, normalised": (
        PaperRecipe("tdnn", _TEACHING, duration_normalised=True),
        (None, None, 95.6, None, None, 58.5),
    ),
    "Simple TSNN, normalised": (
        PaperRecipe("tsnn-simple", _TEACHING, duration_normalised=True),
        (None, None, 98.0, None, None, 72.0),
    ),
}


def time_state_networks(bench: Bench) -> str:
    words, voices, sentences = (labelled(bench, name, "test") for name in TEST_SETS.values())
    rows = []
    training = labelled(bench, "ja-words", "train")
    for name, (recipe, theirs) in _NETWORKS.items():
        network = train_consonant_network(training, shipped("ja"), recipe, NASALS_AND_VOICED_STOPS, {})
        found = [*(ranks(network, words, shift_frames=shift) for shift in _SHIFTS_FRAMES), ranks(network, sentences)]
        cells = [paper and f"{share(ours == 1)} ({paper})" for ours, paper in zip(found, theirs, strict=True)]
        unseen = ranks(network, voices)
        rows.append([name, *cells, share(unseen == 1)])
    rows.append(["Tokens", *map(len, found), len(unseen)])
    return table(["", *(f"Words, {10 * shift:+} ms" for shift in _SHIFTS_FRAMES), "Sentences", "Unseen voices"], rows)


if __name__ == "__main__":
    rewrite((time_state_networks,), __doc__)
