"""The peers: what they make of a recording, and how long they take with both cores and their models loaded."""

import time
from collections.abc import Callable, Sequence
from functools import cache
from multiprocessing import get_context
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray

from sonayomi.annotations.manifest import Entry
from sonayomi_wire.settings import CORES

Floats = NDArray[Any]
Timed = tuple[float, float, str]  # start and end in seconds, and the phone

_SPHINX_FRAMES_A_SECOND = 100
_WIDE_BEAMS = {"beam": 1e-200, "pbeam": 1e-200, "wbeam": 1e-200, "bestpath": False}


@cache
def _pydomino() -> Any:
    import pydomino

    return pydomino.Aligner()


@cache
def _pocketsphinx(*, phones: bool, wide_beams: bool = False) -> Any:
    import pocketsphinx

    if not phones:
        return pocketsphinx.Decoder(lm=None, loglevel="FATAL", **(_WIDE_BEAMS if wide_beams else {}))
    # The settings that its documentation gives for phoneme recognition.
    allphone = pocketsphinx.get_model_path("en-us/en-us-phone.lm.bin")
    return pocketsphinx.Decoder(lm=None, allphone=allphone, lw=2.0, beam=1e-20, pbeam=1e-20, loglevel="FATAL")


def _decode(decoder: Any, samples: Floats) -> None:
    decoder.start_utt()
    decoder.process_raw(np.clip(samples * 32768, -32768, 32767).astype("<i2").tobytes(), full_utt=True)
    decoder.end_utt()


def _sphinx_phone(first_frame: int, end_frame: int, phone: str) -> Timed:
    return first_frame / _SPHINX_FRAMES_A_SECOND, end_frame / _SPHINX_FRAMES_A_SECOND, phone


def pydomino_aligned(entry: Entry, samples: Floats) -> list[Timed]:
    """Nothing, if it rejects the phones."""
    try:
        return list(_pydomino().align(samples, " ".join(("pau", *entry.phones, "pau")), 3))
    except RuntimeError:
        return []


def pocketsphinx_recognized(_entry: Entry, samples: Floats) -> list[Timed]:
    decoder = _pocketsphinx(phones=True)
    _decode(decoder, samples)
    return [_sphinx_phone(each.start_frame, each.end_frame + 1, each.word) for each in decoder.seg()]


def pocketsphinx_aligned(entry: Entry, samples: Floats, *, wide_beams: bool = True) -> list[Timed]:
    """Words first and then phones. Nothing, if it gives up."""
    decoder = _pocketsphinx(phones=False, wide_beams=wide_beams)
    try:
        decoder.set_align_text(" ".join(word.strip('.,?!;:"') for word in entry.text.lower().split()))
        _decode(decoder, samples)
        decoder.set_alignment()
        _decode(decoder, samples)
    except RuntimeError:
        return []
    phones = decoder.get_alignment().phones()
    return [_sphinx_phone(each.start, each.start + each.duration, each.name) for each in phones]


def _read(entry: Entry) -> Any:
    return soundfile.read(entry.audio, dtype="float32")[0]


def pydomino_align(entry: Entry) -> None:
    pydomino_aligned(entry, _read(entry))


def pocketsphinx_recognize(entry: Entry) -> None:
    pocketsphinx_recognized(entry, _read(entry))


def pocketsphinx_align(entry: Entry) -> None:
    """With its own beams, which are faster. A file that it gives up on costs it only the time until then."""
    pocketsphinx_aligned(entry, _read(entry), wide_beams=False)


def pocketsphinx_align_widely(entry: Entry) -> None:
    """With the beams that its accuracy is measured with."""
    pocketsphinx_aligned(entry, _read(entry))


class Peer:
    """pydomino has threads of its own. PocketSphinx has none, and gets a process for each core."""

    def __init__(self, work: Callable[[Entry], None], warm_up: Sequence[Entry]) -> None:
        self._work = work
        self._pool = get_context("spawn").Pool(1 if work is pydomino_align else CORES)
        self.seconds(warm_up)

    def seconds(self, entries: Sequence[Entry]) -> float:
        started = time.perf_counter()
        self._pool.map(self._work, entries, chunksize=1)
        return time.perf_counter() - started

    def close(self) -> None:
        self._pool.terminate()
