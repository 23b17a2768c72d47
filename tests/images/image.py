"""Carries out one stage of a Dockerfile in an empty folder, with an empty virtual environment as its base image."""

import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import time

from tests.images.dockerfile import ReplayError, files_in_context

_ABSOLUTE_PATH = re.compile(r"(?<![\w.:/}*-])/|(?<=:)/(?!/)")  # its first slash, but no slash of a URL
# pip finds its indexes, wheels and certificates as it does outside. Only `pip install` is given these.
_PIPS_SETTINGS = re.compile(r"PIP_\w+|HOME|XDG_CONFIG_\w+|\w+_(PROXY|proxy)|SSL_CERT_\w+|\w+_CA_BUNDLE")
# These need root, so each only notes its arguments. The image's PATH has only them, mkdir and Python's programs.
_STAND_INS = {
    "useradd": 'for name; do :; done; echo "$name" >> {notes}/users',
    "chown": 'for path; do :; done; test -e "$path" && echo "$path" >> {notes}/owned',
}


class Image:
    def __init__(self, folder, context, build_arguments):
        if shlex.quote(str(folder)) != str(folder):
            raise ReplayError(f"{folder}: the path goes into shell commands, so choose one without spaces or quotes")
        self.folder = folder
        self.root = folder / "root"
        self.workdir = self.root
        self.entrypoint = []
        self.command = []
        self._context = context
        self._build_arguments = build_arguments
        self._venv = folder / "venv"
        self._tools = folder / "tools"
        self._declared_arguments = {}
        self._history = hashlib.sha256()
        self._has_installed = False
        self.environment = {
            "PATH": f"{self._venv / 'bin'}:{self._tools}",
            "HOME": str(self.root / "home"),
            "TMPDIR": str(self.root / "tmp"),
            "LANG": "C.UTF-8",
        }

    def build(self, steps):
        for step in steps:
            started = time.monotonic()
            self._history.update(str(step).encode())
            try:
                getattr(self, f"_{step.instruction.lower()}")(step.arguments)
            except ReplayError as error:
                raise ReplayError(f"{self.folder.name}: `{step}` failed: {error}") from None
            print(f"{self.folder.name}: {step} ({time.monotonic() - started:.0f} s)", flush=True)
        return self

    def read_only_files(self):
        """When each file that the service's user could not write was changed. Python does without its bytecode."""
        writable = [self.root / "tmp", *self._noted("owned")]
        return {
            path: path.stat().st_mtime_ns
            for top in (self.root, self._venv)
            for path in top.rglob("*")
            if path.is_file() and "__pycache__" not in path.parts and not any(map(path.is_relative_to, writable))
        }

    def mount(self, name):
        """The folder that a new volume would copy, with its owner. Without one, only root could write there."""
        path = self._path(name)
        if not (path.is_dir() and any(map(path.is_relative_to, self._noted("owned")))):
            raise ReplayError(f"{self.folder.name}: its user could not write in a volume at {name}")
        return path

    def rebased(self, text):
        """With its absolute paths moved under the image's root."""
        return _ABSOLUTE_PATH.sub(f"{self.root}/", text)

    def _path(self, name):
        return self.root / name.lstrip("/") if name.startswith("/") else self.workdir / name

    def _noted(self, name):
        notes = self._tools / name
        return notes.read_text().split() if notes.exists() else []

    def _execute(self, command, settings=None):
        environment = self._declared_arguments | self.environment | (settings or {})
        result = subprocess.run(
            command, cwd=self.workdir, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        if result.returncode:
            raise ReplayError(f"exit status {result.returncode}\n{result.stdout[-4000:]}")

    def _from(self, base):
        if not (named := re.fullmatch(r"python:(3\.\d+)-slim", base)):
            raise ReplayError("the replay knows only the images python:3.N-slim")
        if not sys.version.startswith(f"{named[1]}."):
            raise ReplayError(f"run the replay with Python {named[1]}, which stands in for the image's")
        for folder in (self.root, self._tools):
            if folder.exists():
                shutil.rmtree(folder)
            folder.mkdir(parents=True)
        (self.root / "tmp").mkdir()
        for name, script in _STAND_INS.items():
            (self._tools / name).write_text(f"#!/bin/sh\n{script.format(notes=self._tools)}\n")
            (self._tools / name).chmod(0o755)
        (self._tools / "mkdir").symlink_to(shutil.which("mkdir"))

    def _arg(self, arguments):
        [declaration] = shlex.split(arguments)
        name, _, default = declaration.partition("=")
        self._declared_arguments[name] = self._build_arguments.get(name, default)
        self._history.update(self._declared_arguments[name].encode())

    def _env(self, arguments):
        for assignment in shlex.split(arguments):
            name, equals, value = assignment.partition("=")
            if not equals or name == "PATH":
                raise ReplayError("the replay knows only NAME=VALUE, and keeps its own PATH")
            self.environment[name] = self.rebased(value)

    def _workdir(self, name):
        self.workdir = self._path(name)
        self.workdir.mkdir(parents=True, exist_ok=True)

    def _copy(self, arguments):
        *sources, destination = arguments.split()
        for source in sources:
            if not (files := files_in_context(self._context, source)):
                raise ReplayError(f"{source} does not exist, or .dockerignore leaves it out")
            for file in files:
                target = self._path(destination)
                if (self._context / source).is_dir():
                    target /= file.relative_to(self._context / source)
                elif destination.endswith("/") or target.is_dir():
                    target /= file.name
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(file, target)
                self._history.update(file.read_bytes())

    def _run(self, script):
        command = ["/bin/sh", "-c", self.rebased(script)]
        if script.startswith("pip install "):
            self._install(command)
        else:
            self._execute(command)

    def _install(self, command):
        """Like Docker's layer, the packages of an earlier replay are kept if nothing up to this step has changed."""
        is_first = not self._has_installed
        self._has_installed = True
        stamp = self._venv / f"installed-{self._history.hexdigest()}"
        if stamp.exists():
            print(f"{self.folder.name}: keeping the packages of the last replay", flush=True)
            return
        if is_first:
            self._execute([sys.executable, "-m", "venv", "--clear", self._venv])
        settings = {name: value for name, value in os.environ.items() if _PIPS_SETTINGS.fullmatch(name)}
        self._execute(command, settings | {"PIP_COMPILE": "0"})  # most modules are never imported
        stamp.touch()

    def _user(self, name):
        if name not in self._noted("users"):
            raise ReplayError("no `useradd` made this user")

    def _entrypoint(self, arguments):
        self.entrypoint = _exec_form(arguments)

    def _cmd(self, arguments):
        self.command = _exec_form(arguments)


def _exec_form(arguments):
    try:
        return json.loads(arguments)
    except ValueError:
        raise ReplayError('the replay knows only the form ["program", "argument"]') from None
