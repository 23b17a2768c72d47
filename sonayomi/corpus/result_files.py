"""One result for each recording: as a file in the output folder, or on standard output."""

from pathlib import Path

from tqdm import tqdm

from sonayomi.annotations.formats import Format
from sonayomi.annotations.result_marks import mark_if_beside
from sonayomi.annotations.writing import write_atomically
from sonayomi.corpus.outputs import Outputs
from sonayomi.corpus.recordings import Recording
from sonayomi.results import Reading


class ResultFiles:
    def __init__(self, outputs: Outputs, output_format: Format, *, recordings: int) -> None:
        self.outputs = outputs
        self._format = output_format
        self._needs_headings = recordings > 1 and not output_format.names_its_audio

    def name(self, recording: Recording) -> str:
        """Of the result, from the output folder."""
        return f"{recording.name}{self._format.extension}"

    def text(self, recording: Recording, reading: Reading) -> str:
        return self._format.render(reading, str(recording.path), self.target(recording))

    def target(self, recording: Recording) -> Path | None:
        folder = self.outputs.folder
        return folder / self.name(recording) if folder else None

    def write(self, recording: Recording, reading: Reading) -> None:
        target = self.target(recording)
        text = self.text(recording, reading)
        if target:
            mark_if_beside(target, recording.path)
            write_atomically(target, text)
        elif self._needs_headings:
            tqdm.write(f"# {recording.path}\n{text}")
        else:
            tqdm.write(text, end="")
