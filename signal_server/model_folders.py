"""Model folders: a versioned JSON description, and weights in safetensors."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import torch
from safetensors import SafetensorError
from safetensors.torch import load_file

from signal_server.acoustic.model import Model
from signal_server.acoustic.states import state_count
from signal_server.acoustic.tdnn import SpottingNetwork
from signal_server.acoustic.tensor_files import write_tensors, write_whole
from signal_server.papers.small_networks.networks import Design, SmallNetwork, small_networks_of
from sonayomi_wire.errors import InputError

FORMAT_VERSION = 1
SHIPPED_MODELS = Path(__file__).parent / "models"
_DESCRIPTION = "model.json"
_SPOTTER = "spotter.safetensors"
_TABLES = "decoders.safetensors"


class ShippedModels(Mapping[str, Model]):
    """By language. Each is read when it is first asked for, since most runs need only one."""

    def __init__(self) -> None:
        self._folders = {path.parent.name: path.parent for path in SHIPPED_MODELS.glob(f"*/{_DESCRIPTION}")}
        self._load = cache(load_model)

    def __getitem__(self, language: str) -> Model:
        return self._load(self._folders[language])

    def __iter__(self) -> Iterator[str]:
        return iter(self._folders)

    def __len__(self) -> int:
        return len(self._folders)


def save_model(model: Model, folder: Path) -> None:
    tensors = {name: tensor.half() for name, tensor in model.network.state_dict().items()}
    tensors |= {"mel_filters": model.mel_filters, "bigram": torch.tensor(model.bigram)}
    write_tensors(folder / _SPOTTER, tensors)
    for name, network in small_networks_of(model).items():
        write_tensors(folder / f"{name}.safetensors", network.state_dict())
    if model.tables:
        tables = {name: torch.tensor(each) for name, each in model.tables.items()}
        write_tensors(folder / _TABLES, tables)
    description = {
        "format_version": FORMAT_VERSION,
        "language": model.language,
        "units": model.units,
        "spotter": {"width": model.network.width, "dilations": model.network.dilations},
        "small_networks": {name: asdict(network.design) for name, network in small_networks_of(model).items()},
    }
    write_whole(folder / _DESCRIPTION, f"{json.dumps(description)}\n".encode())


def load_model(folder: Path) -> Model:
    try:
        description = _read_description(folder)
        tensors = load_file(folder / _SPOTTER)
        mel_filters = tensors.pop("mel_filters")
        bigram = tensors.pop("bigram").numpy()
        network = SpottingNetwork(states=state_count(len(description["units"])), **description["spotter"])
        network.load_state_dict(tensors)
        designs = description["small_networks"].items()
        small_networks: dict[str, torch.nn.Module] = {
            name: SmallNetwork(Design(**d) if isinstance(d, dict) else Design(d)) for name, d in designs
        }
        for name, small_network in small_networks.items():
            small_network.load_state_dict(load_file(folder / f"{name}.safetensors"))
        tensors = load_file(folder / _TABLES) if (folder / _TABLES).exists() else {}
        tables = {name: tensor.numpy() for name, tensor in tensors.items()}
        language = description["language"]
        units = description["units"]
        return Model(language, units, network.eval(), mel_filters, bigram, small_networks, tables)
    except (OSError, ValueError, KeyError, TypeError, RuntimeError, SafetensorError) as error:
        raise InputError(f"{folder}: not a usable model folder: {' '.join(str(error).split())}") from error


def _read_description(folder: Path) -> dict[str, Any]:
    description: dict[str, Any] = json.loads((folder / _DESCRIPTION).read_bytes())
    if description["format_version"] != FORMAT_VERSION:
        raise ValueError(f"its format version is {description['format_version']}; this release reads {FORMAT_VERSION}")
    return description
