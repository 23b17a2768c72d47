"""Measures `transcribe` beside Whisper alone, and rewrites the transcribing page's tables."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import soundfile
from rapidfuzz.distance import Levenshtein

from benchmarks.common.page import argument_parser, replace_table, table
from benchmarks.transcribing import recordings
from benchmarks.transcribing.recordings import Said
from benchmarks.transcribing.scoring import (
    characters,
    is_uh_or_um,
    matches,
    spelled_alike,
    with_right_speaker,
    without_fillers,
    word_errors,
)
from benchmarks.transcribing.writers import Ours, WhisperAlone, Written, peak_megabytes
from signal_server.for_training import SAMPLE_RATE_HZ
from sonayomi import Client, Interval
from sonayomi_wire.speech_models import DEFAULT_SPEECH_MODEL

Writer = Callable[[Said], Written]
_Pair = tuple[list[Interval], list[Interval]]  # what was said, and what was written

_CLOSE_MS = 20.0


@dataclass
class Study:
    corpus: Path
    speech_model: str
    writers: tuple[Writer, Writer]  # ours, and Whisper alone
    long_minutes: int

    @property
    def columns(self) -> list[str]:
        return [f"`transcribe` with `{self.speech_model}`", f"Whisper `{self.speech_model}` alone"]

    @cached_property
    def talks(self) -> dict[str, list[Said]]:
        calls = recordings.talks(self.corpus, "calls")
        return {
            "`calls`, two channels": calls,
            "`calls`, mixed": [call.mixed() for call in calls],
            "`bank`": recordings.talks(self.corpus, "bank"),
        }

    def row(self, title: str, figure: Callable[[Writer], object]) -> list[object]:
        return [title, *map(figure, self.writers)]


def _pairs(talks: Sequence[Said], write: Writer) -> Iterator[_Pair]:
    """Speakers who were heard on their own channels are scored apart, since their words may overlap."""
    for talk in talks:
        said = spelled_alike(talk.words)
        written = spelled_alike(write(talk).words)
        if talk.samples.ndim == 1 or len({word.speaker for word in written}) != talk.speakers:
            yield said, written
            continue
        sides = (
            [[word for word in words if word.speaker == name] for name in dict.fromkeys(w.speaker for w in words)]
            for words in (said, written)
        )
        yield from zip(*sides, strict=True)  # in the order in which they first speak


def _percent(part: float, whole: float) -> str:
    return f"{100 * part / whole:.1f}"


def _percent_word_errors(talks: Sequence[Said], write: Writer) -> str:
    pairs = [(without_fillers(said), without_fillers(written)) for said, written in _pairs(talks, write)]
    return _percent(sum(word_errors(*pair) for pair in pairs), sum(len(said) for said, _ in pairs))


def _fillers_found(talks: Sequence[Said], write: Writer) -> str:
    pairs = list(_pairs(talks, write))
    found = sum(is_uh_or_um(word) for pair in pairs for word, _ in matches(*pair))
    said, written = (sum(is_uh_or_um(word) for pair in pairs for word in pair[side]) for side in (0, 1))
    return f"{found} of {said}, and {written - found} more"


def _percent_right_speaker(talks: Sequence[Said], write: Writer) -> str:
    right = [list(matches(*pair)) for pair in _pairs(talks, write)]
    return _percent(sum(map(with_right_speaker, right)), sum(map(len, right)))


def transcribed_talk(study: Study) -> str:
    rows = []
    for title, talks in study.talks.items():
        rows.append([f"{title}: word errors, %", *(_percent_word_errors(talks, each) for each in study.writers)])
    for title in ("`calls`, two channels", "`calls`, mixed"):
        found = (_fillers_found(study.talks[title], each) for each in study.writers)
        rows.append([f'{title}: "uh" and "um" found', *found])
    right = _percent_right_speaker(study.talks["`calls`, mixed"], study.writers[0])
    rows.append(["`calls`, mixed: right words with the right speaker, %", right, ""])
    return table(["", *study.columns], rows)


def transcribed_sentences(study: Study) -> str:
    timit = recordings.timit(study.corpus)
    japanese = recordings.japanese(study.corpus)
    people = recordings.people(study.corpus)

    def errors_ms(write: Writer) -> np.ndarray:
        matched = (match for pair in _pairs(timit, write) for match in matches(*pair))
        return 1000 * np.abs([(said.start - written.start, said.end - written.end) for said, written in matched])

    def percent_character_errors(write: Writer) -> str:
        said = [characters("".join(word.text for word in each.words)) for each in japanese]
        written = [characters("".join(word.text for word in write(each).words)) for each in japanese]
        return _percent(sum(map(Levenshtein.distance, said, written)), sum(map(len, said)))

    rows = [
        study.row("`en-timit`: word errors, %", lambda write: _percent_word_errors(timit, write)),
        study.row("`en-timit`: mean error of a right word's edges, ms", lambda write: f"{errors_ms(write).mean():.1f}"),
        study.row(
            "`en-timit`: edges within 20 ms, %", lambda write: _percent((errors_ms(write) <= _CLOSE_MS).mean(), 1)
        ),
        study.row("`ja-sentences`: character errors, %", percent_character_errors),
        study.row("`sounds/people`: words invented", lambda write: len(spelled_alike(write(people).words))),
    ]
    return table(["", *study.columns], rows)


def transcribing_time(study: Study) -> str:
    rows = []
    for title, talks in study.talks.items():
        seconds = [sum(write(talk).cpu_seconds for talk in talks) for write in study.writers]
        length_seconds = sum(len(talk.samples) for talk in talks) / SAMPLE_RATE_HZ
        rows.append([f"{title}, {length_seconds:.0f} s", *map(round, seconds), f"{seconds[0] / seconds[1]:.2f}"])
    return table(["CPU seconds", *study.columns, "Ratio"], rows)


def transcribing_memory(study: Study) -> str:
    calls = np.concatenate([call.samples for call in study.talks["`calls`, mixed"]])
    with tempfile.TemporaryDirectory() as folder:
        audio = Path(folder, "long.wav")
        soundfile.write(audio, np.resize(calls, 60 * study.long_minutes * SAMPLE_RATE_HZ), SAMPLE_RATE_HZ)
        megabytes = peak_megabytes("transcribe", str(audio), "--language=en", f"--speech-model={study.speech_model}")
    return table(
        ["Speech model", "Minutes", "Memory, MB"], [[f"`{study.speech_model}`", study.long_minutes, megabytes]]
    )


TABLES = {
    each.__name__: each for each in (transcribed_talk, transcribing_time, transcribed_sentences, transcribing_memory)
}


def main() -> None:
    parser = argument_parser(__doc__)
    parser.epilog = f"Tables: {', '.join(TABLES)}."
    parser.add_argument("--whisper-cache", type=Path, default=Path("build/whisper"), help="for Whisper's own answers")
    parser.add_argument("--speech-model", default=DEFAULT_SPEECH_MODEL, help="for both of the columns")
    parser.add_argument("--long-minutes", type=int, default=60, help="the length of the recording for the memory")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.names) - set(TABLES):
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    with Client() as client:
        model = arguments.speech_model
        writers = (Ours(client, model), WhisperAlone(model, arguments.whisper_cache))
        study = Study(arguments.corpus.resolve(), model, writers, arguments.long_minutes)
        for name in arguments.names or TABLES:
            text = TABLES[name](study)
            print(text, flush=True)
            replace_table(arguments.docs, name, text)


if __name__ == "__main__":
    main()
