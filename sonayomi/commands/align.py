"""Find where each word and phoneme of a transcript lies in its recording."""

import argparse
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sonayomi.annotations.dictionaries import add_unknown_words
from sonayomi.annotations.transcripts import find_transcript, is_phonemes, read_transcript
from sonayomi.commands.common import (
    UsageError,
    add_letters,
    dictionary_of,
    language_of,
    letters_of,
    local_language,
    report,
)
from sonayomi.commands.labelling import AnyClient, Labelling, add_labelling_arguments
from sonayomi.results import Progress, Reading
from sonayomi.transcript import Transcript
from sonayomi_wire.errors import InputError

_FILES_IN_SUMMARY = 20
_UNKNOWN_WORDS = "unknown-words.dict"
_KINDS_OF_FILE = ".txt, .lab, .TextGrid, .eaf, .vtt or .srt"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_transcript_arguments(parser)
    add_labelling_arguments(parser)


def add_transcript_arguments(parser: argparse.ArgumentParser) -> None:
    given = parser.add_mutually_exclusive_group()
    given.add_argument("--text", help=f"the transcript; otherwise <name>{_KINDS_OF_FILE} beside the audio")
    given.add_argument("--phonemes", help='the transcript as phonemes, such as "k a ts u"')
    given.add_argument(
        "--tier", action="append", metavar="NAME", help="align this tier or speaker; repeat it (default: all speech)"
    )
    parser.add_argument("--phonemic", action="store_true", help="the transcripts are phonemes with spaces between")
    parser.add_argument("--stress", action="store_true", help="write ARPAbet vowels with their stress digit")
    parser.add_argument("--dictionary", type=Path, metavar="FILE", help="your own words: word<TAB>pronunciation")
    add_letters(parser)
    parser.add_argument(
        "--unknown-words",
        type=Path,
        metavar="FILE",
        help=f"add the words that no dictionary had to this file (default: {_UNKNOWN_WORDS} in --output-dir)",
    )


class Aligner:
    """Aligns a recording with the transcript that the options give, or else with the one beside it."""

    def __init__(self, arguments: argparse.Namespace, files: Mapping[Path, Path] | None = None) -> None:
        self._arguments = arguments
        self._tiers = arguments.tier or ()
        self._letters = letters_of(arguments)
        self._code = language_of(arguments.language, arguments.model)
        self._language = local_language(arguments)
        self._dictionary = dictionary_of(arguments)
        self._reads_files = arguments.text is None and arguments.phonemes is None
        self._files = files or {}

    def find_transcripts(self, recordings: list[Path]) -> list[Path]:
        """All are found first, so that no result of this run is taken for one."""
        if self._reads_files:
            self._files = {path: file for path in recordings if (file := find_transcript(path, tiers=self._tiers))}
        return list(self._files.values())

    def has_transcript(self, audio: Path) -> bool:
        return not self._reads_files or audio in self._files

    def __call__(self, client: AnyClient, path: Path, on_progress: Progress) -> Reading:
        transcript = self.transcript(path)
        reading = client.align(path, **self.what_was_said(transcript), **self.options, on_progress=on_progress)
        return replace(reading, given=transcript)

    @property
    def options(self) -> dict[str, Any]:
        """The client's arguments that are the same for every recording."""
        as_given = ("stress", "symbols", "channel", "integration", "explain")
        read = {"dictionary": self._dictionary, "letters": self._letters, "language": self._code}
        return {name: getattr(self._arguments, name) for name in as_given} | read

    def what_was_said(self, transcript: Transcript | None) -> dict[str, Any]:
        """The client's arguments for a file's transcript, or else for the one in the options."""
        text = self._arguments.text
        phonemes = self._arguments.phonemes
        phonemic = self._arguments.phonemic
        if transcript:
            text = transcript
            if not phonemic and is_phonemes(transcript, self._language):
                if transcript.text is None:
                    phonemic = True
                else:
                    text = None
                    phonemes = transcript.text
        return {"text": text, "phonemes": phonemes, "phonemic": phonemic}

    def transcript(self, audio: Path, on_note: Callable[[str], object] = report) -> Transcript | None:
        """The one beside the recording, unless the options give it."""
        if not self._reads_files:
            return None
        if audio not in self._files:
            raise InputError(f"{audio}: no transcript beside it ({audio.stem}{_KINDS_OF_FILE})")
        language = self._language or self._code
        transcript = read_transcript(
            self._files[audio], tiers=self._tiers, language=language, audio=audio, on_problem=on_note
        )
        if self._tiers and transcript.text is not None and not set(self._tiers) & set(transcript.taken):
            on_note(f"{transcript.path}: it has no tiers for --tier to choose from, so all of it is aligned")
        elif note := _tiers_note(transcript):
            on_note(f"{transcript.path}: {note}")
        return transcript


def _tiers_note(transcript: Transcript) -> str | None:
    has_own_tiers = transcript.path and transcript.path.suffix.lower() in (".textgrid", ".eaf")
    if not has_own_tiers and len(transcript.tiers) < 2:
        return None
    left = [tier.name for tier in transcript.tiers if tier.entries and tier.name not in transcript.taken]
    note = f"aligning the tier{'s' * (len(transcript.taken) > 1)} {', '.join(map(repr, transcript.taken))}"
    return f"{note}, and not {', '.join(map(repr, left))} (--tier chooses)" if left else note


def run(arguments: argparse.Namespace) -> int:
    aligner = Aligner(arguments)
    labelling = Labelling(arguments)
    recordings = [recording.path for recording in labelling.recordings]
    transcripts = aligner.find_transcripts(recordings)
    unknown_words = unknown_words_file(arguments, [*recordings, *transcripts, *filter(None, [arguments.letters])])
    other_inputs = [*transcripts, *filter(None, (arguments.dictionary, arguments.letters, unknown_words))]

    done: list[tuple[float, int, Path]] = []
    guesses: list[tuple[str, str]] = []
    try:
        for recording, reading in labelling.run(aligner, other_inputs=other_inputs):
            done.append((reading.certainty, len(reading.doubts), recording.path))
            guesses += reading.guesses
            if arguments.channel is None:
                report_channels(recording.path, reading)
    finally:  # a run that is resumed keeps these results, and would not meet their words again
        save_unknown_words(unknown_words, guesses)
    if len(recordings) > 1 or any(path.is_dir() for path in arguments.paths):
        _summarise(done, labelling)
    labelling.invite_review()
    return 1 if labelling.failed else 0


def report_channels(audio: Path, reading: Reading) -> None:
    if places := [f"{each.name!r} is on channel {each.channel}" for each in reading.speakers if each.channel]:
        report(f"{audio}: {', '.join(places)}")


def save_unknown_words(path: Path | None, guesses: list[tuple[str, str]]) -> None:
    if path and guesses and (count := add_unknown_words(path, guesses)):
        report(f"{path}: added {count} unknown word{'s' * (count > 1)}, to correct for --dictionary")


def unknown_words_file(arguments: argparse.Namespace, inputs: list[Path]) -> Path | None:
    """It may be the run's dictionary, since words are only added to it."""
    path: Path | None = arguments.unknown_words
    if path is None:
        return arguments.output_dir / _UNKNOWN_WORDS if arguments.output_dir else None
    if path.is_dir():
        raise UsageError(f"{path}: is a folder, and --unknown-words names a file")
    if path.resolve() in {each.resolve() for each in inputs}:
        raise UsageError(f"{path}: is an input, and is never replaced")
    return path


def _summarise(done: list[tuple[float, int, Path]], labelling: Labelling) -> None:
    counts = f"{len(done)} aligned, {labelling.kept} kept, {labelling.failed} failed"
    report(f"{counts}. Least certain first:" if done else counts)
    for certainty, doubts, path in sorted(done)[:_FILES_IN_SUMMARY]:
        report(f"  {certainty:.2f}  {path}" + f"  ({doubts} doubt{'s' * (doubts > 1)})" * bool(doubts))
