"""Fails unless every shipped rule fires somewhere on the corpus."""

import argparse
import sys
from pathlib import Path

from rule_server.knowledge_base import load_knowledge
from sonayomi import Client, SonayomiError
from sonayomi.batch import map_in_order
from sonayomi.manifest import read_manifest

_SETS = ("ja-words", "ja-sentences", "ja-words-new-voices")
_FILES_A_TURN = 25


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    corpus = parser.parse_args().corpus
    knowledge = load_knowledge("ja")
    silent = set(knowledge.rules)
    sets = [read_manifest(corpus / name / "manifest.tsv", split=None) for name in _SETS]
    integrations = list(knowledge.integrations)
    # Each recording goes through one mechanism in turn, and the run stops as soon as no rule is left.
    jobs = [
        (entry.audio, integrations[(first // _FILES_A_TURN + index) % len(integrations)])
        for first in range(0, max(map(len, sets)), _FILES_A_TURN)
        for entries in sets
        for index, entry in enumerate(entries[first : first + _FILES_A_TURN])
    ]
    with Client() as client:
        readings = map_in_order(lambda job: client.recognize(job[0], integration=job[1], explain=True), jobs)
        for count, (_, reading) in enumerate(readings, start=1):
            if isinstance(reading, SonayomiError):
                raise reading
            silent -= reading.rule_firings.keys()
            if not silent:
                print(f"all {len(knowledge.rules)} rules fired within {count} recordings")
                return
    sys.exit(f"{len(silent)} of {len(knowledge.rules)} rules never fired: {', '.join(sorted(silent))}")


if __name__ == "__main__":
    main()
