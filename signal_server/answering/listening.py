"""One stream's state while a recording is transcribed: its voices, where they speak, and Whisper's text for them."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from signal_server.answering.speakers import SpeakerSearch
from signal_server.audio.crosstalk import OwnVoice, own_voices
from signal_server.audio.intake import Intake
from signal_server.audio.own_channels import OwnChannels
from signal_server.audio.spool import Spool
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.speech import packing
from signal_server.speech.vad_silero import VAD_FRAME_SAMPLES, speech_probabilities
from signal_server.speech.whisper_models import WHISPER_LANES, SpeechModels
from sonayomi_wire.errors import InputError
from sonayomi_wire.lanes import in_lanes
from sonayomi_wire.limits import Limits
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import (
    Decode,
    Feed,
    FindSpeakers,
    FoundSpeech,
    LanguageGuess,
    Listen,
    Piece,
    PieceText,
    PieceTexts,
    WordSpeakers,
)

_STEP_SECONDS = 0.25  # of work for one feed, so that a cancelled call stops
_FRAME_MS = 1000 * VAD_FRAME_SAMPLES / SAMPLE_RATE_HZ
_BLOCK_SAMPLES = 1000 * VAD_FRAME_SAMPLES
_LONGEST_PIECE_FRAMES = 937  # Whisper's window
_MOST_PIECES = 64
_USUAL_LOUD_DB = -20.0
_MOST_GAIN_DB = 40.0
_LOUD_QUANTILE = 0.99
_GUESSED_PIECES = 3
_SURE_PROBABILITY = 0.8
_MOST_HALVINGS = 2
_SHORTEST_HALVED_FRAMES = 125


class _Voice(NamedTuple):
    sound: OwnVoice
    cutting_costs: Floats  # for each frame


def _levels_db(sound: OwnVoice) -> Floats:
    powers = []
    for first in range(0, len(sound), _BLOCK_SAMPLES):
        block = sound.read(first, min(len(sound), first + _BLOCK_SAMPLES))
        powers.append(np.pad(block, (0, -len(block) % VAD_FRAME_SAMPLES)).reshape(-1, VAD_FRAME_SAMPLES).var(axis=1))
    return np.asarray(10 * np.log10(np.concatenate(powers) + 1e-12))


class Listening:
    def __init__(self, request: Listen, models: SpeechModels, limits: Limits) -> None:
        if request.upload.live:
            raise InputError("live audio cannot be transcribed: it needs the whole recording")
        self._whisper = models.chosen(request.speech_model)
        if request.language:
            self._whisper.check_language(request.language)
        self._speakers = SpeakerSearch(is_needed=request.needs_speakers)
        self._intake = Intake(request.upload, limits)
        self._channel = request.upload.channel
        self._sounds = defaultdict[int, Spool](Spool)  # by channel
        self._voices: dict[int, _Voice] = {}
        self._found = FoundSpeech(lanes=WHISPER_LANES)
        self._steps: Iterator[None] | None = None
        self._is_ready = False
        self._guessed_from: dict[tuple[int, tuple[range, ...]], Any] = {}  # encoded windows, which are decoded next

    def feed(self, feed: Feed) -> FoundSpeech:
        if self._steps is None:
            self._intake.add(feed.audio)
            if not feed.is_last:
                return FoundSpeech(is_unfinished=True)
            self._steps = self._find_speech()
        elif feed.audio:
            raise InputError("audio came after its last piece")
        ends_at = time.monotonic() + _STEP_SECONDS
        for _ in self._steps:
            if time.monotonic() > ends_at:
                return FoundSpeech(is_unfinished=True)
        self._is_ready = True
        return self._found

    def guess_language(self) -> LanguageGuess:
        """From the pieces with the most speech, until Whisper is sure."""
        totals = Counter[str]()
        longest = sorted(self._found.pieces, key=lambda piece: -sum(map(len, self._frames_of(piece))))
        for count, piece in enumerate(longest[:_GUESSED_PIECES], start=1):
            frames = self._frames_of(piece)
            encoded = self._guessed_from[piece.channel, tuple(frames)] = self._encoded(piece.channel, frames)
            totals.update(self._whisper.languages(encoded))
            if max(totals.values()) > _SURE_PROBABILITY * count:
                break
        return LanguageGuess(language=totals.most_common(1)[0][0] if totals else "")

    def decode(self, request: Decode, check_active: Callable[[], None]) -> PieceTexts:
        if len(request.pieces) > _MOST_PIECES:
            raise InputError(f"{len(request.pieces)} pieces in one batch are over the limit of {_MOST_PIECES}")
        self._whisper.check_language(request.language)

        def text_of(channel: int, frames: packing.Piece, halvings: int) -> PieceText:
            """Whisper loses its place less often in a shorter piece, so one in which it runs away is halved."""
            check_active()
            count = sum(map(len, frames))
            if not count:
                return PieceText(no_speech_probability=1)
            encoded = self._encoded(channel, frames)
            heard = self._whisper.decode(encoded, count * _FRAME_MS / 1000, request.language, request.prompt)
            if not heard.is_runaway or halvings == _MOST_HALVINGS or count < _SHORTEST_HALVED_FRAMES:
                return PieceText(**heard._asdict())
            halves = packing.halves(frames, self._voices[channel].cutting_costs)
            texts = [text_of(channel, half, halvings + 1) for half in halves]
            return PieceText(
                text=" ".join(each.text for each in texts if each.text),
                log_probability=min(each.log_probability for each in texts),
                no_speech_probability=min(each.no_speech_probability for each in texts),
                is_runaway=any(each.is_runaway for each in texts),
            )

        with stage("speech to text"):
            texts = in_lanes(
                lambda piece: text_of(piece.channel, self._frames_of(piece), 0), request.pieces, lanes=WHISPER_LANES
            )
            return PieceTexts(texts=texts)

    def find_speakers(self, request: FindSpeakers, check_active: Callable[[], None]) -> WordSpeakers:
        if not self._is_ready:
            raise InputError("speakers are looked for after the speech has been found")
        sounds = {channel: voice.sound for channel, voice in self._voices.items()}
        return self._speakers.answer(request, sounds, check_active)

    def close(self) -> None:
        self._steps = None  # it refers back to this object, and would wait for the collector
        self._intake.close()
        for sound in self._sounds.values():
            sound.close()

    def _find_speech(self) -> Iterator[None]:
        own = OwnChannels(() if self._channel else self._intake.blocks())
        channels = list(own.turns) or [self._channel]
        for copies in self._intake.by_channel(channels):
            for channel, block in zip(channels, copies, strict=True):
                self._sounds[channel].append(block.samples)
            yield
        for channel, sound in own_voices(self._sounds, own.turns).items():
            levels_db = _levels_db(sound)
            gain_db = min(_MOST_GAIN_DB, _USUAL_LOUD_DB - float(np.quantile(levels_db, _LOUD_QUANTILE)))
            blocks = []
            for probabilities in speech_probabilities(sound.read, len(sound), 10 ** (gain_db / 20)):
                blocks.append(probabilities)
                yield
            probabilities = np.concatenate(blocks)
            if own.turns:
                probabilities[own.is_leak(channel, np.arange(len(probabilities)) * _FRAME_MS / 1000)] = 0
            self._voices[channel] = _Voice(sound, packing.cutting_costs(probabilities, levels_db))
            self._announce(channel, packing.speech_spans(probabilities))
        self._found.pieces.sort(key=lambda piece: piece.spans[0].start_ms)

    def _announce(self, channel: int, spans: list[range]) -> None:
        voice = self._voices[channel]
        duration_ms = 1000 * len(voice.sound) / SAMPLE_RATE_HZ
        self._found.duration_ms = duration_ms
        for piece in packing.packed(spans, voice.cutting_costs):
            times = (Span(start_ms=_FRAME_MS * s.start, end_ms=min(duration_ms, _FRAME_MS * s.stop)) for s in piece)
            self._found.pieces.add(channel=channel, spans=times)

    def _frames_of(self, piece: Piece) -> packing.Piece:
        if not self._is_ready or piece.channel not in self._voices:
            raise InputError(f"no speech has been looked for on channel {piece.channel}")
        if not all(0 <= span.start_ms <= span.end_ms < math.inf for span in piece.spans):
            raise InputError("a piece's span must be a range of time")
        last = len(self._voices[piece.channel].cutting_costs)
        frames = [range(round(s.start_ms / _FRAME_MS), min(last, math.ceil(s.end_ms / _FRAME_MS))) for s in piece.spans]
        if sum(map(len, frames)) > _LONGEST_PIECE_FRAMES:
            raise InputError("a piece is longer than Whisper's window of 30 s")
        return frames

    def _encoded(self, channel: int, frames: packing.Piece) -> Any:
        if (known := self._guessed_from.pop((channel, tuple(frames)), None)) is not None:
            return known
        sound = self._voices[channel].sound
        edges = [(VAD_FRAME_SAMPLES * span.start, min(len(sound), VAD_FRAME_SAMPLES * span.stop)) for span in frames]
        return self._whisper.encode(np.concatenate([sound.read(first, end) for first, end in edges if first < end]))
