"""One bar for a run over recordings, which also moves within a long one. It shows only on a terminal."""

import threading
from collections.abc import Callable

from tqdm import tqdm

_DELAY_SECONDS = 1.0


class ProgressBar:
    def __init__(self, recordings: int) -> None:
        layout = "{percentage:3.0f}%|{bar}| {n:.0f} of {total} [{elapsed}<{remaining}]"
        self._bar = tqdm(
            total=recordings, bar_format=layout, leave=False, disable=None, delay=_DELAY_SECONDS, miniters=0
        )
        self._recordings = recordings
        self._lock = threading.Lock()

    def tracker(self) -> Callable[[float], None]:
        """For one recording: call it with the share that is done."""
        shown = 0.0

        def advance(share: float) -> None:
            nonlocal shown
            with self._lock:
                room = self._recordings - self._bar.n  # rounding must not carry the bar past its end
                step = min(share - shown, room)
                self._bar.update(max(0.0, step))
                shown = max(shown, share)

        return advance

    def close(self) -> None:
        self._bar.close()
