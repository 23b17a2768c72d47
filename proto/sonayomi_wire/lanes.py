"""Works on several items at once, and keeps their order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_lanes(work: Callable[[Item], Result], items: Iterable[Item], *, lanes: int) -> Iterator[Result]:
    """Items are taken only a little ahead of the results. A single item or lane starts no thread."""
    remaining = iter(items)
    first = list(islice(remaining, 2 if lanes > 1 else 0))
    if len(first) < 2:
        yield from map(work, chain(first, remaining))
        return
    pool = ThreadPoolExecutor(lanes)
    ahead: deque[Future[Result]] = deque()
    try:
        for item in chain(first, remaining):
            ahead.append(pool.submit(work, item))
            if len(ahead) >= 2 * lanes:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
