"""Chooses one of a recording's channels, or mixes them."""

import numpy as np

from signal_server.features.arrays import Floats
from sonayomi_wire.errors import InputError


def chosen(channels: Floats, channel: int) -> Floats:
    if channel > channels.shape[1]:
        raise InputError(f"there is no channel {channel}: the audio has {channels.shape[1]}")
    if channel:
        channels = channels[:, [channel - 1]]
    if not np.isfinite(channels).all():
        raise InputError("the audio has samples that are not finite numbers")
    return channels


def mixed(channels: Floats) -> Floats:
    """Average the channels, first turning over any that would cancel the loudest."""
    if channels.shape[1] == 1:
        return channels[:, 0]
    centred = channels - channels.mean(axis=0)
    covariance = centred.T @ centred
    signs = np.where(covariance[covariance.diagonal().argmax()] < 0, -1, 1).astype(np.float32)
    return np.asarray(channels @ signs / len(signs))
