"""Tells which of the results that exist are out of date, and why."""

from collections import Counter
from pathlib import Path

from sonayomi.corpus.jobs import Report
from sonayomi.corpus.origins import MadeFrom, cause, changes, concerns_one_recording
from sonayomi.corpus.records import DamagedRecordError, Record, read_record

_MOST_NAMED_FOR_A_SHARED_CAUSE = 20  # new rules make a whole corpus stale
_MOST_CAUSES_IN_A_LINE = 5


def usable_record(result: Path) -> Record | None:
    """A damaged record is as good as none."""
    try:
        return read_record(result)
    except DamagedRecordError:
        return None


class Staleness:
    """Names each stale result as it is met. `summarise` says what to do about them."""

    def __init__(self, *, update: bool, report: Report) -> None:
        self._update = update
        self._report = report
        self._stale_count = 0
        self._unrecorded_count = 0
        self._shared_causes = Counter[str]()

    def is_due(self, result: Path, record: Record | None, now: MadeFrom) -> bool:
        """Whether this run makes the result again. One without a record may be stale, so an update does."""
        if record is None:
            self._unrecorded_count += 1
            return self._update
        if not (keys := changes(record.made_from, now)):
            return False
        self._stale_count += 1
        causes = [cause(key, record.made_from, now) for key in keys]
        if len(causes) > _MOST_CAUSES_IN_A_LINE:
            causes[_MOST_CAUSES_IN_A_LINE:] = [f"and {len(causes) - _MOST_CAUSES_IN_A_LINE} more"]
        text = ", ".join(causes)
        if not any(map(concerns_one_recording, keys)):
            self._shared_causes[text] += 1
        if self._shared_causes[text] <= _MOST_NAMED_FOR_A_SHARED_CAUSE:
            self._report(f"{result}: {'updating' if self._update else 'out of date'}, because {text}")
        return self._update

    def summarise(self) -> None:
        for text, count in self._shared_causes.items():
            if count > _MOST_NAMED_FOR_A_SHARED_CAUSE:
                self._report(f"and {count - _MOST_NAMED_FOR_A_SHARED_CAUSE} more, because {text}")
        if (count := self._stale_count) and not self._update:
            subject = "1 result is" if count == 1 else f"{count} results are"
            self._report(f"{subject} out of date; --update makes {_them(count)} again, and keeps your corrections")
        if count := self._unrecorded_count:
            subject = "1 result has" if count == 1 else f"{count} results have"
            action = "making" if self._update else "--update makes"
            self._report(f"{subject} no record to tell what changed; {action} {_them(count)} again, with your edits")


def _them(count: int) -> str:
    return "it" if count == 1 else "them"
