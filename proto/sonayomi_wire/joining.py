"""How the parts of a reading make a whole. The messages and the client's records share field names, and so this."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

# The lists that run on from one part to the next. A new list in a reading needs only its name here.
LISTS_IN_TIME = (
    "phonemes",
    "segments",
    "words",
    "moras",
    "doubts",
    "speakers",
    "guesses",
    "accents",
    "lost_corrections",
    "amendments",
)


def joined_fields(parts: Sequence[Any], make_hypothesis: Callable[..., object]) -> dict[str, Any]:
    """The fields of the reading that one or more `parts` make, by name.

    `make_hypothesis` builds a message or a record from its `text`, `score`, `words` and `features`.
    """
    firings = Counter[str]()
    memberships = {}
    for part in parts:
        firings.update(dict(part.rule_firings))
        memberships.update(dict(part.memberships))
    ways = _best_ways([part.hypotheses for part in parts if part.hypotheses])
    # A record keeps its utterances in `given`, which it takes from its last part.
    written = {"utterances": _chained(parts, "utterances")} if hasattr(parts[-1], "utterances") else {}
    return {
        **{name: _chained(parts, name) for name in LISTS_IN_TIME},
        **written,
        "language": parts[-1].language,
        "integration": parts[-1].integration,
        "spelling": "".join(part.spelling for part in parts),
        "rule_firings": dict(sorted(firings.items())),
        "memberships": dict(sorted(memberships.items())),
        "formant_ceilings_hz": dict(parts[-1].formant_ceilings_hz),
        "hypotheses": tuple(_in_a_row(way, make_hypothesis) for way in ways),
    }


def _chained(holders: Iterable[Any], name: str) -> tuple[Any, ...]:
    return tuple(entry for holder in holders for entry in getattr(holder, name))


def _best_ways(lists: Sequence[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """The best ways to take one hypothesis from each list, and as many as the longest list has."""
    if not lists:
        return []
    most_ways = max(map(len, lists))
    scored_ways: list[tuple[float, tuple[Any, ...]]] = [(0.0, ())]
    for hypotheses in lists:
        longer = ((total + each.score, (*way, each)) for total, way in scored_ways for each in hypotheses)
        scored_ways = heapq.nlargest(most_ways, longer, key=lambda scored: scored[0])
    return [way for _, way in scored_ways]


def _in_a_row(hypotheses: Sequence[Any], make_hypothesis: Callable[..., object]) -> object:
    """A lone hypothesis keeps its account of rescoring, which several in a row do not have."""
    if len(hypotheses) == 1:
        return hypotheses[0]
    return make_hypothesis(
        text=" ".join(each.text for each in hypotheses),
        score=sum(each.score for each in hypotheses),
        words=_chained(hypotheses, "words"),
        features=_chained(hypotheses, "features"),
    )
