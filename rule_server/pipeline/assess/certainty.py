"""Gives a stretch's phones their certainties, from what the rules left and how the signal server assesses them."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from rule_server.languages.language import PAUSE, SONORANT_CLASSES, Language
from rule_server.languages.pronunciation import describe_phonemes
from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.stretch import Stretch
from rule_server.reasoning.calibration import ALIGNED, RECOGNISED, START, Calibration
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.signal_pb2 import Assessment, ReadRequest

_DOUBTFUL = 0.5
_TAG_CERTAINTY = 0.5  # nothing says what a tag stands for
_LENGTH_SIGN = "length_probability"
_SIGNS_OF_VOICE = ("late_rise_db", "onset_periodicity")  # any stop starts silent, so they say nothing of it
_Signs = dict[str, float]


class _Sound(NamedTuple):
    """What the network takes for one sound: a phone, or a run of equal vowels."""

    unit: str
    phones: Sequence[Phone]

    @property
    def phoneme_class(self) -> str:
        return self.phones[0].phoneme_class

    @property
    def duration_ms(self) -> float:
        return self.phones[-1].local_end_ms - self.phones[0].local_start_ms


def assess(job: Job, stretch: Stretch, phones: Sequence[Phone]) -> None:
    """The phones must tile the stretch from its start."""
    sounds = list(_sounds(phones, job.language))
    assessment = _ask(job, stretch, sounds)
    with stage("interface"):
        label_signs = _label_signs(sounds, assessment, job.language)
        for number, (sound, signs) in enumerate(zip(sounds, label_signs, strict=True)):
            rival = assessment.rivals[number]
            *first_halves, last = sound.phones
            for phone in first_halves:
                _assess_label(job, phone, signs | _lengthening(assessment, number), rival)
            _assess_label(job, last, signs, rival)
        start_signs = _start_signs(sounds, assessment, label_signs)
        _assess_starts(sounds, start_signs, job.calibrations[START])


def assess_given(job: Job, stretch: Stretch, phones: Sequence[Phone]) -> None:
    """For another's labels, which may cross the stretch's ends. Their certainties say which to check."""
    offset_ms = stretch.span.start_ms
    for phone in phones:
        phone.local_start_ms = max(0.0, phone.start_ms - offset_ms)
        phone.local_end_ms = min(stretch.duration_ms, phone.end_ms - offset_ms)
    first = phones[0]
    if first.local_start_ms > 0:
        lead = Phone.pause(stretch.seconds_at(0.0), first.start_seconds)
        lead.local_end_ms = first.local_start_ms
        phones = [lead, *phones]
    assess(job, stretch, phones)


def _sounds(phones: Sequence[Phone], language: Language) -> Iterator[_Sound]:
    for phoneme, group in groupby(phones, key=lambda phone: phone.phoneme):
        run = list(group)
        if len(run) > 1 and phoneme in language.long:
            yield _Sound(language.long[phoneme], run)
        else:
            yield from (_Sound(phoneme, [phone]) for phone in run)


def _ask(job: Job, stretch: Stretch, sounds: Sequence[_Sound]) -> Assessment:
    request = ReadRequest()
    request.queries.stretch = stretch.number
    query = request.queries.queries.add().assess
    query.phonemes.extend(sound.unit for sound in sounds)
    query.starts_ms.extend(sound.phones[0].local_start_ms for sound in sounds)
    describe_phonemes(query.phonemes, job.language, query.lexicon)
    with stage("rpc"):
        return job.stream.ask(request).answers[0].assessment


def _clarity(sounds: Sequence[_Sound], log_odds: Sequence[float]) -> float:
    """The mean probability of the stretch's speech."""
    spoken = [each for each, sound in zip(log_odds, sounds, strict=True) if sound.unit != PAUSE]
    if not spoken:
        return 1.0
    return sum(1 / (1 + math.exp(-each)) for each in spoken) / len(spoken)


def _label_signs(sounds: Sequence[_Sound], assessment: Assessment, language: Language) -> list[_Signs]:
    columns = {name: list(each.values) for name, each in assessment.of_labels.items() if name != _LENGTH_SIGN}
    clarity = _clarity(sounds, columns["mean_probability"])
    rows = []
    for number, (sound, rival) in enumerate(zip(sounds, assessment.rivals, strict=True)):
        phoneme = language.short.get(sound.unit, sound.unit)
        is_rival_alike = language.class_of[rival] == sound.phoneme_class
        signs = {name: values[number] for name, values in columns.items()}
        signs["clarity"] = clarity
        signs["duration_ms"] = sound.duration_ms
        signs[f"class {sound.phoneme_class}"] = 1.0
        signs[f"phoneme {phoneme}"] = 1.0
        signs["rival in class" if is_rival_alike else "rival in other class"] = 1.0
        rule_factor = sound.phones[0].rule_factor
        if rule_factor is not None:
            signs["rule_factor"] = rule_factor
        rows.append(signs)
    return rows


def _lengthening(assessment: Assessment, number: int) -> _Signs:
    """If a long vowel was really short, one half is a phoneme too many. The error rate counts the first as that."""
    return {_LENGTH_SIGN: assessment.of_labels[_LENGTH_SIGN].values[number], "first half": 1.0}


def _assess_label(job: Job, phone: Phone, signs: _Signs, rival: str) -> None:
    if not phone.is_spelled:
        phone.certainty = _TAG_CERTAINTY
        return
    calibration = job.calibrations[ALIGNED if phone.is_written else RECOGNISED]
    phone.certainty = calibration.chance(signs)
    if phone.is_written and phone.certainty < _DOUBTFUL:
        phone.heard = phone.fit.rival or rival
    if phone.explanation is not None:
        phone.explanation.certainty_signs.update(signs)


def _start_signs(sounds: Sequence[_Sound], assessment: Assessment, label_signs: Sequence[_Signs]) -> list[_Signs]:
    """For each sound but the first."""
    columns = {name: list(each.values) for name, each in assessment.of_starts.items()}
    peaks = [signs["peak_probability"] for signs in label_signs]
    rows = []
    for number, (before, after) in enumerate(pairwise(sounds), start=1):
        signs = {name: values[number] for name, values in columns.items()}
        signs["weaker_probability"] = min(peaks[number - 1], peaks[number])
        signs["duration_before_ms"] = before.duration_ms
        signs["duration_after_ms"] = after.duration_ms
        if after.phoneme_class not in SONORANT_CLASSES:
            signs = {name: value for name, value in signs.items() if name not in _SIGNS_OF_VOICE}
        left = f"after {before.phoneme_class}"
        right = f"before {after.phoneme_class}"
        signs |= dict.fromkeys((left, right, f"{left} {right}"), 1.0)
        if join := after.phones[0].join:
            signs["moved_ms"] = abs(join.time_ms - join.network_ms)
            signs["edge_factor"] = join.factor
        rows.append(signs)
    return rows


def _assess_starts(sounds: Sequence[_Sound], rows: Sequence[_Signs], calibration: Calibration) -> None:
    """A stretch starts with its recording or in a pause. A long vowel's middle is as certain as its two ends."""
    chances = [1.0, *map(calibration.chance, rows), 1.0]
    for number, sound in enumerate(sounds):
        first, *later = sound.phones
        first.start_certainty = chances[number]
        if number and first.explanation is not None:
            first.explanation.start_certainty_signs.update(rows[number - 1])
        for phone in later:
            phone.start_certainty = (chances[number] + chances[number + 1]) / 2
