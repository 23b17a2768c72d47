"""Learn a language's phonemes from repeated recordings of its words."""

import argparse
import re
from itertools import islice
from pathlib import Path

from sonayomi.annotations.manifest import has_split, read_manifest
from sonayomi.commands.common import UsageError, report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("manifest", type=Path, metavar="MANIFEST", help="its `text` says which word each recording is")
    parser.add_argument("--output-dir", type=Path, required=True, metavar="DIR")
    parser.add_argument("--language", default="discovered", metavar="CODE", help="its name (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0)


def run(arguments: argparse.Namespace) -> int:
    # Imported here, because most commands need no torch in this process.
    from signal_server.for_training import discover_phonemes
    from sonayomi.training.corpus import read_samples
    from sonayomi.training.discovered_corpus import PARTS, write_discovery
    from sonayomi.training.word_takes import read_takes, with_enough_takes, word_of

    manifest = arguments.manifest
    folder = arguments.output_dir
    if (
        not re.fullmatch(r"[A-Za-z][\w-]*", arguments.language)
        or arguments.language in ("ja", "en")
        or arguments.seed < 0
    ):
        raise UsageError("--language is a new code of letters and digits, and --seed is not negative")
    if existing := [name for name in PARTS if (folder / name).exists()]:
        raise UsageError(f"{folder / existing[0]} exists, and is never replaced; use another folder")
    entries = with_enough_takes(manifest, read_manifest(manifest, split="train"), report)
    words = set(map(word_of, entries))
    others = {
        split: [entry for entry in read_manifest(manifest, split=split) if word_of(entry) in words]
        for split in ("dev", "test")
        if has_split(manifest, split)
    }
    # Read together, so that a speaker is normalised alike in every split.
    takes = iter(read_takes(manifest, [*entries, *(entry for own in others.values() for entry in own)]))
    shown = list(islice(takes, len(entries)))
    discovery = discover_phonemes(shown, lambda number: read_samples(entries[number].audio), seed=arguments.seed)
    write_discovery(folder, arguments.language, discovery, entries, shown)

    print(*(f"{word}\t{sounds}" for word, sounds in discovery.spellings.items()), sep="\n")
    print("\n{} sub-phonetic units, {} phones, {} phonemes".format(*discovery.sizes))
    print(f"words right: {discovery.held_back_accuracy:.1%} of the takes that were held back to choose these")
    for split, own in others.items():
        if right := [discovery.recognise(take) == take.word for take in islice(takes, len(own))]:
            print(f"words right: {sum(right) / len(right):.1%} of {len(right)} takes in {split}")
    print(f"train with: sonayomi train {folder / 'manifest.tsv'} --output-dir MODEL")
    return 0
