"""What lets a run into an output folder be continued: its lock, its results' origins and its unknown words."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from sonayomi.commands.common import report, rule_folders
from sonayomi.corpus.digests import Digests
from sonayomi.corpus.locks import STATE_FOLDER
from sonayomi.corpus.origins import Origins, option_values
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.runner import CorpusRunner
from sonayomi.corpus.sources import LabelSource, TranscriptSource
from sonayomi.corpus.unknown_words import UnknownWords
from sonayomi.options import Options

# The flags that shape a result, and are in no record of options.
_FLAGS = ("text", "phonemes", "tier", "only_tiers", "speaker_from", "formant_ceiling")


@contextmanager
def in_output_folder(
    arguments: argparse.Namespace,
    runner: CorpusRunner,
    recordings: Sequence[Recording],
    options: Options,
    source: TranscriptSource | LabelSource | None = None,
) -> Iterator[Origins | None]:
    """It gives None for a run to standard output."""
    if not arguments.output_dir or not recordings:
        yield None
        return
    command = type(options).__name__.removesuffix("Options").lower()
    flags = {name: getattr(arguments, name, None) for name in _FLAGS}
    with runner.holding(arguments.output_dir, len(recordings)):
        digests = Digests(arguments.output_dir / STATE_FOLDER / "digests.json")
        try:
            yield Origins(
                digests=digests,
                settings={"command": command, **option_values(options), **flags},
                model=arguments.model,
                rules=rule_folders(arguments),
                is_remote=bool(arguments.server),
                files_of=source.files_of if source else lambda _: {},
            )
        finally:
            digests.save()


@contextmanager
def saving_unknown_words(path: Path | None, arguments: argparse.Namespace, runner: CorpusRunner) -> Iterator[None]:
    """Use it inside `in_output_folder`."""
    if path is None:
        yield
        return
    words = UnknownWords(path, arguments.output_dir)
    runner.on_guesses = words.add
    # The run that continues this one must read the same dictionary.
    must_wait = arguments.output_dir and arguments.dictionary and arguments.dictionary.resolve() == path.resolve()
    is_whole = False
    try:
        yield
        is_whole = True
    finally:
        if (is_whole or not must_wait) and (count := words.save(is_whole=is_whole)):
            report(f"{path}: added {count} unknown word{'s' * (count > 1)}, to correct for --dictionary")
