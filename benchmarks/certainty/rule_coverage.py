"""Fails unless every shipped rule fires somewhere on the corpus."""

import argparse
import sys
from itertools import zip_longest
from pathlib import Path

from rule_server.reasoning.knowledge_base import load_knowledge
from sonayomi import Client, Reading
from sonayomi.annotations.manifest import Entry, read_manifest
from sonayomi.corpus.ordered import map_in_order

_SETS = {"ja": ("ja-words", "ja-sentences", "ja-words-new-voices"), "en": ("en-timit", "en-phrases", "en-sentences")}


def _silent_rules(client: Client, corpus: Path, code: str, rules: set[str]) -> set[str]:
    """Each recording is aligned or goes through one mechanism, in turn. The run stops as soon as no rule is left."""
    knowledge = load_knowledge(code)
    has_small_networks = bool(knowledge.language.small_networks)
    ways = [
        None,
        *(name for name, each in knowledge.integrations.items() if has_small_networks or each.candidates != "cues"),
    ]
    sets = [read_manifest(corpus / name / "manifest.tsv", split=None) for name in _SETS[code]]
    entries = [entry for row in zip_longest(*sets) for entry in row if entry]
    jobs = [(entry, ways[index // len(sets) % len(ways)]) for index, entry in enumerate(entries)]

    def read(job: tuple[Entry, str | None]) -> Reading:
        entry, integration = job
        if integration:
            return client.recognize(entry.audio, language=code, integration=integration, explain=True)
        text, phonemes = (None, entry.phones) if entry.phones else (entry.text, None)
        return client.align(entry.audio, text, phonemes=phonemes, language=code, explain=True)

    for laugh in sorted((corpus / "sounds/people").glob("laugh*.opus")):
        rules = rules - client.recognize(laugh, language=code, explain=True).rule_firings.keys()
    for _, reading in map_in_order(read, jobs, progress=code):
        if isinstance(reading, Reading):
            rules = rules - reading.rule_firings.keys()
        else:
            print(reading, file=sys.stderr)
        if not rules:
            break
    return rules


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    corpus = parser.parse_args().corpus
    seen = set[str]()
    silent = set[str]()
    with Client() as client:
        for code in _SETS:
            knowledge = load_knowledge(code)
            rules = knowledge.rules.keys() - seen  # shared rules are checked with the first language
            rules -= knowledge.pronouncing_rules  # read speech has few of their forms, so the tests try each on a text
            rules -= knowledge.checking_rules  # they fire only in transcribing, and have tests of their own
            silent |= _silent_rules(client, corpus, code, rules)
            seen |= rules
    if silent:
        sys.exit(f"{len(silent)} of {len(seen)} rules never fired: {', '.join(sorted(silent))}")
    print(f"all {len(seen)} rules fired")


if __name__ == "__main__":
    main()
