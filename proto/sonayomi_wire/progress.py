"""Progress of long work: a bar on a terminal, and in a log a few plain lines."""

import sys
import time
from collections.abc import Iterator
from contextlib import closing
from typing import Any, Protocol, TypeVar

from tqdm import tqdm

_Item = TypeVar("_Item")
_Item_co = TypeVar("_Item_co", covariant=True)

_MOST_LINES = 10
_LEAST_SECONDS_BETWEEN_LINES = 60.0


class Meter:
    """A log gets a line for each tenth of the work, unless that took under a minute. `bar` is for tqdm."""

    def __init__(self, title: str, total: int, *, unit: str, done: float = 0, **bar: Any) -> None:
        self._title = title
        self._total = total
        self._unit = unit
        self.done = done
        self._bar = tqdm(desc=title, total=total, unit=unit, initial=done, disable=None, **bar)
        self._note = ""
        self._started_seconds = time.monotonic()
        self._logged_seconds = self._started_seconds
        self._logged_part = self._part()

    def advance(self, amount: float = 1) -> None:
        self.done += amount
        self._bar.update(amount)
        if self._bar.disable and self._part() > self._logged_part:
            self._log()

    def note(self, text: str) -> None:
        """Show this beside the count from now on."""
        self._note = f", {text}"
        self._bar.set_postfix_str(text, refresh=False)

    def close(self) -> None:
        self._bar.close()

    def _part(self) -> int:
        return int(_MOST_LINES * self.done / max(1, self._total))

    def _log(self) -> None:
        now_seconds = time.monotonic()
        if now_seconds - self._logged_seconds < _LEAST_SECONDS_BETWEEN_LINES:
            return
        self._logged_seconds = now_seconds
        self._logged_part = self._part()
        count = f"{int(self.done)} of {self._total} {self._unit}{'s' * (self._total != 1)}"
        elapsed = tqdm.format_interval(now_seconds - self._started_seconds)
        line = f"{self._title}: {self.done / self._total:.0%} ({count}) after {elapsed}{self._note}"
        tqdm.write(line, file=sys.stderr)


class _Counted(Protocol[_Item_co]):
    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[_Item_co]: ...


def with_progress(items: _Counted[_Item], title: str, *, unit: str, **bar: Any) -> Iterator[_Item]:
    with closing(Meter(title, len(items), unit=unit, **bar)) as meter:
        for item in items:
            yield item
            meter.advance()
