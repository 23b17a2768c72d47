"""Runs many recordings through a client, a few at a time, and keeps their order."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from sonayomi_wire.errors import BusyError, SonayomiError
from sonayomi_wire.lanes import in_lanes
from sonayomi_wire.progress import with_progress
from sonayomi_wire.settings import CORES

Item = TypeVar("Item")
Result = TypeVar("Result")

# While one recording is with the signal server, another can be with the rules.
LANES = min(8, 3 + CORES)
_WAITS_WHEN_BUSY_SECONDS = (0.1, 0.2, 0.5, 1, 2, 4, 8, 15, 30)


def map_in_order(
    work: Callable[[Item], Result], items: Sequence[Item], *, progress: str | None = None, lanes: int = LANES
) -> Iterator[tuple[Item, Result | SonayomiError]]:
    """Yield each item with its result or its error. `progress` is the title under which progress is shown."""

    def attempt(item: Item) -> Result | SonayomiError:
        waits_seconds = iter(_WAITS_WHEN_BUSY_SECONDS)
        while True:
            try:
                return work(item)
            except SonayomiError as error:
                wait_seconds = next(waits_seconds, None) if isinstance(error, BusyError) else None
                if wait_seconds is None:
                    return error
            time.sleep(wait_seconds)

    shown = with_progress(items, progress, unit="file", leave=False) if progress else items
    return zip(shown, in_lanes(attempt, items, lanes=lanes), strict=True)
