"""The pictures of `measure --plot`."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from sonayomi.annotations.writing import write_atomically
from sonayomi.commands.common import report
from sonayomi.corpus.lobanov import vowel_quality
from sonayomi.corpus.outputs import Outputs
from sonayomi.corpus.speakers import Cast, shares
from sonayomi.results import Phoneme, Reading

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST_NAME = 50  # characters, of up to four bytes each


def _file_stems(speakers: list[str]) -> Iterator[str]:
    """Safe on any file system, and distinct where case is ignored."""
    taken: set[str] = set()
    for speaker in speakers:
        stem = wanted = re.sub(r"[^\w-]+", "_", speaker)[-_LONGEST_NAME:]
        number = 1
        while stem.casefold() in taken:
            number += 1
            stem = f"{wanted}-{number}"
        taken.add(stem.casefold())
        yield stem


def _unflagged(phoneme: Phoneme, measure: str) -> float | None:
    return None if measure in phoneme.flags else phoneme.measures.get(measure)


class ChartFiles:
    """Flagged measures are left out."""

    def __init__(self, folder: Path, outputs: Outputs) -> None:
        self._folder = folder
        self._outputs = outputs
        self._formants_hz: dict[str, dict[str, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
        self._vots_ms: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))

    @property
    def are_missing(self) -> bool:
        return not (self._folder / "vot.png").exists() and not any(self._folder.glob("vowels-*.png"))

    def add(self, cast: Cast, reading: Reading) -> None:
        for speaker, own, _ in shares(cast, reading):
            for each in own.phonemes:
                f1_hz = _unflagged(each, "f1_hz")
                f2_hz = _unflagged(each, "f2_hz")
                vot_ms = _unflagged(each, "vot_ms")
                if f1_hz is not None and f2_hz is not None:
                    self._formants_hz[speaker][vowel_quality(each)].append((f1_hz, f2_hz))
                if vot_ms is not None:
                    self._vots_ms[speaker][each.phoneme].append(vot_ms)

    def write(self) -> None:
        from sonayomi.drawing.charts import vot_chart, vowel_chart  # here, because matplotlib is slow to load

        for speaker, stem in zip(self._formants_hz, _file_stems(list(self._formants_hz)), strict=True):
            self._save(f"vowels-{stem}.png", vowel_chart(speaker, self._formants_hz[speaker]))
        if self._vots_ms:
            self._save("vot.png", vot_chart(self._vots_ms))
        for subject, values in (("vowel's formants", self._formants_hz), ("voice onset time", self._vots_ms)):
            if not values:
                report(f"--plot has no {subject} to draw")

    def _save(self, name: str, figure: "Figure") -> None:
        path = self._folder / name
        if self._outputs.keeps(path) and not self._outputs.update:
            report(f"kept the existing {path}; --overwrite replaces it")
            return
        picture = io.BytesIO()
        figure.savefig(picture, format="png")
        write_atomically(path, picture.getvalue())
