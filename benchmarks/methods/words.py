"""The decoders with the shipped models."""

from benchmarks.common.page import Bench, rewrite, table
from benchmarks.common.word_sets import sound_of, vocabulary
from sonayomi import WordSearch
from sonayomi.evaluation.paper_criteria import percent
from sonayomi_wire.search_options import DECODERS

SETS = {
    "ja-words": "2,620 words",
    "ja-words-new-voices": "2,620 words",
    "en-digits": "10 digits",
    "en-phrases": "any of its words in any order",
}


def decoders(bench: Bench) -> str:
    rows = []
    for name, task in SETS.items():
        for decoder in DECODERS:
            found = bench.words(name, bench.search(name, decoder=decoder, nbest=5)).report()
            figures = (found[key] for key in ("top_1", "top_3", "top_5", "error_rate", "flagged_though_right"))
            rows.append([f"`{name}`, {task}", f"`{decoder}`", *figures, len(bench.entries(name))])
    return table(["Set", "Decoder", "Top 1", "Top 3", "Top 5", "Word error rate", "Right but flagged", "Files"], rows)


def outside_speech(bench: Bench) -> str:
    spoken = {sound_of(entry) for entry in bench.entries("ja-words")}
    others = [word for word in vocabulary(bench.corpus, [], 3200) if word[0] not in spoken]
    cases = {
        "`ja-words`, against 20 other words": ("ja-words", others[:: len(others) // 20][:20]),
        "`ja-words`, against 2,620 other words": ("ja-words", others[:2620]),
        "`en-digits`, against 7 commands": (
            "en-digits",
            [(word, "") for word in ["yes", "no", "stop", "go", "left", "right", "help"]],
        ),
    }
    tallies = {case: bench.words(name, WordSearch(vocabulary=words)) for case, (name, words) in cases.items()}
    rows = ([case, percent(tally.report()["flagged_files"], len(tally.ranks))] for case, tally in tallies.items())
    return table(["Speech outside the vocabulary", "Flagged, %"], rows)


if __name__ == "__main__":
    rewrite((decoders, outside_speech), __doc__)
