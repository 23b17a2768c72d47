"""The peers, each with both cores, its models loaded, and the same files to decode."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from multiprocessing import get_context
from typing import Any

import soundfile

from sonayomi.annotations.manifest import Entry
from sonayomi_wire.settings import CORES


@cache
def _pydomino() -> Any:
    import pydomino

    return pydomino.Aligner()


@cache
def _pocketsphinx(*, phones: bool) -> Any:
    import pocketsphinx

    if not phones:
        return pocketsphinx.Decoder(lm=None, loglevel="FATAL")
    # The settings that its documentation gives for phoneme recognition.
    allphone = pocketsphinx.get_model_path("en-us/en-us-phone.lm.bin")
    return pocketsphinx.Decoder(lm=None, allphone=allphone, lw=2.0, beam=1e-20, pbeam=1e-20, loglevel="FATAL")


def _decode(decoder: Any, entry: Entry) -> None:
    decoder.start_utt()
    decoder.process_raw(soundfile.read(entry.audio, dtype="int16")[0].tobytes(), full_utt=True)
    decoder.end_utt()


def pydomino_align(entry: Entry) -> None:
    _pydomino().align(soundfile.read(entry.audio, dtype="float32")[0], " ".join(("pau", *entry.phones, "pau")), 3)


def pocketsphinx_recognize(entry: Entry) -> None:
    _decode(_pocketsphinx(phones=True), entry)


def pocketsphinx_align(entry: Entry) -> None:
    """Words first and then phones. A file that it gives up on costs it only the time until then."""
    decoder = _pocketsphinx(phones=False)
    with suppress(RuntimeError):
        decoder.set_align_text(" ".join(word.strip('.,?!;:"') for word in entry.text.lower().split()))
        _decode(decoder, entry)
        decoder.set_alignment()
        _decode(decoder, entry)


class Peer:
    """pydomino has threads of its own. PocketSphinx has none, and gets a process for each core."""

    def __init__(self, work: Callable[[Entry], None], warm_up: Sequence[Entry]) -> None:
        self._work, self._pool = work, get_context("spawn").Pool(1 if work is pydomino_align else CORES)
        self.seconds(warm_up)

    def seconds(self, entries: Sequence[Entry]) -> float:
        started = time.perf_counter()
        self._pool.map(self._work, entries, chunksize=1)
        return time.perf_counter() - started

    def close(self) -> None:
        self._pool.terminate()
