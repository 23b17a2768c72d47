"""Tokens: the short pieces of input that the small networks see, as bands by frames."""

import numpy as np
import torch

from signal_server.features.arrays import Floats, Integers
from signal_server.features.filterbank import SILENT_FEATURE

TOKEN_BANDS = 16
TOKEN_FRAMES = 15
_CONSONANT_FRAMES = 7  # of a token that is normalised by duration
# Each cepstrum is brought to about the same range. The first column is the delta power.
_CEPSTRUM_SCALES = np.array([0.25, *np.linspace(0.6, 5, TOKEN_BANDS - 1)], dtype=np.float32)


def _frames_at(features: Floats, positions: Floats, beyond: float) -> Floats:
    """Between two frames lies a mixture of them."""
    padded = np.pad(features, ((1, 2), (0, 0)), constant_values=beyond)
    lower, share = np.divmod(np.clip(positions + 1, 0, len(features) + 1), 1)
    index = lower.astype(np.int64)
    share = share[..., None].astype(np.float32)
    mixed = padded[index] * (1 - share) + padded[index + 1] * share
    return np.asarray(mixed.swapaxes(1, 2))


def mel_tokens(features: Floats, positions: Floats) -> torch.Tensor:
    """From the spotter's input. `positions` is tokens by frames. Each token has mean 0, and lies within 1 of it."""
    tokens = _frames_at(features.reshape(len(features), TOKEN_BANDS, -1).mean(axis=2), positions, SILENT_FEATURE)
    tokens = tokens - tokens.mean(axis=(1, 2), keepdims=True)
    return torch.from_numpy(tokens / (np.abs(tokens).max(axis=(1, 2), keepdims=True) + 1e-6)).float()


def cepstrum_tokens(cepstra: Floats, positions: Floats) -> torch.Tensor:
    return torch.from_numpy(_frames_at(cepstra * _CEPSTRUM_SCALES, positions, 0.0)).float()


def centred_on(centres: Floats | Integers, frames: int) -> Floats:
    return np.asarray(centres[:, None] + np.arange(frames, dtype=np.float64) - frames // 2)


def placed_by_end(ends: Floats | Integers, frames: int, lengths: Floats | Integers | None = None) -> Floats:
    """Two thirds of the token lie before the consonant's end. Given its length, time is stretched to a standard one."""
    offsets = np.arange(frames, dtype=np.float64) - 2 * frames // 3
    if lengths is None:
        return np.asarray(ends[:, None] + offsets)
    return np.asarray(ends[:, None] - 0.5 + (offsets + 0.5) * lengths[:, None] / _CONSONANT_FRAMES)
