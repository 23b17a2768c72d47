"""Runs many recordings through a client, a few at a time, and keeps their order."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from tqdm import tqdm

from sonayomi_wire.errors import SonayomiError

Item = TypeVar("Item")
Result = TypeVar("Result")

# While one recording is with the signal server, another can be with the rules.
_WORKERS = min(4, 1 + (os.cpu_count() or 1))


def map_in_order(
    work: Callable[[Item], Result], items: Sequence[Item], *, progress: str | None = None
) -> Iterator[tuple[Item, Result | SonayomiError]]:
    """Yield each item with its result or its error. The progress bar shows only on a terminal."""

    def attempt(item: Item) -> Result | SonayomiError:
        try:
            return work(item)
        except SonayomiError as error:
            return error

    pool = ThreadPoolExecutor(_WORKERS)
    ahead: deque[Future[Result | SonayomiError]] = deque()
    try:
        for index, item in enumerate(
            tqdm(items, progress, unit="file", leave=False, disable=None if progress else True)
        ):
            ahead.extend(pool.submit(attempt, later) for later in items[index + len(ahead) : index + 2 * _WORKERS])
            yield item, ahead.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
