"""Speech to text with Whisper, one window at a time and with its timestamps off."""

import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from faster_whisper import WhisperModel
from faster_whisper.tokenizer import Tokenizer
from faster_whisper.transcribe import get_suppressed_tokens
from safetensors import SafetensorError

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.speech.whisper_conversion import converted
from sonayomi_wire.errors import InputError

WINDOW_SAMPLES = 30 * SAMPLE_RATE_HZ
_MOST_TOKENS = 224  # that Whisper writes for one window
_MOST_PROMPT_TOKENS = 200
_MOST_TOKENS_A_SECOND = 25  # in a script that takes several for a letter
_SPARE_TOKENS = 16
_MOST_COMPRESSION = 2.4  # text that shrinks more repeats itself
_PEAK = 0.5


class Text(NamedTuple):
    text: str
    log_probability: float  # of a token, on average
    no_speech_probability: float
    is_runaway: bool  # it repeats itself, or did not come to an end


class Whisper:
    """Threads may share it, and `lanes` of them work at once."""

    def __init__(self, folder: Path, *, lanes: int) -> None:
        try:
            with converted(folder) as loadable:
                self._model = WhisperModel(
                    str(loadable), device="cpu", compute_type="int8", cpu_threads=1, num_workers=lanes
                )
        except (OSError, ValueError, KeyError, TypeError, RuntimeError, SafetensorError) as error:
            raise InputError(f"{folder}: is not a usable Whisper model: {' '.join(str(error).split())}") from error

    def encode(self, samples: Floats) -> Any:
        """At most one window. Whisper hears a faint recording worse, so each is brought to one level."""
        gain = _PEAK / max(1e-6, float(np.abs(samples).max(initial=0)))
        window = np.pad(gain * samples, (0, WINDOW_SAMPLES - len(samples)))
        return self._model.encode(self._model.feature_extractor(window, padding=0).astype(np.float32))

    def languages(self, encoded: Any) -> dict[str, float]:
        """The probability of each, by Whisper's code."""
        if not self._model.model.is_multilingual:
            return {"en": 1.0}
        (guesses,) = self._model.model.detect_language(encoded)
        return {token.strip("<|>"): probability for token, probability in guesses}

    def check_language(self, code: str) -> None:
        is_multilingual = self._model.model.is_multilingual
        has_token = self._model.hf_tokenizer.token_to_id(f"<|{code}|>") is not None
        if code not in self._model.supported_languages or (is_multilingual and not has_token):
            raise InputError(f"the speech model does not know the language {code[:20]!r}")

    def decode(self, encoded: Any, seconds: float, language: str, prompt: str = "") -> Text:
        """`prompt` is taken for what was said just before, and Whisper follows its style."""
        tokenizer = Tokenizer(self._model.hf_tokenizer, self._model.model.is_multilingual, "transcribe", language)
        earlier = tokenizer.encode(f" {prompt}")[-_MOST_PROMPT_TOKENS:] if prompt else []
        most_tokens = min(_MOST_TOKENS, _SPARE_TOKENS + round(_MOST_TOKENS_A_SECOND * seconds))
        start = self._model.get_prompt(tokenizer, earlier, without_timestamps=True)
        (result,) = self._model.model.generate(
            encoded,
            [start],
            beam_size=1,
            max_length=max(2 * most_tokens, len(start) + most_tokens),  # CTranslate2 writes at most half of it
            return_scores=True,
            return_no_speech_prob=True,
            suppress_tokens=get_suppressed_tokens(tokenizer, [-1]),  # such as the brackets of "[Music]"
        )
        tokens = result.sequences_ids[0]
        text = " ".join(tokenizer.decode(tokens).replace("\N{REPLACEMENT CHARACTER}", "").split())
        content = text.encode()
        is_runaway = len(tokens) >= most_tokens - 1 or len(content) > _MOST_COMPRESSION * len(zlib.compress(content))
        return Text(text, result.scores[0], result.no_speech_prob, is_runaway)
