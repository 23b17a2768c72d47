"""Starts both servers as child processes that cannot outlive their parent."""

import json
import os
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple

from sonayomi_wire.acoustic_models import LARGE
from sonayomi_wire.connecting import LISTENING_PREFIX, connect, is_serving
from sonayomi_wire.errors import InputError, UnavailableError
from sonayomi_wire.logs import COMPILING_NOTICE
from sonayomi_wire.pipes import STOP_REQUEST
from sonayomi_wire.pretrained import fetch_encoder
from sonayomi_wire.settings import ENCODER_VARIABLE, PREFIX

_START_SECONDS = 180.0  # the first import of torch from a slow disk can take minutes
_POLL_SECONDS = 0.02
_WARNING_PREFIX = "warning: "  # about the user's own files, so even a quiet server passes it on
_INHERITED = (f"{PREFIX}MAX_AUDIO_", ENCODER_VARIABLE)


class Launch(NamedTuple):
    """What one server is started with. A private one is quiet, and takes no setting meant for a public one."""

    arguments: Sequence[str] = ("--quiet",)
    variables: Mapping[str, str] = {}


_PRIVATE = Launch()
_PRIVATE_SIGNAL = Launch((*_PRIVATE.arguments, "--speech-folders"))


def _apart_from_the_terminal() -> dict[str, Any]:
    """Options of `Popen` by which Ctrl-C goes to the parent alone, which then stops its children in order."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


class _Child:
    def __init__(self, package: str, arguments: Sequence[str], variables: Mapping[str, str]) -> None:
        self._name = package.replace("_", " ")
        self._last_error = "no message"
        self.is_started = False  # until then, what it prints is the cause of a failure, which is raised instead
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(PREFIX) or k.startswith(_INHERITED)}
        self.process = subprocess.Popen(
            # -P: a folder named like one of our packages in the user's directory must not be imported.
            [sys.executable, "-P", "-m", package, "--exit-with-stdin", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={"GRPC_VERBOSITY": "NONE", **inherited, **variables, "PYTHONIOENCODING": "utf-8:backslashreplace"},
            **_apart_from_the_terminal(),
        )
        self._addresses: SimpleQueue[str | None] = SimpleQueue()
        self._reader = threading.Thread(target=self._pass_on_output, args=("--quiet" in arguments,), daemon=True)
        self._reader.start()

    def address(self) -> str:
        if (address := self._addresses.get()) is None:
            raise self.failure()
        return address

    def _pass_on_output(self, is_quiet: bool) -> None:
        """Logs, and what a user's rule prints. Left unread, the pipe would fill and stop the server."""
        assert self.process.stdout
        is_listening = False
        with self.process.stdout as pipe:
            for line in (each.decode(errors="replace").replace("\r\n", "\n") for each in pipe):
                if not is_listening and line.startswith(LISTENING_PREFIX):
                    is_listening = True
                    self._addresses.put(line.removeprefix(LISTENING_PREFIX).strip())
                    continue
                text = line.strip()
                is_log = line.startswith("{")
                is_for_user = text == COMPILING_NOTICE or line.startswith(_WARNING_PREFIX)
                if text and not is_log and not is_for_user:
                    self._last_error = text
                if is_for_user or (is_log and not is_quiet) or self.is_started:
                    with suppress(ValueError, OSError, AttributeError):  # it may be closed, or None under pythonw
                        sys.stderr.write(line)
        self._addresses.put(None)

    def failure(self) -> Exception:
        self._reader.join()
        if self.process.wait() == 2:
            return InputError(self._last_error)
        return UnavailableError(f"the {self._name} stopped with status {self.process.returncode}: {self._last_error}")

    def stop(self, *, grace_seconds: float) -> None:
        assert self.process.stdin
        if sys.platform == "win32":  # where `terminate` kills at once
            with suppress(OSError):
                os.write(self.process.stdin.fileno(), STOP_REQUEST)
        else:
            self.process.terminate()
        try:
            self.process.wait(grace_seconds)
        except subprocess.TimeoutExpired:
            self.process.kill()
        self.process.wait()
        self.process.stdin.close()
        self._reader.join()


def _stop(children: list[_Child], grace_seconds: float = 0.0) -> None:
    while children:
        children.pop().stop(grace_seconds=grace_seconds)


def _has_encoder(model: Path) -> bool:
    with suppress(OSError, ValueError, TypeError):  # if the folder is no model, the signal server says why
        return "join" in json.loads((model / "model.json").read_bytes())
    return False


class LocalServers:
    """A signal server on a free loopback port, and a rule server at `address` in front of it."""

    def __init__(
        self,
        *,
        model: Path | None = None,
        rules: Sequence[Path] = (),
        signal: Launch = _PRIVATE_SIGNAL,
        recognizer: Launch = _PRIVATE,
    ) -> None:
        self._children: list[_Child] = []
        weakref.finalize(self, _stop, self._children)
        self._may_lack_encoder = model is None
        if model and _has_encoder(model):
            fetch_encoder()
        # A model folder may carry the membership functions that were fitted with it.
        folders = [*([model / "rules"] if model and (model / "rules").is_dir() else []), *rules]
        try:
            self._signal = Launch([*signal.arguments, *([f"--model={model}"] if model else [])], signal.variables)
            self._signal_address = signal_address = self._start("signal_server", self._signal, [])
            rule_arguments = [f"--signal-server={signal_address}", *(f"--rules={folder}" for folder in folders)]
            self.address = self._start("rule_server", recognizer, rule_arguments)
            self._wait_until_serving(self.address if recognizer is _PRIVATE else signal_address)
        except BaseException:
            self.stop()
            raise
        for child in self._children:
            child.is_started = True

    def prepare(self, acoustic_model: str | None) -> None:
        """The signal server would download the encoder too, but where nobody sees its progress."""
        if acoustic_model == LARGE and self._may_lack_encoder:
            fetch_encoder()
            self._may_lack_encoder = False

    def check(self) -> None:
        """Raise if either server has stopped."""
        for child in self._children:
            if child.process.poll() is not None:
                raise child.failure()

    def revive(self) -> None:
        """Start the signal server again if it has stopped, where the rule server expects it. Otherwise as `check`."""
        if self._children[0].process.poll() is not None:
            self._children.pop(0).stop(grace_seconds=0)
            self._start("signal_server", self._signal, [f"--port={self._signal_address.rpartition(':')[2]}"])
            self._children.reverse()
            self._wait_until_serving(self._signal_address)
            self._children[0].is_started = True
        self.check()

    def stop(self, *, grace_seconds: float = 0.0) -> None:
        _stop(self._children, grace_seconds)

    def _start(self, package: str, launch: Launch, arguments: Sequence[str]) -> str:
        self._children.append(_Child(package, ["--port=0", *launch.arguments, *arguments], launch.variables))
        return self._children[-1].address()

    def _wait_until_serving(self, address: str) -> None:
        deadline = time.monotonic() + _START_SECONDS
        with connect(address) as channel:
            while not is_serving(channel):
                self.check()
                if time.monotonic() > deadline:
                    raise UnavailableError(f"the servers did not start within {_START_SECONDS:.0f} s")
                time.sleep(_POLL_SECONDS)
