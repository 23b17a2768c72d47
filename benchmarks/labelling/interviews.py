"""Measures the alignment of conversations, and rewrites the tables of the page on interviews."""

import tempfile
from pathlib import Path

import soundfile

from benchmarks.common.conversations import (
    FORMATS,
    conversation,
    sentences_in_turn,
    write_conversation,
)
from benchmarks.common.page import Bench, rewrite, table
from benchmarks.common.rooms import placing_of
from benchmarks.common.watching import run_watched
from signal_server.for_training import SAMPLE_RATE_HZ, decode_file
from sonayomi import Client, read_transcript

_OVERLAP_SECONDS = 1.2
_INTERVALS = 1000


def score_format(client: Client, corpus: Path, form: str, *, split: str, turns: int = 40) -> float:
    talk = conversation(sentences_in_turn(corpus, split), turns=turns, overlap_seconds=_OVERLAP_SECONDS)
    with tempfile.TemporaryDirectory() as folder:
        audio, transcript = write_conversation(talk, form, Path(folder))
        reading = client.align(audio, read_transcript(transcript, language="en"), language="en")
    return placing_of(talk.words, reading.words).in_place


def conversations(bench: Bench) -> str:
    rows = [[form, score_format(bench.client, bench.corpus, form, split="test")] for form in FORMATS]
    return table(["Transcript", "Words in place, %"], rows)


def an_hours_interview(bench: Bench) -> str:
    entries = sentences_in_turn(bench.corpus, "test")
    talk = conversation(entries, turns=_INTERVALS, overlap_seconds=-0.5)
    sounds = [decode_file(entry.audio.read_bytes()) for entry in entries]
    with tempfile.TemporaryDirectory() as folder:
        whole = Path(folder, "whole")
        apart = Path(folder, "apart")
        whole.mkdir()
        apart.mkdir()
        write_conversation(talk, "TextGrid", whole)
        for number in range(_INTERVALS):
            soundfile.write(apart / f"{number}.wav", sounds[number % len(entries)], SAMPLE_RATE_HZ)
            (apart / f"{number}.txt").write_text(entries[number % len(entries)].text, encoding="utf-8")
        minutes = len(talk.samples) / SAMPLE_RATE_HZ / 60
        inputs = {f"One file of {minutes:.0f} minutes, on two channels": whole, "A file for each utterance": apart}
        rows = []
        for label, path in inputs.items():
            seconds, megabytes = run_watched(
                "align", path, "--language=en", "--format=textgrid", "--output-dir", path / "out"
            )
            rows.append([label, f"{seconds:.1f}", megabytes])
    return table([f"{_INTERVALS:,} utterances by two speakers", "Seconds", "Largest process, MB"], rows)


if __name__ == "__main__":
    rewrite((conversations, an_hours_interview), __doc__)
