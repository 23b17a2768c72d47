"""Starts both servers as child processes that cannot outlive their parent."""

import os
import subprocess
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from sonayomi_wire.connecting import connect, is_serving
from sonayomi_wire.errors import InputError, UnavailableError
from sonayomi_wire.serving import LISTENING_PREFIX

_START_SECONDS = 180.0  # the first import of torch from a slow disk can take minutes
_POLL_SECONDS = 0.02


class _Child:
    def __init__(self, package: str, arguments: Sequence[str]) -> None:
        self._name = package.replace("_", " ")
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            # -P: a folder named like one of our packages in the user's directory must not be imported.
            [sys.executable, "-P", "-m", package, "--exit-with-stdin", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            start_new_session=True,  # Ctrl-C goes to the parent alone, which then stops its children in order
        )

    def address(self) -> str:
        assert self.process.stdout
        for line in map(bytes.decode, self.process.stdout):
            if line.startswith(LISTENING_PREFIX):
                threading.Thread(target=self._pass_on_output, daemon=True).start()
                return line.removeprefix(LISTENING_PREFIX).strip()
        self.process.wait()
        raise self.failure()

    def _pass_on_output(self) -> None:
        """A user's rule may print. Left unread, the pipe would fill and stop the server."""
        assert self.process.stdout
        with suppress(ValueError, OSError):  # the pipe is closed when the server stops
            descriptor = os.dup(self.process.stdout.fileno())
            while output := os.read(descriptor, 4096):
                sys.stderr.write(output.decode(errors="replace"))
            os.close(descriptor)

    def failure(self) -> Exception:
        self._errors.seek(0)
        last_line = (self._errors.read().decode(errors="replace").strip().splitlines() or ["no message"])[-1]
        if self.process.returncode == 2:
            return InputError(last_line)
        return UnavailableError(f"the {self._name} stopped with status {self.process.returncode}: {last_line}")

    def stop(self, *, grace_seconds: float) -> None:
        self.process.terminate()
        try:
            self.process.wait(grace_seconds)
        except subprocess.TimeoutExpired:
            self.process.kill()
        self.process.wait()
        for file in (self.process.stdin, self.process.stdout, self._errors):
            assert file
            file.close()


def _stop(children: list[_Child], grace_seconds: float = 0.0) -> None:
    while children:
        children.pop().stop(grace_seconds=grace_seconds)


class LocalServers:
    """A signal server on a free loopback port, and a rule server at `address` in front of it."""

    def __init__(
        self, *, model: Path | None = None, rules: Sequence[Path] = (), host: str = "127.0.0.1", port: int = 0
    ) -> None:
        self._children: list[_Child] = []
        weakref.finalize(self, _stop, self._children)
        # A model folder may carry the membership functions that were fitted with it.
        folders = [*([model / "rules"] if model and (model / "rules").is_dir() else []), *rules]
        try:
            signal_address = self._start("signal_server", "127.0.0.1", 0, [f"--model={model}"] if model else [])
            rule_arguments = [f"--signal-server={signal_address}", *(f"--rules={folder}" for folder in folders)]
            self.address = self._start("rule_server", host, port, rule_arguments)
            self._wait_until_serving()
        except BaseException:
            self.stop()
            raise

    def check(self) -> None:
        """Raise if either server has stopped."""
        for child in self._children:
            if child.process.poll() is not None:
                raise child.failure()

    def stop(self, *, grace_seconds: float = 0.0) -> None:
        _stop(self._children, grace_seconds)

    def _start(self, package: str, host: str, port: int, arguments: Sequence[str]) -> str:
        self._children.append(_Child(package, [f"--host={host}", f"--port={port}", *arguments]))
        return self._children[-1].address()

    def _wait_until_serving(self) -> None:
        deadline = time.monotonic() + _START_SECONDS
        with connect(self.address) as channel:
            while not is_serving(channel):
                self.check()
                if time.monotonic() > deadline:
                    raise UnavailableError(f"the servers did not start within {_START_SECONDS:.0f} s")
                time.sleep(_POLL_SECONDS)
