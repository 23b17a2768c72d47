"""What ten times the audio, speakers, dictionary or vocabulary costs. The run fails if a server passes the cap."""

import random
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import soundfile

from benchmarks.common.conversations import conversation, sentences_in_turn
from benchmarks.common.page import Bench, table
from benchmarks.common.watching import MemoryWatch, serving
from signal_server.for_training import SAMPLE_RATE_HZ
from sonayomi import Client, WordSearch

_CAP_MEGABYTES = 1500  # for any one process
_TURNS_A_SPEAKER = 5
_SYLLABLES = [f"{consonant} {vowel}" for consonant in "kgmnbpr" for vowel in "aiueo"]
_WORDS_SEARCHED = 20

Request = Callable[[Client], object]


def _invented_words(count: int) -> dict[str, str]:
    choices = random.Random(0).choices
    return {f"word{number}": " ".join(choices(_SYLLABLES, k=2 + number % 4)) for number in range(count)}


def _talk(bench: Bench, folder: Path, *, turns: int, speakers: int) -> Request:
    talk = conversation(sentences_in_turn(bench.corpus, "test"), turns=turns, overlap_seconds=-0.5)
    audio = folder / "talk.wav"
    soundfile.write(audio, talk.samples.mean(axis=1), SAMPLE_RATE_HZ)
    said = [replace(turn, speaker=f"S{number % speakers}") for number, turn in enumerate(talk.turns)]
    return lambda client: client.align(audio, said, language="en")


def _audio(bench: Bench, folder: Path, size: int) -> Request:
    return _talk(bench, folder, turns=size, speakers=2)


def _speakers(bench: Bench, folder: Path, size: int) -> Request:
    return _talk(bench, folder, turns=size * _TURNS_A_SPEAKER, speakers=size)


def _dictionary(bench: Bench, _: Path, size: int) -> Request:
    entry = bench.entries("ja-sentences")[0]
    return partial(Client.align, audio=entry.audio, text=entry.text, dictionary=_invented_words(size))


def _vocabulary(bench: Bench, _: Path, size: int) -> Request:
    search = WordSearch(vocabulary=list(_invented_words(size).items()))
    entries = bench.entries("ja-words")[:_WORDS_SEARCHED]
    return lambda client: [client.recognize(entry.audio, search=search) for entry in entries]


_GROWING = (
    ("Audio: turns of about 4 s in one file", _audio, 50),
    (f"Speakers, with {_TURNS_A_SPEAKER} turns each", _speakers, 10),
    ("Entries of a dictionary, for one sentence", _dictionary, 10_000),
    (f"Words of a vocabulary, for {_WORDS_SEARCHED} recordings", _vocabulary, 5_000),
)


def _seconds_and_megabytes(bench: Bench, request: Request) -> tuple[float, int]:
    """Each request has new servers, so that nothing is found ready from the one before."""
    with serving() as served, Client(served.address) as client:
        for name in ("ja-sentences", "en-timit"):
            entry = bench.entries(name, "dev")[0]
            client.align(entry.audio, entry.text, language=name[:2])
        with MemoryWatch(served.process_id) as watch:
            started = time.perf_counter()
            request(client)
            seconds = time.perf_counter() - started
    if watch.peak_megabytes > _CAP_MEGABYTES:
        raise MemoryError(f"a server held {watch.peak_megabytes} MB, and the cap is {_CAP_MEGABYTES} MB")
    return seconds, watch.peak_megabytes


def scaling(bench: Bench) -> str:
    rows = []
    for name, make_request, size in _GROWING:
        with tempfile.TemporaryDirectory() as folder:
            (small, _), (large, megabytes) = (
                _seconds_and_megabytes(bench, make_request(bench, Path(folder), each)) for each in (size, 10 * size)
            )
        rows.append([name, f"{size:,}", f"{small:.2f}", f"{large:.2f}", f"{large / small:.1f}", megabytes])
    return table(["", "Size", "Seconds", "At ten times the size", "Ratio", "Largest process, MB"], rows)
