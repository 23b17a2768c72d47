"""Keeps a review's journal true through runs, so that saving an older copy over a TextGrid loses nothing."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sonayomi.annotations.editing.changes import EditedGrid, changes_between
from sonayomi.annotations.editing.journal import Journal, journal_of, restore_corrections
from sonayomi.corpus.locks import editing
from sonayomi_wire.errors import InputError


def restore_reviewed(results: Iterable[Path], report: Callable[[str], object]) -> None:
    """For results that are about to be read: Praat may have saved over a review that has since been closed."""
    for result in results:
        if not journal_of(result).exists():
            continue
        try:
            with editing(result):
                notices = restore_corrections(result)
        except InputError as error:
            notices = [f"{result}: cannot be sure that it has the review's corrections: {error}"]
        for notice in notices:
            report(notice)


@contextmanager
def replacing_reviewed(result: Path, *, keeps_corrections: bool) -> Iterator[None]:
    """Around a run's writing of a result. An update is one more save, and any other run ends the journal."""
    try:
        journal = Journal.beside(result)
    except InputError:
        journal = Journal(journal_of(result))  # it restores nothing, and whatever tries says so
    before = EditedGrid(result).marks() if journal.saves and keeps_corrections else {}
    yield
    if not journal.saves:
        return
    if keeps_corrections:
        after = EditedGrid(result).marks()
        # The update has carried a renamed speaker's corrections to other tiers, where these would not be found.
        journal.saves = [[x for x in save if all(splice.tier in after for splice in x)] for save in journal.saves]
        journal.saves.append(changes_between({name: before[name] for name in before if name in after}, after))
    else:
        journal.saves = []
    journal.write()
