"""The two that are compared: `transcribe`, and the same Whisper model alone with its own word times."""

import json
import subprocess
import time
from contextlib import suppress
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from faster_whisper import WhisperModel

from benchmarks.common.watching import COMMAND
from benchmarks.transcribing.recordings import Said
from signal_server.for_training import SAMPLE_RATE_HZ
from signal_server.speech.whisper_conversion import converted
from sonayomi import Client, Interval
from sonayomi_wire.speech_models import fetch_speech_model

_POLL_SECONDS = 0.2
_WARM_UP_SAMPLES = 3 * SAMPLE_RATE_HZ


class Written(NamedTuple):
    words: list[Interval]  # in order of time
    cpu_seconds: float


class WhisperAlone:
    """faster-whisper with the same 8-bit weights and greedy search, and otherwise its defaults.

    Its answers do not change with this project, so they are kept in `cache`.
    """

    def __init__(self, speech_model: str, cache: Path) -> None:
        self._speech_model = speech_model
        self._cache = cache / Path(speech_model).name

    def __call__(self, said: Said) -> Written:
        path = self._cache / f"{said.name}.json"
        if not path.exists():
            written = self._transcribed(said.mixed())
            self._cache.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps([[asdict(word) for word in written.words], written.cpu_seconds]))
        words, cpu_seconds = json.loads(path.read_bytes())
        return Written([Interval(**word) for word in words], cpu_seconds)

    @cached_property
    def _model(self) -> Any:
        with converted(fetch_speech_model(self._speech_model)) as folder:
            return WhisperModel(str(folder), device="cpu", compute_type="int8", cpu_threads=1)

    def _transcribed(self, said: Said) -> Written:
        model = self._model
        started = time.process_time()
        segments, _ = model.transcribe(
            said.samples, language=said.language, beam_size=1, best_of=1, word_timestamps=True
        )
        timed = [word for segment in segments for word in segment.words]
        words = [Interval(text=word.word.strip(), start=float(word.start), end=float(word.end)) for word in timed]
        return Written(words, time.process_time() - started)


class Ours:
    """The time is that of the client and both servers, once the models are loaded."""

    def __init__(self, client: Client, speech_model: str) -> None:
        self._client = client
        self._speech_model = speech_model
        self._written: dict[tuple[str, int], Written] = {}

    def __call__(self, said: Said) -> Written:
        if not self._written:
            self._transcribed(said._replace(samples=said.samples[:_WARM_UP_SAMPLES]))
        key = (said.name, said.samples.ndim)
        if key not in self._written:
            self._written[key] = self._transcribed(said)
        return self._written[key]

    def _transcribed(self, said: Said) -> Written:
        started = _cpu_seconds()
        reading = self._client.transcribe(
            said.samples,
            sample_rate_hz=SAMPLE_RATE_HZ,
            language=said.language,
            speakers=said.speakers,
            speech_model=self._speech_model,
        )
        return Written(sorted(reading.words, key=lambda word: word.start), _cpu_seconds() - started)


def _cpu_seconds() -> float:
    own = psutil.Process()
    return sum(each.cpu_times().user + each.cpu_times().system for each in (own, *own.children()))


def peak_megabytes(*arguments: str) -> int:
    """Run a command, and return the most that it and its servers held together."""
    peak_bytes = 0
    with psutil.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak_bytes = max(peak_bytes, sum(each.memory_info().rss for each in (process, *process.children())))
            time.sleep(_POLL_SECONDS)
        if status := process.wait():
            raise subprocess.CalledProcessError(status, arguments)
    return round(peak_bytes / 1e6)
