"""The recordings that are transcribed, each with what was said in it."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from benchmarks.common.conversations import words_of
from benchmarks.common.mixing import samples_of
from signal_server.for_training import SAMPLE_RATE_HZ, Floats
from sonayomi import Interval, read_transcript
from sonayomi.annotations.manifest import Entry, read_manifest

_GAP = np.zeros(SAMPLE_RATE_HZ // 2, dtype=np.float32)
_JAPANESE_SECONDS_A_SPEAKER = 12.0
_JAPANESE_SPEAKERS_A_RECORDING = 4


class Said(NamedTuple):
    name: str
    samples: Floats  # frames, or frames by channels
    words: Sequence[Interval]  # or whole turns
    language: str = "en"
    speakers: int | None = 1

    def mixed(self) -> "Said":
        return self._replace(samples=self.samples.mean(axis=1)) if self.samples.ndim > 1 else self


def talks(corpus: Path, folder: str) -> list[Said]:
    found = []
    for audio in sorted((corpus / "en-conversations" / folder).glob("*.opus")):
        transcript = read_transcript(audio.with_suffix(".txt"), language="en")
        turns = [Interval(text=u.text, start=u.start, end=u.end, speaker=u.speaker) for u in transcript.utterances]
        samples, rate_hz = soundfile.read(audio, dtype="float32")
        assert rate_hz == SAMPLE_RATE_HZ
        speakers = len({turn.speaker for turn in turns}) or 1
        words = turns or [Interval(text=transcript.text or "", start=0, end=len(samples) / rate_hz)]
        found.append(Said(f"{folder}-{audio.stem}", samples, words, speakers=speakers))
    return found


def _by_speaker(corpus: Path, name: str) -> dict[str, list[Entry]]:
    entries = sorted(read_manifest(corpus / name / "manifest.tsv", split="test"), key=lambda entry: entry.speaker)
    return {speaker: list(own) for speaker, own in groupby(entries, key=lambda entry: entry.speaker)}


def timit(corpus: Path) -> list[Said]:
    """Each test speaker's sentences in a row. Slipped bytes are restored, for Whisper alone too."""
    found = []
    for speaker, entries in _by_speaker(corpus, "en-timit").items():
        sounds = list[Floats]()
        words = list[Interval]()
        for entry in entries:
            words += words_of(entry, sum(map(len, sounds)) / SAMPLE_RATE_HZ, speaker)
            sounds.append(samples_of(entry.audio))
        found.append(Said(f"timit-{speaker}", np.concatenate(sounds), words))
    return found


def japanese(corpus: Path) -> list[Said]:
    """The first sentences of each test speaker, a few speakers to a recording."""
    by_speaker = list(_by_speaker(corpus, "ja-sentences").values())
    found = []
    for first in range(0, len(by_speaker), _JAPANESE_SPEAKERS_A_RECORDING):
        sounds = list[Floats]()
        sentences = []
        for entries in by_speaker[first : first + _JAPANESE_SPEAKERS_A_RECORDING]:
            own_seconds = 0.0
            for entry in entries:
                if own_seconds < _JAPANESE_SECONDS_A_SPEAKER:
                    sound = samples_of(entry.audio)
                    sounds.append(sound / np.abs(sound).max() / 2)
                    sentences.append(Interval(text=entry.text, start=0, end=0))
                    own_seconds += len(sound) / SAMPLE_RATE_HZ
        found.append(Said(f"japanese-{first}", np.concatenate(sounds), sentences, language="ja"))
    return found


def people(corpus: Path) -> Said:
    """Laughs, coughs, breaths and sneezes in a row."""
    sounds = [samples_of(audio) for audio in sorted((corpus / "sounds/people").glob("*.opus"))]
    return Said("people", np.concatenate([each for sound in sounds for each in (sound, _GAP)]), [])
