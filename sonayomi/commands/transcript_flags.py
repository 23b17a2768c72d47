"""The flags that say where transcripts come from, and where their unknown words go."""

import argparse
from collections.abc import Iterable, Mapping
from pathlib import Path

from sonayomi.annotations.formats.tiers import TIER_KINDS
from sonayomi.commands.common import UsageError, language_of, local_language, report
from sonayomi.commands.corpus_flags import outputs_of
from sonayomi.commands.request_options import options_of
from sonayomi.corpus.readers import Aligner
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.sources import TRANSCRIPT_SUFFIXES_IN_WORDS, TranscriptSource
from sonayomi.options import AlignOptions

_UNKNOWN_WORDS = "unknown-words.dict"


def add_transcript_flags(parser: argparse.ArgumentParser) -> None:
    given = parser.add_mutually_exclusive_group()
    given.add_argument(
        "--text", help=f"the transcript; otherwise <name>{TRANSCRIPT_SUFFIXES_IN_WORDS} beside the audio"
    )
    given.add_argument("--phonemes", help='the transcript as phonemes, such as "k a ts u"')
    given.add_argument(
        "--tier", action="append", metavar="NAME", help="align this tier or speaker; repeat it (default: all speech)"
    )
    parser.add_argument(
        "--unknown-words",
        type=Path,
        metavar="FILE",
        help=f"add the words that no dictionary had to this file (default: {_UNKNOWN_WORDS} in --output-dir)",
    )


def add_only_tiers_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--only-tiers",
        type=lambda names: [name.strip().lower() for name in names.split(",")],
        metavar="NAME,...",
        help=f"write just these tiers for each speaker, in this order; any of {', '.join(TIER_KINDS)}",
    )


def transcripts_of(arguments: argparse.Namespace, files: Mapping[Path, Path] | None = None) -> TranscriptSource:
    """Call it after `options_of`, which settles the language."""
    return TranscriptSource(
        code=language_of(arguments.language, arguments.model),
        language=local_language(arguments),
        is_language_chosen=bool(arguments.language),
        takes_language_from_file=not (arguments.language or arguments.model),
        folder=getattr(arguments, "output_dir", None),
        text=arguments.text,
        phonemes=arguments.phonemes,
        phonemic=arguments.phonemic,
        tiers=arguments.tier or (),
        files=files or {},
    )


def aligner_of(arguments: argparse.Namespace, files: Mapping[Path, Path] | None = None) -> Aligner:
    """`files` are the transcripts, by their recordings, if they are known already."""
    options = options_of(arguments, AlignOptions)
    return Aligner(options, transcripts_of(arguments, files), report)


def unknown_words_file(
    arguments: argparse.Namespace, recordings: Iterable[Recording], transcripts: Iterable[Path]
) -> Path | None:
    """It may be the run's dictionary, since words are only added to it."""
    path: Path | None = arguments.unknown_words
    if path is None:
        return arguments.output_dir / _UNKNOWN_WORDS if arguments.output_dir else None
    if path.is_dir():
        raise UsageError(f"{path}: is a folder, and --unknown-words names a file")
    if outputs_of(arguments, recordings, [*transcripts, arguments.letters]).is_input(path):
        raise UsageError(f"{path}: is an input, and is never replaced")
    return path
