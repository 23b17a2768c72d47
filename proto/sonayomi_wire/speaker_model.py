"""Finds the speaker model's weights, which come with their makers' package. It imports no torch."""

import hashlib
from importlib.util import find_spec
from pathlib import Path

from sonayomi_wire.errors import InputError

_SHA256 = "39373b86598fa3da9fcddee6142382efe09777e8d37dc9c0561f41f0070f134e"  # the thresholds suit only these
_REMEDY = "install it with `pip install --no-deps resemblyzer==0.1.4`, or give --speakers 1"


def checked_speaker_weights() -> Path:
    package = find_spec("resemblyzer")
    if package is None or package.origin is None:
        raise InputError(f"telling speakers apart needs Resemblyzer, from the extra `transcribe`: {_REMEDY}")
    path = Path(package.origin).with_name("pretrained.pt")
    try:
        with path.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if found != _SHA256:
        raise InputError(f"{path}: is not the speaker model of Resemblyzer 0.1.4: {_REMEDY}")
    return path
