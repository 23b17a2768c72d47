"""Measures speed and memory, beside pydomino and PocketSphinx, and rewrites the tables of the speed page."""

import statistics
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import soundfile

from benchmarks.common import peers
from benchmarks.common.page import Bench, rewrite, table
from benchmarks.common.watching import run_watched, scrape, serving
from benchmarks.speed.long_recordings import long_recordings
from benchmarks.speed.release import beside_the_release, one_second_words
from benchmarks.speed.scaling import scaling
from benchmarks.speed.viewer_speed import viewer
from signal_server.features.arrays import SAMPLE_RATE_HZ
from sonayomi import Client, Reading
from sonayomi.annotations.manifest import Entry
from sonayomi.corpus.ordered import map_in_order
from sonayomi_wire.search_options import DECODERS
from sonayomi_wire.settings import CORES

_ROUNDS = 3
_PEER_ROUNDS = 5
_STAGES = {
    "Decoding": ("decoding",),
    "Spectrogram": ("spectrogram",),
    "Network": ("network",),
    "Search": ("search",),
    "Measurements": ("measurements",),
    "CLIPS": ("clips",),
    "Rules' Python": ("interface", "transcript"),
}


class _Task(NamedTuple):
    name: str
    corpus: str
    is_alignment: bool
    peers: Sequence[Callable[[Entry], None]] = ()

    def seconds(self, client: Client, entries: Sequence[Entry]) -> float:
        def read(entry: Entry) -> Reading:
            if self.is_alignment:
                return client.align(entry.audio, entry.text, language=self.corpus[:2])
            return client.recognize(entry.audio, language=self.corpus[:2])

        started = time.perf_counter()
        for _, reading in map_in_order(read, entries):
            if not isinstance(reading, Reading):
                raise reading
        return time.perf_counter() - started


_TASKS = (
    _Task("Japanese words, recognition", "ja-words", False),
    _Task("Japanese sentences, recognition", "ja-sentences", False),
    _Task("Japanese sentences, alignment", "ja-sentences", True, [peers.pydomino_align]),
    _Task("English sentences, recognition", "en-timit", False, [peers.pocketsphinx_recognize]),
    _Task(
        "English sentences, alignment", "en-timit", True, [peers.pocketsphinx_align, peers.pocketsphinx_align_widely]
    ),
)
_PEER_NAMES: dict[Callable[[Entry], None], str] = {
    peers.pydomino_align: "pydomino",
    peers.pocketsphinx_recognize: "PocketSphinx",
    peers.pocketsphinx_align: "PocketSphinx",
    peers.pocketsphinx_align_widely: "PocketSphinx, wide beams",
}


def _audio_seconds(entries: Sequence[Entry]) -> float:
    return float(sum(soundfile.info(entry.audio).duration for entry in entries))


def beside_peers(bench: Bench) -> str:
    """Rounds alternate, so that a change in the machine's load falls on both."""
    rows = []
    for task in _TASKS:
        for work in task.peers:
            entries = bench.entries(task.corpus)
            task.seconds(bench.client, entries[:12])
            with closing(peers.Peer(work, entries[:6])) as peer:
                rounds = [(task.seconds(bench.client, entries), peer.seconds(entries)) for _ in range(_PEER_ROUNDS)]
            ours, theirs = (_audio_seconds(entries) / statistics.median(each) for each in zip(*rounds, strict=True))
            rows.append([task.name, round(ours), _PEER_NAMES[work], round(theirs), f"{ours / theirs:.2f}"])
    return table(["Times real time", "Sonayomi", "Peer", "Its speed", "Ratio"], rows)


def word_search(bench: Bench) -> str:
    entries = bench.entries("ja-words")
    rows = []
    for decoder in DECODERS:
        search = bench.search("ja-words", decoder=decoder, nbest=5)
        recognize = partial(bench.client.recognize, search=search)
        started = time.perf_counter()
        recognize(entries[0].audio)
        first_seconds = time.perf_counter() - started
        started = time.perf_counter()
        assert all(isinstance(reading, Reading) for _, reading in map_in_order(recognize, [e.audio for e in entries]))
        rows.append(
            [f"`{decoder}`", f"{first_seconds:.2f}", round(_audio_seconds(entries) / (time.perf_counter() - started))]
        )
    return table(["Decoder", "First request, s", "Times real time after it"], rows)


def folders(bench: Bench) -> str:
    rows = []
    for name in ("ja-words", "ja-sentences"):
        entries = bench.entries(name)
        files = [entry.audio for entry in entries]
        runs = sorted(run_watched("recognize", *files) for _ in range(_ROUNDS))
        (seconds, megabytes) = runs[_ROUNDS // 2]
        audio_seconds = _audio_seconds(entries)
        rows.append(
            [name, len(entries), round(audio_seconds), f"{seconds:.1f}", round(audio_seconds / seconds), megabytes]
        )
    return table(["Set", "Files", "Audio, s", "Command, s", "Times real time", "Largest process, MB"], rows)


class _Spent(NamedTuple):
    """Milliseconds of processor time for each second of audio."""

    stages: list[float]
    signal: float
    rule: float
    client: float
    round_trips: float  # a file
    speed: float


@cache
def _spent(bench: Bench) -> list[_Spent]:
    found = []
    with serving() as served, Client(served.address) as client:
        ports = [served.metrics_ports[name] for name in ("signal", "rule")]
        for task in _TASKS:
            entries = bench.entries(task.corpus)
            task.seconds(client, entries[:12])
            before = list(map(scrape, ports))
            client_seconds = time.process_time()
            seconds = task.seconds(client, entries)
            audio_seconds = _audio_seconds(entries)
            scale = 1000 / audio_seconds
            client_seconds = time.process_time() - client_seconds
            signal, rule = (scrape(port) - earlier for port, earlier in zip(ports, before, strict=True))
            both = signal + rule
            own = []
            for names in _STAGES.values():
                stage_seconds = sum(both[f"sonayomi_stage_seconds_total {name}"] for name in names)
                own.append(scale * stage_seconds)
            signal_ms, rule_ms = (scale * each["process_cpu_seconds_total"] for each in (signal, rule))
            trips = both["sonayomi_round_trips_total"] / len(entries)
            found.append(_Spent(own, signal_ms, rule_ms, scale * client_seconds, trips, audio_seconds / seconds))
    return found


def stages(bench: Bench) -> str:
    def column(spent: _Spent) -> list[str]:
        servers = spent.signal + spent.rule
        figures = (*spent.stages, servers - sum(spent.stages), spent.client, servers + spent.client, spent.round_trips)
        return [f"{figure:.1f}" for figure in figures]

    names = [*_STAGES, "RPC and switching threads", "Client", "All", "Round trips a file"]
    return table(["", *(task.name for task in _TASKS)], zip(names, *map(column, _spent(bench)), strict=True))


def capacity(bench: Bench) -> str:
    def row(task: _Task, spent: _Spent) -> list[object]:
        share = spent.signal / (spent.signal + spent.rule)
        return [task.name, round(spent.speed / CORES), f"{share:.0%}", int(round(10_000 * CORES / spent.speed, -1))]

    header = ["", "Hours of audio a core-hour", "Signal server's share", "Core-hours for 10,000 hours"]
    return table(header, map(row, _TASKS, _spent(bench)))


def _delays_after_pauses(client: Client, words: Sequence[Entry]) -> list[float]:
    """Words with noisy pauses between, sent as fast as they are spoken. From each word's end to its phonemes."""
    pause = np.zeros(SAMPLE_RATE_HZ * 3 // 4)
    speech = np.concatenate([part for entry in words for part in (soundfile.read(entry.audio)[0], pause)])
    samples = (20_000 * speech + np.random.default_rng(0).normal(0, 30, len(speech))).astype("<i2")
    started = time.perf_counter()
    size = SAMPLE_RATE_HZ // 20

    def pieces() -> Iterator[bytes]:
        for first in range(0, len(samples), size):
            threading.Event().wait(started + (first + size) / SAMPLE_RATE_HZ - time.perf_counter())
            yield samples[first : first + size].tobytes()

    parts = client.stream(pieces(), sample_rate_hz=SAMPLE_RATE_HZ)
    return [time.perf_counter() - started - part.duration for part in parts if part.spelling]


def latency(bench: Bench) -> str:
    words = one_second_words(bench)
    warm_ms = sorted(1000 * _TASKS[0].seconds(bench.client, [entry]) for entry in words)
    delays = _delays_after_pauses(bench.client, words[:10])
    rows = [
        ["A warm server and a one-second word, 95th percentile", f"{warm_ms[len(words) * 95 // 100]:.0f} ms"],
        [f"Live: from a word's end to its phonemes, slowest of {len(delays)}", f"{max(delays):.2f} s"],
    ]
    return table(["", "Time"], rows)


def memory(bench: Bench) -> str:
    entries = bench.entries("ja-words", "train")
    rows = []
    done = 0
    with serving() as served, Client(served.address) as client:
        for requests in (500, 1000, 3000, 5000):
            _TASKS[0].seconds(client, entries[done:requests])
            held: list[Counter[str]] = [scrape(served.metrics_ports[name]) for name in ("rule", "signal")]
            rows.append([done := requests, *(round(each["process_resident_memory_bytes"] / 1e6) for each in held)])
    return table(["Requests so far", "Rule server, MB", "Signal server, MB"], rows)


if __name__ == "__main__":
    timings = beside_peers, beside_the_release, folders, word_search, latency, stages, capacity
    rewrite((*timings, scaling, long_recordings, memory, viewer), __doc__)
