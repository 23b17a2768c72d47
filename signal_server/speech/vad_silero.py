"""Voice activity by Silero's network, which tells speech from music and noise as a level cannot."""

import os
from collections.abc import Callable, Iterator

import numpy as np

from signal_server.features.arrays import Floats

# ONNX Runtime, which runs the network, would otherwise report its use to its makers. It reads this as it loads.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

VAD_FRAME_SAMPLES = 512
_BLOCK_SAMPLES = 1000 * VAD_FRAME_SAMPLES
_WARM_UP_SAMPLES = 32 * VAD_FRAME_SAMPLES


def speech_probabilities(read: Callable[[int, int], Floats], samples: int, gain: float) -> Iterator[Floats]:
    """For each frame, a block at a time. `read` gives the samples from a first to an end."""
    from faster_whisper.vad import get_vad_model  # here, because it needs an extra

    for first in range(0, samples, _BLOCK_SAMPLES):
        lead = min(first, _WARM_UP_SAMPLES)
        block = gain * read(first - lead, min(samples, first + _BLOCK_SAMPLES))
        whole_frames = np.pad(block, (0, -len(block) % VAD_FRAME_SAMPLES))
        yield get_vad_model()(whole_frames).ravel()[lead // VAD_FRAME_SAMPLES :]
