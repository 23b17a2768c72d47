"""Roll-up captions show each line again in the next cue, above the new one. It was said only once."""

from collections.abc import Sequence
from itertools import pairwise

from sonayomi.annotations.readers.records import Cue

_LONGEST_GAP_SECONDS = 0.5
_LEAST_ROLLS = 2
_MOST_LINES = 4  # on the screen at once


def without_carried_lines(cues: Sequence[Cue]) -> list[Cue]:
    """Only where most cues of several lines roll, since in other subtitles a repeated line was said again."""
    carried = [0, *(_carried_lines(earlier, later) for earlier, later in pairwise(cues))]
    rolls = sum(0 < count < len(_lines(cue)) for cue, count in zip(cues, carried, strict=False))
    if rolls < _LEAST_ROLLS or 2 * rolls < sum(len(_lines(cue)) > 1 for cue in cues):
        return list(cues)
    said_once: list[Cue] = []
    for cue, count in zip(cues, carried, strict=True):
        if new_lines := _lines(cue)[count:]:
            said_once.append(cue._replace(text="\n".join(new_lines)))
        else:
            said_once[-1] = said_once[-1]._replace(end=max(said_once[-1].end, cue.end))
    return said_once


def _lines(cue: Cue) -> list[str]:
    return [" ".join(line.split()) for line in cue.text.split("\n") if line.strip()] or [""]


def _carried_lines(earlier: Cue, later: Cue) -> int:
    """How many of the earlier cue's last lines the later one starts with."""
    if later.speaker != earlier.speaker or later.start - earlier.end > _LONGEST_GAP_SECONDS:
        return 0
    old = _lines(earlier)
    new = _lines(later)
    counts = range(min(len(old), len(new), _MOST_LINES), 0, -1)
    return next((count for count in counts if old[-count:] == new[:count]), 0)
