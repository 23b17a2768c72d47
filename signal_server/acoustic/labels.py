"""A unit with its times."""

from dataclasses import dataclass

from signal_server.features.filterbank import FRAME_MS


@dataclass(frozen=True)
class Label:
    unit: str
    start_seconds: float
    end_seconds: float

    @property
    def frames(self) -> slice:
        return slice(round(self.start_seconds * 1000 / FRAME_MS), round(self.end_seconds * 1000 / FRAME_MS))
