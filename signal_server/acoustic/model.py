"""Model folders: a versioned JSON description, and weights in safetensors."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from safetensors import SafetensorError
from safetensors.torch import load_file

from signal_server.acoustic.packed_tdnn import PackedNetwork
from signal_server.acoustic.states import state_count
from signal_server.acoustic.tdnn import SpottingNetwork
from signal_server.acoustic.tensor_files import write_tensors, write_whole
from signal_server.features.arrays import Floats
from signal_server.features.filterbank import SILENT_FEATURE, log_mel
from signal_server.papers.small_networks.networks import Design, SmallNetwork
from sonayomi_wire.errors import InputError
from sonayomi_wire.metrics import stage

FORMAT_VERSION = 1
SHIPPED_MODELS = Path(__file__).parents[1] / "models"
_DESCRIPTION = "model.json"
_SPOTTER = "spotter.safetensors"
_TABLES = "decoders.safetensors"
_MARGIN_FRAMES = 12  # training lays silence between recordings, so the network expects some around them


class FrameScores(NamedTuple):
    """The spotting network's two outputs, each frames by states."""

    path: Floats
    log_probability: Floats


@dataclass(frozen=True)
class Model:
    language: str
    units: list[str]
    network: SpottingNetwork
    mel_filters: torch.Tensor
    bigram: Floats
    small_networks: dict[str, SmallNetwork] = field(default_factory=dict)
    tables: dict[str, Floats] = field(default_factory=dict)  # what the word decoders have learned

    def table(self, name: str) -> Floats:
        if name not in self.tables:
            raise InputError(
                f"the {self.language} model lacks this decoder's tables: `train --decoders-only` adds them"
            )
        return self.tables[name]

    def features(self, samples: Floats, *, quietness: float = 1.0) -> Floats:
        with stage("spectrogram"):
            return log_mel(samples, self.mel_filters, quietness=quietness)

    def score_samples(self, samples: Floats) -> FrameScores:
        return self.score(self.features(samples))

    def score(self, features: Floats) -> FrameScores:
        margin = np.full((_MARGIN_FRAMES, features.shape[1]), SILENT_FEATURE, dtype=np.float32)
        with stage("network"):
            outputs = self._packed(np.concatenate([margin, features, margin]))
        return FrameScores(*(output[_MARGIN_FRAMES:-_MARGIN_FRAMES] for output in outputs))

    @cached_property
    def _packed(self) -> PackedNetwork:
        """Of the weights as they are at the first score. Training makes a new `Model` after each pass."""
        return PackedNetwork(self.network)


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
    for name, network in model.small_networks.items():
        write_tensors(folder / f"{name}.safetensors", network.state_dict())
    if model.tables:
        tables = {name: torch.tensor(each) for name, each in model.tables.items()}
        write_tensors(folder / _TABLES, tables)
    description = {
        "format_version": FORMAT_VERSION,
        "language": model.language,
        "units": model.units,
        "spotter": {"width": model.network.width, "dilations": model.network.dilations},
        "small_networks": {name: asdict(network.design) for name, network in model.small_networks.items()},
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
        small_networks = {name: SmallNetwork(Design(**d) if isinstance(d, dict) else Design(d)) for name, d in designs}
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
