"""Reads a Dockerfile and its .dockerignore. Whatever the replay could not carry out is refused."""

import os
import posixpath
import re
from pathlib import Path
from typing import NamedTuple

_INSTRUCTIONS = {"FROM", "ARG", "ENV", "WORKDIR", "COPY", "RUN", "USER", "ENTRYPOINT", "CMD"}
_WILDCARDS = {"**/": "(.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}


class ReplayError(Exception):
    """An image fails, or asks for something that the replay does not know."""


class Step(NamedTuple):
    instruction: str
    arguments: str

    def __str__(self):
        return f"{self.instruction} {self.arguments}"


def _steps(text):
    lines = [line for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    for line in re.sub(r"\\[ \t]*\n", "", "\n".join(lines)).splitlines():
        instruction, _, arguments = line.strip().partition(" ")
        step = Step(instruction.upper(), arguments.strip())
        has_flag = step.arguments.startswith("--")
        has_variable = "$" in step.arguments and step.instruction != "RUN"  # there, the shell expands it
        if step.instruction not in _INSTRUCTIONS or has_flag or has_variable or "<<" in step.arguments:
            raise ReplayError(f"the replay does not know `{step}`")
        yield step


def read_stages(dockerfile):
    """Each stage's steps, after those of the stages that it is built on. The first step names the base image."""
    stages = {}
    current = None
    for step in _steps(dockerfile.read_text()):
        if step.instruction == "FROM" and (named := re.fullmatch(r"(\S+) AS (\S+)", step.arguments, re.IGNORECASE)):
            base, name = named.groups()
            current = list(stages.get(base, [Step("FROM", base)]))
            stages[name] = current
        elif step.instruction == "FROM" or current is None:
            raise ReplayError(f"the replay does not know `{step}` outside a named stage")
        else:
            current.append(step)
    return stages


def _ignore_rules(dockerignore):
    """Pairs of a pattern, and whether what it matches is kept."""
    for line in map(str.strip, dockerignore.read_text().splitlines()):
        if not line or line.startswith("#"):
            continue
        if "[" in line or "\\" in line:
            raise ReplayError(f"the replay does not know the pattern `{line}` in {dockerignore.name}")
        parts = re.split(r"(\*\*/|\*\*|\*|\?)", posixpath.normpath(line.removeprefix("!")).lstrip("/"))
        pattern = "".join(_WILDCARDS.get(part) or re.escape(part) for part in parts)
        yield re.compile(f"{pattern}(/.*)?"), line.startswith("!")


def files_in_context(context, source):
    """The files at or under `source` that Docker is sent. The last rule to match a file, or its folder, decides."""
    rules = list(_ignore_rules(context / ".dockerignore"))

    def is_sent(path):
        name = path.relative_to(context).as_posix()
        return next((is_kept for pattern, is_kept in reversed(rules) if pattern.fullmatch(name)), True)

    top = context / source
    found = [top] if top.is_file() else [Path(folder, name) for folder, _, names in os.walk(top) for name in names]
    return sorted(filter(is_sent, found))
