"""What the decoders need of an acoustic model: samples in, and a score for each state at each frame out."""

from typing import NamedTuple, Protocol

from signal_server.features.arrays import Floats


class FrameScores(NamedTuple):
    """Both are frames by states, in natural logs."""

    path: Floats  # trained to be summed along a path
    log_probability: Floats  # of each frame by itself

    def part(self, first_frame: int, end_frame: int) -> "FrameScores":
        return FrameScores(self.path[first_frame:end_frame], self.log_probability[first_frame:end_frame])


class AcousticModel(Protocol):
    @property
    def frame_ms(self) -> int:
        """The step from one frame to the next. The first frame starts at the first sample."""

    def score(self, samples: Floats, *, quietness: float = 1.0) -> FrameScores:
        """`quietness` is the factor by which the recording's speech level lies above that of these samples."""
