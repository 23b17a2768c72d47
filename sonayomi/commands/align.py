"""Find where each word and phoneme of a transcript lies in its recording."""

import argparse
from pathlib import Path

from rule_server.for_clients import check_dictionary, language_tables, load_language
from sonayomi.annotations.transcripts import Transcript, find_transcript, read_dictionary, read_transcript
from sonayomi.client import Progress
from sonayomi.commands.common import UsageError, as_usage_error, language_of, report, rule_folders
from sonayomi.commands.labelling import AnyClient, Labelling, add_labelling_arguments
from sonayomi.results import Reading
from sonayomi_wire.errors import InputError

_FILES_IN_SUMMARY = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    given = parser.add_mutually_exclusive_group()
    given.add_argument("--text", help="the transcript; otherwise <name>.txt, .lab or .TextGrid beside the audio")
    given.add_argument("--phonemes", help='the transcript as phonemes, such as "k a ts u"')
    given.add_argument("--tier", metavar="NAME", help="the tier of a TextGrid that holds the transcript")
    parser.add_argument("--dictionary", type=Path, metavar="FILE", help="your own words: word<TAB>pronunciation")
    add_labelling_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    code, rules = language_of(arguments.language, arguments.model), rule_folders(arguments)
    given = Transcript(arguments.text, arguments.phonemes)
    with as_usage_error():
        # A remote server may have a language that is not known here.
        language = load_language(code, rules) if code in language_tables(rules) else None
        dictionary = read_dictionary(arguments.dictionary) if arguments.dictionary else []
    if language and dictionary:
        try:
            check_dictionary(language, dictionary)
        except InputError as error:
            raise UsageError(f"{arguments.dictionary}: {error}") from error
    labelling = Labelling(arguments)
    files = {} if given != Transcript() else {each.path: find_transcript(each.path) for each in labelling.recordings}

    def align(client: AnyClient, path: Path, on_progress: Progress) -> Reading:
        if files and not files[path]:
            raise InputError(f"{path}: no transcript beside it ({path.stem}.txt, .lab or .TextGrid)")
        text, phonemes = read_transcript(file, language, tier=arguments.tier) if (file := files.get(path)) else given
        return client.align(
            path,
            text,
            phonemes=phonemes,
            dictionary=dictionary,
            language=code,
            channel=arguments.channel,
            integration=arguments.integration,
            explain=arguments.explain,
            on_progress=on_progress,
        )

    done = []
    for recording, reading in labelling.run(
        align, other_inputs=[*filter(None, (*files.values(), arguments.dictionary))]
    ):
        done.append((reading.certainty, len(reading.doubts), recording.path))
    if len(labelling.recordings) > 1 or any(path.is_dir() for path in arguments.paths):
        report(
            f"{len(done)} aligned, {labelling.kept} kept, {labelling.failed} failed"
            + ". Least certain first:" * bool(done)
        )
        for certainty, doubts, path in sorted(done)[:_FILES_IN_SUMMARY]:
            report(f"  {certainty:.2f}  {path}" + f"  ({doubts} doubt{'s' * (doubts > 1)})" * bool(doubts))
    return 1 if labelling.failed else 0
