"""Measures one split of the corpus in hard conditions. The robustness tables and the gates in the tests share it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.common.mixing import at_level, excerpt, mixed, samples_of, voices, within_full_scale
from benchmarks.common.peers import Timed
from rule_server.languages.language import PAUSE
from rule_server.languages.loading import load_language
from signal_server.for_training import SAMPLE_RATE_HZ, Floats
from sonayomi import Client, InputError, Reading
from sonayomi.annotations.labels import ReferenceLabels, Segment
from sonayomi.annotations.manifest import Entry, read_manifest
from sonayomi.corpus.ordered import map_in_order
from sonayomi.evaluation.label_scores import score_labels
from sonayomi.evaluation.tally import Tally

# The training recipe must leave these out.
HELD_OUT_NOISES = ("noise/boat", "noise/storm")
HELD_OUT_MUSIC = "music/manolo_camp-morning_coffee"

_BABBLE_VOICES = 6
_TURN_LEVEL_DB = -26.0
_MUSIC_PIECE_SECONDS = 10
_PHONE_KEYS = ("phones", "error_rate", "correct")


class Take(NamedTuple):
    """A row of a manifest, and the samples that are heard for it."""

    entry: Entry
    samples: Floats


Labeller = Callable[[Entry, Floats], list[Timed]]


def with_swapped_texts(takes: Sequence[Take], *, of_similar_length: bool) -> list[Take]:
    """Each recording gets the text of another: the next in length, or the next in a shuffled order."""
    if of_similar_length:
        ordered = sorted(takes, key=lambda take: len(take.entry.phones or take.entry.text))
    else:
        ordered = [takes[number] for number in np.random.default_rng(0).permutation(len(takes))]
    swapped = []
    for number, (entry, samples) in enumerate(ordered):
        others = (*ordered[number + 1 :], *reversed(ordered[:number]))
        text = next(other.entry.text for other in others if other.entry.text != entry.text)
        swapped.append(Take(replace(entry, text=text), samples))
    return swapped


def flat_scores(report: dict[str, Any]) -> dict[str, float]:
    """The phone and boundary figures of a report, side by side."""
    boundaries = {key: value for key, value in report["boundaries"]["all"].items() if key != "count"}
    return {key: report[key] for key in _PHONE_KEYS} | boundaries


def _between(reading: Reading, start_seconds: float, end_seconds: float) -> Reading:
    inside = (each for each in reading.phonemes if start_seconds <= (each.start + each.end) / 2 < end_seconds)
    return replace(reading, phonemes=tuple(inside))


@dataclass
class Trials:
    """`client_for` gives a language's recogniser. `most_files` thins each set evenly. Every mixture is seeded."""

    corpus: Path
    split: str
    client_for: Callable[[str], Client]
    most_files: int | None = None

    def takes(self, name: str) -> list[Take]:
        entries = read_manifest(self.corpus / name / "manifest.tsv", split=self.split)
        count = min(len(entries), self.most_files or len(entries))
        chosen = (entries[number * len(entries) // count] for number in range(count))
        return [Take(entry, samples_of(entry.audio)) for entry in chosen]

    def new_voices(self) -> list[Take]:
        """Only `test` has words by unseen voices. Elsewhere the training voices stand in."""
        return self.takes("ja-words-new-voices" if self.split == "test" else "ja-words")

    def in_babble(self, takes: Iterable[Take], *, below_db: float) -> list[Take]:
        talkers = self._unseen_talkers("ja-sentences") | self._unseen_talkers("en-phrases")
        return list(self._among(takes, talkers, _BABBLE_VOICES, below_db))

    def with_a_talker(self, takes: Iterable[Take], *, below_db: float) -> list[Take]:
        return list(self._among(takes, self._unseen_talkers("ja-sentences"), 1, below_db))

    def with_sound(self, takes: Iterable[Take], name: str, *, below_db: float) -> list[Take]:
        sound = self._sound(name)
        random = np.random.default_rng(0)
        return [
            Take(entry, mixed(speech, excerpt(sound, len(speech), random), below_db=below_db))
            for entry, speech in takes
        ]

    def error_rate(self, takes: Sequence[Take], integration: str | None = None) -> float:
        """The phone error rate of Japanese recognition."""
        tally = Tally(load_language("ja"))
        for take, reading in zip(takes, self._recognized([take.samples for take in takes], integration), strict=True):
            tally.add(take.entry, reading, None)
        return float(tally.report()["error_rate"])

    def phonemes_a_minute(self, name: str, integration: str | None = None, *, language: str = "ja") -> float:
        """What recognition hears in a sound that holds no speech, given in pieces of a sentence's length."""
        sound = self._sound(name)
        length = _MUSIC_PIECE_SECONDS * SAMPLE_RATE_HZ
        pieces = [sound[start : start + length] for start in range(0, len(sound) - length, length)][: self.most_files]
        readings = self._recognized(pieces, integration, language)
        heard = sum(each.phoneme != PAUSE for reading in readings for each in reading.phonemes)
        return round(60 * heard / (len(pieces) * _MUSIC_PIECE_SECONDS), 1)

    def turn_error_rates(self, *, apart_db: float, integration: str | None = None) -> dict[str, float]:
        """Of the "loud" and the "quiet" turns. Each pair of sentences is heard twice, so that both hold the same."""
        takes = sorted(self.takes("ja-sentences"), key=lambda take: take.entry.speaker)[::2]
        halves = zip(takes, takes[(len(takes) + 1) // 2 :], strict=False)
        pairs = [(one, other) for one, other in halves if one.entry.speaker != other.entry.speaker]
        levels_db = {"loud": _TURN_LEVEL_DB, "quiet": _TURN_LEVEL_DB - apart_db}
        tallies = {name: Tally(load_language("ja")) for name in levels_db}
        for first, second in (("loud", "quiet"), ("quiet", "loud")):
            turns = ([at_level(a.samples, levels_db[first]), at_level(b.samples, levels_db[second])] for a, b in pairs)
            joined = [within_full_scale(np.concatenate(both)) for both in turns]
            for (one, other), reading in zip(pairs, self._recognized(joined, integration), strict=True):
                change_seconds = len(one.samples) / SAMPLE_RATE_HZ
                tallies[first].add(one.entry, _between(reading, 0, change_seconds), None)
                tallies[second].add(other.entry, _between(reading, change_seconds, np.inf), None)
        return {name: tally.report()["error_rate"] for name, tally in tallies.items()}

    def labeller(self, language: str, integration: str | None = None, *, aligning: bool) -> Labeller:
        """Sonayomi, in the shape of a peer. A refused transcript gives no phones."""
        client = self.client_for(language)
        options: dict[str, Any] = {"sample_rate_hz": SAMPLE_RATE_HZ, "language": language, "integration": integration}

        def label(entry: Entry, samples: Floats) -> list[Timed]:
            try:
                if aligning:
                    phonemes = None if entry.text else entry.phones
                    reading = client.align(samples, entry.text or None, phonemes=phonemes, **options)
                else:
                    reading = client.recognize(samples, **options)
            except InputError as error:
                if "does not match" not in str(error):
                    raise
                return []
            return [(each.start, each.end, each.phoneme) for each in reading.phonemes]

        return label

    def percent_refused(self, takes: Sequence[Take], language: str) -> float:
        """A transcript is judged before the rules read, so they are left out for speed."""
        label = self.labeller(language, "network-only", aligning=True)
        return round(100 * sum(not label(*take) for take in takes) / len(takes), 1)

    def timit_scores(self, takes: Sequence[Take], label: Labeller) -> dict[str, float]:
        """By `sonayomi evaluate`'s scorer. `failed` counts the files that got no phones, and so no boundary errors."""
        return self._scores("en-timit", "en", takes, label)

    def song_scores(self, takes: Sequence[Take], label: Labeller) -> dict[str, float]:
        """As `timit_scores`, for the boundaries of `ja-songs`."""
        scores = self._scores("ja-songs", "ja", takes, label)
        return {key: value for key, value in scores.items() if key not in _PHONE_KEYS}

    def _scores(self, name: str, language: str, takes: Sequence[Take], label: Labeller) -> dict[str, float]:
        references = ReferenceLabels(self.corpus / name / "manifest.tsv", language=language)
        cases = []
        for entry, samples in takes:
            if (reference := references.find(entry.id, entry.audio)) is None:
                raise InputError(f"{name}: {entry.id} has no time labels")
            cases.append((reference, [Segment(phone, start, end) for start, end, phone in label(entry, samples)]))
        failed = sum(not answer for _, answer in cases)
        return {"failed": failed, **flat_scores(score_labels(cases, load_language(language)))}

    def _sound(self, name: str) -> Floats:
        return samples_of(self.corpus / "sounds" / f"{name}.opus")

    def _unseen_talkers(self, name: str) -> dict[str, list[Path]]:
        manifest = self.corpus / name / "manifest.tsv"
        recordings = defaultdict(list)
        trained_on = {entry.speaker for entry in read_manifest(manifest, split="train")}
        for entry in read_manifest(manifest, split=self.split):
            if entry.speaker not in trained_on:
                recordings[entry.speaker].append(entry.audio)
        return recordings

    @staticmethod
    def _among(takes: Iterable[Take], talkers: dict[str, list[Path]], count: int, below_db: float) -> Iterator[Take]:
        random = np.random.default_rng(0)
        for entry, speech in takes:
            others = [recordings for speaker, recordings in talkers.items() if speaker != entry.speaker]
            yield Take(entry, mixed(speech, voices(others, count, len(speech), random), below_db=below_db))

    def _recognized(self, sounds: Sequence[Floats], integration: str | None, language: str = "ja") -> Iterator[Reading]:
        client = self.client_for(language)

        def read(samples: Floats) -> Reading:
            return client.recognize(samples, sample_rate_hz=SAMPLE_RATE_HZ, language=language, integration=integration)

        for _, reading in map_in_order(read, sounds):
            if not isinstance(reading, Reading):
                raise reading
            yield reading
