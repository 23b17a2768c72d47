"""Checkpoints of a training run, in safetensors."""

from collections.abc import Sequence
from pathlib import Path

import torch
from safetensors import SafetensorError, safe_open

from signal_server.acoustic.tensor_files import write_tensors
from sonayomi_wire.errors import InputError


class Checkpoint:
    """One file with the network, its optimisers and the step. `recipe` names the data and options of the run."""

    def __init__(
        self, path: Path, network: torch.nn.Module, optimisers: Sequence[torch.optim.Optimizer], *, recipe: str
    ) -> None:
        self._path = path
        self._network = network
        self._optimisers = optimisers
        self._recipe = recipe

    def save(self, step: int) -> None:
        # Copies, because safetensors refuses the layers that networks with one trunk share.
        tensors = {f"network/{name}": tensor.clone() for name, tensor in self._network.state_dict().items()}
        for number, optimiser in enumerate(self._optimisers):
            for parameter, state in optimiser.state_dict()["state"].items():
                tensors |= {f"{number}/{parameter}/{name}": tensor for name, tensor in state.items()}
        write_tensors(self._path, tensors, {"step": str(step), "recipe": self._recipe})

    def restore(self) -> int:
        """Load the file if there is one, and return the number of steps already taken."""
        if not self._path.exists():
            return 0
        try:
            with safe_open(self._path, "pt") as file:
                metadata, tensors = file.metadata(), {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
        except SafetensorError as error:
            raise InputError(f"{self._path}: not a checkpoint ({error})") from error
        if not metadata or metadata.get("recipe") != self._recipe:
            raise InputError(f"{self._path} is from a run with other data or options: delete it, or use another folder")
        weights = {}
        states: list[dict[int, dict[str, torch.Tensor]]] = [{} for _ in self._optimisers]
        for name, tensor in tensors.items():
            match name.split("/"):
                case ["network", weight]:
                    weights[weight] = tensor
                case [number, parameter, field]:
                    states[int(number)].setdefault(int(parameter), {})[field] = tensor
        self._network.load_state_dict(weights)
        for optimiser, state in zip(self._optimisers, states, strict=True):
            optimiser.load_state_dict({**optimiser.state_dict(), "state": state})
        return int(metadata["step"])
