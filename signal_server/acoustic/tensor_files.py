"""Writes the files of models and checkpoints, whole or not at all."""

from collections.abc import Mapping
from pathlib import Path

import torch
from safetensors.torch import save

from sonayomi_wire.errors import InputError


def write_whole(path: Path, content: bytes) -> None:
    """Training that is interrupted leaves the old file or the new one."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error


def write_tensors(path: Path, tensors: Mapping[str, torch.Tensor], metadata: dict[str, str] | None = None) -> None:
    # Not safetensors' save_file: its files are private to their owner, and a server may run as someone else.
    write_whole(path, save({name: tensor.contiguous() for name, tensor in tensors.items()}, metadata))
