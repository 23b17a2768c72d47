"""The spotting network: a residual time-delay network over mel bands."""

from collections.abc import Sequence

import torch
from torch import nn
from torch.nn import functional

from signal_server.features.filterbank import MEL_BANDS

FRAMES_PER_STEP = 2  # hidden layers run every 20 ms, which halves the work; outputs are every 10 ms
INPUT_TAPS = 6
_DROPOUT = 0.05


class TimeDelayLayer(nn.Module):
    """Three taps, `dilation` steps apart, added to their input."""

    def __init__(self, width: int, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.taps = nn.Linear(3 * width, width)

    def forward(self, hidden: torch.Tensor) -> torch.Tensor:
        width = hidden.shape[-1]
        # A channels-last 2-D convolution is the fastest layout on a CPU, and needs no copies.
        image = functional.layer_norm(hidden, (width,)).unsqueeze(1).permute(0, 3, 1, 2)
        kernel = self.taps.weight.to(hidden.dtype).view(width, 1, 3, width).permute(0, 3, 1, 2)
        bias = self.taps.bias.to(hidden.dtype)
        change = functional.conv2d(image, kernel, bias, padding=(0, self.dilation), dilation=(1, self.dilation))
        change = change.permute(0, 2, 3, 1).squeeze(1).relu()
        if self.training:
            # One mask for all frames: neighbouring frames would otherwise fill in for each other.
            change = change * functional.dropout(hidden.new_ones(len(hidden), 1, width), _DROPOUT)
        return hidden + change


class SpottingNetwork(nn.Module):
    """Scores every sub-phoneme state at every frame."""

    def __init__(self, *, states: int, width: int, dilations: Sequence[int]) -> None:
        super().__init__()
        self.width = width
        self.dilations = list(dilations)
        self.input = nn.Linear(INPUT_TAPS * MEL_BANDS, width)
        self.layers = nn.Sequential(*(TimeDelayLayer(width, dilation) for dilation in dilations))
        self.output = nn.Linear(width, FRAMES_PER_STEP * 2 * states)

    def forward(self, features: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """Map batch by frames by bands to two batch by frames by states tensors.

        The first holds path scores, trained to be summed along a path. The second holds each frame's own
        log probabilities.
        """
        return self.scores(self.hidden(features), features.shape[1])

    def hidden(self, features: torch.Tensor) -> torch.Tensor:
        """The trunk's output, as batch by steps by width."""
        margin = (INPUT_TAPS - FRAMES_PER_STEP) // 2
        padded = functional.pad(features, (0, 0, margin, margin + features.shape[1] % FRAMES_PER_STEP))
        windows = padded.unfold(1, INPUT_TAPS, FRAMES_PER_STEP).flatten(2)
        return functional.layer_norm(self.layers(self.input(windows)), (self.width,))

    def scores(self, hidden: torch.Tensor, frames: int) -> tuple[torch.Tensor, torch.Tensor]:
        output = self.output(hidden).view(len(hidden), hidden.shape[1] * FRAMES_PER_STEP, 2, -1)[:, :frames]
        return output[:, :, 0].float(), output[:, :, 1].float().log_softmax(dim=-1)

    def share_trunk(self, other: "SpottingNetwork") -> None:
        """From here on, only the output layer is this network's own."""
        self.input = other.input
        self.layers = other.layers
        self.width = other.width
        self.dilations = other.dilations
