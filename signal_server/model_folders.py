"""Model folders: a versioned JSON description, and weights in safetensors."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import torch
from safetensors import SafetensorError
from safetensors.torch import load_file

from signal_server.acoustic.large import EncoderJoin, JoinDesign
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import state_count
from signal_server.acoustic.tdnn import SpottingNetwork
from signal_server.acoustic.tensor_files import write_tensors, write_whole
from signal_server.papers.small_networks.networks import Design, SmallNetwork, small_networks_of
from sonayomi_wire.acoustic_models import ACOUSTIC_MODELS, LARGE, SMALL, check_acoustic_model
from sonayomi_wire.errors import InputError
from sonayomi_wire.pretrained import Pretrained

FORMAT_VERSION = 1
_LARGE_FORMAT_VERSION = 2  # it adds an encoder, so a release that knows of none must refuse it
SHIPPED_MODELS = Path(__file__).parent / "models"
_DESCRIPTION = "model.json"
_SPOTTER = "spotter.safetensors"
_TABLES = "decoders.safetensors"
_JOIN = "encoder-join.safetensors"


def shipped_folder(language: str, size: str = SMALL) -> Path:
    return SHIPPED_MODELS / LARGE / language if size == LARGE else SHIPPED_MODELS / language


class ServedModels:
    """By language and size: those of the `folders`, or else the shipped ones.

    A shipped one is read when it is first asked for, since most runs need only one.
    """

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        self._load = cache(load_model)
        self._folders = {(self._load(each).language, self._load(each).size): each for each in folders}
        if not folders:
            languages = [path.parent.name for path in SHIPPED_MODELS.glob(f"*/{_DESCRIPTION}")]
            self._folders = {key: shipped_folder(*key) for key in product(languages, ACOUSTIC_MODELS)}

    def chosen(self, language: str, size: str) -> Model:
        """Without a `size`, the smallest that there is."""
        check_acoustic_model(size)
        sizes = [each for each in ACOUSTIC_MODELS if (language, each) in self._folders]
        if not sizes:
            languages = sorted({language for language, _ in self._folders})
            raise InputError(f"no model for the language {language[:20]!r}; there is {', '.join(languages)}")
        if size and size not in sizes:
            raise InputError(f"the {language} model that was given with --model is {sizes[0]}, and not {size}")
        return self._load(self._folders[language, size or sizes[0]])

    def second_to(self, model: Model) -> Model | None:
        """The small model, as a cheap second opinion on a large one with the same units."""
        if model.size != LARGE or (model.language, SMALL) not in self._folders:
            return None
        small = self.chosen(model.language, SMALL)
        return small if small.units == model.units else None


def save_model(model: Model, folder: Path) -> None:
    tensors = {name: tensor.half() for name, tensor in model.network.state_dict().items()}
    tensors |= {"mel_filters": model.mel_filters, "bigram": torch.tensor(model.bigram)}
    write_tensors(folder / _SPOTTER, tensors)
    for name, network in small_networks_of(model).items():
        write_tensors(folder / f"{name}.safetensors", network.state_dict())
    if model.tables:
        tables = {name: torch.tensor(each) for name, each in model.tables.items()}
        write_tensors(folder / _TABLES, tables)
    description: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "language": model.language,
        "units": model.units,
        "spotter": {"width": model.network.width, "dilations": model.network.dilations},
        "small_networks": {name: asdict(network.design) for name, network in small_networks_of(model).items()},
    }
    if model.usual_probability:
        description["usual_probability"] = model.usual_probability
    if model.join:
        weights = model.join.state_dict()
        write_tensors(folder / _JOIN, weights | {"projection.weight": weights["projection.weight"].half()})
        description |= {"format_version": _LARGE_FORMAT_VERSION, "join": asdict(model.join.design)}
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
        join = _load_join(folder, description["join"], network.width) if "join" in description else None
        usual = float(description.get("usual_probability", 0.0))
        return Model(language, units, network.eval(), mel_filters, bigram, small_networks, tables, join, usual)
    except (OSError, ValueError, KeyError, TypeError, RuntimeError, SafetensorError) as error:
        raise InputError(f"{folder}: not a usable model folder: {' '.join(str(error).split())}") from error


def _load_join(folder: Path, fields: Mapping[str, Any], width: int) -> EncoderJoin:
    design = JoinDesign(Pretrained(**fields["encoder"]), tuple(fields["encoder_layers"]), fields["tdnn_layer"])
    join = EncoderJoin(design, width)
    join.load_state_dict(load_file(folder / _JOIN))
    return join.eval()


def _read_description(folder: Path) -> dict[str, Any]:
    description: dict[str, Any] = json.loads((folder / _DESCRIPTION).read_bytes())
    version = description["format_version"]
    if version not in (FORMAT_VERSION, _LARGE_FORMAT_VERSION):
        raise ValueError(f"its format version is {version}; this release reads up to {_LARGE_FORMAT_VERSION}")
    return description
