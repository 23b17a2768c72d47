"""Finds a pretrained encoder's weights: in a folder that the user names, or by a download that is kept.

It imports no torch, so a client can download before its servers need to.
"""

import hashlib
import os
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

from sonayomi_wire.errors import InputError
from sonayomi_wire.settings import ENCODER_VARIABLE

_WEIGHTS = "model.safetensors"
_DOWNLOADING = threading.Lock()


@dataclass(frozen=True)
class Pretrained:
    """A Whisper model, by its name on the Hugging Face Hub."""

    name: str
    sha256: str  # of its weights' file: a head understands only the encoder that it was trained on
    megabytes: int
    width: int


WHISPER_BASE = Pretrained(
    name="openai/whisper-base",
    sha256="07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b",
    megabytes=290,
    width=512,
)


def fetch_encoder(encoder: Pretrained = WHISPER_BASE) -> Path:
    """The file of its weights, which is downloaded if it is not here yet."""
    if folder := os.environ.get(ENCODER_VARIABLE):
        path = Path(folder, _WEIGHTS)
        if not path.is_file():
            raise InputError(f"{ENCODER_VARIABLE} names {folder}, which should hold the {_WEIGHTS} of {encoder.name}")
        return path
    with _DOWNLOADING:
        return _downloaded(encoder)


def checked_weights(encoder: Pretrained) -> Path:
    path = fetch_encoder(encoder)
    try:
        with path.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if found != encoder.sha256:
        raise InputError(f"{path}: is not the {_WEIGHTS} of {encoder.name} that the large model was trained on")
    return path


def _downloaded(encoder: Pretrained) -> Path:
    by_hand = (
        f"fetch {_WEIGHTS} from https://huggingface.co/{encoder.name} into a folder, "
        f"and name the folder in {ENCODER_VARIABLE}"
    )
    try:
        from huggingface_hub import hf_hub_download, try_to_load_from_cache
    except ImportError as error:
        raise InputError(f"to download the large model's encoder, install the extra `large`; or {by_hand}") from error

    kept = try_to_load_from_cache(encoder.name, _WEIGHTS)
    if isinstance(kept, str):
        return Path(kept)
    notice = f"sonayomi: downloading the large model's encoder, {encoder.name} ({encoder.megabytes} MB), once"
    print(notice, file=sys.stderr, flush=True)
    try:
        return Path(hf_hub_download(encoder.name, _WEIGHTS))
    except Exception as error:  # each release of the library has its own errors, and those of its HTTP client
        cause = " ".join(str(error).split())
        raise InputError(f"{encoder.name} could not be downloaded. Without a network, {by_hand} ({cause})") from error
