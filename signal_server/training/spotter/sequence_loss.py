"""Maximum mutual information between the labelled phoneme sequence and the whole phoneme loop.

After Povey et al., "Purely sequence-trained neural networks for ASR based on lattice-free MMI". Labels may slide
by a few frames, so the network is not punished for disagreeing with a model-labelled boundary.
"""

import numpy as np
import torch

from signal_server.decoding.forward_backward import free_occupancy
from signal_server.decoding.phone_loop import step_probabilities
from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled

_TOLERANCE_FRAMES = 4
_SCORE_RANGE = 30.0


@compiled("f8[:, ::1](f8[:, ::1], i8[::1], i8)")
def labelled_occupancy(likelihoods: Floats, states: Integers, tolerance_frames: int) -> Floats:
    """Each state's probability at each frame, over the paths that visit the labelled states in order and in time."""
    frames = len(states)
    links = np.zeros(frames, np.int64)
    chain = np.full(frames, states[0])
    for frame in range(1, frames):
        links[frame] = links[frame - 1] + (states[frame] != states[frame - 1])
        chain[links[frame]] = states[frame]
    firsts = np.array([links[max(frame - tolerance_frames, 0)] for frame in range(frames)])
    ends = np.array([links[min(frame + tolerance_frames, frames - 1)] + 1 for frame in range(frames)])

    forward = np.zeros((frames, links[-1] + 2))
    for frame in range(frames):
        for link in range(firsts[frame], ends[frame]):
            reached = forward[frame - 1, link] + forward[frame - 1, link - 1] if frame else 1.0
            forward[frame, link] = reached * likelihoods[frame, chain[link]]
        forward[frame, firsts[frame] : ends[frame]] /= forward[frame, firsts[frame] : ends[frame]].sum() + 1e-300

    occupancy = np.zeros(likelihoods.shape)
    backward = np.ones(links[-1] + 2)
    for frame in range(frames - 1, -1, -1):
        allowed = slice(firsts[frame], ends[frame])
        earlier = np.zeros(len(backward))
        total = (forward[frame, allowed] * backward[allowed]).sum() + 1e-300
        for link in range(firsts[frame], ends[frame]):
            occupancy[frame, chain[link]] += forward[frame, link] * backward[link] / total
            earlier[link] += backward[link] * likelihoods[frame, chain[link]]
            earlier[link - 1] += backward[link] * likelihoods[frame, chain[link]]
        backward = earlier / (earlier.sum() + 1e-300)
    return occupancy


def _likelihoods(scores: torch.Tensor) -> Floats:
    relative = scores.detach() - scores.detach().amax(dim=-1, keepdim=True)
    return np.asarray(relative.clamp(min=-_SCORE_RANGE).exp().double().contiguous().numpy())


def teachers_occupancy(scores: Floats, states: Integers, bigram: Floats) -> Floats:
    """Half is what a teacher hears by itself, and half where it hears the labelled states. Frames by states."""
    likelihoods = _likelihoods(torch.from_numpy(scores))
    heard = free_occupancy(likelihoods, step_probabilities(bigram))
    return np.asarray((heard + labelled_occupancy(likelihoods, states, _TOLERANCE_FRAMES)) / 2)


def sequence_loss(scores: torch.Tensor, targets: Integers | Floats, bigram: Floats) -> torch.Tensor:
    """Return a stand-in whose gradient is the criterion's. `scores` is batch by frames by states.

    The `targets` are a state for each frame, or a teacher's occupancy of every state.
    """
    steps = step_probabilities(bigram)
    gradient = []
    for row, target in zip(_likelihoods(scores), targets, strict=True):
        wanted = target if target.ndim == 2 else labelled_occupancy(row, target, _TOLERANCE_FRAMES)
        gradient.append(free_occupancy(row, steps) - wanted)
    return (scores * torch.from_numpy(np.array(gradient, dtype=np.float32))).sum(dim=-1).mean()
