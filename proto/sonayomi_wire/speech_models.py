"""Finds a Whisper model for speech to text: in a folder that the user names, or by a download that is kept.

It imports no torch, so a client can download before its servers need to.
"""

import argparse
import re
import sys
import threading
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from sonayomi_wire.errors import InputError
from sonayomi_wire.settings import add_setting

DEFAULT_SPEECH_MODEL = "small"
USUAL_SPEECH_MODELS = (DEFAULT_SPEECH_MODEL, "base", "tiny")
WEIGHTS = "model.safetensors"
CONVERTED_WEIGHTS = "model.bin"  # CTranslate2's
_FILES = (WEIGHTS, "config.json", "generation_config.json", "tokenizer.json")
_CONVERTED_FILES = (CONVERTED_WEIGHTS, "config.json", "tokenizer.json")
_DOWNLOADED = [*_FILES, CONVERTED_WEIGHTS, "vocabulary.*", "preprocessor_config.json"]
_MEGABYTES = {
    "tiny": 150,
    "tiny.en": 150,
    "base": 290,
    "base.en": 290,
    "small": 970,
    "small.en": 970,
    "medium": 3060,
    "medium.en": 3060,
    "large-v3": 3090,
    "large-v3-turbo": 1620,
}
_PUBLISHED = "openai/whisper-"
_HUB_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*", re.ASCII)
_DOWNLOADING = threading.Lock()


def add_speech_models_setting(parser: argparse.ArgumentParser) -> None:
    purpose = "the names and folders of the Whisper models that callers may choose, the default first"
    add_setting(parser, "--speech-models", _names, ",".join(USUAL_SPEECH_MODELS), "NAME,...", purpose)


def _names(text: str) -> list[str]:
    if not all(names := [name.strip() for name in text.split(",")]):
        raise ValueError(text)
    return names


def hub_name(name: str) -> str:
    """A size, such as "base", stands for OpenAI's model of that size."""
    return _PUBLISHED + name if name in _MEGABYTES else name


def fetch_speech_model(name: str) -> Path:
    """The folder of a model, which is downloaded if it is not here yet. A size is never taken for a folder."""
    if not find_spec("faster_whisper"):
        raise InputError("to transcribe, install the extra `transcribe`: pip install 'sonayomi[transcribe]'")
    name = hub_name(name or DEFAULT_SPEECH_MODEL)
    if Path(name).is_dir():
        return _checked_folder(Path(name))
    if not _HUB_NAME.fullmatch(name):
        raise InputError(
            f"the speech model {name!r} is no folder, no name on the Hugging Face Hub,"
            f" and none of {', '.join(_MEGABYTES)}"
        )
    with _DOWNLOADING:
        return _downloaded(name)


def _missing_files(folder: Path) -> list[str]:
    needed = _CONVERTED_FILES if (folder / CONVERTED_WEIGHTS).is_file() else _FILES
    return [name for name in needed if not (folder / name).is_file()]


def _checked_folder(folder: Path) -> Path:
    if missing := _missing_files(folder):
        raise InputError(f"{folder}: is not a Whisper model: it lacks {', '.join(missing)}")
    return folder.resolve()


def _downloaded(name: str) -> Path:
    from huggingface_hub import snapshot_download, try_to_load_from_cache

    with suppress(ValueError):  # a name that the Hub cannot have fails below
        kept = try_to_load_from_cache(name, "config.json")
        if isinstance(kept, str) and not _missing_files(Path(kept).parent):
            return Path(kept).parent
    megabytes = _MEGABYTES.get(name.removeprefix(_PUBLISHED))
    size = f" ({megabytes} MB)" if megabytes else ""
    print(f"sonayomi: downloading the speech model, {name}{size}, once", file=sys.stderr, flush=True)
    try:
        folder = snapshot_download(name, allow_patterns=_DOWNLOADED)
    except Exception as error:  # each release of the library has its own errors, and those of its HTTP client
        by_hand = f"fetch {', '.join(_FILES)} from https://huggingface.co/{name} into a folder"
        cause = " ".join(str(error).split())
        raise InputError(
            f"{name} is no folder, and could not be downloaded. Without a network, {by_hand},"
            f" and name the folder in --speech-model ({cause})"
        ) from error
    return _checked_folder(Path(folder))
