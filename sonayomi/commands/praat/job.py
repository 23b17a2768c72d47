"""One alignment for align.praat. It reads STEM.wav and STEM.TextGrid, and writes STEM.aligned and STEM.messages."""

import argparse
import io
import os
import sys
import traceback
from contextlib import redirect_stderr
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from sonayomi.annotations.formats import FORMATS, doubt_text
from sonayomi.annotations.readers.praat import read_grid
from sonayomi.commands import align
from sonayomi.commands.common import UsageError, open_client, report
from sonayomi.commands.praat.text_files import write_for_praat
from sonayomi.commands.transcript_flags import aligner_of
from sonayomi.corpus.jobs import Job
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.speakers import report_channels
from sonayomi.results import Doubt, Interval, Phoneme, Reading
from sonayomi_wire.errors import SonayomiError

_Timed = TypeVar("_Timed", Phoneme, Interval, Doubt)


def in_domain(reading: Reading, start_seconds: float, end_seconds: float) -> Reading:
    """Move a reading to its Sound's time domain. It ends exactly there, or Praat would show a sliver of an interval."""
    duration_seconds = max(phoneme.end for phoneme in reading.phonemes)

    def moved_time(seconds: float) -> float:
        return end_seconds if seconds >= duration_seconds else min(start_seconds + seconds, end_seconds)

    def moved(spans: tuple[_Timed, ...]) -> tuple[_Timed, ...]:
        return tuple(replace(span, start=moved_time(span.start), end=moved_time(span.end)) for span in spans)

    return replace(
        reading,
        phonemes=moved(reading.phonemes),
        moras=moved(reading.moras),
        words=moved(reading.words),
        doubts=moved(reading.doubts),
    )


def tier_names(field: str, grid: Path) -> list[str]:
    """Commas divide the names, unless the whole field is one tier's."""
    if field and any(tier.name == field for tier in read_grid(grid)):
        return [field]
    return [name.strip() for name in field.split(",") if name.strip()]


def _align_options(audio: Path, language: str, tiers: list[str], dictionary: str) -> argparse.Namespace:
    options = [f"--language={language}", *(f"--tier={name}" for name in tiers)]
    if dictionary := dictionary.strip().strip('"'):  # Windows's "Copy as path" adds the quotation marks
        if not (path := Path(os.path.expanduser(dictionary))).is_absolute():  # noqa: PTH111 (Path's may raise)
            raise UsageError(f"{dictionary}: give the dictionary's full path")
        options.append(f"--dictionary={path}")
    parser = argparse.ArgumentParser()
    align.add_arguments(parser)
    return parser.parse_args([*options, str(audio)])


def _aligned(audio: Path, grid: Path, options: argparse.Namespace) -> Reading:
    aligner = aligner_of(options, {audio: grid})
    with open_client(options) as client:
        reading = aligner(client, Job(Recording.alone(audio)))
    report_channels(audio, reading, report)
    return replace(reading, given=None)  # Praat has the user's tiers already


def main(stem: str, start_seconds: str, end_seconds: str, language: str, tiers: str, dictionary: str) -> None:
    """Messages go to a file, since older versions of Praat show nothing that a program prints."""
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    audio = Path(f"{stem}.wav")
    grid = Path(f"{stem}.TextGrid")
    with redirect_stderr(io.StringIO()) as printed:
        try:
            reading = _aligned(audio, grid, _align_options(audio, language, tier_names(tiers, grid), dictionary))
            reading = in_domain(reading, float(start_seconds), float(end_seconds))
            for doubt in reading.doubts:
                report(doubt_text(doubt))
            write_for_praat(Path(f"{stem}.aligned"), FORMATS["textgrid"].render(reading, str(audio)))
        except SonayomiError as error:
            report(error)
        except Exception:
            traceback.print_exc()
    messages = printed.getvalue().strip()
    for ours, in_praat in {str(audio): "the Sound", str(grid): "the TextGrid", "--tier": "the field Tiers"}.items():
        messages = messages.replace(ours, in_praat)
    write_for_praat(Path(f"{stem}.messages"), messages)


if __name__ == "__main__":
    main(*sys.argv[1:])
