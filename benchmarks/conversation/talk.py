"""Recordings of real talk, and signs of a bad alignment that need no reference boundaries."""

import re
import runpy
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from benchmarks.common.mixing import samples_of
from rule_server.languages.language import PAUSE, SPOKEN_NOISE
from signal_server.for_training import SAMPLE_RATE_HZ
from sonayomi import Client, Interval, Reading, Utterance, read_transcript

Span = tuple[float, float]  # in seconds

SETS = ("calls", "bank")  # training may have heard the speakers of the other folders
_FILLER = re.compile("u[hm]", re.IGNORECASE)
_FRAMES_A_SECOND = 100
_LOUD_PERCENTILE = 95
_SILENCE_BELOW_DB = 35.0
_SHORTEST_SILENCE_FRAMES = 25  # longer than a stop's closure


class Talk(NamedTuple):
    audio: Path
    turns: Sequence[Utterance]

    def aligned_by(self, client: Client, integration: str | None = None) -> Reading:
        return client.align(self.audio, self.turns, language="en", integration=integration)


class Alignment(NamedTuple):
    """What any aligner gives: its words, and the spans that it labels as anything but a pause."""

    words: Sequence[Interval]
    speech: Sequence[Span]

    @classmethod
    def of(cls, reading: Reading) -> "Alignment":
        return cls(reading.words, [(each.start, each.end) for each in reading.phonemes if each.phoneme != PAUSE])


def talks_in(corpus: Path, name: str) -> list[Talk]:
    recordings = sorted((corpus / "en-conversations" / name).glob("*.opus"))
    return [Talk(audio, read_transcript(audio.with_suffix(".txt"), language="en").utterances) for audio in recordings]


@cache
def _corpus_scorer(corpus: Path) -> Callable[[dict[Path, list[Span]]], float]:
    scorer: Any = runpy.run_path(str(corpus.parent / "tools/voice_in_pauses.py"))["percent_in_pauses"]
    scorer.__globals__["voice_times"] = cache(scorer.__globals__["voice_times"])  # the same for every aligner
    return scorer  # type: ignore[no-any-return]


def _merged(spans: Iterable[Span]) -> list[Span]:
    """The scorer's time grows with their number."""
    merged = list[Span]()
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def percent_of_voice_in_pauses(corpus: Path, talks: Sequence[Talk], alignments: Sequence[Alignment]) -> float:
    """By the corpus's own scorer."""
    speech = {talk.audio: _merged(each.speech) for talk, each in zip(talks, alignments, strict=True)}
    return _corpus_scorer(corpus)(speech)


def _frames_in(spans: Iterable[Span], count: int) -> np.ndarray:
    flags = np.zeros(count, dtype=bool)
    for start, end in spans:
        flags[round(start * _FRAMES_A_SECOND) : round(end * _FRAMES_A_SECOND)] = True
    return flags


def _silent_frames(talk: Talk) -> np.ndarray:
    """Those of the long silences inside its turns."""
    samples = samples_of(talk.audio)
    size = SAMPLE_RATE_HZ // _FRAMES_A_SECOND
    powers = samples[: len(samples) // size * size].reshape(-1, size).var(axis=1)
    is_in_turn = _frames_in(((turn.start, turn.end) for turn in talk.turns), len(powers))
    is_quiet = powers < np.percentile(powers[is_in_turn], _LOUD_PERCENTILE) * 10 ** (-_SILENCE_BELOW_DB / 10)
    return np.asarray(is_in_turn & ndimage.binary_opening(is_quiet, np.ones(_SHORTEST_SILENCE_FRAMES)))


def percent_of_silence_in_speech(talks: Sequence[Talk], alignments: Sequence[Alignment]) -> float:
    """An aligner that swallowed every pause would lose no voice, and would score 100 here."""
    is_speech = []
    for talk, alignment in zip(talks, alignments, strict=True):
        is_silent = _silent_frames(talk)
        is_speech.append(_frames_in(alignment.speech, len(is_silent))[is_silent])
    return round(100 * float(np.concatenate(is_speech).mean()), 1)


def median_filler_ms(alignments: Iterable[Alignment]) -> int:
    fillers = (word for each in alignments for word in each.words if _FILLER.fullmatch(word.text))
    return round(1000 * float(np.median([word.end - word.start for word in fillers])))


def phonemes_a_minute_of_people(client: Client, corpus: Path, language: str) -> int:
    """What recognition hears in laughs, coughs, breaths and sneezes."""
    sounds = sorted((corpus / "sounds/people").glob("*.opus"))
    readings = [client.recognize(sound, language=language) for sound in sounds]
    heard = sum(each.phoneme not in (PAUSE, SPOKEN_NOISE) for reading in readings for each in reading.phonemes)
    return round(60 * heard / sum(reading.phonemes[-1].end for reading in readings))
