"""Answers a stream's questions about who said each word."""

from collections.abc import Callable, Mapping

import numpy as np

from signal_server.audio.crosstalk import OwnVoice
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.speech.speakers import find_speakers
from signal_server.speech.speakers_encoder import voice_encoder
from signal_server.speech.speakers_voices import SpokenWord, VoiceCollector
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import check_speakers
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.signal_pb2 import FindSpeakers, WordSpeakers

_MOST_WORDS_AT_ONCE = 1000
_MOST_WORDS_A_SECOND = 50
_LATEST_MS = 1e10


class SpeakerSearch:
    def __init__(self, *, is_needed: bool) -> None:
        if is_needed:
            voice_encoder()  # a missing model is told before Whisper's long work
        self._collector = VoiceCollector()

    def answer(
        self, request: FindSpeakers, sounds: Mapping[int, OwnVoice], check_active: Callable[[], None]
    ) -> WordSpeakers:
        """`sounds` are by channel."""
        check_speakers(request.speakers or None)
        with stage("speakers"):
            if request.words:
                self._add(request, sounds)
            if not (request.is_last and self._collector.words):
                return WordSpeakers()
            voices = self._collector.voices()
            self._collector = VoiceCollector()
            return WordSpeakers(speakers=find_speakers(voices, request.speakers, check_active).tolist())

    def _add(self, request: FindSpeakers, sounds: Mapping[int, OwnVoice]) -> None:
        if request.channel not in sounds:
            raise InputError(f"no speech has been looked for on channel {request.channel}")
        if len(request.words) > _MOST_WORDS_AT_ONCE:
            raise InputError(f"{len(request.words):,} words in one batch are over the limit of {_MOST_WORDS_AT_ONCE:,}")
        seconds = 1 + sum(map(len, sounds.values())) / SAMPLE_RATE_HZ
        if len(self._collector.words) + len(request.words) > _MOST_WORDS_A_SECOND * seconds:
            raise InputError("more words have come than the recording can hold")
        if not all(0 <= word.span.start_ms <= word.span.end_ms < _LATEST_MS for word in request.words):
            raise InputError("a word's span must be a range of time")
        sound = sounds[request.channel]

        def read(first: int, end: int) -> Floats:
            return sound.read(first, min(end, len(sound))) if first < len(sound) else np.zeros(0, dtype=np.float32)

        words = [SpokenWord(w.span.start_ms / 1000, w.span.end_ms / 1000, w.ends_sentence) for w in request.words]
        self._collector.add(words, read)
