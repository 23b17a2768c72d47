"""Speaker embeddings from Resemblyzer's voice encoder, an LSTM trained with the loss of Wan et al. (2018).

Only the weights come from that package. Importing it needs `pkg_resources`, which setuptools no longer has.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
import torch
from torch.nn.utils.rnn import pad_sequence

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from sonayomi_wire.speaker_model import checked_speaker_weights

EMBEDDING_SIZE = 256
FRAME_SAMPLES = 160
WINDOW_SAMPLES = 400
_BANDS = 40
_LAYERS = 3
_BATCH = 24
_USUAL_POWER = 1.5  # of a frame over all bands, at about -27 dBFS: the encoder hears power, not its logarithm


@cache
def _filters() -> Floats:
    from faster_whisper.feature_extractor import FeatureExtractor  # Slaney's bank, as librosa has it

    return np.asarray(FeatureExtractor.get_mel_filters(SAMPLE_RATE_HZ, WINDOW_SAMPLES, _BANDS), dtype=np.float32).T


def mel_powers(samples: Floats) -> Floats:
    """Frames by bands, for at least `WINDOW_SAMPLES` of sound."""
    frames = torch.tensor(samples, dtype=torch.float32).unfold(0, WINDOW_SAMPLES, FRAME_SAMPLES)
    powers = torch.fft.rfft(frames * torch.hann_window(WINDOW_SAMPLES)).abs().square()
    return np.asarray(powers.numpy() @ _filters() + 1e-12)


class VoiceEncoder(torch.nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.lstm = torch.nn.LSTM(_BANDS, EMBEDDING_SIZE, _LAYERS, batch_first=True)
        self.linear = torch.nn.Linear(EMBEDDING_SIZE, EMBEDDING_SIZE)

    @torch.inference_mode()
    def embed(self, sounds: Sequence[Floats]) -> Floats:
        """A row of length 1 for each sound, which is given as its `mel_powers`."""
        embeddings = np.zeros((len(sounds), EMBEDDING_SIZE), dtype=np.float32)
        by_length = np.argsort([len(sound) for sound in sounds])
        for first in range(0, len(sounds), _BATCH):
            numbers = by_length[first : first + _BATCH]
            batch = [torch.from_numpy(sounds[number]) for number in numbers]
            levelled = [sound * (_USUAL_POWER / sound.sum(dim=1).mean()) for sound in batch]
            states, _ = self.lstm(pad_sequence(levelled, batch_first=True))
            last_states = states[range(len(batch)), [len(sound) - 1 for sound in batch]]
            embeddings[numbers] = torch.nn.functional.normalize(self.linear(last_states).relu()).numpy()
        return embeddings


@cache
def voice_encoder() -> VoiceEncoder:
    weights = torch.load(checked_speaker_weights(), map_location="cpu", weights_only=True)["model_state"]
    encoder = VoiceEncoder()
    encoder.load_state_dict({name: weights[name] for name in encoder.state_dict()})
    return encoder.eval()
