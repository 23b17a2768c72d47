"""Without a transcript there is no path. Each stretch can be read as soon as the signal server announces it."""

from collections.abc import Iterator

from rule_server.pipeline.job import Job
from rule_server.pipeline.stretch import Stretch
from sonayomi_wire.v1.signal_pb2 import Open, Opened


class FreeStretches:
    """`damage_reports` gathers those of the signal server's messages that tell of damaged or restored audio."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._expected_ms = 0.0
        self.damage_reports: list[Opened] = []

    def __iter__(self) -> Iterator[Stretch]:
        announced = 0
        for opened in self._job.open(self._request()):
            if opened.damaged or opened.restored:
                self.damage_reports.append(opened)
            self._expected_ms = opened.expected_ms
            first_number = announced
            announced += len(opened.stretches)
            for number, span in enumerate(opened.stretches, start=first_number):
                is_last = number + 1 == announced and not opened.is_unfinished
                yield Stretch(number, span, is_last)

    def progress_after(self, stretch: Stretch) -> float:
        """Zero while the recording's length is unknown."""
        return stretch.span.end_ms / self._expected_ms if self._expected_ms else 0.0

    def _request(self) -> Open:
        job = self._job
        heard_as = {unit: job.language.units_in(phone)[0] for unit, phone in job.inventory.items()}
        phonotactics = 0.0 if job.word_search else job.integration.phonotactics  # a grammar says what may follow
        return Open(heard_as=heard_as, phonotactics=phonotactics)
