"""Without a transcript, the levels alone tell whether speakers have channels to themselves."""

import numpy as np
import pytest

from signal_server.audio.containers import Block
from signal_server.audio.own_channels import OwnChannels

RATE_HZ = 8000


def heard_by(*microphones):
    """Two speakers take turns of two seconds, with a pause after each. A microphone is its gain for each of them."""
    random = np.random.default_rng(0)
    phase = np.arange(18 * RATE_HZ) // RATE_HZ % 6
    voices = np.stack([np.isin(phase, (0, 1)), np.isin(phase, (3, 4))], axis=1) * random.normal(0, 0.1, (len(phase), 2))
    channels = voices @ np.transpose(microphones) + random.normal(0, 1e-4, (len(phase), len(microphones)))
    return OwnChannels([Block(channels.astype(np.float32), RATE_HZ, 18.0)])


@pytest.mark.parametrize(
    ("microphones", "own"),
    [
        ([(1, 0), (0, 1)], [1, 2]),
        ([(1, 0.3), (0.03, 0.1)], [1, 2]),  # with leaks, and one gain far lower
        ([(1, 0), (0, 0), (0, 1)], [1, 3]),
        ([(1, 0.8), (0.8, 1)], []),  # a stereo image
        ([(1, 1), (0, 0)], []),
        ([(1, 0), (0.1, 0)], []),  # one speaker
        ([(1, 1)], []),
    ],
)
def test_a_channel_is_a_speakers_own_only_if_it_leads_in_their_turns(microphones, own):
    assert list(heard_by(*microphones).turns) == own


def test_the_other_speakers_turn_is_a_leak():
    assert heard_by((1, 0.1), (0.1, 1)).is_leak(1, np.array([1.0, 4.0])).tolist() == [False, True]
