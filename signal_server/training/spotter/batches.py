"""Batches of augmented speech. Each depends only on the seed and the step, so a resumed run repeats exactly."""

import hashlib
from collections.abc import Sequence

import numpy as np
import torch

from signal_server.features.arrays import Integers
from signal_server.features.filterbank import MEL_BANDS, SILENT_FEATURE
from signal_server.training.examples import Example, sampling_weights
from signal_server.training.spotter.augmentation import BABBLE_SHARE, EXCERPT_SECONDS, Augmenter
from signal_server.training.spotter.background import Background, Sounds

ROW_FRAMES = 300
_NON_SPEECH_SHARE = 0.07
_VOCAL_SOUND_SHARE = 0.06


class Batches:
    def __init__(
        self,
        examples: Sequence[Example],
        units: Sequence[str],
        *,
        rows: int,
        seed: int,
        clipped_share: float = 0.0,
        babble_share: float = BABBLE_SHARE,
        background: Background | None = None,
        plain_share: float = 0.0,
    ) -> None:
        """Without a `background`, the other voices are the examples' own, and all noise is made up.

        The `plain_share` of the recordings gets no room and no background at all.
        """
        self._plain_share = plain_share
        self._examples = examples
        self.rows = rows
        excerpts = [max(1.0, example.seconds / EXCERPT_SECONDS) for example in examples]
        self._cumulative_weights = np.cumsum(sampling_weights(examples) * excerpts)
        self._augmenter = Augmenter(
            {unit: index for index, unit in enumerate(units)},
            background or Background(examples, Sounds(), seed=seed),
            seed=seed,
            clipped_share=clipped_share,
            babble_share=babble_share,
        )
        self._seed = seed
        data = [(len(example.pcm), example.speaker, [label.unit for label in example.labels]) for example in examples]
        self.fingerprint = hashlib.sha256(repr(data).encode()).hexdigest()

    def at(self, step: int, *, harsh: bool = True) -> tuple[torch.Tensor, Integers]:
        """Return features and states of recordings laid end to end, then cut into equal rows."""
        random = np.random.default_rng([self._seed, step])
        total = self.rows * ROW_FRAMES
        features = np.full((total, MEL_BANDS), SILENT_FEATURE, dtype=np.float32)
        states = np.zeros(total, dtype=np.int64)
        filled = 0
        while filled < total:
            index = np.searchsorted(self._cumulative_weights, random.random() * self._cumulative_weights[-1])
            if random.random() < _NON_SPEECH_SHARE:
                new_features, new_states = self._augmenter.non_speech(random)
            elif harsh and random.random() < _VOCAL_SOUND_SHARE:
                new_features, new_states = self._augmenter.vocal_sound(self._examples[index], random)
            else:
                is_harsh = harsh and not (self._plain_share and random.random() < self._plain_share)
                new_features, new_states = self._augmenter.speech(self._examples[index], random, harsh=is_harsh)
            count = min(len(new_states), total - filled)
            features[filled : filled + count] = new_features[:count]
            states[filled : filled + count] = new_states[:count]
            filled += count + int(random.integers(2, 16))
        return torch.from_numpy(features).view(self.rows, ROW_FRAMES, -1), states.reshape(self.rows, -1)
