"""Collects labels and starts that are known to be right or wrong, and writes the calibration that is fitted to them."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path
from random import Random
from typing import TypeVar

import numpy as np
from tqdm import tqdm

from rule_server.for_training import (
    ALIGNED,
    CERTAINTY_FILE,
    RECOGNISED,
    SONORANT_CLASSES,
    START,
    Language,
    format_calibrations,
    load_knowledge,
)
from signal_server.for_training import SAMPLE_RATE_HZ, Example, Model, relabelled_sample, roughened, spliced
from sonayomi.annotations.labels import MODEL_LABELS_FILE, Segment
from sonayomi.annotations.writing import write_atomically
from sonayomi.client import Client
from sonayomi.corpus.ordered import map_in_order
from sonayomi.evaluation.marks import Mark, label_marks, start_marks, swap_marks, with_swaps
from sonayomi.results import Phoneme
from sonayomi.training.certainty_fitting import Case, fit_calibration
from sonayomi.transport.local_servers import LocalServers
from sonayomi_wire.errors import InputError, SonayomiError

_SAMPLE_SECONDS = 10 * 60
_LEAST_PHONEMES = 300
_SECONDS_FOR_A_SPLICING = 1.5  # of the sample
_PERTURBED_EVERY = 7  # agreeing with itself is the weakest sign that a start is right
_Job = TypeVar("_Job")


def _label_cases(marks: Iterable[Mark]) -> list[Case]:
    return [Case(each.explanation.certainty_signs, is_right) for each, is_right in marks if each.explanation]


def _start_cases(marks: Iterable[Mark]) -> list[Case]:
    cases = (Case(each.explanation.start_certainty_signs, is_right) for each, is_right in marks if each.explanation)
    return [case for case in cases if case.signs]


class Trials:
    """Each method reads labelled examples in one way."""

    def __init__(self, client: Client, language: Language, *, seed: int) -> None:
        self._client = client
        self._language = language
        self._random = np.random.default_rng(seed)
        self._swapping = Random(seed)

    def recognised(self, examples: Sequence[Example]) -> list[Case]:
        def trial(example: Example) -> list[Case]:
            options = {"sample_rate_hz": SAMPLE_RATE_HZ, "language": self._language.code, "explain": True}
            heard = self._client.recognize(example.samples, **options).phonemes  # type: ignore[arg-type]
            return _label_cases(label_marks(heard, self._said(example), self._language))

        return self._gathered(trial, self._half_roughened(examples), "recognising")

    def swapped(self, examples: Sequence[Example]) -> list[Case]:
        def trial(job: tuple[Example, list[str]]) -> list[Case]:
            example, given = job
            return _label_cases(swap_marks(self._aligned(example, given), given, self._said(example)))

        rough = self._half_roughened(examples)
        jobs = [(each, with_swaps(self._said(each), self._language, self._swapping)) for each in rough]
        return self._gathered(trial, jobs, "swapping phonemes")

    def timed(self, examples: Sequence[Example]) -> list[Case]:
        """Against the examples' own times."""
        return self._gathered(lambda example: _start_cases(self._against_labels(example)), examples, "checking times")

    def constructed(self, examples: Sequence[Example]) -> list[Case]:
        def trial(job: tuple[Example, list[float]]) -> list[Case]:
            example, joins_seconds = job
            return _start_cases(self._against_labels(example, only_at=joins_seconds))

        by_speaker = defaultdict[tuple[str, str], list[Example]](list)
        for example in examples:
            by_speaker[example.corpus, example.speaker].append(example)
        count = round(sum(each.seconds for each in examples) / _SECONDS_FOR_A_SPLICING)
        speakers = islice(cycle(by_speaker.values()), count)
        sonorants = {unit for unit, kind in self._language.class_of.items() if kind in SONORANT_CLASSES}
        jobs = [job for job in (spliced(own, self._random, sonorants) for own in speakers) if job[1]]
        return self._gathered(trial, jobs, "splicing")

    def perturbed(self, examples: Sequence[Example]) -> list[Case]:
        """Each roughened copy's starts, against those of the recording as it is."""

        def trial(job: tuple[Example, Example]) -> list[Case]:
            example, rough = job
            scale = len(rough.pcm) / len(example.pcm)
            given = self._said(example)
            clean = [Segment(x.phoneme, scale * x.start, scale * x.end) for x in self._aligned(example, given)]
            return _start_cases(start_marks(self._aligned(rough, given), clean, self._language))

        return self._gathered(trial, [(each, roughened(each, self._random)) for each in examples], "perturbing")

    def _against_labels(self, example: Example, *, only_at: Sequence[float] | None = None) -> Iterator[Mark]:
        reference = [Segment(label.unit, label.start_seconds, label.end_seconds) for label in example.labels]
        return start_marks(self._aligned(example, self._said(example)), reference, self._language, only_at=only_at)

    def _said(self, example: Example) -> list[str]:
        return [half for label in example.spoken_labels for half in self._halves(label.unit)]

    def _halves(self, unit: str) -> list[str]:
        return [self._language.short[unit]] * 2 if unit in self._language.short else [unit]

    def _aligned(self, example: Example, phonemes: Sequence[str]) -> Sequence[Phoneme]:
        try:
            return self._client.align(
                example.samples,
                phonemes=phonemes,
                phonemic=True,
                sample_rate_hz=SAMPLE_RATE_HZ,
                language=self._language.code,
                explain=True,
            ).phonemes
        except InputError:  # a refused transcript shows the user no certainties, so it has none to calibrate
            return ()

    def _half_roughened(self, examples: Sequence[Example]) -> list[Example]:
        return [roughened(each, self._random) if number % 2 else each for number, each in enumerate(examples)]

    @staticmethod
    def _gathered(trial: Callable[[_Job], list[Case]], jobs: Sequence[_Job], progress: str) -> list[Case]:
        cases = []
        for _, found in map_in_order(trial, jobs, progress=progress):
            if isinstance(found, SonayomiError):
                raise found
            cases += found
        return cases


def _has_peoples_times(example: Example) -> bool:
    return bool(example.labels) and not Path(example.corpus).with_name(MODEL_LABELS_FILE).exists()


def fit_certainty(
    examples: Sequence[Example],
    language: Language,
    model: Model,
    *,
    model_folder: Path | None,
    folders: Sequence[Path],
    output_dir: Path,
    seed: int,
) -> None:
    """Write the calibration into a folder of rules. The network is too sure of recordings that it was trained on."""
    sample = relabelled_sample(model, examples, seed=seed, seconds=_SAMPLE_SECONDS)
    if sum(len(example.spoken_labels) for example in sample) < _LEAST_PHONEMES:
        tqdm.write(f"certainty keeps its calibration: fitting it takes {_LEAST_PHONEMES} phonemes", sys.stderr)
        return
    servers = LocalServers(model=model_folder, rules=folders)
    try:
        with Client(servers.address) as client:
            trials = Trials(client, language, seed=seed)
            timed = [example for example in examples if _has_peoples_times(example)][: len(sample)]
            starts = trials.timed(timed) + trials.constructed(sample) + trials.perturbed(sample[::_PERTURBED_EVERY])
            cases = {RECOGNISED: trials.recognised(sample), ALIGNED: trials.swapped(sample), START: starts}
    finally:
        servers.stop()
    own_rules = [model_folder / "rules"] if model_folder and (model_folder / "rules").is_dir() else []
    known = load_knowledge(language.code, [*own_rules, *folders]).calibrations_for(model.size)
    fitted = {subject: fit_calibration(own, known[subject]) for subject, own in cases.items() if own}
    write_atomically(output_dir / language.code / CERTAINTY_FILE, format_calibrations(fitted))
