"""Where a run writes, and which of the files there it leaves alone."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """Without a folder, results go to standard output."""

    folder: Path | None
    overwrite: bool
    update: bool = False
    inputs: Collection[Path] = ()

    def keeps(self, result: Path) -> bool:
        """Whether a result is kept, unless it is stale and the run is an update. Every command asks here."""
        return not self.overwrite and result.exists()

    def is_input(self, path: Path) -> bool:
        """An input is never replaced, even with `overwrite`."""
        return path.resolve() in self._resolved_inputs

    @cached_property
    def _resolved_inputs(self) -> set[Path]:
        return {path.resolve() for path in self.inputs}
