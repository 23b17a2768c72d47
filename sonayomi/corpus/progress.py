"""One measure of progress for a run over recordings, which also moves within a long one."""

import threading
from collections.abc import Callable

from sonayomi_wire.progress import Meter

_DELAY_SECONDS = 1.0
_LAYOUT = "{percentage:3.0f}%|{bar}| {n:.0f} of {total} [{elapsed}<{remaining}]"


class ProgressBar:
    def __init__(self, recordings: int) -> None:
        self._meter = Meter(
            "progress", recordings, unit="recording", bar_format=_LAYOUT, leave=False, delay=_DELAY_SECONDS, miniters=0
        )
        self._recordings = recordings
        self._lock = threading.Lock()

    def tracker(self) -> Callable[[float], None]:
        """For one recording: call it with the share that is done."""
        shown = 0.0

        def advance(share: float) -> None:
            nonlocal shown
            with self._lock:
                room = self._recordings - self._meter.done  # rounding must not carry the bar past its end
                step = min(share - shown, room)
                self._meter.advance(max(0.0, step))
                shown = max(shown, share)

        return advance

    def close(self) -> None:
        self._meter.close()
