"""Komori's chapter 10: the top-N curves of figures 10-5 and 10-6, table 10-2, and unseen speakers."""

from matplotlib.figure import Figure

from benchmarks.common.page import Bench, rewrite, table
from benchmarks.methods.common import (
    NASALS_AND_VOICED_STOPS,
    STEPS,
    TEST_SETS,
    labelled,
    ranks,
    scanning_with,
    share,
    shipped,
)
from rule_server.languages.loading import load_language
from signal_server.training.small_networks.fitting import Teaching
from signal_server.training.small_networks.paper_networks import PaperRecipe, train_consonant_network, train_scanner

_METHODS = {
    "Squared error": PaperRecipe("tdnn", Teaching(STEPS, "hard", "squared")),
    "McClelland": PaperRecipe("tdnn", Teaching(STEPS, "hard", "mcclelland")),
    "Fuzzy": PaperRecipe("tdnn", Teaching(STEPS, "fuzzy", "squared")),
}
_STYLES = (("#0072b2", "o"), ("#e69f00", "s"), ("#009e73", "^"))
_TOPS = range(1, 6)
_FRAMES = 7
# A set, how many of its files (all if None), the vocabulary's size, and the paper's figures: McClelland, then fuzzy.
_TASKS = {
    "500 words": ("ja-words", 500, 500, "97.8 / 99.2 / 99.2", "98.0 / 99.6 / 99.6"),
    "2,620 words": ("ja-words", None, 2620, "96.1 / 99.4 / 99.5", "94.7 / 99.0 / 99.4"),
    "2,620 words, unseen voices": ("ja-words-new-voices", None, 2620, "12.5 to 78.5", "10.6 to 78.0"),
    "Phrases, with a grammar": ("en-phrases", None, 0, "71.2 / 86.0 / 92.8", "80.9 / 93.5 / 96.0"),
}


def top_n_curves(bench: Bench) -> str:
    tasks = {
        "/b d g m n N/": NASALS_AND_VOICED_STOPS,
        "18 consonants": load_language("ja").small_networks["groups"]["consonants"],
    }
    figure = Figure(figsize=(9, 5), layout="constrained")
    rows = []
    for (task, groups), panels in zip(tasks.items(), figure.subplots(2, len(TEST_SETS), sharex=True), strict=True):
        for (method, recipe), (colour, marker) in zip(_METHODS.items(), _STYLES, strict=True):
            training = labelled(bench, "ja-words", "train")
            network = train_consonant_network(training, shipped("ja"), recipe, groups, {}, frames=_FRAMES)
            rows.append([task, method])
            for (title, name), panel in zip(TEST_SETS.items(), panels, strict=True):
                found = ranks(network, labelled(bench, name, "test"))
                panel.plot(
                    _TOPS, [100 * (found <= top).mean() for top in _TOPS], color=colour, marker=marker, label=method
                )
                panel.set(title=f"{task}: {title.lower()}", xticks=_TOPS)
                rows[-1].append(" / ".join(share(found <= top) for top in (1, 3, 5)))
    figure.axes[0].legend()
    figure.supxlabel("Top N")
    figure.supylabel("Identified, %")
    figure.savefig(bench.docs / "methods/fuzzy-top-n.png", dpi=90)
    return table(["Top 1 / 3 / 5", "Training", *TEST_SETS], rows)


def fuzzy_words(bench: Bench) -> str:
    cells: dict[str, list[str]] = {task: [] for task in _TASKS}
    for recipe in _METHODS.values():
        for training in ("ja-words", "en-phrases"):
            code = training[:2]
            with scanning_with(
                train_scanner(labelled(bench, training, "train"), shipped(code), recipe), code
            ) as client:
                for task, (name, first, size, *_) in _TASKS.items():
                    if name.startswith(code):
                        search = bench.search(name, size=size, first=first, nbest=5)
                        found = bench.words(name, search, client=client, first=first).report()
                        cells[task].append("{top_1} / {top_3} / {top_5}".format(**found))
    rows = ([task, *cells[task], *theirs] for task, (_, _, _, *theirs) in _TASKS.items())
    return table(["Top 1 / 3 / 5", *_METHODS, "Paper: McClelland", "Paper: fuzzy"], rows)


if __name__ == "__main__":
    rewrite((top_n_curves, fuzzy_words), __doc__)
