"""Maximum mutual information between the labelled phoneme sequence and the whole phoneme loop.

After Povey et al., "Purely sequence-trained neural networks for ASR based on lattice-free MMI". Labels may slide
by a few frames, so the network is not punished for disagreeing with a model-labelled boundary.
"""

import numpy as np
import torch

from signal_server.frames.arrays import Floats, Integers
from signal_server.search.phone_loop import likelihoods_of, loop_occupancy, normalised

_TOLERANCE_FRAMES = 4


def labelled_occupancy(likelihoods: Floats, states: Integers, *, tolerance_frames: int = _TOLERANCE_FRAMES) -> Floats:
    """As `loop_occupancy`, over the paths that visit the labelled states (frames by batch) in order and in time."""
    frames, batch, state_total = likelihoods.shape
    positions = np.cumsum(np.diff(states, axis=0, prepend=states[:1]) != 0, axis=0)
    chain = np.zeros((batch, positions.max() + 1), dtype=np.int64)
    chain[np.arange(batch), positions] = states
    earliest = positions[np.maximum(np.arange(frames) - tolerance_frames, 0)]
    latest = positions[np.minimum(np.arange(frames) + tolerance_frames, frames - 1)]
    links = np.arange(chain.shape[1])
    allowed = (links >= earliest[..., None]) & (links <= latest[..., None])
    emissions = likelihoods[:, np.arange(batch)[:, None], chain] * allowed

    forward, backward = np.empty_like(emissions), np.ones_like(emissions)
    forward[0] = normalised(emissions[0])
    for frame in range(1, frames):
        reached = forward[frame - 1].copy()
        reached[:, 1:] += forward[frame - 1, :, :-1]
        forward[frame] = normalised(reached * emissions[frame])
        ahead = backward[-frame] * emissions[-frame]
        ahead[:, :-1] += ahead[:, 1:].copy()
        backward[-frame - 1] = normalised(ahead)
    by_link = normalised(forward * backward).transpose(1, 0, 2)
    return np.asarray((by_link @ np.eye(state_total)[chain]).transpose(1, 0, 2))


def sequence_loss(scores: torch.Tensor, states: Integers, transitions: Floats) -> torch.Tensor:
    """Return a stand-in whose gradient is the criterion's. `scores` is batch by frames by states."""
    likelihoods = likelihoods_of(scores.detach().transpose(0, 1).contiguous().numpy())
    free = np.stack([loop_occupancy(row, transitions) for row in likelihoods.swapaxes(0, 1)], axis=1)
    gradient = free - labelled_occupancy(likelihoods, states.T)
    return (scores * torch.from_numpy(gradient).float().transpose(0, 1)).sum(dim=-1).mean()
