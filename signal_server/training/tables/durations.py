"""How long each unit lasts, for the duration control of TDNN-LR."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from signal_server.features.arrays import Floats
from signal_server.features.filterbank import FRAME_MS
from signal_server.training.examples import Example

_USUAL_LOG_FRAMES = 2.1
_USUAL_SPREAD = 0.45
_IMAGINED = 4  # usual phonemes, which steady a rare one's figures


def duration_statistics(examples: Sequence[Example], units: Sequence[str]) -> Floats:
    """For each unit, the mean and the standard deviation of the log of its frames."""
    imagined = [_USUAL_LOG_FRAMES + _USUAL_SPREAD * (-1) ** n for n in range(_IMAGINED)]
    seen = defaultdict[str, list[float]](imagined.copy)
    for example in examples:
        for label in example.labels:
            frames = (label.end_seconds - label.start_seconds) * 1000 / FRAME_MS
            seen[label.unit].append(np.log(max(1.0, frames)))
    return np.array([(np.mean(seen[unit]), np.std(seen[unit])) for unit in units], dtype=np.float32)
