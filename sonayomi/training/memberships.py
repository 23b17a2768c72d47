"""Collects what the rules measure on labelled speech, and writes membership functions fitted to it (Komori 11.2)."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from rule_server.for_training import (
    INTEGRATIONS_FILE,
    MEMBERSHIPS_FILE,
    Language,
    format_memberships,
    load_knowledge,
    parse_memberships,
    read_table,
)
from signal_server.for_training import SAMPLE_RATE_HZ, Example, Label
from sonayomi.annotations.writing import write_atomically
from sonayomi.client import Client
from sonayomi.corpus.ordered import map_in_order
from sonayomi.results import WeighedSegment
from sonayomi.training.curve_fitting import Observation, fit_functions
from sonayomi.transport.local_servers import LocalServers
from sonayomi_wire.errors import SonayomiError

# The network has heard these recordings, so it takes a wide beam to bring out wrong hypotheses.
_WIDE_BEAM = "[wide-beam]\nbeam = 13.0\nhinted_beam = 13.0\n"
_SPOTTED = "wide-beam"
_CUED = "simple"
_TOLERANCE_SECONDS = 0.035


def _is_right(segment: WeighedSegment, label: Label, language: Language, *, integration: str) -> bool:
    if segment.phoneme_class != language.class_of[label.unit]:
        return False
    shared = min(segment.end, label.end_seconds) - max(segment.start, label.start_seconds)
    joined = max(segment.end, label.end_seconds) - min(segment.start, label.start_seconds)
    end_is_near = abs(segment.end - label.end_seconds) <= _TOLERANCE_SECONDS
    if segment.phoneme is None:
        return end_is_near and abs(segment.start - label.start_seconds) <= 2 * _TOLERANCE_SECONDS
    # The small vowel network knows no length.
    names = {segment.phoneme, language.long.get(segment.phoneme)} if integration == _CUED else {segment.phoneme}
    edges_are_near = end_is_near and abs(segment.start - label.start_seconds) <= _TOLERANCE_SECONDS
    return label.unit in names and (edges_are_near or shared > 0.6 * joined)


def observe(client: Client, examples: Sequence[Example], language: Language, integration: str) -> Iterator[Observation]:
    def segments(example: Example) -> tuple[WeighedSegment, ...]:
        return client.recognize(
            example.samples,
            sample_rate_hz=SAMPLE_RATE_HZ,
            language=language.code,
            integration=integration,
            keep_segments=True,
        ).segments

    for example, found in map_in_order(segments, examples, progress=f"measuring ({integration})"):
        if isinstance(found, SonayomiError):
            raise found
        for segment in found:
            yield Observation(
                group=f"{integration} {segment.phoneme_class}",
                is_right=any(_is_right(segment, label, language, integration=integration) for label in example.labels),
                values=[
                    (evidence.membership, evidence.measurement.value)
                    for evidence in segment.evidence
                    if evidence.membership and evidence.measurement and evidence.relation == "comb"
                ],
            )


def fit_memberships(
    examples: Sequence[Example], language: Language, *, model: Path | None, folders: Sequence[Path], output_dir: Path
) -> None:
    """Write the fitted functions as a folder of rules."""
    integrations = [_SPOTTED, _CUED] if language.small_networks else [_SPOTTED]
    with tempfile.TemporaryDirectory() as settings:
        (Path(settings) / INTEGRATIONS_FILE).write_text(_WIDE_BEAM, encoding="utf-8")
        servers = LocalServers(model=model, rules=[*folders, Path(settings)])
    try:
        with Client(servers.address) as client:
            observations = [seen for name in integrations for seen in observe(client, examples, language, name)]
    finally:
        servers.stop()
    fitted = fit_functions(load_knowledge(language.code, folders).memberships, observations)
    # A language's own designed functions go along, so that this file can take the place of its table.
    if (own := language.folder / MEMBERSHIPS_FILE).exists():
        fitted = parse_memberships(read_table(own)) | fitted
    write_atomically(output_dir / language.code / MEMBERSHIPS_FILE, format_memberships(fitted))
