"""How often the words are right, and how often they are among the best hypotheses."""

from collections import Counter
from typing import Any

from rule_server.for_clients import dictionary_key
from sonayomi.evaluation.paper_criteria import percent
from sonayomi.evaluation.phone_errors import edit_counts
from sonayomi.results import Reading

_PUNCTUATION = ".,;:!?。、"


def _words(text: str) -> list[str]:
    return [word for each in dictionary_key(text).split() if (word := each.strip(_PUNCTUATION))]


class WordTally:
    """A text that has no spaces where a hypothesis has them, as in Japanese, is still the same sentence."""

    def __init__(self, nbest: int) -> None:
        self._nbest = nbest
        self._counts = Counter[str]()
        self.ranks = list[int | None]()

    def add(self, text: str, reading: Reading | None) -> None:
        wanted = _words(text)
        found = [_words(each.text) for each in (reading.hypotheses if reading else ())]
        rank = next((n for n, words in enumerate(found, start=1) if "".join(words) == "".join(wanted)), None)
        best = found[0] if found else []
        errors = 0 if rank == 1 else edit_counts(wanted, best).errors
        is_flagged = reading is not None and any(doubt.kind == "outside-grammar" for doubt in reading.doubts)
        self._counts.update(
            words=len(wanted), errors=errors, flagged=is_flagged, flagged_right=is_flagged and rank == 1
        )
        self.ranks.append(rank)

    def report(self) -> dict[str, Any]:
        counts = self._counts
        tops = (n for n in sorted({1, 2, 3, 4, 5, self._nbest}) if n <= self._nbest)
        found_ranks = [rank for rank in self.ranks if rank]
        return {
            "words": counts["words"],
            "errors": counts["errors"],
            "error_rate": percent(counts["errors"], counts["words"]),
            "wrong_files": sum(rank != 1 for rank in self.ranks),
            "flagged_files": counts["flagged"],
            "flagged_though_right": counts["flagged_right"],
            **{f"top_{n}": percent(sum(rank <= n for rank in found_ranks), len(self.ranks)) for n in tops},
        }
