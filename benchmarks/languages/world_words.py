"""Aligns the words of VoxAngeles from their IPA, and compares with the boundaries that people corrected."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.common.page import Bench, rewrite, table
from rule_server.for_clients import PAUSE, load_language
from sonayomi import Client, InputError, Reading
from sonayomi.annotations.labels import Segment, read_textgrid
from sonayomi.annotations.manifest import Entry, read_manifest
from sonayomi.corpus.ordered import map_in_order
from sonayomi.evaluation.boundaries import boundary_row, pairs_by_position
from sonayomi.evaluation.paper_criteria import errors_in_ms


class Edge(NamedTuple):
    """The start or the end of one phone."""

    language: str
    phone_class: str
    error_ms: float  # ours minus theirs
    context: str


class Outcome(NamedTuple):
    edges: list[Edge]
    refused: list[Entry]
    words: int


def _reference(entry: Entry) -> list[Segment]:
    phones = read_textgrid(entry.audio.parents[1] / "labels" / f"{entry.id}.TextGrid")
    return [segment for segment in phones if segment.phoneme != PAUSE]


def align_words(client: Client, corpus: Path, split: str, integration: str | None = None, every: int = 1) -> Outcome:
    """Phones are paired by position, as `sonayomi evaluate` pairs them. A word with another count is refused."""
    entries = read_manifest(corpus / "world-words/manifest.tsv", split=split)[::every]
    language = load_language("ipa")

    def read(entry: Entry) -> Reading:
        text = " ".join(segment.phoneme for segment in _reference(entry))
        return client.align(entry.audio, text, phonemic=True, language="ipa", integration=integration)

    outcome = Outcome([], [], len(entries))
    for entry, reading in map_in_order(read, entries):
        if not isinstance(reading, Reading | InputError):
            raise reading
        phonemes = reading.phonemes if isinstance(reading, Reading) else ()
        answer = [Segment(each.phoneme, each.start, each.end) for each in phonemes]
        if (pairs := pairs_by_position(_reference(entry), answer, language)) is None:
            outcome.refused.append(entry)
            continue
        names = [PAUSE, *(theirs.phoneme for theirs, _ in pairs), PAUSE]
        for number, (theirs, ours) in enumerate(pairs):
            signs = (ours.start_seconds - theirs.start_seconds, ours.end_seconds - theirs.end_seconds)
            for side, error_ms in enumerate(map(math.copysign, errors_in_ms(theirs, ours), signs)):
                context = " ".join(names[number + side : number + side + 2])
                outcome.edges.append(Edge(entry.speaker, language.class_of[theirs.phoneme], error_ms, context))
    return outcome


def _figure(edges: Sequence[Edge], key: str) -> float:
    errors_ms = [abs(edge.error_ms) for edge in edges]
    figure = boundary_row(errors_ms)[key]
    if figure is None:
        raise ValueError("there are no edges to score")
    return figure


def mean_ms(edges: Sequence[Edge]) -> float:
    return _figure(edges, "mean_ms")


def percent_within_20_ms(edges: Sequence[Edge]) -> float:
    return _figure(edges, "within_20ms")


def world_words(bench: Bench) -> str:
    default, control = (align_words(bench.client, bench.corpus, "test", name) for name in (None, "network-only"))

    def row(label: str, belongs: Callable[[Edge], bool]) -> list[object]:
        ours, theirs = (list(filter(belongs, outcome.edges)) for outcome in (default, control))
        return [
            label,
            len(ours),
            mean_ms(ours),
            percent_within_20_ms(ours),
            mean_ms(theirs),
            percent_within_20_ms(theirs),
        ]

    rows = [row(f"**All** ({len(default.refused)} of {default.words} words refused)", lambda _: True)]
    for field, form in (("language", "`{}`"), ("phone_class", "{}")):
        for name in sorted({getattr(edge, field) for edge in default.edges}):
            rows.append(row(form.format(name), partial(_has, field, name)))
    return table(["", "Edges", "Mean error, ms", "Within 20 ms", "`network-only`: ms", "Within 20 ms"], rows)


def _has(field: str, name: str, edge: Edge) -> bool:
    return bool(getattr(edge, field) == name)


if __name__ == "__main__":
    rewrite((world_words,), __doc__)
