"""Spreads recordings over a Ray cluster. Each worker runs its own two servers, and no file system is shared."""

import logging
import math
import os
import tempfile
import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Self

import ray
from ray.exceptions import RayError

from sonayomi.client import Client
from sonayomi.results import Reading
from sonayomi.transport.requests import Text
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError

_CORES_A_WORKER = 2
_RECORDINGS_A_WORKER = 4
_ATTEMPTS = 4
_WAIT_FOR_WORKER_SECONDS = 900
_Folders = Mapping[str, tuple[str, Mapping[str, bytes]]]  # by the option's name: the path given, and the files


class _Worker:
    """Errors are returned, so that only a worker's death is raised."""

    def start(self, folders: _Folders) -> SonayomiError | None:
        os.environ["OMP_NUM_THREADS"] = "1"  # Ray sets it to the worker's cores
        self._copies = tempfile.TemporaryDirectory()
        self._given = {str(Path(self._copies.name, name)): given for name, (given, _) in folders.items()}
        for name, (_, files) in folders.items():
            Path(self._copies.name, name).mkdir()
            for relative, content in files.items():
                path = Path(self._copies.name, name, relative)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        copies = {name: Path(self._copies.name, name) for name in folders}
        self._speech_model = copies.get("speech_model")
        try:
            self._client = Client(model=copies.get("model"), rules=copies.get("rules"))
        except SonayomiError as error:
            return self._as_given(error)
        return None

    def call(self, method: str, *arguments: Any, **options: Any) -> Reading | SonayomiError:
        if method == "transcribe" and self._speech_model:
            options["speech_model"] = self._speech_model
        try:
            reading: Reading = getattr(self._client, method)(*arguments, **options)
        except SonayomiError as error:
            return self._as_given(error)
        return replace(reading, source=None)  # or the audio would travel back

    def _as_given(self, error: SonayomiError) -> SonayomiError:
        message = str(error)
        for copy, given in self._given.items():
            message = message.replace(copy, given)
        return type(error)(message)


def _contents(folder: Path) -> tuple[str, dict[str, bytes]]:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    files = (path for path in folder.rglob("*") if path.is_file() and path.parent.name != "checkpoints")
    return str(folder), {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def plan_workers(cores_of_nodes: Sequence[int], recordings: int) -> tuple[int, int]:
    """How many workers to start, and the cores of each. A node too small for one, such as a bare head, has none."""
    cores_a_worker = min(_CORES_A_WORKER, max([1, *cores_of_nodes]))
    places = sum(cores // cores_a_worker for cores in cores_of_nodes)
    needed = math.ceil(recordings / _RECORDINGS_A_WORKER)
    return max(1, min(places, needed)), cores_a_worker


class RayClient:
    """Stands in for `Client`, for files. A recording whose worker dies goes to another."""

    def __init__(
        self, address: str, *, model: Path | None, rules: Path | None, recordings: int, speech_model: Path | None = None
    ) -> None:
        given = {"model": model, "rules": rules, "speech_model": speech_model}
        folders = {name: _contents(folder) for name, folder in given.items() if folder}
        if address == "local":
            raise InputError("--ray-address joins a cluster that is running: start one with `ray start --head`")
        os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
        try:
            ray.init(address, log_to_driver=False, logging_level=logging.ERROR)
        except (ConnectionError, ValueError, RuntimeError) as error:
            raise UnavailableError(f"no Ray cluster at {address}: {' '.join(str(error).split())}") from error
        nodes = ray.nodes()  # type: ignore[no-untyped-call]
        cores = [int(node["Resources"].get("CPU", 0)) for node in nodes if node["Alive"]]
        workers, self._cores = plan_workers(cores, recordings)
        self.lanes = workers * _RECORDINGS_A_WORKER
        self._folders = ray.put(folders)
        self._lock = threading.Lock()
        self._dead = set[Any]()
        self._free: SimpleQueue[Any] = SimpleQueue()  # a worker for each free place in it, or why none can start
        self._is_closed = False
        self._failed_starts = 0
        for _ in range(workers):
            self._add_worker()

    def recognize(self, audio: Path | bytes, **options: Any) -> Reading:
        return self._call("recognize", audio, **options)

    def align(self, audio: Path, text: Text | None = None, **options: Any) -> Reading:
        return self._call("align", audio, text, **options)

    def transcribe(self, audio: Path, **options: Any) -> Reading:
        return self._call("transcribe", audio, **options)

    def measure(self, audio: Path, text: Text | None = None, **options: Any) -> Reading:
        return self._call("measure", audio, text, **options)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closed = True
        self._free.put(UnavailableError("the run has ended"))
        ray.shutdown()

    def _call(
        self, method: str, audio: Path | bytes, *arguments: Any, on_progress: object = None, **options: Any
    ) -> Reading:
        name = f"{audio}: " if isinstance(audio, Path) else ""
        try:
            content = audio.read_bytes() if isinstance(audio, Path) else audio
        except OSError as error:
            raise InputError(f"{name}{error.strerror}") from error
        for _ in range(_ATTEMPTS):
            worker = self._take_worker()
            try:
                outcome = ray.get(worker.call.remote(method, content, *arguments, **options))
            except RayError as error:
                outcome = UnavailableError(str(error))
            if not isinstance(outcome, UnavailableError):
                self._free.put(worker)
                if isinstance(outcome, Reading):
                    return outcome
                raise type(outcome)(f"{name}{outcome}")
            self._replace(worker)
        raise SonayomiError(f"{name}{_ATTEMPTS} workers died on it; the last said: {' '.join(str(outcome).split())}")

    def _take_worker(self) -> Any:
        while True:
            try:
                worker = self._free.get(timeout=_WAIT_FOR_WORKER_SECONDS)
            except Empty:
                raise UnavailableError(f"Ray has had no worker free for {_WAIT_FOR_WORKER_SECONDS} s") from None
            if isinstance(worker, SonayomiError):
                self._free.put(worker)
                raise UnavailableError(str(worker))
            if worker not in self._dead:
                return worker

    def _replace(self, worker: Any) -> None:
        with self._lock:
            if worker not in self._dead and not self._is_closed:
                self._dead.add(worker)
                ray.kill(worker)
                self._add_worker()

    def _add_worker(self) -> None:
        """It gets work only once it has started: after a machine is lost, there may never be room for it."""
        kind: Any = ray.remote(_Worker)
        worker = kind.options(num_cpus=self._cores, max_concurrency=_RECORDINGS_A_WORKER).remote()

        def on_start(future: Any) -> None:
            failure = future.exception() or future.result()
            self._failed_starts = self._failed_starts + 1 if failure else 0
            if not failure:
                for _ in range(_RECORDINGS_A_WORKER):
                    self._free.put(worker)
            elif isinstance(failure, InputError) or self._failed_starts >= self.lanes:
                self._free.put(SonayomiError(f"a Ray worker cannot start: {' '.join(str(failure).split())}"))
            else:
                threading.Thread(target=self._replace, args=(worker,), daemon=True).start()

        worker.start.remote(self._folders).future().add_done_callback(on_start)
